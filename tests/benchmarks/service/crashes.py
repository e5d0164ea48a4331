"""kill -9 across three replicas, with restarts of their database, while six writers upload."""

import concurrent.futures
import contextlib
import random
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cotail
import numpy as np
import pandas as pd

from tests.harness.loopback import wait_until
from tests.harness.postgres import Postgres
from tests.harness.server import Server
from tests.harness.writers import (
    COLUMNS,
    FileWriter,
    PipeWriter,
    PythonWriter,
    StreamWriter,
    Writer,
)

REPLICAS = 3
KILLS_A_DATABASE_RESTART = 25
KEPT_ROWS = 300


class Reviser(Writer):
    """Sends its last 30 rows each time, by label, to a session that keeps only the latest."""

    session: cotail.Session

    def table(self, first: int) -> pd.DataFrame:
        """The newest rows are provisional."""
        rows = np.arange(max(0, first), self.acknowledged)
        values = rows[:, None] + np.minimum(self.acknowledged - rows, 8)[:, None] / np.arange(9, 15)
        return pd.DataFrame(values, [f"row {row}" for row in rows], COLUMNS)

    def run(self) -> None:
        while not self.stop.wait(0.02):
            self.acknowledged += 5
            self.session.append(self.table(self.acknowledged - 30))


def crash(
    database: Postgres,
    replicas: Sequence[Server],
    writers: Sequence[Any],
    running: Sequence[concurrent.futures.Future[None]],
    kills: int,
) -> None:
    """Each replica dies only once the writer of the same number has stored rows through it."""
    chance = random.Random(0)
    rows_at_start = [0] * REPLICAS

    def is_busy(number: int) -> bool:
        for future in running:
            assert not future.done(), future.result()
        return bool(writers[number].acknowledged > rows_at_start[number])

    for kill in range(1, kills + 1):
        wait_until(lambda: any(map(is_busy, range(REPLICAS))), "new rows", 120)
        number = chance.choice([each for each in range(REPLICAS) if is_busy(each)])
        time.sleep(chance.uniform(0, 0.03))
        replicas[number].restart()
        rows_at_start[number] = writers[number].acknowledged
        if kill % KILLS_A_DATABASE_RESTART == 0:
            database.restart(chance.choice(["fast", "immediate"]))
            print(f"  {kill} kills", end="\r", flush=True)


def measure(kills: int, parent: Path) -> None:
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(dir=parent))
        database = stack.enter_context(Postgres())
        replicas = [
            stack.enter_context(Server(folder, "--store", database.url())) for _ in range(REPLICAS)
        ]
        clients = [stack.enter_context(cotail.connect(each.address)) for each in replicas]
        stop = threading.Event()
        kinds: list[Any] = [
            StreamWriter,
            StreamWriter,
            PythonWriter,
            PipeWriter,
            FileWriter,
            Reviser,
        ]
        writers = [kind(f"w{n}", replicas[n % REPLICAS], stop) for n, kind in enumerate(kinds)]
        *appenders, reviser = writers
        session = writers[2].session = clients[2].create_session("s", COLUMNS)
        reviser.session = clients[2].create_session("revised", COLUMNS, by_label=True)
        reviser.session.update(keep_rows=KEPT_ROWS)
        with concurrent.futures.ThreadPoolExecutor(len(writers)) as pool:
            running = [pool.submit(writer.run) for writer in writers]
            try:
                crash(database, replicas, writers, running, kills)
            finally:
                stop.set()
            for future in running:
                future.result()

        database.restart("immediate")
        stored = session.export().sort_index(key=lambda labels: labels.str[:2], kind="stable")
        assert stored.equals(pd.concat(writer.rows() for writer in appenders))
        assert reviser.session.export().equals(reviser.table(reviser.acknowledged - KEPT_ROWS))
        assert reviser.session.info().first_row == max(0, reviser.acknowledged - KEPT_ROWS)
    print(
        f"{kills} kills and {kills // KILLS_A_DATABASE_RESTART} restarts of the database:"
        f" {len(stored)} rows are stored once each and bit for bit, by writer"
        f" {[len(writer.rows()) for writer in appenders]}, and {reviser.acknowledged} were revised"
        f" and trimmed as sent. Bare streams broke {sum(w.interruptions for w in writers[:2])}"
        f" times, with {sum(w.repeats for w in writers[:2])} batches stored but not acknowledged."
    )
