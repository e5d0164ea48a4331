"""The command and Python can each check, and finish, what the other began."""

import contextlib
import sqlite3

import cotail
import pandas as pd
import pytest

from tests.e2e.tables import grouped_rows, run_json, write_csv
from tests.harness.programs import run_cotail


def test_each_client_reads_the_others_checksum(start_server, tmp_path):
    server = start_server("--data-dir", tmp_path / "data")
    rows = grouped_rows(400)
    changed = [*rows[:50], [*rows[50][:-1], 0.5], *rows[51:]]
    path = tmp_path / "t.csv"
    append = ["append", path, "--session", "s", "--server", server.address]

    def frame(part):
        return pd.read_csv(write_csv(path, part))

    write_csv(path, rows[:100])
    run_cotail(*append)
    (database,) = [p for p in (tmp_path / "data").iterdir() if p.read_bytes().startswith(b"SQLite")]
    with contextlib.closing(sqlite3.connect(database)) as store:
        ((writer,),) = store.execute("SELECT CAST(writer AS TEXT) FROM cotail_writers")

    with cotail.connect(server.address) as client:
        for other in (changed, rows[:99]):
            with pytest.raises(cotail.FailedPreconditionError) as caught:
                client.append("s", frame(other), writer=writer)
            assert caught.value.reason == "CHANGED_SOURCE"
        assert client.append("s", frame(rows[:200]), writer=writer).stored_rows == 100

        write_csv(path, changed)
        assert "are not those" in run_cotail(*append, status=1).stderr
        client.append("s", frame(rows[200:300]), writer=writer, offset=200)
    write_csv(path, rows)
    assert run_json(*append) == {
        "session": "s",
        "appended_rows": 100,
        "skipped_rows": 300,
        "row_count": 400,
    }
