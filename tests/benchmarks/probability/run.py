"""Measures `cotail probability` beside three copulas. Prints Markdown tables."""

import argparse
from collections.abc import Callable

from tests.benchmarks.probability import quality, speed


def main() -> None:
    parts: dict[str, Callable[[quality.Plan], None]] = {
        "laws": quality.simulated,
        "groups": quality.independent_groups,
        "real": quality.real_tables,
        "floods": quality.lasting_floods,
        "speed": lambda _: speed.speed(),
    }
    parser = argparse.ArgumentParser(prog="scripts/benchmark-probability", description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", help="some parts; by default, all")
    parser.add_argument("--tables", type=int, default=10, help="simulated ones of each law")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    options = parser.parse_args()
    for name in options.only or parts:
        parts[name](quality.Plan(options.tables, options.alone))


if __name__ == "__main__":
    main()
