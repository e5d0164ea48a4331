"""How often the checks and the far tail's verdict are right."""

import json
import re
import tempfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from tests.benchmarks.checks import tables
from tests.benchmarks.checks.tables import Timed
from tests.benchmarks.groups import tables as planted
from tests.benchmarks.paper.samples import print_table
from tests.harness.programs import run_cotail

Kind = Callable[[Generator], Timed]
# A short search, with k left to it. The checks do not depend on its effort.
COMMANDS = {"cluster": ("--restarts", 10, "--refine", 0), "groups": (), "chi": ()}
ADVISING = {"trend", "season", "lag"}
ROUNDS_OF_ADVICE = 2


class Trial:
    """Runs the commands on `count` tables of each kind."""

    def __init__(self, count: int, seed: int) -> None:
        self.count = count
        self.seed = seed

    def tables(self, name: str, kind: Kind) -> Iterator[tuple[Timed, Path]]:
        with tempfile.TemporaryDirectory() as folder:
            for number in range(self.count):
                table = kind(np.random.default_rng([self.seed, zlib.crc32(name.encode()), number]))
                yield table, _write(table, Path(folder) / "table.csv")

    def share(self, count: float) -> str:
        return f"{count / self.count:.0%}"

    def artefacts(self) -> None:
        kinds: list[tuple[str, Kind, str]] = [
            ("random walks", tables.walks, "trend"),
            ("linear trends under noise", tables.trends, "trend"),
            ("pure seasons", tables.seasons, "season"),
            ("two cycles at once", tables.two_seasons, "season"),
            ("two groups that share a season", tables.joined_by_season, "season"),
            ("groups with late columns", tables.travelling, "lag"),
            ("groups on two clocks", tables.two_clocks, "no_overlap"),
            ("25 to 35 rows of a smooth grid", tables.short_field, "few_rows"),
            ("noise", tables.noise, "no_dependence"),
            ("noise that lasts", tables.lasting_noise, "no_dependence"),
        ]
        rows = []
        for name, kind, code in kinds:
            hits: Counter[str] = Counter()
            for _, path in self.tables(name, kind):
                for command in COMMANDS:
                    keeps_gaps = code == "no_overlap" and command != "groups"
                    flags = ("--missing", "not-extreme") * keeps_gaps
                    codes = _codes(_analyse(command, path, *flags))
                    hits[command] += code in codes
                    hits["false"] += bool(codes & {"lag", "no_overlap"} - {code})
            shares = (self.share(hits[each]) for each in COMMANDS)
            rows.append([name, f"`{code}`", *shares, self.share(hits["false"] / len(COMMANDS))])
        headings = ["tables", "check", *COMMANDS, "a false `lag` or `no_overlap`"]
        print_table("Tables that get the check", headings, rows)

    def clean(self) -> None:
        rows = []
        names = ["disjoint", "short", "lasting events", "logistic", "sectors under a market"]
        kinds: dict[str, Kind] = {name: partial(_dated, planted.PLANTED[name][0]) for name in names}
        kinds["with holes"] = lambda draw: tables.with_holes(kinds["disjoint"](draw), draw)
        for name, kind in kinds.items():
            false: Counter[str] = Counter()
            mixed = 0
            for table, path in self.tables(name, kind):
                for command in COMMANDS:
                    result = _analyse(command, path)
                    is_fair = _doubts_mixtures(table, result)
                    mixed += is_fair
                    false[command] += bool(_codes(result) - {"gaps"}) and not is_fair
            rows.append([name, *(self.share(false[each]) for each in COMMANDS), self.share(mixed)])
        headings = ["tables", *COMMANDS, "a mixed cluster, rightly doubted"]
        print_table("Clean tables that get a false check", headings, rows)

    def removal(self) -> None:
        kinds: dict[str, Kind] = {
            "random walks": tables.walks,
            "random walks of grouped steps": partial(tables.walks, planted=True),
            "linear trends under noise": tables.trends,
            "pure seasons": tables.seasons,
            "seasons over groups": partial(tables.seasons, planted=True),
            "two cycles at once": tables.two_seasons,
            "two groups that share a season": tables.joined_by_season,
            "groups with late columns": tables.travelling,
        }
        rows = []
        for name, kind in kinds.items():
            tally: Counter[str] = Counter()
            for table, path in self.tables(name, kind):
                before = after = _analyse("groups", path)
                flags: list[str] = []
                for _ in range(ROUNDS_OF_ADVICE):
                    if advice := _advice(after):
                        flags += advice
                        after = _analyse("groups", path, *flags)
                tally["before"] += _is_right(table, before)
                tally["after"] += _is_right(table, after)
                tally["checked"] += bool(_codes(after) & ADVISING)
            rows.append([name, *(self.share(tally[key]) for key in ["before", "after", "checked"])])
        headings = ["tables", "right without", "right with", "a check is left"]
        print_table("`groups`, without and with the options that its checks advise", headings, rows)

    def far_tail(self) -> None:
        verdicts = ["persists", "fades", "unclear"]
        rows = []
        for name, kind in {"Gaussian": tables.gaussian, "max-stable": tables.max_stable}.items():
            found = Counter(
                group["far_tail"]["verdict"]
                for _, path in self.tables(name, kind)
                for group in _analyse("groups", path)["groups"]
            )
            shares = (f"{found[verdict] / found.total():.1%}" for verdict in verdicts)
            rows.append([name, str(found.total()), *shares])
        print_table("The far tail, at 10,000 rows", ["law", "groups", *verdicts], rows)


def _dated(kind: planted.Kind, draw: Generator) -> Timed:
    return tables.dated(kind(draw))


def _write(table: Timed, path: Path) -> Path:
    rows, columns = table.cells.shape
    lines = [",".join(f"c{j}" for j in range(columns))]
    lines += [",".join(["%.7g"] * columns) % tuple(row) for row in table.cells.tolist()]
    if table.step:
        times = np.datetime64("2001-01-01T00:00") + np.arange(rows).astype(f"m8[{table.step}]")
        lines = [f"{time},{line}" for time, line in zip(["time", *times], lines, strict=True)]
    path.write_text("\n".join(lines) + "\n")
    return path


def _analyse(command: str, path: Path, *flags: object) -> Any:
    done = run_cotail(command, path, *COMMANDS[command], *flags, "--threads", 1, "--format", "json")
    return json.loads(done.stdout)


def _codes(result: Any) -> set[str]:
    return {check["code"] for check in result["checks"]}


def _advice(result: Any) -> list[str]:
    """The first flag that a check advises, with its value."""
    messages = " ".join(each["message"] for each in result["checks"] if each["code"] in ADVISING)
    found = re.search(r"--detrend|--(changes|season|within) (?!such)[\w,]*\w", messages)
    return found[0].split() if found else []


def _doubts_mixtures(table: Timed, result: Any) -> bool:
    """Whether the checks only doubt clusters of which a third or more belongs elsewhere."""
    if not _codes(result) <= {"no_dependence", "few_episodes"}:
        return False
    doubted = [
        {int(name[1:]) for name in each["face"]}
        for each in result.get("clusters", [])
        if each["doubts"]
    ]
    return bool(doubted) and all(
        3 * len(face & group) <= 2 * len(face) for face in doubted for group in table.groups
    )


def _is_right(table: Timed, result: Any) -> bool:
    """Whether the outermost groups are exactly the planted ones, with no common factor."""
    found = [
        {int(name[1:]) for name in g["columns"]} for g in result["groups"] if g["parent"] is None
    ]
    return sorted(found, key=min) == table.groups and not any(result["common"])
