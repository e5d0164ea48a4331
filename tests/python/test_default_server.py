"""cotail.cluster and its like, which need no connection."""

import concurrent.futures
import inspect
import os
import pickle

import cotail
import pandas as pd
import pytest

from tests.harness.loopback import free_port, wait_until
from tests.harness.private_server import PrivateServers
from tests.harness.tables import GROUPS

ANALYSES = ["cluster", "groups", "regions", "probability", "sweep", "chi", "damex"]


@pytest.fixture
def private(tmp_path_factory):
    with PrivateServers(tmp_path_factory.mktemp("private")) as servers:
        yield servers


@pytest.mark.filterwarnings("ignore:The sweep stops")
def test_each_function_gives_the_clients_result_and_leaves_nothing(private, client, frame):
    for name in ANALYSES:
        ours, theirs = (getattr(each, name)(frame, last=900) for each in (cotail, client))
        assert (repr(ours), ours.rows) == (repr(theirs), range(100, 1000))
    pd.testing.assert_frame_equal(
        cotail.score(frame[:900], frame[900:], 3), client.score(frame[:900], frame[900:], 3)
    )
    with pytest.raises(cotail.FailedPreconditionError):
        cotail.cluster(frame, 500)
    assert private.sessions() == []
    assert len(private.started()) == 1


@pytest.mark.parametrize("name", [*ANALYSES, "score"])
def test_a_function_has_its_methods_signature_and_help(name, client):
    function, method = getattr(cotail, name), getattr(client, name)
    assert inspect.signature(function) == inspect.signature(method)
    assert function.__doc__.startswith(inspect.getdoc(method))
    assert "exclude" in function.__doc__
    assert pickle.loads(pickle.dumps(function)) is function


def test_threads_that_begin_together_share_one_server(private, frame):
    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        found = pool.map(lambda k: cotail.cluster(frame, k, restarts=5).k, [3] * 6)
    assert list(found) == [3] * 6
    assert len(private.started()) == 1


def test_a_server_that_died_is_replaced_before_any_chunk_is_drawn(private, frame):
    cotail.chi(frame)
    private.kill()
    assert cotail.chi(iter([frame[:400], frame[400:]])).observations == 1000
    assert len(private.started()) == 2


def test_a_death_during_a_call_is_an_error_that_the_next_call_gets_over(private, frame):
    def chunks():
        yield frame[:400]
        private.kill()
        yield frame[400:]

    with pytest.raises(cotail.UnavailableError, match="private server ended during the call"):
        cotail.chi(chunks())
    assert cotail.chi(frame).observations == 1000


def test_a_forked_child_has_its_own_server_and_all_end_with_python(private):
    script = """
import multiprocessing, os, sys
import cotail
from tests.harness.tables import grouped_frame

frame = grouped_frame()
sizes = lambda result: sorted(map(len, result.groups))
print(sizes(cotail.groups(frame)), flush=True)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(sizes(pool.apply_async(cotail.groups, [frame]).get(60)), flush=True)
if os.fork() == 0:
    sys.exit()  # Unlike the pool's worker, it runs the handlers that stop a server.
os.wait()
print(sizes(cotail.groups(frame)))
"""
    assert private.run_python(script).stdout.splitlines() == ["[2, 2, 3]"] * 3
    assert len(private.started()) == 2
    wait_until(lambda: not private.running(), "the servers to end")


def test_the_commands_variables_choose_another_server(
    private, start_server, certificates, tokens, frame, monkeypatch, tmp_path
):
    server = start_server(*certificates.server_flags(mutual=True), *tokens.server_flags())
    (tmp_path / "token").write_text(tokens["north"] + "\n")
    for name, value in {
        "SERVER": server.address,
        "CLIENT_TOKEN_FILE": tmp_path / "token",
        "TLS_CA": certificates.ca,
        "CLIENT_CERT": certificates.client_cert,
        "CLIENT_KEY": certificates.client_key,
    }.items():
        monkeypatch.setenv(f"COTAIL_{name}", str(value))
    assert sorted(map(sorted, cotail.groups(frame).groups)) == sorted(map(sorted, GROUPS))
    assert private.sessions() == []
    assert private.started() == []

    monkeypatch.setenv("COTAIL_SERVER", "")
    cotail.chi(frame)
    assert len(private.started()) == 1


def test_a_named_server_that_will_not_do_is_not_passed_over(
    private, lasting_server, frame, monkeypatch
):
    monkeypatch.setenv("COTAIL_SERVER", f"127.0.0.1:{free_port()}")
    with pytest.raises(cotail.UnavailableError, match=r"\$COTAIL_SERVER names it"):
        cotail.chi(frame)
    # This one does not speak TLS.
    monkeypatch.setenv("COTAIL_SERVER", lasting_server.address)
    monkeypatch.setenv("COTAIL_TLS", "1")
    with pytest.raises(cotail.UnavailableError):
        cotail.chi(frame)
    assert private.started() == []


def test_with_no_program_and_no_server_the_error_says_what_to_do(private, frame, tmp_path):
    os.environ["PATH"] = str(tmp_path)  # `private` puts it back.
    with pytest.raises(FileNotFoundError, match=r"scripts/wheel.*set COTAIL_SERVER to its"):
        cotail.cluster(frame)
