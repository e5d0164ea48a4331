"""Memory and disk while one-row batches go to a session that keeps only its last rows."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tests.harness.postgres import Postgres
from tests.harness.server import Server
from tests.harness.wire import Wire, batch

COLUMNS = 20
KEPT_ROWS = 5000
BATCHES_A_CALL = 500
REPORTS = 5


def feed(server: Server, batches: int, a_second: float, disk_bytes: Callable[[], int]) -> None:
    draw = np.random.default_rng(0)
    with Wire(server.address) as wire:
        columns = [f"c{n}" for n in range(COLUMNS)]
        wire.CreateSession({"name": "s", "columns": columns, "keep_rows": KEPT_ROWS})
        started = time.monotonic()
        for end in range(BATCHES_A_CALL, batches + 1, BATCHES_A_CALL):
            requests = [
                {"session": "s", "writer_id": "w", "writer_offset": row}
                | {"batch": batch(draw.random(COLUMNS), [str(row)])}
                for row in range(end - BATCHES_A_CALL, end)
            ]
            *_, last = wire.AppendObservations(requests)
            assert (last.writer_offset, last.session_rows) == (end, min(end, KEPT_ROWS))
            time.sleep(max(0, started + end / a_second - time.monotonic()))
            if end % (batches // REPORTS) == 0:
                memory, disk = server.memory_bytes() / 2**20, disk_bytes() / 2**20
                print(f"  {end:9}{time.monotonic() - started:9.0f}{memory:12.1f}{disk:10.1f}")


def measure(batches: int, a_second: float, parent: Path) -> None:
    heading = "    batches  seconds  memory MiB  disk MiB"
    with tempfile.TemporaryDirectory(dir=parent) as name:
        folder = Path(name)
        print(f"in memory\n{heading}")
        with Server(folder) as server:
            feed(server, batches, a_second, int)
        print(f"SQLite\n{heading}")
        with Server(folder, "--data-dir", folder / "data") as server:
            feed(server, batches, a_second, lambda: (folder / "data/cotail.db").stat().st_size)
        print(f"PostgreSQL\n{heading}")
        with Postgres() as database, Server(folder, "--store", database.url()) as server:
            size = "SELECT pg_total_relation_size('cotail_blocks')"
            feed(server, batches, a_second, lambda: int(database.sql(size)))
