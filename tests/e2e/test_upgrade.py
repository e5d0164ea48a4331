"""What a server says of its version and its store's format as it starts."""

import contextlib
import json
import sqlite3

import cotail
import pytest

from tests.harness.programs import ROOT


def start_lines(start_server, *flags):
    server = start_server("--log-format", "json", *flags)
    assert server.stop() == 0
    return {line["message"]: line for line in map(json.loads, server.log.splitlines())}


@pytest.mark.parametrize("old", ["1", "2"])
def test_an_upgrade_is_logged_once(old, start_server, tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "cotail.db")) as store:
        store.executescript((ROOT / f"tests/server/store/format_{old}.sql").read_text())
    lines = start_lines(start_server, "--data-dir", tmp_path)
    upgrade, listening = lines["upgraded the store"], lines["listening"]
    assert (upgrade["from_format"], upgrade["to_format"]) == (old, "3")
    assert (listening["version"], listening["format"]) == (cotail.__version__, "3")
    assert "upgraded the store" not in start_lines(start_server, "--data-dir", tmp_path)


def test_a_new_store_is_not_said_to_be_upgraded(start_server, tmp_path, postgres):
    for flags in ("--data-dir", tmp_path), ("--store", postgres.create_database()):
        lines = start_lines(start_server, *flags)
        assert "upgraded the store" not in lines
        assert lines["listening"]["format"] == "3"
    assert "format" not in start_lines(start_server, "--in-memory")["listening"]
