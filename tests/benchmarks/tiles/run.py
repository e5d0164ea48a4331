"""Analyses a table that no worker could hold, on a LocalCluster. Prints Markdown tables."""

import argparse
import collections
import contextlib
import dataclasses
import itertools
import os
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import cotail
import cotail.dask
import distributed
import psutil
from cotail import _default, _digests

from tests.benchmarks.scoring.calls import print_head, print_row
from tests.benchmarks.tiles import tables

MIB, GIB = 2**20, 2**30
# What travels for a cell does not depend on the other columns, so these few tell it.
COLUMNS_FOR_BYTES = 16
RUNS = ["Parquet", "Zarr", "Parquet-killed", "Zarr-killed"]
CELLS_AHEAD, WORKERS_AHEAD = 1e11, 100


@dataclasses.dataclass
class Measured:
    result: Any = None
    rounds: int = 0
    sent_bytes: int = 0
    # Before the first tile, while digests come, and in all.
    opening: float = 0
    digesting: float = 0
    seconds: float = 0
    # CPU time of the caller, its scheduler and its server while digests come, and of the watch.
    passing_on: float = 0
    watching: float = 0
    worker_bytes: int = 0
    combiner_bytes: int = 0
    caller_bytes: int = 0

    @property
    def combining(self) -> float:
        return self.seconds - self.opening - self.digesting


def combiners() -> list[Any]:
    return [each for each in psutil.Process().children() if each.name() == "cotail-server"]


def callers_cpu(measured: Measured) -> float:
    servers = sum(sum(each.cpu_times()[:2]) for each in combiners())
    return time.process_time() - measured.watching + float(servers)


def watch_memory(measured: Measured, done: threading.Event) -> None:
    """Resident bytes, twenty times a second. A worker counts with all that it has started."""
    me, owners = psutil.Process(), {}
    for glance in itertools.count():
        if done.wait(0.05):
            return
        held: dict[int, int] = collections.defaultdict(int)
        with contextlib.suppress(psutil.NoSuchProcess):
            if glance % 10 == 0:  # Finding the processes takes far longer than reading their sizes.
                owners = {each: owner_of(each, me.pid) for each in me.children(recursive=True)}
        for each, owner in owners.items():
            with contextlib.suppress(psutil.NoSuchProcess):
                held[owner] += each.memory_info().rss
        measured.combiner_bytes = max(measured.combiner_bytes, held.pop(me.pid, 0))
        measured.worker_bytes = max([measured.worker_bytes, *held.values()])
        measured.caller_bytes = max(measured.caller_bytes, me.memory_info().rss)
        measured.watching = time.thread_time()


def owner_of(process: Any, caller: int) -> int:
    is_worker = process.ppid() == caller and process.name() != "cotail-server"
    return int(process.pid if is_worker else process.ppid())


def measure(analysis: str, data: Any, victim: int | None = None, **options: Any) -> Measured:
    """The worker with the process id `victim` is killed once a third of the columns are done."""
    measured, done, results = Measured(), threading.Event(), _digests._Workers.results

    def counted(workers: Any, tasks: Any) -> Iterator[Any]:
        began, cpu = time.monotonic(), callers_cpu(measured)
        measured.opening = measured.opening or began - start
        measured.rounds += 1
        for count, pieces in results(workers, tasks):
            measured.sent_bytes += sum(map(len, pieces))
            yield count, pieces
        measured.digesting += time.monotonic() - began
        measured.passing_on += callers_cpu(measured) - cpu

    def kill(progress: cotail.Progress) -> None:
        nonlocal victim
        if victim and progress.phase == "digesting" and 3 * progress.done >= progress.total:
            os.kill(victim, signal.SIGKILL)
            victim = None

    with _default.private_connection() as connection:
        connection.close()  # So that the next server's peak is this run's.
    watcher = threading.Thread(target=watch_memory, args=(measured, done), daemon=True)
    watcher.start()
    with mock.patch.object(_digests._Workers, "results", counted):
        start = time.monotonic()
        measured.result = getattr(cotail.dask, analysis)(data, progress=kill, **options)
        measured.seconds = time.monotonic() - start
    done.set()
    watcher.join()
    return measured


def find_groups(client: Any, folder: Path, columns: int, names: list[str]) -> list[Measured]:
    """Ends the program unless each run finds just what was planted, within the workers' limit."""
    print()
    print_head(
        *("groups", "planted groups found", "other groups", "opening, s", "digesting, s"),
        *("combining, s", "a worker with its server, MiB", "combining server, MiB", "caller, MiB"),
    )
    planted, runs, failed = set(map(frozenset, tables.planted(columns))), [], False
    for name in names:
        form, _, killed = name.partition("-")
        victim = min(client.run(os.getpid).values()) if killed else None
        run = measure("groups", tables.read(folder, form), victim)
        found = set(map(frozenset, run.result.groups))
        print_row(
            form + ", a worker killed" * bool(killed),
            *(f"{len(found & planted)} of {len(planted)}", len(found - planted)),
            *(f"{each:.1f}" for each in (run.opening, run.digesting, run.combining)),
            *(each // MIB for each in (run.worker_bytes, run.combiner_bytes, run.caller_bytes)),
        )
        failed |= found != planted or run.worker_bytes > GIB
        runs.append(run)
    if failed:
        sys.exit("a run missed the planted groups, or a worker passed its limit")
    return runs


def count_bytes(folder: Path, rows: int) -> None:
    print()
    print_head("analysis", "rounds", "bytes that travel for a cell of 8")
    data = tables.read(folder, "Zarr")[:COLUMNS_FOR_BYTES]
    quick = {"k": 2, "restarts": 1, "refine": 0}
    for analysis, options in ("groups", {}), ("chi", {}), ("regions", {}), ("cluster", quick):
        run = measure(analysis, data, None, **options)
        print_row(analysis, run.rounds, f"{run.sent_bytes / (rows * len(data)):.2f}")


def look_ahead(run: Measured, rows: int, columns: int, workers: int) -> None:
    """Combining grows with the rows, and at most with the square of the columns."""
    times = CELLS_AHEAD / (rows * columns)
    print()
    print_head(
        f"groups in {CELLS_AHEAD:.0e} cells on {WORKERS_AHEAD} workers, from the first run", ""
    )
    print_row("digesting", f"{run.digesting * times * workers / WORKERS_AHEAD / 60:.1f} min")
    print_row("digests", f"{run.sent_bytes * times / 1e9:.0f} GB")
    print_row(
        "passing them on meanwhile, CPU time at most", f"{run.passing_on * times / 60:.1f} min"
    )
    least = run.combining * times / 60
    for more in 10, 90:
        print_row(
            f"combining {rows * times / more:,.0f} rows of {columns * more:,} columns here",
            f"{least:.0f} to {least * more:.0f} min",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gib", type=float, default=8, help="the size of the table's cells")
    parser.add_argument("--columns", type=int, default=1024)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=RUNS)
    parser.add_argument("--folder", help="for the table, which is written twice and then deleted")
    args = parser.parse_args()
    rows = int(args.gib * GIB) // (8 * args.columns)
    warnings.simplefilter("ignore", cotail.CotailWarning)
    with tempfile.TemporaryDirectory(dir=args.folder) as name:
        folder = Path(name)
        tables.write(folder, rows, args.columns)
        print(f"{rows:,} rows of {args.columns:,} columns, {args.workers} workers of 1 GiB")
        with distributed.Client(
            n_workers=args.workers,
            threads_per_worker=1,
            memory_limit=GIB,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as client:
            runs = find_groups(client, folder, args.columns, args.runs)
            count_bytes(folder, rows)
        look_ahead(runs[0], rows, args.columns, args.workers)


if __name__ == "__main__":
    main()
