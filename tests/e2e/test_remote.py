"""The command against a real cotail-server."""

import signal

import pytest

from tests.e2e.tables import COLUMNS, as_csv, feed, grouped_rows, run_json, start_cotail
from tests.harness.credentials import Certificates
from tests.harness.loopback import free_port, wait_until
from tests.harness.programs import run_cotail


def sessions(server):
    return run_json("sessions", "list", "--server", server.address)["sessions"]


def test_remote_prints_the_bytes_of_embedded_and_leaves_nothing(server, table):
    commands = [["cluster", "-k", 3, "--bootstrap", 4], ["sweep", "--max-k", 3], ["chi"], ["damex"]]
    for command in [*commands, ["score", "-k", 3, "--history", table]]:
        for form in ("text", "json"):
            line = [*command, table, "--format", form]
            assert run_cotail(*line, "--server", server.address).stdout == run_cotail(*line).stdout
    assert sessions(server) == []


def test_metrics_count_the_call_and_its_rows(server, table):
    run_cotail("cluster", table, "-k", 3, env={"COTAIL_SERVER": server.address})
    assert server.metrics().total("cotail_appended_rows_total") == 600
    assert server.metrics().total("cotail_calls_total", method="Cluster", status="OK") == 1


def test_a_session_gives_the_result_of_its_file(server, table):
    where = ["--session", "s", "--server", server.address]
    run_cotail("append", table, *where)
    for flags in ([], ["--last", 300], ["--columns", "b1,a1,a2"], ["--exclude", "c1"]):
        from_file = run_json("cluster", table, "-k", 2, *flags)
        assert run_json("cluster", *where, "-k", 2, *flags) == from_file
    assert run_json("chi", *where, "--columns", "1-2,6")["columns"] == ["a1", "a2", "c1"]


def test_sessions_are_listed_shown_and_deleted(server, table):
    at = ["--server", server.address]
    run_cotail("append", table, "--session", "kept", *at)
    run_cotail("append", table, "--session", "brief", "--ttl", "1h30m", *at)
    assert {s["name"]: s["ttl_seconds"] for s in sessions(server)} == {"brief": 5400, "kept": None}
    assert run_json("sessions", "show", "kept", *at)["columns"] == COLUMNS
    assert "600 rows of 6 columns" in run_cotail("sessions", "show", "kept", *at).stdout
    run_cotail("sessions", "delete", "kept", "brief", *at)
    assert "kept" in run_cotail("sessions", "show", "kept", *at, status=1).stderr


def test_a_failure_removes_the_temporary_session(server, table):
    run_cotail("cluster", table, "-k", 100, "--server", server.address, status=1)
    assert sessions(server) == []


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_removes_the_temporary_session(server, stop):
    with start_cotail("cluster", "-", "--server", server.address) as process:
        feed(process, as_csv(grouped_rows()))
        (temporary,) = wait_until(lambda: sessions(server), "the temporary session")
        assert temporary["ttl_seconds"] > 0
        process.send_signal(stop)
        assert process.wait(10) == -stop
        assert "error" not in process.stderr.read()
    assert sessions(server) == []


def test_a_timeout_ends_the_work_and_cleans_up(server, table):
    endless = ["-k", 3, "--restarts", 10000, "--bootstrap", 10000, "--threads", 1]
    done = run_cotail(
        "cluster", table, *endless, "--timeout", 0.7, "--server", server.address, status=1
    )
    assert "--timeout" in done.stderr
    assert sessions(server) == []


def test_health_follows_the_server_and_ignores_an_http_proxy(server):
    proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": ""}
    assert run_cotail("health", "--server", server.address, env=proxy).stdout == "SERVING\n"
    run_cotail("health", env={"COTAIL_LISTEN": f"0.0.0.0:{server.port}"})
    server.stop()
    run_cotail("health", "--server", server.address, status=1)


def test_tls_needs_the_right_authority_and_name(start_server, certificates, tmp_path, table):
    command = ["chi", table, "--server", start_server(*certificates.server_flags()).address]
    run_cotail(*command, "--tls-ca", certificates.ca)
    for flags, words in [
        ([], "does it need TLS?"),
        (["--tls-ca", Certificates(tmp_path).ca], "TLS handshake failed"),
        (["--tls-ca", certificates.ca, "--tls-name", "other"], "for another name"),
        (["--tls-ca", table], "holds no certificate"),
    ]:
        assert words in run_cotail(*command, *flags, status=1).stderr


def test_mutual_tls_needs_the_clients_certificate(start_server, certificates, table):
    server = start_server(*certificates.server_flags(mutual=True))
    command = ["chi", table, "--server", server.address, "--tls-ca", certificates.ca]
    assert "client certificate" in run_cotail(*command, status=1).stderr
    own = ["--client-cert", certificates.client_cert, "--client-key", certificates.client_key]
    run_cotail(*command, *own)


def test_a_token_comes_from_a_file_or_a_variable(start_server, tokens, tmp_path, table):
    where = ["--session", "s", "--server", start_server(*tokens.server_flags()).address]
    assert "--token-file" in run_cotail("append", table, *where, status=1).stderr
    (tmp_path / "token").write_text(tokens["north"] + "\n")
    run_cotail("append", table, *where, "--token-file", tmp_path / "token")
    run_cotail("chi", *where, env={"COTAIL_TOKEN": tokens["north"]})
    run_cotail("chi", *where, env={"COTAIL_TOKEN": tokens["south"]}, status=1)
    assert "ASCII" in run_cotail("chi", *where, env={"COTAIL_TOKEN": "é\nx"}, status=1).stderr
