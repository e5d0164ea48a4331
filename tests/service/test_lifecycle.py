"""Starting, stopping, cancelling and sharing the processors."""

import queue
import signal
import time

import pytest

from tests.harness.loopback import wait_until
from tests.harness.programs import COTAIL_SERVER, run
from tests.harness.tables import grouped_values
from tests.harness.wire import ENDLESS, batch, finish, refused

SNAPSHOT = {"snapshot": {"session": "s"}}
ENDLESS_JOBS = {
    "restarts": ("Cluster", {"options": ENDLESS}),
    "refinement": ("Cluster", {"options": {**ENDLESS, "search": {"refine": 1_000_000}}}),
    "bootstrap": ("Cluster", {"options": {"k": 9, "bootstrap": {"replicates": 10_000}}}),
    "share": ("ClusterShare", {"options": ENDLESS, "restarts": {"end": 1_000_000}}),
    "sweep": ("Sweep", {"options": {"search": {"restarts": 1_000_000}}}),
}


def wait_for_jobs(server, running, queued=0):
    def reached():
        metrics = server.metrics()
        jobs = metrics.total("cotail_running_jobs"), metrics.total("cotail_queued_jobs")
        return jobs == (running, queued)

    wait_until(reached, f"{running} running and {queued} queued jobs", timeout=10)


def assert_idle(server):
    wait_for_jobs(server, 0)
    before = server.cpu_seconds()
    time.sleep(0.3)
    assert server.cpu_seconds() - before < 0.05


@pytest.fixture
def wire(server, connect):
    wire = connect(server)
    wire.create("s", grouped_values(20_000, [10, 10, 10]))
    return wire


@pytest.mark.parametrize("job", ENDLESS_JOBS)
def test_cancelling_stops_the_work(server, wire, job):
    method, request = ENDLESS_JOBS[job]
    before = server.cpu_seconds()
    call = getattr(wire, method)(SNAPSHOT | request)
    wait_until(lambda: server.cpu_seconds() > before + 0.3, "the work to be under way")
    wait_for_jobs(server, 1)
    call.cancel()
    assert_idle(server)


def test_a_passed_deadline_stops_the_work(server, wire):
    with refused("DEADLINE_EXCEEDED"):
        finish(wire.start_cluster("s", ENDLESS, timeout=0.3))
    assert_idle(server)


def test_long_jobs_starve_nothing(server, wire, values):
    long_jobs = [wire.start_cluster("s", ENDLESS) for _ in range(12)]
    wait_until(lambda: server.metrics().total("cotail_queued_jobs") > 0, "a queue")
    assert wire.health() == "SERVING"
    wire.append("s", grouped_values(1000, [30]))
    wire.create("small", values)
    assert wire.cluster("small", k=3)[0].extremes == 200
    assert not any(job.done() for job in long_jobs)
    for job in long_jobs:
        job.cancel()
    assert_idle(server)


def test_sigterm_drains_then_ends_what_is_left(start_server, connect, values, tmp_path):
    server = start_server("--drain-seconds", 2, "--data-dir", tmp_path)
    wire = connect(server)
    wire.create("s", values)
    endless = wire.start_cluster("s", ENDLESS)
    wait_for_jobs(server, 1)
    feed = queue.Queue()
    upload = wire.AppendObservations(iter(feed.get, None))
    feed.put({"session": "s", "batch": batch(values)})
    assert next(upload).session_rows == 4000

    server.process.send_signal(signal.SIGTERM)
    wait_until(lambda: wire.health() == "NOT_SERVING", "health to turn")
    with refused("UNAVAILABLE"):
        wire.GetSession({"name": "s"})
    assert server.process.wait(20) == 0
    for call in endless, upload:
        with refused("UNAVAILABLE"):
            finish(call)
    feed.put(None)
    assert connect(server.start()).row_count("s") == 4000


def test_sigterm_lets_a_running_job_finish(start_server, connect):
    server = start_server("--drain-seconds", 100)
    wire = connect(server)
    wire.create("s", grouped_values(5000, [10, 10, 10]))
    job = wire.start_cluster("s", {**ENDLESS, "search": {"restarts": 200, "refine": 0}})
    assert next(job).HasField("progress")
    server.process.send_signal(signal.SIGTERM)
    assert sum(len(part.assignments.assignments) for part in job) == 5000
    assert server.process.wait(20) == 0


@pytest.mark.parametrize("flag", ["--listen", "--metrics-listen"])
def test_a_busy_port_is_named(server, connect, flag):
    busy = server.address if flag == "--listen" else server.metrics_address
    flags = {"--listen": "127.0.0.1:0", "--metrics-listen": "127.0.0.1:0", flag: busy}
    words = [word for pair in flags.items() for word in pair]
    done = run(COTAIL_SERVER, "--in-memory", *words, status=1, timeout=30)
    assert busy in done.stderr.splitlines()[-1]
    assert connect(server).health() == "SERVING"


def test_a_second_server_cannot_open_the_directory(start_server, connect, values, tmp_path):
    wire = connect(start_server("--data-dir", tmp_path))
    wire.create("s", values)
    flags = ["--listen", "127.0.0.1:0", "--metrics-listen", "off", "--data-dir", tmp_path]
    assert str(tmp_path) in run(COTAIL_SERVER, *flags, status=1, timeout=30).stderr
    assert wire.append("s", values)[-1].session_rows == 4000
