"""Measures the service: see docs/benchmarks.md."""

import argparse
from pathlib import Path

from tests.benchmarks.service import appends, cancellation, crashes, feed, neighbours
from tests.harness.programs import ROOT


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark-service", description=__doc__)
    parser.add_argument(
        "--only",
        choices=["appends", "cancellation", "neighbours", "feed", "crashes"],
        help="default: the first three",
    )
    parser.add_argument("--mib", type=int, default=512, help="in each append")
    parser.add_argument("--repeats", type=int, default=5, help="of each append")
    parser.add_argument("--trials", type=int, default=20, help="of each cancelling, and small job")
    parser.add_argument("--batches", type=int, default=100_000, help="of one row, in the feed")
    parser.add_argument("--rate", type=float, default=500, help="the feed's most batches a second")
    parser.add_argument("--kills", type=int, default=1000, help="of replicas")
    parser.add_argument("--folder", type=Path, default=ROOT / "build", help="on the disk to test")
    args = parser.parse_args()
    if args.only in (None, "appends"):
        for batch_mib in (1, 8):
            appends.measure(args.mib, batch_mib, args.repeats, args.folder.resolve())
    if args.only in (None, "cancellation"):
        cancellation.measure(args.trials)
    if args.only in (None, "neighbours"):
        neighbours.measure(args.trials)
    if args.only == "feed":
        feed.measure(args.batches, args.rate, args.folder.resolve())
    if args.only == "crashes":
        crashes.measure(args.kills, args.folder.resolve())


if __name__ == "__main__":
    main()
