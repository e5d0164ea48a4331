"""kill -9, again and again, while five writers of four kinds upload to one session."""

import concurrent.futures
import random
import subprocess
import threading
import time

import cotail
import grpc
import numpy as np
import pandas as pd
import pytest

from tests.harness.loopback import wait_until
from tests.harness.programs import COTAIL, environment, run_cotail
from tests.harness.tables import grouped_values
from tests.harness.wire import Wire, batch

KILLS = 50
COLUMNS = [f"c{number}" for number in range(6)]
MOST_CHUNKS = 100_000
# With every row extreme, the assignments read the session back.
EVERY_ROW = {
    "k": 1,
    "margin": {"margins": "MARGINS_GIVEN"},
    "extreme": {"fraction": 1},
    "search": {"restarts": 1},
}


class Writer:
    """Sends seeded chunks until told to stop. Each row's label is its writer and its place."""

    chunk_rows = 10

    def __init__(self, name, server, stop):
        self.name, self.server, self.stop = name, server, stop
        self.sent = []
        # As far as the writer can tell. It never sends these rows again.
        self.acknowledged = 0

    def chunks(self):
        while not self.stop.is_set() and len(self.sent) < MOST_CHUNKS:
            seed = [len(self.sent), *self.name.encode()]
            self.sent.append(grouped_values(self.chunk_rows, [3, 2, 1], seed))
            first = (len(self.sent) - 1) * self.chunk_rows
            yield self.sent[-1], self.labels(first, first + self.chunk_rows)

    def labels(self, begin, end):
        return [f"{self.name}-{row}" for row in range(begin, end)]

    def rows(self):
        values = np.concatenate(self.sent)
        return pd.DataFrame(values, self.labels(0, len(values)), COLUMNS)

    def command(self, source):
        into = ["--server", self.server.address, "--session", "s", "--label", "id"]
        return ["append", source, *into]


def as_csv(values, labels):
    rows = zip(labels, values.tolist(), strict=True)
    return "".join(f"{label},{','.join(map(repr, row))}\n" for label, row in rows)


HEADER = f"id,{','.join(COLUMNS)}\n"


class StreamWriter(Writer):
    """Bare gRPC, with several batches in flight."""

    interruptions = repeats = 0

    def run(self):
        pending = []
        with Wire(self.server.address) as wire:
            for values, labels in self.chunks():
                offset = self.acknowledged + len(pending) * self.chunk_rows
                target = {"session": "s", "writer_id": self.name, "writer_offset": offset}
                pending.append({**target, "batch": batch(values, labels)})
                if len(pending) == 8:
                    self.flush(wire, pending)
            self.flush(wire, pending)

    def flush(self, wire, pending):
        deadline = time.monotonic() + 60
        while pending:
            try:
                for taken in wire.AppendObservations(
                    list(pending), wait_for_ready=True, timeout=60
                ):
                    pending.pop(0)
                    self.acknowledged += self.chunk_rows
                    self.repeats += taken.repeated_rows > 0
                    # Behind a repeated batch, others of the same commit may be stored too.
                    ahead = taken.writer_offset - self.acknowledged
                    assert 0 <= ahead <= (len(pending) * taken.repeated_rows)
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.UNAVAILABLE or time.monotonic() > deadline:
                    raise
                self.interruptions += 1


class PythonWriter(Writer):
    """One call of the Python client."""

    def run(self):
        def frames():
            for values, labels in self.chunks():
                yield pd.DataFrame(values, labels, COLUMNS)
                self.acknowledged += self.chunk_rows

        self.session.append(frames(), writer=self.name)


class PipeWriter(Writer):
    """One `cotail append -`, following a live pipe."""

    def run(self):
        command = [COTAIL, *self.command("-"), "--writer", self.name]
        with (self.server.folder / "pipe.log").open("w+") as log:
            pipes = {"stdin": subprocess.PIPE, "stdout": log, "stderr": log}
            with subprocess.Popen(command, text=True, env=environment(), **pipes) as process:
                process.stdin.write(HEADER)
                for chunk in self.chunks():
                    process.stdin.write(as_csv(*chunk))
                    process.stdin.flush()
                    time.sleep(0.005)
            log.seek(0)
            assert process.returncode == 0, log.read()[-2000:]


class FileWriter(Writer):
    """`cotail append FILE` that gives up at the first fault, and is run again until it succeeds."""

    chunk_rows = 300

    def run(self):
        path = self.server.folder / "rows.csv"
        for chunk in self.chunks():
            path.write_text(HEADER + as_csv(*chunk))
            wait_until(lambda: self.attempt(path), "cotail append to succeed", 60, interval=0.05)
            time.sleep(0.05)

    def attempt(self, path):
        done = run_cotail(*self.command(path), "--retry-for", 0, status=None)
        assert done.returncode in (0, 1), done.stderr
        return done.returncode == 0


def writers_since(wire, first_row):
    """The names of those that have a row from `first_row` on."""
    end = wire.row_count("s")
    if end == first_row:
        return set()
    snapshot = {"session": "s", "range": {"begin": first_row, "end": end}}
    parts = wire.Cluster({"snapshot": snapshot, "options": EVERY_ROW})
    return {each.label.split("-")[0] for part in parts for each in part.assignments.assignments}


def wait_for_rows_from_each(wire, writers, running):
    first_row = wire.row_count("s")

    def all_upload():
        for future in running:
            assert not future.done(), future.result()
        return writers_since(wire, first_row) == {writer.name for writer in writers}

    wait_until(all_upload, "every writer to be uploading", interval=0.05)


def crash_repeatedly(server, writers, running):
    chance = random.Random(0)
    # The command makes up its own writer ids, so its rows are checked at the end.
    steady = [writer for writer in writers if isinstance(writer, StreamWriter | PythonWriter)]
    for _ in range(KILLS):
        with Wire(server.address) as wire:
            wait_for_rows_from_each(wire, writers, running)
        time.sleep(chance.uniform(0, 0.03))
        server.kill()
        acknowledged = {writer.name: writer.acknowledged for writer in steady}
        server.start()
        # A new channel, since the last might not have noticed the kill yet.
        with Wire(server.address) as wire:
            for name, rows in acknowledged.items():
                assert wire.GetWriter({"session": "s", "writer_id": name}).writer_offset >= rows


def test_no_acknowledged_row_is_lost_and_none_is_doubled(start_server, server, tmp_path):
    durable = start_server("--data-dir", tmp_path)
    stop = threading.Event()
    kinds = [StreamWriter, StreamWriter, PythonWriter, PipeWriter, FileWriter]
    writers = [kind(f"w{number}", durable, stop) for number, kind in enumerate(kinds)]
    with cotail.connect(durable.address) as client, cotail.connect(server.address) as undisturbed:
        session = writers[2].session = client.create_session("s", COLUMNS)
        with concurrent.futures.ThreadPoolExecutor(len(writers)) as pool:
            running = [pool.submit(writer.run) for writer in writers]
            try:
                crash_repeatedly(durable, writers, running)
            finally:
                stop.set()
            for future in running:
                future.result()
        durable.restart()

        stored = session.cluster(1, margins="given", fraction=1, restarts=1, refine=0).assignments
        sent = pd.concat(writer.rows() for writer in writers)
        by_writer = stored.sort_values("label", key=lambda labels: labels.str[:2], kind="stable")
        assert list(by_writer["label"]) == list(sent.index)
        assert list(by_writer["norm"]) == pytest.approx(np.linalg.norm(sent, axis=1), rel=1e-12)

        result, expected = session.cluster(3, count=2000), undisturbed.cluster(sent, 3, count=2000)
    assert result.faces == expected.faces
    np.testing.assert_allclose(result.centroids, expected.centroids, atol=1e-12)
    clusters = result.assignments.set_index("label")["cluster"]
    assert clusters.to_dict() == expected.assignments["cluster"].to_dict()

    streams = writers[:2]
    print(
        f"\n{KILLS} kills, {len(sent)} rows, by writer {[len(w.rows()) for w in writers]};"
        f" bare streams broken {sum(w.interruptions for w in streams)} times, with"
        f" {sum(w.repeats for w in streams)} batches stored but not yet acknowledged"
    )
    assert sum(writer.interruptions for writer in streams) >= KILLS
