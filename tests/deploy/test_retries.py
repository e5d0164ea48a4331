"""Behind nginx, a retry gets past the session's own replica when that one cannot serve it."""

import signal

import cotail
import pytest

from tests.deploy.fronts import nginx
from tests.harness.greed import long_jobs
from tests.harness.loopback import wait_until
from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_frame
from tests.harness.wire import Wire


@pytest.mark.parametrize("fault", ["draining", "cut off"])
def test_both_clients_reach_another_replica(fault, start_server, postgres, tmp_path):
    url = postgres.create_database()
    roles = [f"{url.rpartition('/')[2]}_{n}" for n in range(3)]
    for role in roles:
        postgres.sql(f"CREATE ROLE {role} SUPERUSER LOGIN PASSWORD '{postgres.password}'")
    replicas = [
        start_server("--store", url.replace("//cotail:", f"//{role}:"), "--drain-seconds", 100)
        for role in roles
    ]
    frame = grouped_frame(900)
    with nginx(tmp_path, replicas) as front:
        target = ["--session", "s", "--server", front, "--retry-for", 10]
        run_cotail("append", "-", *target, stdin=frame[:300].to_csv())
        (own,) = [each for each in replicas if each.metrics().total("cotail_appended_rows_total")]
        with Wire(own.address) as wire, long_jobs(wire, fault == "draining"):
            if fault == "draining":
                own.wait_for("cotail_running_jobs", 1)
                own.process.send_signal(signal.SIGTERM)
            else:
                role = roles[replicas.index(own)]
                postgres.sql(f"ALTER ROLE {role} NOLOGIN")
                theirs = f"pg_stat_activity WHERE usename = '{role}'"
                postgres.sql(f"SELECT pg_terminate_backend(pid) FROM {theirs}")
            wait_until(lambda: wire.health() == "NOT_SERVING", "the replica to fail")

            run_cotail("append", "-", *target, stdin=frame[:600].to_csv())
            run_cotail("cluster", "-k", 3, "--save-fit", "f", *target)
            run_cotail("score", "-", "--fit", "f", *target, stdin=frame.to_csv())
            for _ in replicas:  # Connecting names no session, so it meets each in turn.
                cotail.connect(front).close()
            with cotail.connect(front, retry_for=10) as client:
                assert client.append("s", frame[600:]).session_rows == 900
                assert len(client.session("s").fit("f").score(frame)) == 900
        own.kill()
