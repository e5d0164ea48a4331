"""Flags, JSON, Python and the server's checks follow the schema's description of each option."""

import typing

import cotail
import pytest
from cotail import _schema

from tests.e2e.tables import grouped_rows, run_json, write_csv
from tests.harness.programs import run_cotail
from tests.harness.wire import SERVICE, Wire, finish, refused

ANALYSES = [
    method
    for method in SERVICE.methods
    if "options" in method.input_type.fields_by_name and method.name != "ClusterShare"
]


def options_of(method):
    kind = method.input_type.fields_by_name["options"].message_type
    return [(name, path, _schema.about(path[-1])) for name, path in _schema.options_of(kind)]


@pytest.fixture(params=ANALYSES, ids=lambda method: method.name)
def method(request):
    return request.param


def test_each_option_has_a_flag_a_json_key_and_the_default_that_its_help_states(method, tmp_path):
    command = method.name.lower()
    shown = " ".join(run_cotail(command, "--help").stdout.split())
    resolved = run_json(command, write_csv(tmp_path / "t.csv", grouped_rows(1500)))["options"]
    assert set(resolved) == {name for name, _, _ in options_of(method)}
    for name, _, about in options_of(method):
        assert about.help
        assert about.help in shown
        assert f" {about.flag or '--' + (about.form_of or name).replace('_', '-')} " in shown
        assert about.help in getattr(cotail.Client, command).__doc__
        if about.HasField("unset"):
            assert resolved[name] == about.unset, name


def test_each_option_is_a_typed_keyword_and_the_reverse(method):
    hint = typing.get_type_hints(getattr(cotail.Client, method.name.lower()))["options"]
    keywords = typing.get_type_hints(typing.get_args(hint)[0])
    ours = {"columns", "exclude", "rows", "last", "threads", "timeout", "progress"}
    ours |= {"from_time", "to_time", "months"}
    assert {name for name, _, _ in options_of(method)} - {"k"} == set(keywords) - ours
    for name, (*_, field), _ in options_of(method):
        if field.enum_type:
            words = typing.get_args(typing.get_args(keywords[name])[0])
            assert list(words) == list(_schema.enum_words(field.enum_type)), name


def test_the_server_holds_each_option_to_its_bounds(method, server):
    with Wire(server.address) as wire:
        for _, path, about in options_of(method):
            if not (about.HasField("above") or about.HasField("at_least")):
                continue
            options = [-1] if about.most_values else -1
            for field in reversed(path):
                options = {field.name: options}
            with refused("INVALID_ARGUMENT", f"{path[-1].name} is -1"):
                finish(getattr(wire, method.name)({"options": options}))


@pytest.mark.parametrize(
    ("ttl", "hours"), [("1d12h", 36), ("12h1d", 36), ("1.5d", 36), ("90m", 1.5)]
)
def test_a_time_adds_up_its_parts(server, table, ttl, hours):
    run_cotail("append", table, "--session", "s", "--ttl", ttl, "--server", server.address)
    shown = run_json("sessions", "show", "s", "--server", server.address)
    assert shown["ttl_seconds"] == hours * 3600


@pytest.mark.parametrize("ttl", ["", "d", "12", "1d-1h", "-1d", "1w", "inf", "36501d"])
def test_other_times_are_refused(ttl):
    done = run_cotail("append", "x.csv", "--session", "s", f"--ttl={ttl}", status=2)
    assert "--ttl" in done.stderr
