"""A durable server reads batches ahead and commits them together, which no caller should notice."""

import threading
from pathlib import Path

import numpy as np
import pytest

from tests.harness.loopback import wait_until
from tests.harness.wire import batch, refused

ROWS = 1000


@pytest.fixture
def server(start_server, tmp_path):
    return start_server("--data-dir", tmp_path, "--max-session-rows", ROWS)


@pytest.fixture
def wire(server, connect):
    connected = connect(server)
    connected.create("s", np.empty((0, 2)))
    return connected


def one_row(offset, value=1.0):
    return {"session": "s", "batch": batch([[value, 2]]), "writer_id": "w", "writer_offset": offset}


def count_commits(data_dir):
    """SQLite's file header counts them."""
    return int.from_bytes((data_dir / "cotail.db").read_bytes()[24:28], "big")


def test_each_batch_is_acknowledged_though_they_share_commits(wire, tmp_path):
    before = count_commits(tmp_path)
    replies = list(wire.AppendObservations(map(one_row, range(ROWS))))
    assert [(each.stored_rows, each.session_rows) for each in replies] == [
        (1, row + 1) for row in range(ROWS)
    ]
    assert 0 < count_commits(tmp_path) - before < ROWS


@pytest.mark.parametrize(
    ("good", "bad", "code", "words"),
    [
        (300, one_row(301), "OUT_OF_RANGE", "stored only 300"),
        (300, one_row(300, np.inf), "INVALID_ARGUMENT", "row 300"),
        (ROWS, one_row(ROWS), "RESOURCE_EXHAUSTED", "--max-session-rows"),
    ],
)
@pytest.mark.parametrize("later", [0, 50])
def test_a_refusal_ends_an_open_stream_after_the_batches_before_it(
    server, wire, good, bad, code, words, later
):
    over = threading.Event()

    def requests():
        yield from map(one_row, range(good))
        yield bad
        yield from map(one_row, range(good, good + later))
        over.wait(60)

    acknowledged = []
    with refused(code, words):
        for reply in wire.AppendObservations(requests(), timeout=30):
            acknowledged.append(reply.writer_offset)
    over.set()
    assert acknowledged == list(range(1, good + 1))
    assert wire.row_count("s") == good


def test_streams_that_end_while_a_read_waits_leave_no_thread(server, wire):
    def count_threads():
        return len(list(Path(f"/proc/{server.process.pid}/task").iterdir()))

    over = threading.Event()

    def requests(offset):
        yield one_row(offset)
        over.wait(60)

    before = count_threads()
    for _ in range(40):
        with refused("OUT_OF_RANGE"):
            list(wire.AppendObservations(requests(5)))
        call = wire.AppendObservations(requests(0))
        next(call)
        call.cancel()
    wait_until(lambda: count_threads() < before + 20, "the streams' threads to end")
    over.set()
