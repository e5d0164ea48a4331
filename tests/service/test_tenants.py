"""No tenant can stop another, and a server with one tenant holds nothing back."""

import subprocess
import time

import cotail
import pytest

from tests.harness.credentials import Tokens
from tests.harness.greed import fill_store, long_jobs, silent_calls, unread_replies
from tests.harness.loopback import wait_until
from tests.harness.programs import COTAIL, environment, run_cotail
from tests.harness.tables import grouped_frame, grouped_values
from tests.harness.wire import ENDLESS, batch, finish, refused

SMALL_BUDGET = ("--memory-budget", "128MiB")


@pytest.fixture
def shared_server(start_server, connect, tokens):
    """Gives a server with these flags, and a Wire for each of its two tenants."""

    def start(*flags):
        server = start_server(*tokens.server_flags(), *flags)
        return server, connect(server, tokens["north"]), connect(server, tokens["south"])

    return start


def assert_is_served(wire, values):
    wire.create("s", values)
    assert finish(wire.start_cluster("s", {"k": 3}, timeout=20))[-1].assignments.assignments


def test_silent_streams_leave_room(shared_server, values):
    server, north, south = shared_server()
    with silent_calls(north, 256):
        server.wait_for("cotail_refusals_total", 64, reason="streams")
        assert server.metrics().total("cotail_open_streams") == 192
        assert_is_served(south, values)
        with refused("RESOURCE_EXHAUSTED", "its allowance", "--tenant-percent"):
            north.append("s", values)


def test_single_calls_that_send_nothing_leave_room(shared_server, values):
    server, north, south = shared_server("--max-streams", 4)
    with silent_calls(north, 200, "GetSession"):
        server.wait_for("cotail_refusals_total", 5, reason="streams")
        assert_is_served(south, values)


def test_unread_replies_leave_memory(shared_server, values):
    server, north, south = shared_server(*SMALL_BUDGET)

    def all_stuck():
        metrics = server.metrics()
        started = metrics.total("cotail_phase_duration_seconds_count", phase="queued")
        queued = metrics.total("cotail_queued_jobs")
        return queued and started + queued == 5 and not metrics.total("cotail_running_jobs")

    with unread_replies(north, 5):
        wait_until(all_stuck, "the replies to hold the tenant's memory")
        assert_is_served(south, values)
        assert finish(south.start_cluster("s", {"k": 2}, timeout=20))
        assert server.metrics().total("cotail_refusals_total") == 0


def test_long_jobs_leave_places_and_room_to_wait(shared_server):
    server, north, south = shared_server("--max-running-jobs", 4, "--max-queued-jobs", 4)
    with long_jobs(north, 8):
        server.wait_for("cotail_refusals_total", 3, reason="queue")
        assert server.metrics().total("cotail_running_jobs") == 2
        with long_jobs(south, 2):
            server.wait_for("cotail_running_jobs", 3)
            server.wait_for("cotail_queued_jobs", 4)


def test_a_tenant_cannot_fill_the_store(shared_server, values):
    _, north, south = shared_server("--memory-budget", "16MiB")
    assert "its allowance of the store" in fill_store(north, 100).details()
    assert 11 << 20 < 800 * north.row_count("full") <= 12 << 20
    assert_is_served(south, values[:500])


@pytest.mark.parametrize("store", ["memory", "sqlite", "postgres"])
def test_a_quota_counts_all_of_a_tenants_sessions(shared_server, store, values, tmp_path, request):
    flags = {"memory": [], "sqlite": ["--data-dir", tmp_path]}.get(store)
    if flags is None:
        flags = ["--store", request.getfixturevalue("postgres").create_database()]
    server, north, south = shared_server("--max-tenant-bytes", 2 * values.nbytes + 80, *flags)
    for name in "ab":
        north.create(name, values)
    row = {"session": "a", "batch": batch(values[:1])}
    with refused("RESOURCE_EXHAUSTED", "--max-tenant-bytes", "its quota is 320080"):
        finish(north.AppendObservations([row, row]))
    assert north.row_count("a") == 2001
    assert server.metrics().total("cotail_refusals_total", reason="tenant_bytes") == 1
    south.create("a", values)
    if flags:
        server.restart()
        with refused("RESOURCE_EXHAUSTED", "--max-tenant-bytes"):
            finish(north.AppendObservations([row], wait_for_ready=True))
    north.DeleteSession({"name": "b"})
    assert north.append("a", values)[-1].session_rows == 4001


def test_one_tenant_may_take_everything(start_server, connect, tmp_path):
    alone = Tokens(tmp_path, ["alone"])
    server = start_server(*alone.server_flags(), "--max-streams", 8, "--max-running-jobs", 4)
    wire = connect(server, alone["alone"])
    with long_jobs(wire, 3), silent_calls(wire, 5):
        server.wait_for("cotail_open_streams", 8)
        server.wait_for("cotail_running_jobs", 3)


def test_an_unread_reply_gives_its_memory_back(start_server, connect):
    server = start_server("--max-unread-seconds", 0.3)
    with unread_replies(connect(server), 1) as (call,):
        server.wait_for("cotail_refusals_total", 1, reason="unread")
        assert server.metrics().total("cotail_memory_used_bytes", use="work") == 0
        with refused("UNAVAILABLE", "--max-unread-seconds"):
            finish(call)


def test_a_jobs_time_is_limited_and_its_wait_does_not_count(start_server, connect):
    server = start_server("--max-job-seconds", 0.4, "--max-running-jobs", 1)
    with long_jobs(connect(server), 2) as calls:
        begun = time.monotonic()
        for call in calls:
            with refused("RESOURCE_EXHAUSTED", "--max-job-seconds"):
                finish(call)
        assert time.monotonic() - begun > 0.7
    assert server.metrics().total("cotail_refusals_total", reason="job_seconds") == 2


@pytest.mark.parametrize("method", ["AppendObservations", "Score", "GetSession"])
def test_a_silent_call_is_ended(start_server, connect, method):
    server = start_server("--max-silent-seconds", 0.2)
    with (
        silent_calls(connect(server), 1, method) as (call,),
        refused("UNAVAILABLE", "--max-silent-seconds"),
    ):
        finish(call)
    assert server.metrics().total("cotail_open_streams") == 0


@pytest.mark.parametrize("command", ["append", "score"])
def test_a_live_feed_outlasts_its_silent_streams(start_server, tmp_path, command):
    server = start_server("--max-silent-seconds", 0.5, "--data-dir", tmp_path)
    target = ["--session", "s", "--server", server.address]
    frame = grouped_frame(500)
    run_cotail("append", "-", *target, stdin=frame[:200].to_csv())
    run_cotail("cluster", "-k", 3, "--save-fit", "f", *target)
    words = [COTAIL, command, "-", *target, *(["--fit", "f"] if command == "score" else [])]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)

    def ended():
        return server.metrics().total("cotail_refusals_total", reason="silent")

    with subprocess.Popen(words, **pipes, text=True, env=environment()) as feed:
        for begin in 200, 300:
            before = ended()
            feed.stdin.write(frame[begin : begin + 100].to_csv(header=begin == 200))
            feed.stdin.flush()
            wait_until(lambda before=before: ended() > before, "the stream to be ended")
        output, remarks = feed.communicate(frame[400:].to_csv(header=False), timeout=60)
    assert feed.returncode == 0
    assert "unavailable" not in remarks
    if command == "append":
        assert "300 rows" in output
    else:
        table = frame[200:].to_csv()
        assert output == run_cotail(*words[1:], stdin=table).stdout


def test_pythons_feeds_hold_no_stream_between_their_chunks(start_server):
    server = start_server("--max-silent-seconds", 0.2)
    frame = grouped_frame(400)

    def feed():
        yield frame[:200]
        time.sleep(0.4)
        yield frame[200:]

    with cotail.connect(server.address) as client:
        assert client.append("s", feed()).session_rows == 400
        client.session("s").cluster(3, save="f")
        assert len(client.session("s").fit("f").score(feed())) == 400


@pytest.mark.parametrize("elsewhere", [False, True])
def test_deleting_a_session_stops_its_jobs(start_server, connect, postgres, elsewhere):
    flags = ["--store", postgres.create_database()] if elsewhere else []
    server = start_server("--max-running-jobs", 1, *flags)
    wire = connect(server)
    with long_jobs(wire, 2) as calls:
        server.wait_for("cotail_queued_jobs", 1)
        (connect(start_server(*flags)) if elsewhere else wire).DeleteSession({"name": "long"})
        server.wait_for("cotail_running_jobs", 0)
        for call in calls:
            with refused("NOT_FOUND", "deleted during the analysis"):
                finish(call)


def test_a_job_outlives_its_sessions_time_to_live(server, connect, values):
    wire = connect(server)
    wire.CreateSession({"name": "s", "columns": list("abcdefghij"), "ttl": {"seconds": 2}})
    wire.append("s", values)
    job = wire.start_cluster("s", ENDLESS | {"k": 5})
    server.wait_for("cotail_expired_sessions_total", 1)
    time.sleep(0.2)
    assert server.metrics().total("cotail_running_jobs") == 1
    job.cancel()


def test_a_quick_job_that_seems_long_is_served_beside_long_ones(shared_server):
    server, north, south = shared_server("--max-running-jobs", 2)
    south.create("s", grouped_values(2000, [10, 10, 10]))
    with long_jobs(north, 2):
        server.wait_for("cotail_queued_jobs", 1)
        assert finish(south.start_cluster("s", {}, timeout=20))


# Its size suggests 20 s, which is not plainly long. On noise it takes minutes.
SEEMS_SMALL = ENDLESS | {"k": 2}


def test_a_job_that_proves_long_leaves_the_last_place(start_server, connect, values):
    server = start_server("--max-running-jobs", 2, "--threads", 1)
    wire = connect(server)
    wire.create("noise", grouped_values(200, [1] * 30))

    def starts():
        return server.metrics().total("cotail_phase_duration_seconds_count", phase="queued")

    calls = [wire.start_cluster("noise", SEEMS_SMALL)]
    wait_until(lambda: starts() == 1, "the first job to start")
    calls.append(wire.start_cluster("noise", SEEMS_SMALL))
    server.wait_for("cotail_queued_jobs", 1)
    assert starts() == 2, "both have started, and the one that goes on has not started again"
    assert_is_served(wire, values)
    calls[0].cancel()
    server.wait_for("cotail_queued_jobs", 0)
    server.wait_for("cotail_running_jobs", 1)
    assert not calls[1].done()
    calls[1].cancel()
