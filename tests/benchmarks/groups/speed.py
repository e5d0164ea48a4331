"""The whole command's time and memory, beside SciPy's and `cotail cluster`'s."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.groups.tables import runs, shocks
from tests.benchmarks.paper.samples import print_table
from tests.benchmarks.peers.runs import execute
from tests.harness.programs import COTAIL

K = 6


def _row(rows: int, columns: int, repeats: int, with_cluster: bool) -> list[str]:
    threads = len(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.npy"
        np.save(table, shocks(np.random.default_rng(0), rows, columns, runs([columns // K] * K)))
        commands: list[list[object]] = [
            [COTAIL, "groups", table, "--format", "json"],
            [sys.executable, "-m", "tests.benchmarks.groups.ward", table, K],
        ]
        if with_cluster:
            commands.append([COTAIL, "cluster", table, "-k", K, "--format", "json"])
        # In turns, so that a busy spell of the machine falls on all.
        turns = [[execute(command, threads)[1:] for command in commands] for _ in range(repeats)]
    (ours, megabytes), (scipy, _), *cluster = map(min, zip(*turns, strict=True))
    return [
        f"{rows:,} x {columns:,}",
        f"{ours:.2f} s",
        f"{megabytes:.0f} MB ({megabytes * 1e6 / columns**2:,.1f} d²)",
        f"{scipy:.2f} s ({scipy / ours:.1f} times)",
        f"{cluster[0][0]:.2f} s" if cluster else "-",
    ]


def speed() -> None:
    print_table(
        f"Whole processes, from .npy, on {K} planted groups; the best of up to three runs",
        ["table", "`groups`", "its peak memory", "SciPy's ranks, χ and Ward", f"`cluster -k {K}`"],
        [_row(200_000, 100, 3, True), _row(2000, 1000, 3, True), _row(2000, 10_000, 1, False)],
    )
