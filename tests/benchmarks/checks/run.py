"""Measures how often the checks are right, and what they cost. Prints Markdown tables."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from tests.benchmarks.checks.rates import Trial
from tests.benchmarks.paper.samples import print_table
from tests.benchmarks.peers.tables import Model, simulated_csv
from tests.harness.programs import run_cotail
from tests.harness.server import Server

RUNS = 7
FLAGS = ("-k", 4, "--restarts", 10, "--refine", 0, "--threads", 2)


def cost() -> None:
    """The server's own timing of the checks, beside the whole command's in turn."""
    rows = []
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:

        def spent() -> float:
            return float(
                server.metrics().total("cotail_phase_duration_seconds_sum", phase="checks")
            )

        for count, columns in [(200_000, 100), (20_000, 1000)]:
            table = simulated_csv(Path(folder), Model(columns, 4), count)
            run_cotail("append", table, "--session", table.stem, "--server", server.address)
            checks, wholes = [], []
            for _ in range(RUNS):
                before = spent()
                run_cotail("cluster", "--session", table.stem, *FLAGS, "--server", server.address)
                checks.append(spent() - before)
                start = time.perf_counter()
                run_cotail("cluster", table, *FLAGS)
                wholes.append(time.perf_counter() - start)
            own, rest = median(checks), median(wholes) - median(checks)
            times = [f"{1000 * own:.0f} ms", f"{1000 * rest:.0f} ms", f"{own / rest:.1%}"]
            rows.append([f"{count:,} x {columns}", *times])
    print_table("CSV to faces, on two threads", ["table", "checks", "the rest", "added"], rows)


def main() -> None:
    parts: dict[str, Callable[[Trial], None]] = {
        "artefacts": Trial.artefacts,
        "clean": Trial.clean,
        "removal": Trial.removal,
        "far-tail": Trial.far_tail,
        "cost": lambda _: cost(),
    }
    parser = argparse.ArgumentParser(prog="scripts/benchmark-checks", description=__doc__)
    parser.add_argument("--only", choices=parts, help="one part; by default, all")
    parser.add_argument("--tables", type=int, default=100, help="of each kind")
    parser.add_argument("--seed", type=int, default=1000, help="0 is that of the development")
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name](Trial(options.tables, options.seed))


if __name__ == "__main__":
    main()
