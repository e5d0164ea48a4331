"""What watches a server from outside: the command's health check, a scraper, and a live feed."""

import re
import signal
import socket
import subprocess

import grpc
import pytest

from tests.harness.greed import long_jobs
from tests.harness.loopback import wait_until
from tests.harness.metrics import Metrics
from tests.harness.programs import COTAIL, COTAIL_SERVER, environment, run_cotail
from tests.harness.tables import grouped_frame


@pytest.mark.parametrize("mutual", [False, True])
def test_the_images_health_check_works_with_tls(start_server, certificates, mutual):
    server = start_server(*certificates.server_flags(mutual))
    wait_until(lambda: " listening " in server.log, "the server to start")
    beside = {"COTAIL_LISTEN": server.address}
    assert run_cotail("health", env=beside).stdout == "SERVING\n"
    server.stop()
    run_cotail("health", env=beside, status=1)


def test_that_check_sees_a_drain(start_server, connect, certificates):
    server = start_server(*certificates.server_flags())
    wire = connect(server, None, grpc.ssl_channel_credentials(certificates.ca.read_bytes()))
    with long_jobs(wire, 1):
        server.wait_for("cotail_running_jobs", 1)
        server.process.send_signal(signal.SIGTERM)
        wait_until(lambda: wire.health() == "NOT_SERVING", "the drain")
        done = run_cotail("health", env={"COTAIL_LISTEN": server.address}, status=1)
    assert "not serving" in done.stderr
    server.process.wait(30)


def test_waiting_for_health_ends(server):
    server.stop()
    done = run_cotail("health", "--wait", 0.2, "--server", server.address, status=1)
    assert "connection refused" in done.stderr


def test_metrics_are_served_over_ipv6(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    flags = ["--in-memory", "--listen", "[::1]:0", "--metrics-listen", "[::1]:0"]
    options = {"stderr": subprocess.PIPE, "text": True, "env": environment(), "cwd": tmp_path}
    with subprocess.Popen([COTAIL_SERVER, *flags], **options) as server:
        try:
            line = next(line for line in server.stderr if " listening " in line)
            address = re.search(r"metrics=\"?(\[::1\]:\d+)", line)[1]
            assert Metrics(f"http://{address}/metrics").total("cotail_build_info") == 1
        finally:
            server.terminate()


def test_a_feed_that_gives_up_does_not_wait_for_its_next_row(server):
    frame = grouped_frame(300)
    words = [COTAIL, "append", "-", "--session", "s", "--server", server.address, "--retry-for=0.2"]
    pipes = dict.fromkeys(["stdin", "stderr"], subprocess.PIPE)
    with subprocess.Popen(words, **pipes, text=True, env=environment()) as feed:
        feed.stdin.write(frame[:200].to_csv())
        feed.stdin.flush()
        server.wait_for("cotail_appended_rows_total", 200)
        server.kill()
        feed.stdin.write(frame[200:].to_csv(header=False))
        feed.stdin.flush()
        assert feed.wait(20) == 1
        assert "gave up after trying" in feed.stderr.read()
