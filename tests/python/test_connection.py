"""Getting in, giving up, and the private server."""

import concurrent.futures
import gc
import os
import pickle
import signal
import sys

import cotail
import grpc
import pytest
from cotail.v1 import session_pb2

from tests.harness.loopback import free_port, is_listening, wait_until
from tests.harness.programs import BIN, COTAIL_SERVER, run

ENDLESS = {"k": 20, "fraction": 1, "restarts": 100_000, "bootstrap": 1000}


def port_of(client):
    return int(client.address.rpartition(":")[2])


def test_a_missing_server_is_named():
    address = f"127.0.0.1:{free_port()}"
    with pytest.raises(cotail.UnavailableError, match=address):
        cotail.connect(address)
    for malformed in "localhost", f"http://{address}":
        with pytest.raises(ValueError, match="HOST:PORT"):
            cotail.connect(malformed)


def test_retries_end(server):
    with cotail.connect(server.address, retry_for=0.2) as client:
        server.kill()
        with pytest.raises(ConnectionError, match=server.address):
            client.sessions()


def test_tokens_and_mutual_tls(start_server, certificates, tokens, frame, monkeypatch):
    server = start_server(*certificates.server_flags(mutual=True), *tokens.server_flags())
    own = {
        "client_cert": certificates.client_cert,
        "client_key": certificates.client_key.read_bytes(),
    }
    tls = {"tls_ca": certificates.ca, **own}
    with cotail.connect(server.address, token=tokens["north"] + "\n", **tls) as client:
        assert client.cluster(frame, 3).k == 3
        assert tokens["north"] not in repr(client._connection.endpoint)
    with pytest.raises(cotail.UnauthenticatedError):
        cotail.connect(server.address, **tls)
    for lacking in {}, own, {"tls_ca": certificates.ca}, {**tls, "tls_name": "other"}:
        with pytest.raises(cotail.UnavailableError):
            cotail.connect(server.address, token=tokens["north"], retry_for=0, **lacking)
    monkeypatch.setenv("COTAIL_SERVER", server.address)
    monkeypatch.setenv("COTAIL_TOKEN", tokens["south"])
    with cotail.connect(**tls) as client:
        assert client.sessions().empty


def test_a_malformed_token_is_refused_and_not_shown(lasting_server):
    with pytest.raises(ValueError, match="one word") as caught:
        cotail.connect(lasting_server.address, token="secret\nsecond line")
    assert "secret" not in str(caught.value)


def test_a_proxy_is_not_asked(lasting_server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    monkeypatch.delenv("no_proxy", raising=False)
    # With a scheme, the address is not known for loopback.
    for address in lasting_server.address, f"dns:///{lasting_server.address}":
        with cotail.connect(address) as client:
            assert client.sessions().index.name == "name"


def test_tls_trusts_the_systems_authorities(start_server, certificates, tmp_path, monkeypatch):
    server = start_server(*certificates.server_flags())
    monkeypatch.delenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH", raising=False)
    with pytest.raises(cotail.UnavailableError):
        cotail.connect(server.address, tls=True, retry_for=0)
    (tmp_path / "0a1b2c3d.0").symlink_to(certificates.ca)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    for bundle in certificates.ca, tmp_path / "absent":
        monkeypatch.setenv("SSL_CERT_FILE", str(bundle))
        with cotail.connect(server.address, tls=True) as client:
            assert client.sessions().empty


def test_a_frozen_server_is_given_up(server, monkeypatch):
    monkeypatch.setattr("cotail._endpoint._PING_SECONDS", 1, raising=False)
    monkeypatch.setattr("cotail._endpoint._ANSWER_SECONDS", 1, raising=False)
    with (
        cotail.connect(server.address, retry_for=0, timeout=30) as client,
        server.frozen(),
        pytest.raises(cotail.UnavailableError),
    ):
        client.sessions()


def test_calls_name_their_session_for_a_proxy():
    seen = []

    class Recorder(grpc.GenericRpcHandler):
        def service(self, call):
            seen.append(dict(call.invocation_metadata).get("x-session-id"))
            empty = session_pb2.GetSessionResponse().SerializeToString()
            return grpc.unary_unary_rpc_method_handler(lambda *_: empty)

    recorder = grpc.server(concurrent.futures.ThreadPoolExecutor(1), [Recorder()])
    port = recorder.add_insecure_port("127.0.0.1:0")
    recorder.start()
    try:
        with cotail.connect(f"127.0.0.1:{port}") as client:
            client.session("rivers")
    finally:
        recorder.stop(None)
    assert seen == [None, "rivers"]


def test_a_timeout_ends_a_call_and_its_error_can_be_pickled(session):
    with pytest.raises(TimeoutError) as caught:
        session.cluster(**ENDLESS, timeout=0.2)
    assert type(pickle.loads(pickle.dumps(caught.value))) is cotail.DeadlineExceededError


def test_ctrl_c_cancels_the_call_and_clears_up(server, frame):
    def interrupt(progress):
        if progress.phase != "uploading":
            raise KeyboardInterrupt

    with cotail.connect(server.address) as client:
        with pytest.raises(KeyboardInterrupt):
            client.cluster(frame, **ENDLESS, progress=interrupt)
        assert client.sessions().empty
        wait_until(lambda: server.metrics().total("cotail_running_jobs") == 0, "the job to end")


def test_the_progress_line_is_wiped(client, frame, capsys):
    client.cluster(frame, 3, progress=True)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.startswith("uploading: 1,000\r")
    assert printed.err.endswith(" \r")


def test_local_starts_a_private_server_from_the_path(frame, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(BIN))
    monkeypatch.setenv("COTAIL_STORE", "meant for another server")
    monkeypatch.chdir(tmp_path)
    with cotail.local() as client:
        assert client.cluster(frame, 3).k == 3
        with pytest.raises(cotail.UnauthenticatedError):
            cotail.connect(client.address)
    assert not is_listening(port_of(client))
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(ValueError, match="closed"):
        client.sessions()


def test_local_keeps_sessions_in_a_folder_and_says_why_it_cannot_start(frame, tmp_path):
    with cotail.local(program=COTAIL_SERVER, data_dir=tmp_path) as client:
        client.append("kept", frame)
        with pytest.raises(cotail.UnavailableError, match=f"did not start.*{tmp_path}"):
            cotail.local(program=COTAIL_SERVER, data_dir=tmp_path)
    with cotail.local(program=COTAIL_SERVER, data_dir=tmp_path) as client:
        assert client.session("kept").info().row_count == 1000
    with pytest.raises(FileNotFoundError, match="PATH"):
        cotail.local(program=tmp_path / "absent")


def test_local_takes_what_the_command_takes(frame):
    with cotail.local(program=COTAIL_SERVER) as client:
        names = ["x" * 1024, *map(str, range(49_999))]
        assert client.create_session("wide", names).columns == names
        client.append("s", frame)
        # The server's limits are past, and the rows are too few.
        with pytest.raises(cotail.FailedPreconditionError, match="1001"):
            client.session("s").cluster(1001)


def test_a_local_server_lives_as_long_as_anything_uses_it():
    client = cotail.local(program=COTAIL_SERVER)
    session, port = client.create_session("s", ["x", "y"]), port_of(client)
    del client
    gc.collect()
    assert session.info().row_count == 0
    del session
    gc.collect()
    assert not is_listening(port)


def test_a_local_server_does_not_outlive_a_killed_python():
    script = (
        "import cotail, os, sys\n"
        "client = cotail.local(program=sys.argv[1])\n"
        "print(client.address, flush=True)\n"
        "os.kill(os.getpid(), 9)"
    )
    package = {"PYTHONPATH": os.path.dirname(os.path.dirname(cotail.__file__))}
    done = run(sys.executable, "-c", script, COTAIL_SERVER, env=package, status=-signal.SIGKILL)
    wait_until(lambda: not is_listening(int(done.stdout.split(":")[1])), "the server to stop")
