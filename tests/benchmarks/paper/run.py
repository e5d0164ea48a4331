"""Reruns the paper's experiments, or scores the rule for k. Prints Markdown tables."""

import argparse
import time
from pathlib import Path

from tests.benchmarks.paper import choice_of_k, experiments
from tests.harness.programs import SHARED


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/paper", description=__doc__)
    parser.add_argument(
        "--only",
        choices=["two-faces", "four-faces", "rivers", "choice-of-k"],
        help="one part; by default, all but choice-of-k",
    )
    parser.add_argument(
        "--rivers",
        type=Path,
        default=SHARED / "data" / "swiss_rivers.csv",
        help="the table of Swiss river discharges",
    )
    options = parser.parse_args()
    start = time.monotonic()
    if options.only in (None, "two-faces"):
        experiments.two_faces()
    if options.only in (None, "four-faces"):
        experiments.four_faces()
    if options.only in (None, "rivers"):
        if options.rivers.exists():
            experiments.rivers(options.rivers)
        else:
            print(f"\nSkipped the rivers: there is no {options.rivers}. See --rivers.")
    if options.only == "choice-of-k":
        choice_of_k.hit_rates()
    print(f"\nTook {time.monotonic() - start:.0f} s.")


if __name__ == "__main__":
    main()
