"""Each limit admits what is at it and refuses what is past it, on a server with capped memory."""

import contextlib
import queue

import numpy as np
import pytest

from tests.harness.loopback import wait_until
from tests.harness.programs import is_sanitized
from tests.harness.tables import grouped_values
from tests.harness.wire import ENDLESS, batch, finish, refused

MIB = 2**20
CAP = 1024 * MIB
SNAPSHOT = {"snapshot": {"session": "s"}}


class Capped:
    """A server that the kernel holds to CAP bytes of address space, and a session `s` in it."""

    def __init__(self, server, wire):
        self.server, self.wire = server, wire
        wire.create("s", grouped_values(2000, [5, 5]))

    @contextlib.contextmanager
    def refusing(self, reason, *words):
        """The refusal must be counted, take little memory, and leave the server at work."""
        count = self._refusals(reason)
        peak = self.server.memory_bytes("VmHWM")
        with refused("RESOURCE_EXHAUSTED", *words):
            yield self.wire
        assert self.server.memory_bytes("VmHWM") < peak + 64 * MIB
        assert reason is None or self._refusals(reason) == count + 1
        assert self.wire.health() == "SERVING"
        assert self.wire.row_count("s") >= 2000

    def _refusals(self, reason):
        return self.server.metrics().total("cotail_refusals_total", reason=reason)


@pytest.fixture
def capped(start_server, connect):
    if is_sanitized():
        pytest.skip("a sanitizer needs more address space than the cap allows")

    def start(*flags):
        server = start_server("--threads", 2, *flags, prefix=["prlimit", f"--as={CAP}"])
        return Capped(server, connect(server))

    return start


def test_the_widest_limits_give_way_to_a_flag_wherever_it_stands(capped):
    limited = capped("--max-columns", 20_000, "--widest-limits")
    limited.wire.create("n" * 1024, np.ones((2, 20_000)))
    with limited.refusing("columns", "--max-columns") as wire:
        wire.create("wider", np.ones((2, 20_001)))
    # Nine tenths of what the program and its threads leave.
    assert 0.7 * CAP < limited.server.metrics().total("cotail_memory_budget_bytes") < 0.85 * CAP


def test_columns_names_labels_and_messages(capped):
    limited = capped()
    wire = limited.wire
    wire.create("wide", np.ones((2, 10_000)))
    with limited.refusing("columns", "--max-columns"):
        wire.create("wider", np.ones((2, 10_001)))

    def row(**fields):
        return finish(wire.AppendObservations([{"session": "s", **fields}]))

    uses_of_a_name = [
        lambda name: wire.CreateSession({"name": name, "columns": ["x", "y"]}),
        lambda name: wire.CreateSession({"columns": ["x", name]}),
        lambda name: finish(wire.Cluster({**SNAPSHOT, "options": {"k": 1}, "save_fit": name})),
        lambda name: row(batch=batch(np.ones(10)), writer_id=name, writer_offset=0),
    ]
    for use in uses_of_a_name:
        use("n" * 256)
        for length in 257, MIB:
            with limited.refusing("name", "--max-name-bytes"):
                use("n" * length)

    row(batch=batch(np.ones(10), ["l" * 1024]))
    with limited.refusing("label", "--max-label-bytes"):
        row(batch=batch(np.ones(10), ["l" * 1025]))
    row(batch=batch(np.ones((16 * MIB // 80 - 1, 10))))
    with limited.refusing(None, str(16 * MIB)):
        row(batch=batch(np.ones((16 * MIB // 80 + 1, 10))))


@pytest.mark.parametrize(
    ("reason", "limit", "options"),
    [
        ("k", 1000, lambda n: {"k": n, "extreme": {"fraction": 1}}),
        ("restarts", 1_000_000, lambda n: {"k": 9, "search": {"restarts": n}}),
        ("restarts", 1_000_000, lambda n: {"k": 9, "search": {"refine": n}}),
        ("replicates", 10_000, lambda n: {"k": 9, "bootstrap": {"replicates": n}}),
    ],
)
def test_effort(capped, reason, limit, options):
    limited = capped()
    at_the_limit = limited.wire.start_cluster("s", options(limit))
    next(at_the_limit)
    at_the_limit.cancel()
    # Or the memory that it still takes would count against the refusals.
    wait_until(lambda: not limited.server.metrics().total("cotail_open_streams"), "the job to end")
    for amount in limit + 1, 2**31 - 1:
        with limited.refusing(reason, f"--max-{reason}") as wire:
            wire.cluster("s", **options(amount))
        with limited.refusing(reason, f"--max-{reason}") as wire:
            share = {**SNAPSHOT, "options": options(amount), "restarts": {"end": 1}}
            finish(wire.ClusterShare(share))


def test_a_sweeps_k(capped):
    with capped().refusing("k", "--max-k") as wire:
        finish(wire.Sweep({**SNAPSHOT, "options": {"max_k": 2**31 - 1}}))


@pytest.mark.parametrize(
    ("reason", "limit"), [("session_rows", 2010), ("session_bytes", 2010 * 10 * 8)]
)
def test_a_sessions_size(capped, reason, limit):
    flag = f"--max-{reason.replace('_', '-')}"
    limited = capped(flag, limit)
    with limited.refusing(reason, flag) as wire:
        wire.append("s", np.ones((11, 10)))
    assert wire.append("s", np.ones((10, 10)))[-1].session_rows == 2010


def test_sessions_and_fits(capped, values):
    limited = capped("--max-sessions", 2, "--max-fits", 1)
    wire = limited.wire
    wire.create("second", values)
    with limited.refusing("sessions", "--max-sessions"):
        wire.create("third", values)
    wire.DeleteSession({"name": "second"})
    wire.create("third", values)

    saving = {**SNAPSHOT, "options": {"k": 2}, "replace_fit": True}
    for _ in range(2):
        finish(wire.Cluster({**saving, "save_fit": "first"}))
    with limited.refusing("fits", "--max-fits"):
        finish(wire.Cluster({**saving, "save_fit": "second"}))


def test_open_streams(capped):
    limited = capped()
    hold = queue.Queue()

    def one_row_then_silence():
        yield {"session": "s", "batch": batch(np.ones(10))}
        hold.get(timeout=60)

    streams = []
    try:
        for _ in range(256):
            streams.append(limited.wire.AppendObservations(one_row_then_silence()))
            next(streams[-1])
        with limited.refusing("streams", "--max-streams") as wire:
            wire.append("s", np.ones((1, 10)))
    finally:
        for _ in streams:
            hold.put(None)
    for stream in streams:
        finish(stream)
    assert wire.append("s", np.ones((1, 10)))[-1].session_rows == 2257


def test_queued_jobs(capped):
    limited = capped("--max-running-jobs", 1)
    jobs = [limited.wire.start_cluster("s", ENDLESS) for _ in range(65)]
    wait_until(lambda: limited.server.metrics().total("cotail_queued_jobs") == 64, "a full queue")
    with limited.refusing("queue", "--max-queued-jobs") as wire:
        wire.cluster("s", **ENDLESS)
    for job in jobs:
        job.cancel()
    assert wire.cluster("s", k=2)[0].extremes == 200


def test_a_job_too_large_for_the_budget_that_the_cap_implies(capped):
    limited = capped()
    assert 0 < limited.server.metrics().total("cotail_memory_budget_bytes") <= 0.6 * CAP
    limited.wire.create("wide", np.random.default_rng(0).random((100, 10_000)))
    with limited.refusing("memory", "--memory-budget") as wire:
        finish(wire.Chi({"snapshot": {"session": "wide"}}))


def test_rows_fill_the_budget_and_no_more(capped):
    limited = capped()
    wire, rows = limited.wire, batch(np.ones((50_000, 10)))
    with refused("RESOURCE_EXHAUSTED", "--memory-budget"):
        finish(wire.AppendObservations([{"session": "s", "batch": rows}] * 300))
    budget = limited.server.metrics().total("cotail_memory_budget_bytes")
    assert 0.8 * budget < wire.row_count("s") * 80 <= budget
    with limited.refusing("memory", "--memory-budget"):
        wire.cluster("s", k=2)
    wire.DeleteSession({"name": "s"})
    wire.create("s", grouped_values(200_000, [5, 5]))
    assert wire.cluster("s", k=2, search={"restarts": 1})[0].extremes == 20_000


def test_a_store_may_be_larger_than_the_budget(capped, tmp_path):
    limited = capped("--data-dir", tmp_path, "--memory-budget", "48MiB")
    wire, values = limited.wire, grouped_values(25_000, [10, 10])
    options = {"k": 2, "search": {"restarts": 1, "refine": 0}}
    for number in range(40):
        wire.create(f"s{number}", values)
    costs = {wire.cluster(f"s{number}", **options)[0].cost for number in [*range(40), 0]}
    assert len(costs) == 1
    assert limited.server.memory_bytes("VmHWM") < 40 * values.nbytes
