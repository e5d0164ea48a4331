"""The whole command's time and memory on smooth fields, from .npy files."""

import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.groups.tables import Cells
from tests.benchmarks.paper.samples import print_table
from tests.benchmarks.peers.runs import execute
from tests.harness.programs import COTAIL

THREADS = len(os.sched_getaffinity(0))
# The radius of a bump, as a share of the grid's side. Correlations fall to 1/e at twice that.
RADIUS = 0.08


def _bumps(cells: int) -> Cells:
    centres = np.arange(-3 * RADIUS, 1 + 3 * RADIUS, RADIUS / 2)
    bumps: Cells = np.exp(-((np.linspace(0, 1, cells)[:, None] - centres) ** 2) / (2 * RADIUS**2))
    unit: Cells = bumps / np.linalg.norm(bumps, axis=1, keepdims=True)
    return unit


def _save_field(folder: str, rows: int, height: int, width: int) -> Path:
    """A Gaussian field with a little noise in each cell, written a row at a time."""
    path, draw = Path(folder) / "field.npy", np.random.default_rng(0)
    down, across = _bumps(height), _bumps(width)
    with path.open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (rows, height * width)}
        np.lib.format.write_array_header_1_0(file, header)
        for _ in range(rows):
            smooth = down @ draw.normal(size=(down.shape[1],) * 2) @ across.T
            file.write((smooth + 0.2 * draw.normal(size=smooth.shape)).tobytes())
    return path


def _cotail(command: str, table: Path) -> tuple[str, float, float]:
    return execute([COTAIL, command, table, "--format", "json"], THREADS)


def field() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = _save_field(folder, 1800, 64, 64)
        ward = [sys.executable, "-m", "tests.benchmarks.groups.ward", table, 12]
        # In turns, so that a busy spell of the machine falls on both.
        turns = [(_cotail("regions", table)[1:], execute(ward, THREADS)[1:]) for _ in range(3)]
        ours, scipy = map(min, zip(*turns, strict=True))
        runs = [
            ("SciPy's ranks, χ and Ward", scipy, "-"),
            ("`regions`, its own k", ours, "1"),
            ("`groups`, one run", _cotail("groups", table)[1:], "5"),
        ]
    print_table(
        f"A smooth field of 1800 x 4096 on {THREADS} threads: whole processes, the best of three",
        ["method", "time", "peak memory", "times SciPy's", "needed"],
        [
            [name, f"{seconds:.2f} s", f"{megabytes:.0f} MB", f"{seconds / scipy[0]:.2f}", needed]
            for name, (seconds, megabytes), needed in runs
        ],
    )


def wide() -> None:
    with tempfile.TemporaryDirectory() as folder:
        text, seconds, megabytes = _cotail("regions", _save_field(folder, 2000, 250, 400))
    result = json.loads(text)
    print_table(
        "`regions` on a smooth field of 2000 x 100,000, with the checks. Needed: a minute, and no "
        "d x d matrix, which would take 40,000 MB",
        ["time", "peak memory", "its own k", "columns in no region"],
        [[f"{seconds:.1f} s", f"{megabytes:,.0f} MB", result["k"], result["region"].count(None)]],
    )
