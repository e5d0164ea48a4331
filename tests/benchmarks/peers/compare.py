"""Runs contenders in turn and prints them side by side."""

from collections.abc import Callable, Iterable, Sequence
from statistics import median, quantiles

from tests.benchmarks.peers.runs import Run

Contender = Callable[[Sequence[int]], list[Run]]


def print_table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|{'---|' * len(head)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def take_turns(contenders: dict[str, Contender], turns: int, seeds: int) -> dict[str, list[Run]]:
    """Alternates, so that a slow spell of the machine falls on all alike."""
    runs: dict[str, list[Run]] = {name: [] for name in contenders}
    for turn in range(turns):
        for name, contender in contenders.items():
            runs[name] += contender(range(turn * seeds, (turn + 1) * seeds))
    return runs


def seconds(runs: Sequence[Run]) -> float:
    return median(run.seconds for run in runs)


def megabytes(runs: Sequence[Run]) -> float:
    return max(run.megabytes for run in runs)


def duration(value: float) -> str:
    return f"{value:.2f} s" if value >= 1 else f"{1e3 * value:.3g} ms"


def verdict(ours: Sequence[float], theirs: Sequence[float]) -> str:
    """Our median cost against the middle half of the peer's."""
    low, _, high = quantiles(theirs, method="inclusive")
    if median(ours) > high + 1e-9:
        return "WORSE: the ratio does not count"
    return "lower" if median(ours) < low - 1e-9 else "equal"


def print_race(title: str, method: str, runs: dict[str, list[Run]]) -> None:
    """Sets the first of `runs`, which is Cotail, against each of the others."""
    ours = next(iter(runs.values()))
    rows = []
    for name, theirs in runs.items():
        costs = [run.costs[method] for run in theirs]
        against = ["", ""]
        if not name.startswith("Cotail"):
            ratio = seconds(theirs) / seconds(ours)
            against = [f"{ratio:.1f}x", verdict([run.costs[method] for run in ours], costs)]
        figures = [duration(seconds(theirs)), f"{megabytes(theirs):.0f}", f"{median(costs):.7f}"]
        rows.append([name, *figures, *against])
    head = ["", "time", "peak MB", f"{method} cost", "Cotail's speed", "Cotail's cost"]
    print_table(title, head, rows)
