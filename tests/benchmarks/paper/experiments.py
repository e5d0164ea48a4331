"""The numerical experiments of Fomichov and Ivanovs, arXiv:2103.11475."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, stdev

from tests.benchmarks.paper.samples import (
    analyse,
    for_each_seed,
    group_flags,
    print_table,
    simulated,
)

ROWS = 10_000
GIVEN = ("--margins", "given")
FOUR_FACES = [{*range(40)}, {*range(40, 100)}, {*range(20, 60)}, {*range(20), *range(60, 100)}]


def _misses(centroids: Sequence[Sequence[float]], split: int) -> list[float]:
    """For each face, the smaller of its centroid's angle to it and largest entry outside it."""

    def angle(outside: Sequence[float]) -> float:
        return math.asin(min(math.hypot(*outside), 1)) / (math.pi / 2)

    pairings = [(first[split:], second[:split]) for first, second in (centroids, centroids[::-1])]
    nearer = min(pairings, key=lambda pairing: sum(map(angle, pairing)))
    return [min(angle(outside), max(outside)) for outside in nearer]


def two_faces(samples: int = 100) -> None:
    searches = [
        "--method kpc --refine 0",
        "--method kpc",
        "--method kpc --refine 0 --select cost",
        "--method kmeans --refine 0",
        "--method kmeans",
    ]

    def run(seed: int) -> list[list[float]]:
        split = 1 + int(50 * random.Random(seed).random())
        with simulated(seed, ROWS, *group_flags([range(split), range(split, 100)])) as table:
            fits = [analyse("cluster", table, "-k", 2, *GIVEN, *each.split()) for each in searches]
        return [_misses([each["centroid"] for each in fit["clusters"]], split) for fit in fits]

    outcomes = for_each_seed(run, range(samples))

    def errors(search: int, limit: float) -> str:
        return f"{mean(miss > limit for outcome in outcomes for miss in outcome[search]):.1%}"

    print_table(
        f"Two faces, {samples} samples",
        ["search", "errors at 0.1", "errors at 0.2"],
        [[f"`{each}`", errors(n, 0.1), errors(n, 0.2)] for n, each in enumerate(searches)],
    )


def _recovery(faces: Sequence[set[int]]) -> float:
    return mean(max(len(true & face) / len(true | face) for face in faces) for true in FOUR_FACES)


def _recoveries(table: Path, search: str) -> tuple[float, float]:
    fit = analyse("cluster", table, "-k", 4, "--face-angle", 0.1, *GIVEN, *search.split())
    by_angle = [set(map(fit["columns"].index, each["face"])) for each in fit["clusters"]]
    by_share = [
        {column for column, share in enumerate(each["participation"]) if share > 0.2}
        for each in fit["clusters"]
    ]
    return _recovery(by_angle), _recovery(by_share)


def _mean_and_error(values: Sequence[float]) -> str:
    return f"{mean(values):.3f} ± {stdev(values) / math.sqrt(len(values)):.3f}"


def four_faces(samples: int = 60) -> None:
    plain = "--refine 0 --restarts 500"
    # Each search, and the number of samples that it also sweeps, which takes far longer.
    searches = {plain: 20, "": 20, f"{plain} --select cost": 0}

    def suggest(table: Path, search: str) -> int | str:
        sweep = analyse("sweep", table, "--max-k", 10, *GIVEN, *search.split())
        return sweep["suggested_k"] or "none"

    def run(seed: int) -> list[tuple[float, float, int | str | None]]:
        with simulated(seed, ROWS, *group_flags(map(sorted, FOUR_FACES))) as table:
            return [
                (*_recoveries(table, search), suggest(table, search) if seed < sweeps else None)
                for search, sweeps in searches.items()
            ]

    rows = []
    by_search = zip(*for_each_seed(run, range(samples)), strict=True)
    for search, outcomes in zip(searches, by_search, strict=True):
        angles, shares, suggestions = zip(*outcomes, strict=True)
        tally = ", ".join(f"{k} in {n}" for k, n in Counter(suggestions).most_common() if k)
        name = f"`{search}`" if search else "default"
        rows.append([name, _mean_and_error(angles), _mean_and_error(shares), tally])
    print_table(
        f"Four overlapping faces, k-pc, {samples} samples",
        ["search", "Jaccard, angle 0.1", "Jaccard, share 0.2", "suggested k"],
        rows,
    )


def rivers(table: Path) -> None:
    rows = []
    for search in ["--refine 0 --restarts 30000", ""]:
        fit = analyse("cluster", table, "-k", 6, "--face-angle", 0.25, *search.split())
        sweep = analyse("sweep", table, *search.split())
        suggested = sweep["suggested_k"] or "none"
        faces = " ".join(f"({len(each['face'])}, {each['size']})" for each in fit["clusters"])
        quarter = sweep["options"]["face_angles"].index(0.25)
        largest = " ".join(str(each["faces"][quarter]["largest_face"]) for each in sweep["points"])
        rows.append([f"`{search}`" if search else "default", faces, largest, suggested])
    print_table(
        "The rivers, k-pc, face angle 0.25",
        ["search", "(columns, extremes) at k = 6", "largest face from k = 1", "suggested k"],
        rows,
    )
