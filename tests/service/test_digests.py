"""DigestTile and CombineDigests, call by call."""

import numpy as np
import pytest

from tests.harness.server import Server
from tests.harness.tables import grouped_values
from tests.harness.wire import Wire, finish, refused

COLUMNS = [f"c{j}" for j in range(6)]
# So many that a column's digest for regions takes two pieces.
ROWS = 140_000


@pytest.fixture(scope="module")
def wire(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("digests")) as server, Wire(server.address) as connected:
        connected.create("s", grouped_values(ROWS, [3, 3]))
        yield connected


def asking(kind="chi", brief=b"", rows=(0, 500), columns=(), **request):
    snapshot = {"session": "s", "columns": columns, "range": {"begin": rows[0], "end": rows[1]}}
    return {kind: {"snapshot": snapshot, **request}, "brief": brief}


def pieces_of(wire, columns, **asked):
    replies = wire.DigestTile({"round": asking(columns=columns, **asked)})
    return [each.piece for each in replies if each.HasField("piece")]


def combine(wire, pieces, **asked):
    first = {"round": asking(**asked), "columns": COLUMNS}
    replies = wire.CombineDigests([first, *({"piece": piece} for piece in pieces)])
    return [each for each in replies if not each.HasField("progress")]


def test_tiles_in_any_order_give_the_analysis_own_replies(wire):
    asked = {"kind": "regions", "rows": (0, ROWS)}
    pieces = pieces_of(wire, COLUMNS[4:], **asked) + pieces_of(wire, COLUMNS[:4], **asked)
    assert len(pieces) == 2 * len(COLUMNS)
    whole = [p for p in wire.Regions(asking(**asked)["regions"]) if not p.HasField("progress")]
    assert [each.regions for each in combine(wire, pieces, **asked)] == whole
    assert sum(map(len, pieces)) < 2.5 * ROWS * len(COLUMNS)


def test_digests_beyond_the_memory_budget_give_the_same(wire, start_server, connect):
    asked = {"kind": "regions", "rows": (0, ROWS)}
    pieces = pieces_of(wire, COLUMNS, **asked)
    small = connect(start_server("--memory-budget", "96MiB"))
    small.create("s", np.zeros((ROWS, 2)))
    # Those that are repeated count too, so the last columns' digests go to scratch.
    found = combine(small, pieces[:2] * 45 + pieces, **asked)
    assert [each.regions.region for each in found] == [
        each.regions.region for each in combine(wire, pieces, **asked)
    ]


@pytest.mark.parametrize(
    "damage",
    [
        lambda piece: piece[:-1],
        lambda piece: piece[:9],
        lambda piece: piece[:-5] + bytes([piece[-5] ^ 1]) + piece[-4:],
        lambda piece: b"+" + bytes(100_000),
    ],
)
def test_a_damaged_piece_is_refused(wire, damage):
    first, *rest = pieces_of(wire, COLUMNS)
    with refused("FAILED_PRECONDITION", "a piece is damaged"):
        combine(wire, [damage(first), *rest])


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ({"options": {"level": 0.8}}, "other options"),
        ({"kind": "groups"}, "other options"),
        ({"rows": (1, 501)}, 'column "c4" comes from other rows'),
    ],
)
def test_a_tile_of_another_analysis_is_refused(wire, other, words):
    with refused("FAILED_PRECONDITION", words):
        combine(wire, pieces_of(wire, COLUMNS[:4]) + pieces_of(wire, COLUMNS[4:], **other))


def test_each_column_needs_a_digest(wire):
    with refused("FAILED_PRECONDITION", 'no digest came for column "c4"'):
        combine(wire, pieces_of(wire, COLUMNS[:4]))


def test_a_round_takes_only_its_own_brief_and_pieces(wire):
    first = pieces_of(wire, COLUMNS, kind="cluster")
    (reply,) = combine(wire, first, kind="cluster")
    with refused("FAILED_PRECONDITION", "another round"):
        combine(wire, first, kind="cluster", brief=reply.brief)
    for asked in {"kind": "cluster", "brief": reply.brief[:-4]}, {"brief": reply.brief}:
        with refused("FAILED_PRECONDITION", "the brief is damaged"):
            pieces_of(wire, COLUMNS, **asked)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({}, "round.analysis is unset"),
        (asking("groups", send_fit=True), "a fit needs"),
        (asking("cluster", save_fit="f"), "a fit needs"),
        (asking("cluster", options={"bootstrap": {"replicates": 2}}), "bootstrap of clusters"),
        (asking("cluster", options={"margin": {"margins": "MARGINS_GIVEN"}}), "by ranks alone"),
    ],
)
def test_what_digests_cannot_give_is_refused(wire, asked, words):
    with refused("INVALID_ARGUMENT", words):
        finish(wire.DigestTile({"round": asked}))
