"""The rate of appends on loopback, beside writing and syncing the same batches to a file."""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import cotail
import numpy as np
from cotail.v1 import session_pb2
from numpy.typing import NDArray

from tests.harness.server import Server
from tests.harness.wire import SERVICE, Wire

COLUMNS = 100
ROWS_A_MIB = 2**20 // (8 * COLUMNS)

Table = NDArray[np.float64]


def serialized(table: Table, batch_rows: int) -> list[bytes]:
    return [
        session_pb2.AppendObservationsRequest(
            session="s",
            batch=session_pb2.Batch(packed_values=table[row : row + batch_rows].tobytes()),
            writer_id="w",
            writer_offset=row,
        ).SerializeToString()
        for row in range(0, len(table), batch_rows)
    ]


def time_file(folder: Path, requests: Sequence[bytes]) -> float:
    with (folder / "plain").open("wb") as file:
        started = time.perf_counter()
        for request in requests:
            file.write(request)
            file.flush()
            os.fdatasync(file.fileno())
        return time.perf_counter() - started


def time_stream(folder: Path, requests: Sequence[bytes], rows: int, *flags: object) -> float:
    with Server(folder, *flags) as server, Wire(server.address) as wire:
        wire.create("s", np.empty((0, COLUMNS)))
        append = wire.channel.stream_stream(f"/{SERVICE.full_name}/AppendObservations")
        started = time.perf_counter()
        acknowledged = sum(1 for _ in append(iter(requests)))
        seconds = time.perf_counter() - started
        assert (acknowledged, wire.row_count("s")) == (len(requests), rows)
    return seconds


def time_client(folder: Path, table: Table) -> float:
    with Server(folder) as server, cotail.connect(server.address) as client:
        started = time.perf_counter()
        appended = client.append("s", table)
        seconds = time.perf_counter() - started
        assert appended.session_rows == len(table)
    return seconds


def measure(total_mib: int, batch_mib: int, repeats: int, parent: Path) -> None:
    table = np.random.default_rng(0).random((total_mib * ROWS_A_MIB, COLUMNS))
    requests, rows = serialized(table, batch_mib * ROWS_A_MIB), len(table)
    ways: dict[str, Callable[[Path], float]] = {
        "in memory": lambda at: time_stream(at, requests, rows),
        "in memory, Python client": lambda at: time_client(at, table),
        "durable": lambda at: time_stream(at, requests, rows, "--data-dir", at / "data"),
        "plain file": lambda at: time_file(at, requests),
    }
    rates: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(repeats):
        for name, way in ways.items():
            with tempfile.TemporaryDirectory(dir=parent) as folder:
                rates[name].append(table.nbytes / 1e6 / way(Path(folder)))
            # The next timing must not pay for this one's deletion.
            os.sync()

    print(f"{total_mib} MiB in batches of {batch_mib}, {repeats} times: median MB/s (range)")
    for name, seen in rates.items():
        print(f"  {name:26}{statistics.median(seen):7.0f}  ({min(seen):.0f} to {max(seen):.0f})")
    ratio = statistics.median(rates["durable"]) / statistics.median(rates["plain file"])
    print(f"  {'durable / plain file':26}{ratio:7.2f}")
