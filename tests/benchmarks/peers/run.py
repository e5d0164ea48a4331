"""Benchmarks Cotail beside its peers and prints Markdown tables. Run it as scripts/benchmark."""

import argparse
import json
import os
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

from tests.benchmarks.peers import runs
from tests.benchmarks.peers.compare import (
    Contender,
    duration,
    megabytes,
    print_race,
    print_table,
    seconds,
    take_turns,
)
from tests.benchmarks.peers.contenders import read_angles
from tests.benchmarks.peers.runs import BUILD, Job, Run
from tests.benchmarks.peers.tables import (
    Angles,
    Model,
    simulated_angles,
    simulated_csv,
    simulated_npy,
)

DATA = BUILD / "benchmark-data"
SHARED = BUILD.parents[1] / "shared"
THREADS = len(os.sched_getaffinity(0))
QUICK = ("--restarts", 10, "--refine", 0)


def many_angles() -> Angles:
    return simulated_angles(DATA, Model(100, 10), 100_000)


def kmeans_peers(job: Job) -> dict[str, Contender]:
    kernel = runs.faiss_kernel(many_angles())
    return {
        "FAISS": partial(runs.peer, job, "faiss", kernel=kernel),
        "FAISS, stopping early": partial(runs.peer, job, "faiss-early", kernel=kernel),
        "scikit-learn": partial(runs.peer, job, "sklearn"),
    }


def cotail(job: Job, method: str) -> dict[str, Contender]:
    ours: dict[str, Contender] = {"Cotail": partial(runs.search, job, method)}
    if method == "kpc":
        ours["Cotail, by cosine"] = partial(runs.search, job, method, select="cosine")
    if job.threads == 1 and "AVX3/peak" in kernel_rates():
        ours["Cotail, AVX2"] = partial(runs.search, job, method, target="avx2")
    return ours


def small() -> None:
    job = Job(simulated_angles(DATA, Model(100, 4), 1000), k=4, restarts=100)
    title = "1000 x 100 directions, k = 4, 100 restarts, one thread"
    numpy: dict[str, Contender] = {"NumPy": partial(runs.peer, job, "numpy")}
    print_race(f"k-pc, {title}", "kpc", take_turns(cotail(job, "kpc") | numpy, 3, 5))
    contenders = cotail(job, "kmeans") | kmeans_peers(job)
    print_race(f"k-means, {title}", "kmeans", take_turns(contenders, 5, 9))


def large() -> None:
    for threads in sorted({1, THREADS}):
        job = Job(many_angles(), k=10, restarts=10, threads=threads)
        ours = {
            f"{method}:{name}": contender
            for method in ("kmeans", "kpc")
            for name, contender in cotail(job, method).items()
        }
        found = take_turns(ours | kmeans_peers(job), 3, 3)
        for method in ("kmeans", "kpc"):
            shown = {name.removeprefix(f"{method}:"): each for name, each in found.items()}
            title = f"{method}, 100,000 x 100 directions, k = 10, 10 restarts, threads: {threads}"
            print_race(
                title, method, {name: each for name, each in shown.items() if ":" not in name}
            )


def whole_process(rows: int, columns: int, threads: int) -> Contender:
    table = simulated_csv(DATA, Model(columns, 4), rows)
    return lambda seeds: [runs.command(table, 4, threads, *QUICK, "--seed", s) for s in seeds]


def whole() -> None:
    table = simulated_csv(DATA, Model(100, 4), 200_000)
    kernel = runs.faiss_kernel(many_angles())
    contenders: dict[str, Contender] = {
        "Cotail": whole_process(200_000, 100, THREADS),
        "pandas, SciPy, FAISS": lambda seeds: [
            runs.pipeline(table, 4, 10, THREADS, seed, kernel) for seed in seeds
        ],
    }
    size = f"{table.stat().st_size / 1e6:.0f} MB; 160 MB as doubles"
    title = f"CSV to faces, 200,000 x 100 ({size}), k = 4, threads: {THREADS}"
    print_race(title, "kpc", take_turns(contenders, 7, 1))


def default() -> None:
    """With no options, beside the same run with the k that it chose."""

    def running(table: Path, k: int | None) -> Contender:
        return lambda seeds: [runs.command(table, k, THREADS) for _ in seeds]

    rows = []
    for n, d in (5000, 100), (20_000, 100), (200_000, 100), (2000, 1000):
        table = simulated_csv(DATA, Model(d, 6), n)
        k = runs.command(table, None, THREADS).output["options"]["k"]
        found = take_turns({"given": running(table, k), "chosen": running(table, None)}, 7, 1)
        given, chosen = map(seconds, found.values())
        same = found["given"][0].output["clusters"] == found["chosen"][0].output["clusters"]
        times = [duration(given), duration(chosen), f"{chosen / given:.1f}x"]
        rows.append([f"{n:,} x {d}", k, *times, "yes" if same else "NO"])
    head = ["six groups", "k", "with -k", "no options", "ratio", "same fit"]
    print_table(f"Choosing k, whole process, threads: {THREADS}", head, rows)


def threads() -> None:
    def searching(method: str, count: int) -> Contender:
        return partial(runs.search, Job(many_angles(), 10, 100, count), method)

    works: dict[str, Callable[[int], Contender]] = {
        "k-pc, 100,000 directions, 100 restarts": partial(searching, "kpc"),
        "k-means, the same": partial(searching, "kmeans"),
        "CSV to faces": partial(whole_process, 200_000, 100),
    }
    rows = []
    for name, work in works.items():
        one, two = map(seconds, take_turns({"1": work(1), "2": work(2)}, 5, 1).values())
        rows.append([name, duration(one), duration(two), f"{one / two:.2f}x"])
    print_table("Two threads against one", ["", "one", "two", "ratio"], rows)


def scaling() -> None:
    shapes = [(200_000, 100), (2_000_000, 100), (200_000, 1000)]
    found = take_turns({f"{n:,} x {d}": whole_process(n, d, THREADS) for n, d in shapes}, 5, 1)
    base = next(iter(found.values()))
    rows = [
        [
            name,
            f"{duration(seconds(each))} ({seconds(each) / seconds(base):.1f}x)",
            f"{megabytes(each):.0f} ({megabytes(each) / megabytes(base):.1f}x)",
        ]
        for name, each in found.items()
    ]
    print_table("CSV to faces at ten times the size", ["", "time", "peak MB"], rows)


def budget() -> None:
    """A table five times the memory budget, beside the same with room to spare."""
    rows, columns = 1_000_000, 100
    table = simulated_npy(DATA, Model(columns, 4), rows)

    def running(*words: object) -> Contender:
        command = [BUILD / "bin/cotail", *words, table, "--format", "json"]

        def run() -> Run:
            text, elapsed, peak = runs.execute(command, THREADS)
            return Run(elapsed, peak, {}, json.loads(text))

        return lambda seeds: [run() for _ in seeds]

    lines = []
    for words in ("groups",), ("cluster", "-k", 4, *QUICK):
        tight = running(*words, "--memory-budget", 8 * rows * columns // 5)
        free, held = take_turns({"free": running(*words), "held": tight}, 3, 1).values()
        figures = [f"{duration(seconds(each))}, {megabytes(each):.0f} MB" for each in (free, held)]
        same = "yes" if all(run.output == free[0].output for run in held) else "NO"
        lines.append([words[0], *figures, f"{seconds(held) / seconds(free):.1f}x", same])
    head = ["", "room to spare", "a fifth of the table", "ratio", "same JSON"]
    print_table(f"{rows:,} x {columns} from .npy, under --memory-budget", head, lines)


def rivers() -> None:
    table = SHARED / "data/swiss_rivers.csv"
    if not table.exists():
        print(f"\nSkipped the rivers: there is no {table}")
        return
    fits = json.loads((SHARED / "expected/swiss_rivers.json").read_text())["fits"]
    best = next(f["mean_cosine"] for f in fits if (f["method"], f["select"]) == ("kpc", "cosine"))
    angles = read_angles(table)
    angles.tofile(DATA / "rivers.f64")
    job = Job(Angles(DATA / "rivers.f64", angles.shape[1]), k=6, restarts=100)
    contenders: dict[str, Contender] = {
        "ours": lambda seeds: [runs.command(table, 6, 1, "--seed", seed) for seed in seeds],
        "numpy": lambda seeds: runs.peer(job, "numpy", seeds[:1]),
    }
    ours, numpy = take_turns(contenders, 5, 4).values()
    hits = sum(run.output["mean_cosine"] > best - 1e-12 for run in ours)
    slowest = max(run.seconds for run in ours)
    times = [duration(value) for value in (seconds(ours), slowest, seconds(numpy))]
    print_table(
        "The Swiss rivers, k = 6, defaults, whole process, one thread",
        [
            "seeds at the best known fit",
            "median",
            "slowest",
            "NumPy's 100 restarts",
            "slowest's share",
        ],
        [[f"{hits} of {len(ours)}", *times, f"{slowest / seconds(numpy):.3f}"]],
    )


def agreement(found: list[Run]) -> list[str]:
    """How many runs give the commonest clusters and the commonest faces, and the scores' range."""
    labels = Counter(tuple(a["cluster"] for a in run.output["assignments"]) for run in found)
    faces = Counter(
        frozenset(frozenset(cluster["face"]) for cluster in run.output["clusters"]) for run in found
    )
    cosines = [run.output["mean_cosine"] for run in found]
    counts = [f"{max(each.values())} of {len(found)}" for each in (labels, faces)]
    return [*counts, f"{max(cosines) - min(cosines):.0e}"]


def seeds() -> None:
    # Extremes, columns, groups, noise and k. These models played no part in tuning the search.
    cases = [
        (200, 30, 3, 1.5, 3),
        (300, 50, 6, 1.5, 6),
        (500, 60, 10, 1.0, 10),
        (1000, 100, 4, 1.5, 4),
        (1000, 100, 10, 1.5, 10),
        (2000, 40, 8, 1.0, 8),
        (3000, 20, 5, 1.0, 5),
        (1000, 100, 8, 1.5, 5),
        (1000, 100, 4, 1.5, 7),
        (100_000, 100, 10, 1.5, 10),
    ]
    rows = []
    for extremes, columns, groups, noise, k in cases:
        table = simulated_csv(DATA, Model(columns, groups, noise, seed=1), 10 * extremes)
        count = 20 if extremes < 10_000 else 5
        found = [runs.command(table, k, THREADS, "--seed", seed) for seed in range(count)]
        shape = f"{extremes:,} x {columns}"
        rows.append([shape, groups, noise, k, *agreement(found), duration(seconds(found))])
    head = [
        "extremes",
        "groups",
        "noise",
        "k",
        "same clusters",
        "same faces",
        "score range",
        "time",
    ]
    print_table(f"Default effort over seeds, whole process, threads: {THREADS}", head, rows)


@cache
def kernel_rates() -> dict[str, float]:
    options = ["--benchmark_format=json", "--benchmark_min_time=0.02", "--benchmark_repetitions=15"]
    text, _, _ = runs.execute([BUILD / "tests/bin/kernel_benchmark", *options], 1)
    medians = [b for b in json.loads(text)["benchmarks"] if b.get("aggregate_name") == "median"]
    return {each["run_name"]: each["flops"] / 1e9 for each in medians}


def kernel() -> None:
    rates = kernel_rates()
    rows = []
    for target in (name.removesuffix("/peak") for name in rates if name.endswith("/peak")):
        peak, *used = (rates[f"{target}/{work}"] for work in ("peak", "assign/4", "assign/10"))
        rows.append([target, f"{peak:.0f}", *(f"{rate:.0f} ({rate / peak:.0%})" for rate in used)])
    print_table(
        "The assignment kernel, in 1e9 operations a second",
        ["target", "peak in floats", "k = 4", "k = 10"],
        rows,
    )


def main() -> None:
    parts = {
        part.__name__: part
        for part in (default, small, large, whole, rivers, threads, scaling, budget, seeds, kernel)
    }
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("part", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    wanted = parser.parse_args().part or list(parts)
    if unknown := set(wanted) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    DATA.mkdir(exist_ok=True)
    peers = ("faiss-cpu", "scikit-learn", "numpy", "pandas", "scipy")
    print(", ".join(f"{name} {version(name)}" for name in peers))
    print(f"FAISS's OpenBLAS kernel: {runs.faiss_kernel(many_angles()) or 'its own choice'}")
    for name in wanted:
        parts[name]()


if __name__ == "__main__":
    main()
