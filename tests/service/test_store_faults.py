"""A store that hangs, turns read-only or moves is noticed, and the server recovers by itself."""

import concurrent.futures
import os
import signal

import grpc
import pytest

from tests.harness.loopback import wait_until
from tests.harness.postgres import Postgres
from tests.harness.tls_relay import tls_relay
from tests.harness.wire import batch, finish, refused

IMPATIENT = {"COTAIL_STORE_SECONDS": 2}


def wait_for_health(server, wire, up):
    wanted = "SERVING" if up else "NOT_SERVING"
    wait_until(lambda: wire.health() == wanted, f"health to be {wanted}")
    server.wait_for("cotail_store_up", up)


def append_once(wire, values):
    """Whether the session then has these rows twice, or else the server was unavailable."""
    request = {"session": "s", "batch": batch(values), "writer_id": "w", "writer_offset": 0}
    try:
        (reply,) = finish(wire.AppendObservations([request], timeout=20))
    except grpc.RpcError as error:
        if error.code() != grpc.StatusCode.UNAVAILABLE:
            raise
        return False
    assert reply.session_rows == 2 * len(values)
    return True


@pytest.mark.parametrize("fault", ["frozen", "no standby"])
def test_a_database_that_hangs(start_server, connect, postgres, values, fault):
    server = start_server("--store", postgres.create_database(), env=IMPATIENT)
    wire = connect(server)
    wire.create("s", values)
    no_standby = postgres.setting("synchronous_standby_names", "absent")
    with postgres.frozen() if fault == "frozen" else no_standby:
        wait_for_health(server, wire, False)
        assert wire.health("liveness") == "SERVING"
        # More than there are connections.
        with concurrent.futures.ThreadPoolExecutor(30) as callers:
            assert not any(callers.map(lambda _: append_once(wire, values), range(30)))
        if fault == "no standby":
            stuck = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
            assert 1 <= int(postgres.sql(stuck)) <= 6
            assert wire.row_count("s") == len(values)
    wait_for_health(server, wire, True)
    wait_until(lambda: append_once(wire, values), "a write")


def test_a_commit_that_no_standby_has_is_never_acknowledged(
    start_server, connect, postgres, values
):
    wire = connect(start_server("--store", postgres.create_database(), env=IMPATIENT))
    wire.create("s", values)
    with postgres.setting("synchronous_standby_names", "absent"):
        assert not any(append_once(wire, values) for _ in range(3))
    wait_until(lambda: append_once(wire, values), "a write")


def test_a_second_sigterm_does_not_wait_for_the_database(start_server, connect, postgres):
    server = start_server("--store", postgres.create_database(), env={"COTAIL_STORE_SECONDS": 600})
    wire = connect(server)
    wire.ListSessions({})
    with postgres.frozen():
        for _ in range(2):
            with refused("DEADLINE_EXCEEDED"):
                wire.ListSessions({}, timeout=0.2)
        server.process.send_signal(signal.SIGTERM)
        wait_until(lambda: "draining" in server.log, "the drain")
        assert server.stop(timeout=15) == 0


def test_a_switchover_is_followed(start_server, connect, postgres, values):
    url = postgres.create_database()
    with Postgres(postgres.password) as successor:
        both = url.replace(f":{postgres.port}", f":{postgres.port},127.0.0.1:{successor.port}")
        server = start_server("--store", both)
        wire = connect(server)
        wire.create("s", values)
        postgres.copy_to(successor, url)
        with postgres.setting("default_transaction_read_only", "on"):
            wait_until(lambda: append_once(wire, values), "a write", interval=0.1)
            assert wire.row_count("s") == 2 * len(values)
            wait_for_health(server, wire, True)


def test_a_read_only_database_can_still_be_read(start_server, connect, postgres, values):
    server = start_server("--store", postgres.create_database())
    wire = connect(server)
    wire.create("s", values)
    with postgres.setting("default_transaction_read_only", "on"):
        wait_for_health(server, wire, False)
        assert wire.cluster("s", k=3)[0].extremes == 200


def test_a_read_only_data_directory(start_server, connect, values, tmp_path):
    as_any_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    server = start_server("--data-dir", tmp_path, prefix=as_any_user)
    wire = connect(server)
    wire.create("s", values)
    modes = {path: path.stat().st_mode for path in [tmp_path, *tmp_path.iterdir()]}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    wait_for_health(server, wire, False)
    assert not append_once(wire, values)
    assert wire.row_count("s") == len(values)
    for path, mode in modes.items():
        path.chmod(mode)
    wait_for_health(server, wire, True)
    assert append_once(wire, values)


def test_a_replica_keeps_to_its_connections(start_server, connect, postgres, values):
    url = postgres.create_database()
    wire = connect(start_server("--store", url, "--store-connections", 2))
    wire.create("s", values[:10])
    with concurrent.futures.ThreadPoolExecutor(16) as callers:
        list(callers.map(lambda _: wire.append("s", values[:10]), range(32)))
    name = url.rpartition("/")[2]
    assert postgres.sql(f"SELECT count(*) FROM pg_stat_activity WHERE datname = '{name}'") == "2"


def test_a_database_behind_long_tls_records(start_server, connect, postgres, certificates, values):
    with tls_relay(postgres.port, certificates) as port:
        url = postgres.create_database().replace(f":{postgres.port}/", f":{port}/")
        server = start_server("--store", url + "?sslmode=require&gssencmode=disable")
        wire = connect(server)
        # Answers of many sizes, some of which end beyond the room that libpq has for them.
        for rows in 100, 250, 400, 800, 1000:
            name = f"s{rows}"
            wire.create(name, values[:rows])
            wire.append(name, values[rows : 2 * rows])
            replies = wire.ExportRows({"snapshot": {"session": name}})
            exported = b"".join(reply.rows.batch.packed_values for reply in replies)
            assert exported == values[: 2 * rows].tobytes()
        assert "no answer" not in server.log
        server.stop()
