"""Simulated tables, analysed by the real command."""

import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from tests.harness.programs import run_cotail

Outcome = TypeVar("Outcome")


@contextmanager
def simulated(seed: int, rows: int, *model: object) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.csv"
        run_cotail("simulate", *model, "--rows", rows, "--seed", seed, "--threads", 1, "-o", table)
        yield table


def group_flags(groups: Iterable[Iterable[int]]) -> list[str]:
    """The flags of `cotail simulate` for groups of columns counted from 0."""
    return [f"--group={','.join(str(column + 1) for column in group)}" for group in groups]


def analyse(command: str, table: Path, *flags: object) -> Any:
    return json.loads(run_cotail(command, table, *flags, "--threads", 1, "--format", "json").stdout)


def for_each_seed(work: Callable[[int], Outcome], seeds: Iterable[int]) -> list[Outcome]:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(work, seeds))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(map(str, row)), "|", flush=True)
