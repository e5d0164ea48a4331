"""Measures `cotail regions` beside Ward's method and k-medoids. Prints Markdown tables."""

import argparse
from collections.abc import Callable

from tests.benchmarks.regions import quality, speed


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "real": quality.real,
        "planted": lambda: quality.planted(options.tables),
        "independent": lambda: quality.independent(options.tables),
        "field": speed.field,
        "wide": speed.wide,
    }
    parser = argparse.ArgumentParser(prog="scripts/benchmark-regions", description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", help="some parts; by default, all")
    parser.add_argument("--tables", type=int, default=20, help="simulated ones of each kind")
    options = parser.parse_args()
    for name in options.only or parts:
        parts[name]()


if __name__ == "__main__":
    main()
