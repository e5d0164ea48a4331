"""The folders depend on each other as docs/architecture.md says."""

import re

import pytest

from tests.harness.programs import ROOT

ABOVE_CALLS = ("server/calls/", "server/host.", "server/program/")


@pytest.mark.parametrize(
    ("folder", "forbidden", "allowed"),
    [
        ("core", r'#include [<"](proto/|client/|server/|grpc|google/|cotail/v1|fstream)', ()),
        ("core/checks", r'#include "core/(groups|analysis)/', ()),
        ("core/tails", r'#include "core/(groups|analysis|checks)/', ()),
        ("proto/api", r'#include "(client|server|core)/', ()),
        ("client", r'#include "server/(?!embedded\.h)', ()),
        ("server", r'#include "(client/|cotail/client/)', ()),
        ("server", r'#include "server/calls/', ABOVE_CALLS),
        ("client", r"grpc::internal", ()),
        ("server", r"grpc::internal|descriptor_table_", ()),
    ],
)
def test_no_source_reaches_where_it_should_not(folder, forbidden, allowed):
    sources = [path for path in (ROOT / folder).rglob("*") if path.suffix in (".cc", ".h")]
    assert sources
    found = [str(p.relative_to(ROOT)) for p in sources if re.search(forbidden, p.read_text())]
    assert [name for name in found if not name.startswith(allowed)] == []
