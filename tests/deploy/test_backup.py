"""The backup and restore commands of docs/operations.md, taken from a running server."""

from tests.harness.programs import run, run_cotail
from tests.harness.tables import grouped_frame


def fill(server, folder):
    grouped_frame().to_csv(folder / "table.csv")
    target = ["--session", "main", "--server", server.address]
    run_cotail("append", folder / "table.csv", *target)
    run_cotail("cluster", "-k", 3, "--save-fit", "kept", *target)


def describe(server, folder):
    """Covers the rows, the fit and, since the append must store nothing, the writer."""
    target = ["--session", "main", "--server", server.address]
    run_cotail("append", folder / "table.csv", *target)
    return (
        run_cotail("cluster", "-k", 3, "--format", "json", *target).stdout,
        run_cotail("score", folder / "table.csv", "--fit", "kept", *target).stdout,
    )


def test_sqlite(start_server, tmp_path):
    original = start_server("--data-dir", tmp_path / "data")
    fill(original, tmp_path)
    (tmp_path / "restored").mkdir()
    backup = "VACUUM INTO 'restored/cotail.db'"
    run("sqlite3", "-cmd", ".timeout 10000", "data/cotail.db", backup, cwd=tmp_path)
    restored = start_server("--data-dir", tmp_path / "restored")
    assert describe(restored, tmp_path) == describe(original, tmp_path)


def test_postgres(start_server, postgres, tmp_path):
    url, empty = postgres.create_database(), postgres.create_database()
    original = start_server("--store", url)
    fill(original, tmp_path)
    run(postgres.bin / "pg_dump", "--format=custom", "--file", tmp_path / "dump", url)
    run(postgres.bin / "pg_restore", "--no-owner", "--dbname", empty, tmp_path / "dump")
    assert describe(start_server("--store", empty), tmp_path) == describe(original, tmp_path)
