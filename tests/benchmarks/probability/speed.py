"""The whole command's time, beside that of `cotail groups`."""

import os
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.groups.tables import runs, shocks
from tests.benchmarks.paper.samples import print_table
from tests.benchmarks.peers.runs import execute
from tests.harness.programs import COTAIL

COMMANDS = {
    "`groups`": "groups",
    "ten columns": "probability --columns 1-10 --level 0.9999",
    "all columns": "probability --columns 1-100 --level 0.9999",
    "half of them": "probability --columns 1-100 --level 0.9999 --at-least 50",
    "each, given one": "probability --given 1",
}


def speed() -> None:
    threads = len(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.npy"
        np.save(table, shocks(np.random.default_rng(0), 200_000, 100, runs([16] * 6)))
        commands = [[COTAIL, *each.split(), table] for each in COMMANDS.values()]
        # In turns, so that a busy spell of the machine falls on all.
        turns = [[execute(command, threads)[1] for command in commands] for _ in range(3)]
    print_table(
        "Whole processes, from .npy, on 6 planted groups; the best of three runs",
        ["table", *COMMANDS],
        [["200,000 x 100", *(f"{min(times):.2f} s" for times in zip(*turns, strict=True))]],
    )
