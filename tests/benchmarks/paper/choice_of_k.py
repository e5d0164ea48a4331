"""How often `cotail sweep` and `cotail cluster` find the true number of groups by default.

The rule was settled on other draws from these kinds of model.
"""

import math
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tests.benchmarks.paper.experiments import FOUR_FACES, GIVEN, ROWS
from tests.benchmarks.paper.samples import (
    analyse,
    for_each_seed,
    group_flags,
    print_table,
    simulated,
)

# The flags of `cotail simulate`, and the true k: None where there are no groups to tell apart.
Model = tuple[list[str], int | None]
# It takes a generator, a number of groups from 2 to 8, and a folder for files.
Kind = Callable[[random.Random, int, Path], Model]


class Outcome(NamedTuple):
    truth: int | None
    by_sweep: int | None
    by_cluster: int | None
    # The time of `cluster` with no k, over that with the k which it chose.
    slower_by: float


def _sizes(draw: random.Random, k: int, least: int) -> list[int]:
    most = draw.choice([6, 12, 20])
    return [draw.randint(least, most) for _ in range(k)]


def _mixed_strengths(draw: random.Random, groups: list[list[int]]) -> list[str]:
    family = draw.choice(["husler-reiss", "max-linear", "logistic"])
    chi = ",".join(f"{draw.uniform(0.2, 0.8):.3f}" for _ in groups)
    return ["--model", family, "--chi", chi, *group_flags(groups)]


def _runs(sizes: list[int]) -> list[list[int]]:
    return [list(range(begin, end)) for begin, end in pairwise([0, *accumulate(sizes)])]


def disjoint(draw: random.Random, k: int, _: Path) -> Model:
    return _mixed_strengths(draw, _runs(_sizes(draw, k, 2))), k


def disjoint_with_loners(draw: random.Random, k: int, _: Path) -> Model:
    sizes = _sizes(draw, k, 2)
    columns = sum(sizes) + draw.randint(1, 4)
    return [*_mixed_strengths(draw, _runs(sizes)), f"--columns={columns}"], k


def linked(draw: random.Random, k: int, folder: Path) -> Model:
    """Clouds of points, whose squared distances are the variogram."""

    def offset(gamma: float) -> list[float]:
        return [draw.gauss(0, math.sqrt(gamma / 24)) for _ in range(12)]

    between = draw.uniform(2, 6)
    points = []
    for size in _sizes(draw, k, 3):
        center, within = offset(between), draw.uniform(0.3, 1.5)
        for _ in range(size):
            points.append([a + b for a, b in zip(center, offset(within), strict=True)])
    variogram = folder / "variogram.csv"
    lines = [",".join(repr(math.dist(a, b) ** 2) for b in points) for a in points]
    variogram.write_text("\n".join(lines) + "\n")
    return [f"--variogram={variogram}"], k


def overlapping(draw: random.Random, *_: object) -> Model:
    """Two partitions of the same columns."""
    columns = list(range(draw.randint(20, 59)))
    groups = []
    for parts in (draw.randint(2, 3), draw.randint(2, 3)):
        draw.shuffle(columns)
        ends = [0, *accumulate(draw.uniform(1, 2) for _ in range(parts))]
        cuts = [round(len(columns) * end / ends[-1]) for end in ends]
        groups += [columns[begin:end] for begin, end in pairwise(cuts)]
    return _mixed_strengths(draw, groups), len(groups)


def independent(draw: random.Random, *_: object) -> Model:
    return [f"--columns={draw.randint(4, 59)}"], None


def one_group(draw: random.Random, *_: object) -> Model:
    return _mixed_strengths(draw, _runs([draw.randint(4, 59)])), None


KINDS: list[tuple[str, Kind, int]] = [
    ("disjoint groups", disjoint, 140),
    ("disjoint groups and 1 to 4 independent columns", disjoint_with_loners, 35),
    ("groups that also depend on each other", linked, 35),
    ("4 to 6 overlapping groups", overlapping, 20),
    ("independent columns", independent, 20),
    ("one group", one_group, 20),
]


def _compare(truth: int | None, table: Path, *flags: object) -> Outcome:
    start = time.perf_counter()
    chosen = analyse("cluster", table, *flags)
    middle = time.perf_counter()
    given = analyse("cluster", table, "-k", chosen["options"]["k"], *flags)
    slower_by = (middle - start) / (time.perf_counter() - middle)
    if chosen["clusters"] != given["clusters"]:
        raise RuntimeError(f"choosing k changed the fit of {table}")
    swept = analyse("sweep", table, *flags)
    return Outcome(truth, swept["suggested_k"], chosen["sweep"]["suggested_k"], slower_by)


def _try_one(name: str, kind: Kind, seed: int) -> Outcome:
    draw = random.Random(f"{name} {seed}")
    with tempfile.TemporaryDirectory() as folder:
        flags, truth = kind(draw, 2 + seed % 7, Path(folder))
        with simulated(draw.getrandbits(32), draw.choice([2000, 5000]), *flags) as table:
            return _compare(truth, table)


def _try_four_faces(seed: int) -> Outcome:
    fresh_seed = random.Random(f"four faces {seed}").getrandbits(32)
    with simulated(fresh_seed, ROWS, *group_flags(map(sorted, FOUR_FACES))) as table:
        return _compare(len(FOUR_FACES), table, *GIVEN)


def _tally(name: str, outcomes: list[Outcome]) -> list[object]:
    pairs = [(each.truth, each.by_cluster) for each in outcomes]
    ratios = [each.slower_by for each in outcomes]
    return [
        name,
        len(outcomes),
        sum(each.truth == each.by_sweep for each in outcomes),
        sum(truth == found for truth, found in pairs),
        sum(abs(truth - found) == 1 for truth, found in pairs if truth and found),
        sum(found is None for _, found in pairs),
        sum(each.by_sweep == each.by_cluster for each in outcomes),
        f"{median(ratios):.1f}x, at most {max(ratios):.1f}x",
        sum(ratio > 3 for ratio in ratios),
    ]


def hit_rates() -> None:
    found = {
        name: for_each_seed(partial(_try_one, name, kind), range(models))
        for name, kind, models in KINDS
    }
    found["the paper's four faces"] = for_each_seed(_try_four_faces, range(50))
    found["all"] = [outcome for outcomes in found.values() for outcome in outcomes]
    head = ["model", "tables", "sweep right", "cluster right", "off by one", "no clear k"]
    head += ["both agree", "time against -k", "above 3x"]
    print_table("The suggested k", head, [_tally(*each) for each in found.items()])
