"""`cotail render` refuses damaged input. tests/python/test_rendering.py has what it makes."""

import json

import cotail
import pytest

from tests.harness.programs import COTAIL_SERVER, run_cotail
from tests.harness.tables import grouped_frame

ANALYSES = ["cluster", "groups", "regions", "probability", "sweep", "chi", "damex"]


@pytest.fixture(scope="module")
def records():
    """For each analysis: its request and the parts of its reply, as `to_json` sends them."""
    with cotail.local(program=COTAIL_SERVER) as client:
        results = {name: getattr(client, name)(grouped_frame(1200)) for name in ANALYSES}
    return {name: result._kept_run()._records() for name, result in results.items()}


def joined(records):
    ended = [*records, ("end", b"")]
    return b"".join(f"{kind} {len(content)}\n".encode() + content for kind, content in ended)


def error_for(stdin, *flags):
    done = run_cotail("render", *flags, stdin=stdin, status=1)
    assert done.stdout == ""
    return done.stderr


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_reply_that_lacks_any_part_is_refused(records, analysis):
    whole = records[analysis]
    assert json.loads(run_cotail("render", stdin=joined(whole)).stdout)["observations"] == 1200
    for lost in range(len(whole)):
        assert "standard input is damaged" in error_for(joined(whole[:lost] + whole[lost + 1 :]))


def test_each_kind_of_damage_is_named(records):
    request, result, *rest = records["cluster"]
    for stdin, fault in [
        (b"", "it stops where record 1"),
        (b"date,a,b\n1,2,3\n", "record 1 does not start with its kind and length"),
        (b"source -1\n", "record 1 does not start"),
        (b"source 99999999999999\nabc", "record 1 stops after 3 of its 99999999999999 bytes"),
        (joined([request, result, *rest])[: -len("end 0\n")], '"end" should be'),
        (joined([("source", b"x")]), "it holds no request"),
        (joined([("colour", b"x")]), 'record 1 is a "colour"'),
        (joined([request, (result[0], b"\xff\xff"), *rest]), "record 2 is not a cotail.v1.Cluster"),
        (joined([request, *records["groups"][1:]]), "record 2 is not a cotail.v1.Cluster"),
        (joined([request, result, result, *rest]), "the reply has 2 results"),
    ]:
        assert fault in error_for(stdin)


def test_locations_are_refused_for_a_report_without_maps(records):
    flags = ["--format", "html", "--locations", "places.csv"]
    assert (
        "has no maps" in run_cotail("render", *flags, stdin=joined(records["chi"]), status=2).stderr
    )
