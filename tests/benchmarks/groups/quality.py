"""How well the groups match known ones, beside `cotail cluster` and Ward's method."""

import zlib
from collections.abc import Iterator
from functools import partial
from statistics import mean
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans2

from tests.benchmarks.groups import methods
from tests.benchmarks.groups.methods import agreement, rand_index
from tests.benchmarks.groups.tables import INDEPENDENT, PLANTED, Cells, Kind, smooth_field
from tests.benchmarks.paper.samples import for_each_seed, print_table
from tests.harness.programs import SHARED

METHODS = ["`groups`", "`cluster`", "Ward on χ, told k"]
DATA = SHARED / "data"


def generator(name: str, seed: int) -> np.random.Generator:
    """The method's constants were settled on other seeds than these."""
    return np.random.default_rng([zlib.crc32(name.encode()), seed])


def _mean(values: list[float | None]) -> str:
    known = [value for value in values if value is not None]
    return f"{mean(known):.3f}" if known else "-"


def _means(outcomes: list[list[float | None]]) -> list[str]:
    return [_mean(list(column)) for column in zip(*outcomes, strict=True)]


def planted(tables: int, clustered: int) -> None:
    def score(name: str, kind: Kind, seed: int) -> list[float | None]:
        table = kind(generator(name, seed))
        cells, true = table.cells, table.groups
        found = methods.groups(cells)
        return [
            agreement(true, found.groups),
            agreement(true, methods.cluster(cells).groups) if seed < clustered else None,
            agreement(true, methods.ward(cells, len(true)).groups),
            agreement(true + table.inner, found.groups + found.inner),
        ]

    print_table(
        f"Agreement with planted groups, on {tables} tables of each kind "
        f"({min(tables, clustered)} for `cluster`)",
        ["tables", "needed", *METHODS, "`groups`, with subgroups"],
        [
            [name, needed, *_means(for_each_seed(partial(score, name, kind), range(tables)))]
            for name, (kind, needed) in PLANTED.items()
        ],
    )


def independent(tables: int, clustered: int) -> None:
    def score(name: str, kind: Kind, seed: int) -> list[float | None]:
        cells = kind(generator(name, seed)).cells
        faces = methods.cluster(cells).groups if seed < clustered else None
        return [
            float(bool(methods.groups(cells).groups)),
            None if faces is None else float(any(len(face) > 1 for face in faces)),
        ]

    print_table(
        f"The share of {tables} tables of independent columns with any group "
        f"({min(tables, clustered)} for `cluster`)",
        ["tables", "at most", *METHODS[:2]],
        [
            [name, 0.05, *_means(for_each_seed(partial(score, name, kind), range(tables)))]
            for name, kind in INDEPENDENT.items()
        ],
    )


def _rand_indices(cells: Cells, reference: list[Any], cluster: bool = True) -> list[float | None]:
    return [
        rand_index(reference, methods.groups(cells)),
        rand_index(reference, methods.cluster(cells)) if cluster else None,
        rand_index(reference, methods.ward(cells, len(set(reference)))),
    ]


def _real_tables() -> Iterator[tuple[str, float | str, pd.DataFrame, "pd.Series[Any]"]]:
    flights = pd.read_csv(DATA / "flight_delays.csv", index_col=0)
    zones = pd.read_csv(DATA / "flight_airports.csv", index_col=0)["time_zone"].fillna("")
    yield "complete airports, against time zones", 0.4, flights.dropna(axis=1), zones
    yield (
        "all airports with values, against time zones",
        "-",
        flights.dropna(axis=1, how="all"),
        zones,
    )
    rivers = pd.read_csv(DATA / "danube_rivers.csv", index_col=0)["river"]
    yield (
        "Danube gauges, against rivers",
        0.55,
        pd.read_csv(DATA / "danube.csv", index_col=0),
        rivers,
    )


def regions(tables: int, clustered: int) -> None:
    def score(seed: int) -> list[float | None]:
        cells, places = smooth_field(generator("smooth field", seed))
        _, nearest = kmeans2(places, places[:5], iter=50, minit="matrix")
        return _rand_indices(cells, nearest.tolist(), seed < clustered)

    name = f"{tables} smooth fields of 228 rows, against five regions"
    rows = [[name, "-", *_means(for_each_seed(score, range(tables)))]]
    for name, needed, frame, reference in _real_tables() if DATA.exists() else []:
        indices = _rand_indices(frame.to_numpy(float), reference[frame.columns].tolist())
        rows.append([name, str(needed), *_means([indices])])
    print_table("The adjusted Rand index of the home groups", ["table", "needed", *METHODS], rows)
    if not DATA.exists():
        print(f"\nSkipped the real tables: there is no {DATA}.")
        return

    rates = pd.read_csv(DATA / "exchange_rates.csv", index_col=0)
    found = methods.groups(np.diff(np.log(rates.to_numpy(float)), axis=0))
    print("\nThe outermost groups of the exchange rates' log changes\n")
    for group in found.groups:
        print("-", *rates.columns[sorted(group)])
