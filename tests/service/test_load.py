"""32 clients append, cluster, cancel and delete in the same few sessions at once.

COTAIL_LOAD_SECONDS sets how long each test runs.
"""

import collections
import concurrent.futures
import os
import random
import time

import grpc
import pytest

from tests.harness.loopback import wait_until
from tests.harness.programs import is_sanitized
from tests.harness.tables import grouped_values
from tests.harness.wire import ENDLESS, Wire, batch, finish

SECONDS = float(os.environ.get("COTAIL_LOAD_SECONDS", 9))
CLIENTS = 32
ROUNDS = 3
NAMES = [f"s{number}" for number in range(8)]
BATCH_ROWS = 500
# A session's column names tell which table it holds the start of.
TABLES = {name: grouped_values(4 * BATCH_ROWS, [16] * 4, seed) for seed, name in enumerate("abc")}
OPTIONS = {"k": 4, "search": {"restarts": 4, "refine": 4}}


def create(wire, name, table):
    return wire.CreateSession({"name": name, "columns": [f"{table}{n}" for n in range(64)]}).session


def batches(session, begin, end):
    table = TABLES[session.columns[0][0]]
    target = {"session": session.name, "session_uid": session.uid, "writer_id": "shared"}
    for row in range(begin, min(end, len(table)), BATCH_ROWS):
        yield {**target, "writer_offset": row, "batch": batch(table[row : row + BATCH_ROWS])}


def answer(wire, name):
    """Which rows were read, and all that was found in them."""
    result, clusters, assignments = wire.cluster(name, **OPTIONS)
    found = [part.SerializeToString() for part in clusters + assignments]
    return (result.sample.columns[0], result.sample.range.end), (result.cost, found)


def quiet_answers(wire):
    answers = {}
    for table in TABLES:
        session = create(wire, table, table)
        for request in batches(session, 0, 4 * BATCH_ROWS):
            finish(wire.AppendObservations([request]))
            answers.update([answer(wire, table)])
        wire.DeleteSession({"name": table})
    return answers


class Actor:
    def __init__(self, wire, seed, expected):
        self.wire, self.random, self.expected = wire, random.Random(seed), expected

    def run(self, seconds):
        # With the statuses that another client's doings can explain.
        actions = {
            self.create: {"ALREADY_EXISTS"},
            self.append: {"NOT_FOUND"},
            self.cluster: {"NOT_FOUND", "FAILED_PRECONDITION"},
            self.cancel: {"NOT_FOUND"},
            self.delete: {"NOT_FOUND"},
        }
        done, end = collections.Counter(), time.monotonic() + seconds
        while time.monotonic() < end:
            (action,) = self.random.choices(list(actions), weights=[4, 6, 8, 2, 1])
            try:
                action(self.random.choice(NAMES))
                done[action.__name__] += 1
            except grpc.RpcError as error:
                if error.code().name not in actions[action]:
                    raise
        return done

    def create(self, name):
        create(self.wire, name, self.random.choice(list(TABLES)))

    def append(self, name):
        session = self.wire.GetSession({"name": name}).session
        begin = max(0, session.row_count - BATCH_ROWS)
        for taken in self.wire.AppendObservations(batches(session, begin, begin + 2 * BATCH_ROWS)):
            assert taken.stored_rows + taken.repeated_rows == BATCH_ROWS
            assert taken.session_rows == taken.writer_offset

    def cluster(self, name):
        rows, found = answer(self.wire, name)
        assert found == self.expected[rows], f"a wrong result for {rows}"

    def cancel(self, name):
        if self.random.random() < 0.5:
            call = self.wire.start_cluster(name, ENDLESS)
        else:
            session = self.wire.GetSession({"name": name}).session
            call = self.wire.AppendObservations(batches(session, 0, 4 * BATCH_ROWS))
        time.sleep(self.random.uniform(0, 0.03))
        call.cancel()

    def delete(self, name):
        self.wire.DeleteSession({"name": name})


def empty(server, wire):
    """Deletes every session, after which the server must hold nothing."""
    gauges = ["cotail_open_streams", "cotail_running_jobs", "cotail_queued_jobs"]
    wait_until(lambda: not any(map(server.metrics().total, gauges)), "all calls to end")
    for session in wire.ListSessions({}).sessions:
        wire.DeleteSession({"name": session.name})
    wait_until(
        lambda: server.metrics().total("cotail_memory_used_bytes") == 0, "memory to be freed"
    )


@pytest.mark.parametrize("store", ["memory", "sqlite"])
def test_no_wrong_result_and_no_growth(start_server, connect, tmp_path, store):
    server = start_server(*(["--data-dir", tmp_path] if store == "sqlite" else []))
    wire = connect(server)
    expected = quiet_answers(wire)

    def act(seed):
        with Wire(server.address) as own:
            return Actor(own, seed, expected).run(SECONDS / ROUNDS)

    done, resident = collections.Counter(), []
    with concurrent.futures.ThreadPoolExecutor(CLIENTS) as pool:
        for turn in range(ROUNDS):
            done = sum(pool.map(act, range(turn * CLIENTS, (turn + 1) * CLIENTS)), done)
            empty(server, wire)
            time.sleep(1.2)  # The server hands free memory back once a second.
            resident.append(server.memory_bytes() / 2**20)

    taken_in = server.metrics().total("cotail_appended_bytes_total") / 2**20
    print(
        f"\n{store}: {dict(done)}; {taken_in:.0f} MiB taken in; resident MiB", *map(round, resident)
    )
    assert len(done) == 5
    # The first round warms up the threads and the allocator. A sanitizer holds freed memory back.
    if not is_sanitized():
        wait_until(lambda: server.memory_bytes() / 2**20 < resident[0] + 16, "memory to shrink")
