"""Measures `cotail groups` beside `cotail cluster` and SciPy. Prints Markdown tables."""

import argparse
from collections.abc import Callable

from tests.benchmarks.groups import quality, sensitivity
from tests.benchmarks.groups.speed import speed


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "planted": lambda: quality.planted(options.tables, options.clustered),
        "independent": lambda: quality.independent(5 * options.tables, options.clustered),
        "regions": lambda: quality.regions(options.tables, options.clustered),
        "sensitivity": lambda: sensitivity.sensitivity(options.tables),
        "noise": sensitivity.noise_under_common,
        "speed": speed,
    }
    parser = argparse.ArgumentParser(prog="scripts/benchmark-groups", description=__doc__)
    parser.add_argument("--only", choices=parts, help="one part; by default, all")
    parser.add_argument(
        "--tables", type=int, default=20, help="of each kind; five times as many without groups"
    )
    parser.add_argument(
        "--clustered", type=int, default=6, help="how many of them the far slower `cluster` gets"
    )
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name]()


if __name__ == "__main__":
    main()
