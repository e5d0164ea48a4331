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
        ("client", r'#include "server/(?!embedded\.h|resources/address_space\.h)', ()),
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


# The C++ client's released methods and structs.
NAMES_ANALYSES = (
    "client/analyses.cc",
    "client/include/cotail/client/client.h",
    "client/include/cotail/client/results.h",
)


def test_shared_files_name_no_analysis():
    """So that a new analysis touches none of them."""
    service = (ROOT / "proto/cotail/v1/cotail.proto").read_text()
    schema = "".join(path.read_text() for path in (ROOT / "proto/cotail/v1").glob("*.proto"))
    names = [
        name for name in re.findall(r"rpc (\w+)", service) if f"message {name}Result" in schema
    ]
    assert "Damex" in names
    messages = re.compile(rf"\b({'|'.join(names)})(Request|Response|Result|Options|Analysis)\b")
    # The files of one analysis have its name. Those of scoring tell the kinds of fit apart.
    own = re.compile("|".join([*names, "score", "fit"]), re.IGNORECASE)
    folders = ("client", "proto/api", "server")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    shared = [p for p in sources if p.suffix in (".cc", ".h") and not own.search(p.stem)]
    found = [str(p.relative_to(ROOT)) for p in shared if messages.search(p.read_text())]
    assert [name for name in found if name not in NAMES_ANALYSES] == []
