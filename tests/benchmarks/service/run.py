"""Measures the service: see docs/reliability.md."""

import argparse
from pathlib import Path

from tests.benchmarks.service import appends, cancellation, neighbours
from tests.harness.programs import ROOT


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark-service", description=__doc__)
    parser.add_argument("--only", choices=["appends", "cancellation", "neighbours"])
    parser.add_argument("--mib", type=int, default=512, help="in each append")
    parser.add_argument("--repeats", type=int, default=5, help="of each append")
    parser.add_argument("--trials", type=int, default=20, help="of each cancelling, and small job")
    parser.add_argument("--folder", type=Path, default=ROOT / "build", help="on the disk to test")
    args = parser.parse_args()
    if args.only in (None, "appends"):
        for batch_mib in (1, 8):
            appends.measure(args.mib, batch_mib, args.repeats, args.folder.resolve())
    if args.only in (None, "cancellation"):
        cancellation.measure(args.trials)
    if args.only in (None, "neighbours"):
        neighbours.measure(args.trials)


if __name__ == "__main__":
    main()
