"""Who gets in, and what they see."""

import grpc
import pytest

from tests.harness.credentials import Certificates
from tests.harness.programs import COTAIL_SERVER, run
from tests.harness.wire import SERVICE, batch, finish, refused

SNAPSHOT = {"snapshot": {"session": "private"}}
ROUND = {"round": {"chi": SNAPSHOT}}
FIT = {"session": "private", "name": "fit"}
ROW = batch([1.0] * 10)
# A request for each call that succeeds for the owner of the session, in this order.
REQUESTS = {
    "CreateSession": {"name": "other", "columns": ["x", "y"]},
    "GetSession": {"name": "private"},
    "ListSessions": {},
    "AppendObservations": [{"session": "private", "batch": ROW}],
    "GetWriter": {"session": "private", "writer_id": "w"},
    "UpdateSession": {"name": "private", "keep_rows": 10**6},
    "TrimSession": {"name": "private", "keep_rows": 10**6},
    "ExportRows": SNAPSHOT,
    "Cluster": {**SNAPSHOT, "options": {"k": 2}, "save_fit": "fit", "replace_fit": True},
    "ClusterShare": {**SNAPSHOT, "options": {"k": 2}, "restarts": {"end": 1}},
    "Sweep": {**SNAPSHOT, "options": {"max_k": 2}},
    "Groups": SNAPSHOT,
    "Chi": SNAPSHOT,
    "Damex": SNAPSHOT,
    "Regions": SNAPSHOT,
    "Probability": SNAPSHOT,
    "DigestTile": ROUND,
    "CombineDigests": [{**ROUND, "columns": ["c0", "c1"]}],
    "GetFit": FIT,
    "ListFits": {"session": "private"},
    "ExportFit": FIT,
    "ImportFit": [{"session": "private", "name": "copy"}],
    "Score": [{"session": "private", "fit": "fit", "batch": ROW}],
    "DeleteFit": FIT,
    "DeleteSession": {"name": "private"},
}


def call(wire, method, **options):
    return finish(getattr(wire, method)(REQUESTS[method], **options))


def import_fit(source, target):
    file = b"".join(piece.fit_file for piece in source.ExportFit(FIT))
    whole = {"fit_file": file, "fit_file_bytes": len(file)}
    finish(target.ImportFit([REQUESTS["ImportFit"][0] | whole]))


def combine(wire):
    pieces = [{"piece": each.piece} for each in call(wire, "DigestTile")]
    finish(wire.CombineDigests(REQUESTS["CombineDigests"] + pieces))


@pytest.fixture
def guarded(start_server, tokens):
    return start_server(*tokens.server_flags(), "--log-level", "debug")


@pytest.fixture
def owner(guarded, connect, tokens, values):
    """Has a session with a fit, all in the server's caches. Afterwards it must be untouched."""
    wire = connect(guarded, tokens["north"])
    wire.create("private", values)
    for method in "Cluster", "Score":
        call(wire, method)
    before = [call(wire, method) for method in ("ListSessions", "GetFit")]
    yield wire
    assert [call(wire, method) for method in ("ListSessions", "GetFit")] == before
    for method in REQUESTS:
        if method == "ImportFit":
            import_fit(wire, wire)
        else:
            combine(wire) if method == "CombineDigests" else call(wire, method)


def test_each_call_needs_a_known_token(guarded, owner, connect, tokens):
    right = tokens["north"]
    wrong = [f"Bearer {right[:-1]}", f"Bearer {right}0", "Bearer", right, f"Basic {right}"]
    stranger = connect(guarded)
    for method in SERVICE.methods:
        for metadata in [], *([("authorization", value)] for value in wrong):
            with refused("UNAUTHENTICATED"):
                call(stranger, method.name, metadata=metadata)
    counted = guarded.metrics().total("cotail_refusals_total", reason="unauthenticated")
    assert counted == 6 * len(SERVICE.methods)
    assert stranger.health() == "SERVING"


def test_no_call_shows_or_changes_another_tenants_session(guarded, owner, connect, tokens):
    neighbour = connect(guarded, tokens["south"])
    assert not call(neighbour, "ListSessions").sessions
    for method in SERVICE.methods:
        if method.name not in ("CreateSession", "ListSessions", "ImportFit"):
            with refused("NOT_FOUND"):
                call(neighbour, method.name)
    import_fit(owner, neighbour)
    assert call(neighbour, "GetSession").session.row_count == 0


def test_tenants_may_use_one_name(guarded, owner, connect, tokens, values):
    neighbour = connect(guarded, tokens["south"])
    neighbour.create("private", values[::-1, ::-1])
    assert neighbour.cluster("private", k=3)[1] != owner.cluster("private", k=3)[1]
    with refused("NOT_FOUND"):
        call(neighbour, "Score")
    owners_uid = call(owner, "GetSession").session.uid
    with refused("NOT_FOUND"):
        finish(neighbour.Chi({"snapshot": {"session": "private", "session_uid": owners_uid}}))
    call(neighbour, "DeleteSession")


def test_tokens_stay_out_of_logs_and_metrics(guarded, owner, connect, tokens):
    mistyped = tokens["south"][:-1]
    with pytest.raises(grpc.RpcError) as refusal:
        call(connect(guarded, mistyped), "ListSessions")
    assert "tenant=north" in guarded.log
    for text in guarded.log, guarded.metrics().text, refusal.value.details():
        assert mistyped[:12] not in text
        assert tokens["north"][:12] not in text
    assert "private" not in guarded.metrics().text


def test_a_bad_token_file_is_refused_without_quoting_it(tmp_path, tokens):
    (tmp_path / "tokens").write_text(f"north {tokens['north']}\n{tokens['south']}\n")
    flags = "--in-memory --listen 127.0.0.1:0 --metrics-listen off --token-file tokens"
    done = run(COTAIL_SERVER, *flags.split(), cwd=tmp_path, status=None, timeout=30)
    assert done.returncode in (1, 2)
    assert "2" in done.stderr
    assert tokens["south"][:12] not in done.stderr + done.stdout


def trusting(authority, identity=None):
    own = (identity.client_key.read_bytes(), identity.client_cert.read_bytes()) if identity else ()
    return grpc.ssl_channel_credentials(authority.ca.read_bytes(), *own)


@pytest.mark.parametrize("mutual", [False, True])
def test_tls(start_server, connect, certificates, tmp_path, mutual):
    server = start_server(*certificates.server_flags(mutual))
    foreign = Certificates(tmp_path)
    admitted = [trusting(certificates, certificates)]
    barred = [None, trusting(foreign, certificates)]
    (barred if mutual else admitted).extend(
        [trusting(certificates), trusting(certificates, foreign)]
    )
    for credentials in admitted:
        call(connect(server, None, credentials), "ListSessions")
    for credentials in barred:
        with refused("UNAVAILABLE"):
            call(connect(server, None, credentials), "ListSessions")


@pytest.mark.parametrize("address", ["0.0.0.0:0", "[::]:0"])
@pytest.mark.parametrize("tls", [False, True])
def test_it_refuses_to_listen_beyond_loopback_unguarded(address, tls, certificates):
    flags = [
        "--in-memory",
        "--metrics-listen",
        "off",
        *(certificates.server_flags() if tls else []),
    ]
    done = run(COTAIL_SERVER, "--listen", address, *flags, status=None, timeout=10)
    assert done.returncode in (1, 2)
    assert "--allow-unauthenticated" in done.stderr
    assert " listening " not in done.stderr
