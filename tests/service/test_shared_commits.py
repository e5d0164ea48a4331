"""A durable server reads batches ahead and commits them together, which no caller should notice."""

import collections
import contextlib
import sqlite3
import threading
from pathlib import Path

import numpy as np
import pytest

from tests.harness.loopback import wait_until
from tests.harness.wire import batch, refused

# Few enough to send well within the time that the server waits for a locked database.
ROWS = 400
STREAMS = 40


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
    held, sent = threading.Event(), threading.Event()

    def requests():
        yield one_row(0)
        held.wait(60)
        yield from map(one_row, range(1, ROWS))
        sent.set()

    call = wire.AppendObservations(requests())
    replies = [next(call)]
    before = count_commits(tmp_path)
    # The lock stands for a slow disk: all other batches arrive while one commit waits.
    with contextlib.closing(sqlite3.connect(tmp_path / "cotail.db", timeout=60)) as database:
        database.execute("BEGIN IMMEDIATE")
        held.set()
        assert sent.wait(60)
        wire.health()  # It follows the batches on the connection.
    replies += call
    assert [(each.stored_rows, each.session_rows) for each in replies] == [
        (1, row + 1) for row in range(ROWS)
    ]
    # The commit that waited, one for the rest, and a few if the last batches were still unread.
    assert 0 < count_commits(tmp_path) - before <= 5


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
    def threads_by_name():
        names = collections.Counter()
        for task in Path(f"/proc/{server.process.pid}/task").iterdir():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # It has just ended.
                names[(task / "comm").read_text()] += 1
        return names

    over = threading.Event()

    def requests(offset):
        yield one_row(offset)
        over.wait(60)

    # The thread that sets this gauge is the last to start.
    wait_until(lambda: server.metrics().total("cotail_sessions") == 1, "the store's gauges")
    before = threads_by_name()
    calls = [wire.AppendObservations(requests(0)) for _ in range(STREAMS)]
    for call in calls:
        next(call)
    # gRPC's timers and executors, which come and go as they like, have other names.
    ((name, added),) = (threads_by_name() - before).most_common(1)
    assert added >= STREAMS
    for call in calls:
        call.cancel()
        with refused("OUT_OF_RANGE"):
            list(wire.AppendObservations(requests(5)))
    wait_until(lambda: threads_by_name()[name] <= before[name], "the streams' threads to end")
    over.set()
