"""How far the scores move with each number in core/groups/tuning.h, and what two rest on."""

import json
import re
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from tests.benchmarks.groups.methods import Found, agreement, rand_index
from tests.benchmarks.groups.quality import DATA, generator
from tests.benchmarks.groups.tables import INDEPENDENT, PLANTED, Cells, Planted
from tests.benchmarks.paper.samples import for_each_seed, print_table
from tests.harness.programs import BIN, ROOT, run

TUNED_GROUPS = BIN.parent / "tests/bin/tuned_groups"
NUMBERS = re.findall(r"^  double (\w+) =", (ROOT / "core/groups/tuning.h").read_text(), re.M)
# A place among NUMBERS, and a factor. The first changes nothing.
CHANGES = [(0, 1.0)] + [(n, factor) for n in range(len(NUMBERS)) for factor in (2 / 3, 4 / 3)]


def _parse(line: str, columns: int) -> Found:
    found = Found([], [], [None] * columns)
    strongest = [0.0] * columns
    for place, (is_outermost, strengths) in enumerate(json.loads(line)[1:]):
        (found.groups if is_outermost else found.inner).append(set(map(int, strengths)))
        for name, strength in strengths.items():
            if strength > strongest[int(name)]:
                strongest[int(name)], found.home[int(name)] = strength, place
    return found


def _scores(cells: Cells, score: Callable[[Found], float]) -> list[tuple[float, bool]]:
    """For each of CHANGES, the score, and whether any group has other members than before."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.f64"
        cells.tofile(table)
        words = [word for change in CHANGES for word in change]
        lines = run(TUNED_GROUPS, table, cells.shape[1], *words, timeout=3600).stdout.splitlines()
    usual = _parse(lines[0], cells.shape[1])

    @cache
    def outcome(line: str) -> tuple[float, bool]:
        found = _parse(line, cells.shape[1])
        members = [sorted(map(sorted, each.groups + each.inner)) for each in (found, usual)]
        return score(found), members[0] != members[1]

    return list(map(outcome, lines))


def _score_planted(table: Planted, found: Found) -> float:
    if not table.groups:
        return float(bool(found.groups))
    return agreement(table.groups + table.inner, found.groups + found.inner)


def _simulated(name: str, seed: int) -> list[tuple[float, bool]]:
    kind = INDEPENDENT[name] if name in INDEPENDENT else PLANTED[name][0]
    table = kind(generator(name, seed))
    return _scores(table.cells, partial(_score_planted, table))


def _real(path: Path) -> list[tuple[float, bool]]:
    reference = pd.read_csv(path, index_col=0)["reference"]
    frame = pd.read_csv(path.with_name(path.name.replace("columns.csv", "csv.gz")))
    return _scores(frame[reference.index].to_numpy(float), partial(rand_index, reference.tolist()))


def sensitivity(tables: int) -> None:
    def simulate(names: Any, count: int) -> list[Any]:
        return [x for name in names for x in for_each_seed(partial(_simulated, name), range(count))]

    parts = {"planted": simulate(PLANTED, tables), "independent": simulate(INDEPENDENT, 5 * tables)}
    if real := sorted(DATA.glob("regions/*.columns.csv")):
        parts["real"] = list(map(_real, real))
    else:
        print(f"\nSkipped the real tables: there is no {DATA}.")
    # For each part and change.
    scores = np.array([np.array(part)[:, :, 0].mean(axis=0) for part in parts.values()])
    moved = np.concatenate(list(parts.values()))[:, :, 1].sum(axis=0)

    def row(n: int) -> list[str]:
        both = [2 * n + 1, 2 * n + 2]
        shifts = [", ".join(f"{part[c] - part[0]:+.3f}" for c in both) for part in scores]
        return [f"`{NUMBERS[n]}`", *shifts, ", ".join(f"{moved[c]:.0f}" for c in both)]

    usual = ["as they are", *(f"{part[0]:.3f}" for part in scores), sum(map(len, parts.values()))]
    print_table(
        "The change in each mean score when one number is a third lower, and a third higher",
        ["number", *parts, "tables whose groups change"],
        [usual, *map(row, range(len(NUMBERS)))],
    )


def noise_under_common(rows: int = 3000, columns: int = 40, tables: int = 20) -> None:
    """The variance of a pair about its fit, where one factor moves all columns alike."""
    level = 1 - 0.2 * (1000 / rows) ** (1 / 3)
    draw = generator("noise under a common factor", 0)
    shape = (rows, columns)
    laws: dict[str, Callable[[float], Cells]] = {
        "sums of normals": lambda w: w * draw.normal(size=(rows, 1)) + draw.normal(size=shape),
        "sums of Student t": lambda w: (
            w * draw.standard_t(4, (rows, 1)) + draw.standard_t(4, shape)
        ),
        "maxima of Fréchet": lambda w: np.maximum(
            w**2 / draw.exponential(size=(rows, 1)) * draw.lognormal(0, 0.4, shape),
            1 / draw.exponential(size=shape),
        ),
    }

    def measure(cells: Cells) -> tuple[float, float]:
        scores = np.maximum(rankdata(cells, axis=0) / (rows + 1) - level, 0)
        pairs = np.ma.masked_array(np.corrcoef(scores.T), np.eye(columns, dtype=bool))
        # The fit gives each column a strength of its own, which takes up what its pairs share.
        own = pairs.mean(axis=0) - pairs.mean()
        return pairs.mean(), rows * (pairs - own - own[:, None]).var() * columns / (columns - 2)

    found = []
    for name, law in laws.items():
        for weight in (0.5, 1, 1.5, 2.5, 5):
            square, variance = np.mean([measure(law(weight)) for _ in range(tables)], axis=0)
            numbers = [square, variance, variance / (1 - square), (1 - square) ** 2]
            found.append([name, *(f"{number:.2f}" for number in numbers)])
    print_table(
        "A pair's variance under a common factor of strength c, times the rows",
        ["law", "c²", "variance", "over 1 - c²", "if scores were normal"],
        found,
    )
