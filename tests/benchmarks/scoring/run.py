"""Measures scoring through a real server on loopback: whether its probabilities hold, what it
detects beside three peers, what a large fit costs, and its speed beside NumPy."""

import argparse

from tests.benchmarks.scoring import calibration, incidents, speed

PARTS = {
    "calibration": calibration.report,
    "incidents": incidents.report,
    "large": speed.report_large_fit,
    "speed": speed.report_speed,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark-scoring", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--histories", type=int, default=10, help="of each kind of table")
    parser.add_argument("--most-rows", type=int, default=2_000_000, help="in any history")
    parser.add_argument("--rows", type=int, default=200_000, help="new rows to time")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}")
    for part in options.parts or PARTS:
        PARTS[part](options)
        print(flush=True)


if __name__ == "__main__":
    main()
