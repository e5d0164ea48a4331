"""SIGHUP puts new tokens and certificates in force, or none of them."""

import queue
import shutil
import signal

import grpc
import pytest

from tests.harness.credentials import Certificates, Tokens
from tests.harness.greed import long_jobs, silent_calls
from tests.harness.wire import batch, finish, refused


def reload(server, outcome="cotail_reloads_total"):
    before = server.metrics().total(outcome)
    server.process.send_signal(signal.SIGHUP)
    server.wait_for(outcome, before + 1)


def test_a_withdrawn_token_ends_its_calls_and_no_others(start_server, connect, tmp_path, values):
    old = Tokens(tmp_path)
    server = start_server(*old.server_flags())
    north, south = (connect(server, old[tenant]) for tenant in ("north", "south"))
    north.create("s", values)
    feed = queue.Queue()
    upload = north.AppendObservations(iter(feed.get, None))
    request = {"session": "s", "batch": batch(values)}
    feed.put(request)
    next(upload)
    with long_jobs(north, 1) as (withdrawn,), long_jobs(south, 1):
        server.wait_for("cotail_running_jobs", 2)
        renewed = "n" * 32
        old.path.write_text(f"north {renewed}\nsouth {old['south']}\n")
        reload(server)
        feed.put(request)
        feed.put(None)
        for call in withdrawn, upload:
            with refused("UNAUTHENTICATED", "withdrawn"):
                finish(call)
        assert server.metrics().total("cotail_running_jobs") == 1
    with refused("UNAUTHENTICATED"):
        north.row_count("s")
    assert connect(server, renewed).row_count("s") == 4000


def test_shares_begin_with_a_second_tenant(start_server, connect, tmp_path):
    server = start_server(*Tokens(tmp_path, ["north"]).server_flags(), "--max-streams", 4)
    both = Tokens(tmp_path)
    reload(server)
    with silent_calls(connect(server, both["north"]), 4):
        server.wait_for("cotail_refusals_total", 1, reason="streams")


def test_certificates_change_only_with_sound_files(start_server, connect, tmp_path_factory):
    served, old, new = (tmp_path_factory.mktemp(name) for name in ("served", "old", "new"))
    files, tokens = Certificates(served), Tokens(served)
    shutil.copytree(served, old, dirs_exist_ok=True)
    Certificates(new)
    shutil.copy(tokens.path, new)
    server = start_server(*files.server_flags(mutual=True), *tokens.server_flags())

    def call(trusted, own):
        pems = trusted / "ca.crt", own / "client.key", own / "client.crt"
        credentials = grpc.ssl_channel_credentials(*(pem.read_bytes() for pem in pems))
        wire = connect(server, tokens["north"], credentials)
        wire.ListSessions({})
        return wire

    earlier = call(old, old)
    chain = files.server_cert.read_text()
    for name, bad in [
        ("tokens", ""),
        ("tokens", "north short\n"),
        ("server.key", (old / "server.key").read_text()),
        ("server.crt", (new / "server.crt").read_text() + chain[:200]),
        ("ca.crt", "nothing"),
    ]:
        shutil.copytree(new, served, dirs_exist_ok=True)
        (served / name).write_text(bad)
        reload(server, "cotail_failed_reloads_total")
        assert str(served / name) in server.log.rpartition("cannot reload")[2]
        call(old, old)

    shutil.copytree(new, served, dirs_exist_ok=True)
    reload(server)
    call(new, new)
    earlier.ListSessions({})
    for trusted, own in (old, new), (new, old):
        with pytest.raises(grpc.RpcError):
            call(trusted, own)
