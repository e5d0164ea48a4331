"""How good the regions are, on real tables and on those whose groups are known."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from tests.benchmarks.groups.tables import INDEPENDENT, PLANTED, Cells, Kind, Planted
from tests.benchmarks.paper.samples import print_table
from tests.benchmarks.regions.methods import TOLD_K, Labels, Method, quantiles, regions
from tests.harness.programs import SHARED

REAL = SHARED / "data/regions"
# The kinds whose groups do not overlap or nest.
DISJOINT = [
    "disjoint",
    "large",
    "many",
    "among loose columns",
    "short",
    "lasting events",
    "sectors under a market",
    "logistic",
    "a tenth missing",
    "one group of 80%",
]


def _pair_chi(cells: Cells) -> Cells:
    """At the 90% level, for each pair on the rows that it has."""
    above = (quantiles(cells) > 0.9).astype(float)
    seen = above.T @ np.isfinite(cells)
    chi: Cells = 2 * (above.T @ above) / (seen + seen.T).clip(2)
    return chi[np.triu_indices_from(chi, 1)]


def _held_out(labels: Labels, chi: Cells) -> float:
    shares = np.equal.outer(labels, labels)[np.triu_indices(len(labels), 1)]
    return float(np.corrcoef(shares, chi)[0, 1]) if shares.std() > 0 else 0


def _real_scores(cells: Cells, reference: "pd.Series[str]") -> dict[str, list[float]]:
    run = 10 * np.arange(len(cells)) // len(cells)
    halves = [cells[run % 2 == half] for half in range(2)]
    other_chi = [_pair_chi(half) for half in reversed(halves)]
    methods: dict[str, Method] = {f"{name}, told k": method for name, method in TOLD_K.items()}
    methods["`regions`, its own k"] = lambda table, _: regions(table)
    scores = {}
    for name, method in methods.items():
        whole, *parts = (method(table, reference.nunique()) for table in [cells, *halves])
        scores[name] = [
            adjusted_rand_score(reference, whole),
            adjusted_rand_score(*parts),
            sum(map(_held_out, parts, other_chi)) / 2,
        ]
    return scores


def real() -> None:
    scores = {}
    for path in sorted(REAL.glob("*.columns.csv")):
        name, about = path.name.removesuffix(".columns.csv"), pd.read_csv(path)
        cells = pd.read_csv(REAL / f"{name}.csv.gz")[about["column"]].to_numpy(float)
        scores[name] = _real_scores(cells, about["reference"])
    if not scores:
        print(f"\nSkipped the real tables, since there are none in {REAL}")
        return
    methods = list(next(iter(scores.values())))
    rows = [
        [name, *(", ".join(f"{score:.2f}" for score in table[method]) for method in methods)]
        for name, table in scores.items()
    ]
    print_table("Reference, halves and held out, for each real table", ["table", *methods], rows)
    means = np.mean([list(table.values()) for table in scores.values()], axis=0)
    print_table(
        f"Means over {len(scores)} real tables. Needed of `regions`: 0.52, 0.62 and 0.45 told k, "
        "and 0.47 held out with its own",
        ["method", "reference", "halves", "held out"],
        [[method, *map("{:.3f}".format, row)] for method, row in zip(methods, means, strict=True)],
    )


def _tables(kind: Kind, count: int) -> Iterator[Planted]:
    return (kind(np.random.default_rng([1, n])) for n in range(count))


def _planted_scores(table: Planted) -> list[float]:
    truth, k = -1 - np.arange(table.cells.shape[1]), len(table.groups)
    for g, group in enumerate(table.groups):
        truth[list(group)] = g
    told = [adjusted_rand_score(truth, method(table.cells, k)) for method in TOLD_K.values()]
    return [*told, regions(table.cells).max() + 1 == k]


def planted(count: int) -> None:
    def row(name: str) -> list[str]:
        *told, right = np.mean([_planted_scores(t) for t in _tables(PLANTED[name][0], count)], 0)
        return [name, *map("{:.3f}".format, told), f"{right:.0%}"]

    print_table(
        f"The adjusted Rand index told k, over {count} tables of each kind. Needed of `regions`: "
        "0.98, and its own k right in 90%",
        ["planted groups", *TOLD_K, "own k right"],
        map(row, DISJOINT),
    )


def independent(count: int) -> None:
    print_table(
        f"Of {count} tables of independent columns, those that get any region",
        ["kind", "`regions`"],
        (
            [name, sum(regions(table.cells).max() >= 0 for table in _tables(kind, count))]
            for name, kind in INDEPENDENT.items()
        ),
    )
