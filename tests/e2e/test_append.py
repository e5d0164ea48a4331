"""`cotail append` stores each row once."""

import pytest

from tests.e2e.tables import (
    COLUMNS,
    as_csv,
    feed,
    grouped_rows,
    row_count,
    run_json,
    start_cotail,
    write_csv,
)
from tests.harness.loopback import wait_until
from tests.harness.programs import run_cotail

ROWS = grouped_rows()


def into(server):
    return ["--session", "s", "--server", server.address]


def assert_holds(server, table):
    """With every row extreme, the result shows each row's label and norm."""
    everything = ["-k", 1, "--fraction", 1, "--margins", "given", "--restarts", 1]
    assert run_json("cluster", *into(server), *everything) == run_json(
        "cluster", table, *everything
    )


def await_rows(server, count):
    wait_until(lambda: row_count(server, "s") == count, f"{count} rows")


def test_the_same_file_again_adds_nothing_under_any_name(server, table):
    assert "Appended 600 rows" in run_cotail("append", table, *into(server)).stdout
    renamed = table.rename(table.with_name("renamed.csv"))
    done = run_cotail("append", renamed, *into(server))
    assert "Skipping the first 600 rows" in done.stderr
    assert_holds(server, renamed)


def test_a_file_that_has_grown_adds_its_new_rows(server, tmp_path):
    path = tmp_path / "log.csv"
    run_cotail("append", write_csv(path, ROWS[:250]), *into(server))
    result = run_json("append", write_csv(path, ROWS), *into(server))
    assert result == {"session": "s", "appended_rows": 350, "skipped_rows": 250, "row_count": 600}
    assert_holds(server, path)


def test_other_rows_under_the_same_name_are_all_added(server, tmp_path, table):
    for part in (ROWS[:300], ROWS[300:]):
        run_cotail("append", write_csv(tmp_path / "today.csv", part), *into(server))
    assert_holds(server, table)


@pytest.mark.parametrize(
    "changed",
    [
        [*ROWS[:100], [*ROWS[100][:-1], 5], *ROWS[101:]],
        [*ROWS[:100], ["relabelled", *ROWS[100][1:]], *ROWS[101:]],
        [ROWS[0], *ROWS[300:]],
        ROWS[:200],
    ],
    ids=["cell", "label", "only the first row", "shorter"],
)
def test_a_file_that_has_changed_is_refused_whole(server, tmp_path, changed):
    path = tmp_path / "log.csv"
    run_cotail("append", write_csv(path, ROWS[:250]), *into(server))
    done = run_cotail("append", write_csv(path, changed), *into(server), status=1)
    assert "--writer" in done.stderr
    assert row_count(server, "s") == 250
    run_cotail("append", path, *into(server), "--writer", "corrected")
    assert row_count(server, "s") == 250 + len(changed)


def test_each_of_several_files_is_known_by_itself(server, tmp_path, table):
    first = write_csv(tmp_path / "first.csv", ROWS[:300])
    second = write_csv(tmp_path / "second.csv", ROWS[300:])
    run_cotail("append", first, *into(server))
    run_cotail("append", first, second, *into(server))
    run_cotail("append", second, *into(server))
    assert_holds(server, table)


def test_a_killed_append_is_finished_by_running_it_again(server, table):
    with start_cotail("append", "-", *into(server)) as process:
        feed(process, as_csv(ROWS[:333]))
        await_rows(server, 333)
    assert run_json("append", "-", *into(server), stdin=as_csv(ROWS))["skipped_rows"] == 333
    assert_holds(server, table)


def test_a_bad_line_can_be_mended_and_the_file_sent_again(server, tmp_path, table):
    path = write_csv(tmp_path / "t.csv", [*ROWS[:500], [*ROWS[500][:-1], "oops"], *ROWS[501:]])
    assert "line 502" in run_cotail("append", path, *into(server), status=1).stderr
    run_cotail("append", write_csv(path, ROWS), *into(server))
    assert_holds(server, table)


def test_a_live_pipe_is_followed_across_a_restart(start_server, tmp_path, table):
    server = start_server("--data-dir", tmp_path / "data")
    with start_cotail("append", "-", *into(server)) as process:
        feed(process, as_csv(ROWS[:1]))
        await_rows(server, 1)
        feed(process, as_csv(ROWS[1:2], header=None))
        await_rows(server, 2)
        server.kill()
        feed(process, as_csv(ROWS[2:], header=None))
        while "Trying again" not in (line := process.stderr.readline()):
            assert line
        server.start()
        await_rows(server, 600)
        process.stdin.close()
        assert process.wait() == 0
    assert_holds(server, table)


def test_a_session_lost_in_a_restart_is_an_error_not_a_fresh_start(server):
    with start_cotail("append", "-", *into(server)) as process:
        feed(process, as_csv(ROWS[:10]))
        await_rows(server, 10)
        server.restart()
        process.communicate(as_csv(ROWS[10:20], header=None))
        assert process.returncode == 1
    assert row_count(server, "s") == 0


def test_columns_are_matched_by_name(server, tmp_path, table):
    run_cotail("append", write_csv(tmp_path / "first.csv", ROWS[:300]), *into(server))
    rotated = [[row[0], *row[3:], *row[1:3]] for row in ROWS[300:]]
    header = ["date", *COLUMNS[2:], *COLUMNS[:2]]
    run_cotail("append", write_csv(tmp_path / "second.csv", rotated, header), *into(server))
    assert_holds(server, table)


@pytest.mark.parametrize(
    ("columns", "named"), [([*COLUMNS, "extra"], "extra"), (COLUMNS[:-1], "c1")]
)
def test_other_columns_are_refused(server, tmp_path, table, columns, named):
    run_cotail("append", table, *into(server))
    other = write_csv(tmp_path / "other.csv", [[1.5] * len(columns)] * 3, columns)
    assert named in run_cotail("append", other, *into(server), status=1).stderr
    assert row_count(server, "s") == 600


def test_a_row_that_the_server_refuses_is_named_by_its_line(start_server, tmp_path):
    server = start_server("--max-label-bytes", 10)
    path = write_csv(tmp_path / "t.csv", [*ROWS[:40], ["a rather long label", *ROWS[40][1:]]])
    assert "t.csv, line 42" in run_cotail("append", path, *into(server), status=1).stderr
