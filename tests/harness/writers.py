"""Writers of four kinds, which upload to the session "s" through whatever befalls its server."""

import subprocess
import time

import grpc
import numpy as np
import pandas as pd

from tests.harness.loopback import wait_until
from tests.harness.programs import COTAIL, environment, run_cotail
from tests.harness.tables import grouped_values
from tests.harness.wire import Wire, batch

COLUMNS = [f"c{number}" for number in range(6)]
MOST_CHUNKS = 100_000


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
