"""The command exports, revises, trims and widens a session."""

import io
import json

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_frame

HEADER = "date,a,b,c\n"
LINES = "2020-01-01,1,2,3\n2020-01-02,4,5,6\n2020-01-03,7,8,9\n"


@pytest.fixture
def ask(server):
    def run(*words, **options):
        return run_cotail(*words, "--server", server.address, **options)

    return run


@pytest.fixture
def append(ask):
    def run(text, *flags, session="s"):
        done = ask("append", "-", "--session", session, "--format", "json", *flags, stdin=text)
        return json.loads(done.stdout)

    return run


@pytest.fixture
def stored(ask):
    """The lines below the header."""
    return lambda *flags: ask("export", "--session", "s", *flags).stdout.partition("\n")[2]


def read(text):
    return pd.read_csv(io.StringIO(text), index_col=0, dtype=str).astype(float)


def test_an_export_is_text_in_a_spreadsheet_and_reads_back_exactly(server, ask, tmp_path):
    labels = ["=1+1", "'=1+1", "''@x", "'", " x ", "", 'a"b,\r\nc', "# y", "20200101", "Total"]
    values = np.random.default_rng(0).standard_normal((len(labels), 4)) * 1e-300
    values[:3, :2] = [[-0.0, 5e-324], [np.nan, 1.7e308], [np.nan, -999]]
    values[:, 3] = np.nan
    names = ["=cmd", "year", "'+x", " id"]
    with cotail.connect(server.address) as client:
        frame = pd.DataFrame(values, pd.Index(labels, name="label"), names)
        client.create_session("s", names).append(frame)
        ask("export", "--session", "s", "-o", tmp_path / "s.csv")
        ask("append", tmp_path / "s.csv", "--session", "copy")
        copy = client.session("copy").export()
    assert (list(copy.index), list(copy.columns)) == (labels, names)
    assert copy.to_numpy().tobytes() == values.tobytes()
    written = pd.read_csv(tmp_path / "s.csv", dtype=str, keep_default_na=False)
    assert not any(text.startswith(("=", "+", "@")) for text in [*written, *written.iloc[:, 0]])


def test_an_export_without_labels_numbers_its_rows(ask, append):
    append("a,b\n1.5,2\n3,4.5\n0.5,6\n")
    text = ask("export", "--session", "s", "--last", 2).stdout
    assert text == "cotail_row,a,b\n1,3,4.5\n2,0.5,6\n"
    assert run_cotail("export", "-", stdin=text).stdout == "cotail_row,a,b\n0,3,4.5\n1,0.5,6\n"
    assert "line 4, column" in run_cotail("export", "-", stdin=text + "3,x,1\n", status=1).stderr


def test_daily_exports_by_label_store_each_date_once(append, stored):
    final = grouped_frame(40)
    for day in range(30, 41):
        sent = final[day - 30 : day].copy()
        sent.iloc[-2:] *= 1.1  # Provisional.
        told = append(sent.to_csv(), "--by-label")
    counts = [told[key] for key in ("appended_rows", "replaced_rows", "skipped_rows", "row_count")]
    assert counts == [1, 1, 28, 40]
    expected = pd.concat([final[:10], sent])
    assert np.array_equal(read(final[:0].to_csv() + stored()), expected)


def test_by_label_is_refused_where_it_cannot_hold(ask, append):
    append(HEADER + LINES)
    refusal = ask("append", "-", "--session", "s", "--by-label", stdin=HEADER + LINES, status=1)
    assert "not made with --by-label" in refusal.stderr
    bare = "a,b\n1.5,2\n0.5,1\n"
    refusal = ask("append", "-", "--session", "t", "--by-label", stdin=bare, status=1)
    assert "--label" in refusal.stderr
    ask("sessions", "show", "t", status=1)


@pytest.mark.parametrize(
    ("flags", "days"),
    [
        (["--from", "2001-12-30", "--to", "2002-01"], ("2001-12-30", "2002-01-31")),
        (["--to", "2001"], ("2001-01-01", "2001-12-31")),
        (["--months", "12-2", "--to", "2002-01-05", "--last", 7], ("2001-12-30", "2002-01-05")),
    ],
)
def test_times_are_inclusive(flags, days):
    done = run_cotail("export", "-", *flags, stdin=grouped_frame(400).to_csv())
    assert list(read(done.stdout).index) == list(pd.date_range(*days).strftime("%F"))


@pytest.mark.parametrize("analysis", ["cluster -k 3", "groups", "regions", "sweep", "chi", "damex"])
def test_an_analysis_by_time_is_that_of_those_rows(analysis):
    frame = grouped_frame(1500)
    chosen = frame[(frame.index.year >= 2002) & frame.index.month.isin([3, 4, 5, 6, 7, 8, 9])]

    def found(rows, *flags):
        words = [*analysis.split(), "-", "--format", "json", *flags]
        result = json.loads(run_cotail(*words, stdin=rows.to_csv()).stdout)
        keys = "observations", "cost", "common", "points", "chi", "faces", "fit"
        return {key: result[key] for key in keys if key in result}

    expected = found(chosen)
    assert len(expected) > 1
    assert found(frame, "--from", 2002, "--months", "3-9") == expected


def test_a_row_without_a_time_is_named(tmp_path):
    (tmp_path / "t.csv").write_text("name,a,b\n2020-01-01,1,2\nlater,3,4\n")
    refusal = run_cotail("export", tmp_path / "t.csv", "--from", 2020, status=1).stderr
    assert "line 3" in refusal
    assert '"later"' in refusal
    assert "2020-06-18" in run_cotail("chi", "-", "--to", "18/06/2020", status=2).stderr


def test_a_trimmed_file_does_not_come_back(ask, append, stored):
    append(HEADER + LINES)
    assert "Dropped 1 row" in ask("sessions", "trim", "s", "--before", "2020-01-02").stdout
    assert stored() == LINES.split("\n", 1)[1]
    ask("sessions", "update", "s", "--keep-rows", 1, "--ttl", "1d")
    assert append(HEADER + LINES + "2020-01-04,1,1,1\n")["appended_rows"] == 1
    assert stored() == "2020-01-04,1,1,1\n"
    flags = "--keep-rows", "all", "--ttl", "never", "--format", "json"
    shown = json.loads(ask("sessions", "update", "s", *flags).stdout)
    assert [shown[key] for key in ("first_row", "keep_rows", "ttl_seconds")] == [3, None, None]


@pytest.mark.parametrize(
    "words",
    ["trim s", "trim s --keep-rows 1 --before 2020", "trim s --ttl 1d", "update s",
     "update s --keep-rows 0", "delete s --keep-rows 5", "delete s --before 2020"],
)  # fmt: skip
def test_flags_that_do_not_suit_the_action_are_refused(words):
    run_cotail("sessions", *words.split(), "--server", "127.0.0.1:1", status=2)


def test_a_file_is_known_again_with_or_without_an_added_column(ask, append, stored):
    append(HEADER + LINES)
    ask("sessions", "update", "s", "--add-column", "d")
    longer = LINES + "2020-01-04,1,1,1\n"
    assert append(HEADER + longer)["appended_rows"] == 1
    wider = "date,a,b,c,d\n" + longer.replace("\n", ",\n") + "2020-01-05,2,2,2,456\n"
    assert append(wider[:-3])["appended_rows"] == 1
    assert append(wider)["replaced_rows"] == 1
    assert stored() == wider.partition("\n")[2]


def test_a_line_that_was_cut_in_mid_write_is_mended(append, stored):
    start = LINES + "2020-01-04,1,2,"
    append(HEADER + start + "4")
    append(HEADER + "2021-01-01,0,0,0\n")
    complete = HEADER + start + "456\n2020-01-05,3,2,1\n"
    told = append(complete)
    assert [told[key] for key in ("appended_rows", "replaced_rows", "skipped_rows")] == [1, 1, 3]
    assert append(complete)["skipped_rows"] == 5
    assert stored() == f"{start}456\n2021-01-01,0,0,0\n2020-01-05,3,2,1\n"


def test_a_last_line_may_be_cut_anywhere(ask, append):
    line = "2020-01-04,-10.5,0.25,1.5e-07\n"
    for length in range(1, len(line)):
        name = f"cut{length}"
        ask("append", "-", "--session", name, stdin=HEADER + LINES + line[:length], status=None)
        append(HEADER + LINES + line, session=name)
        assert ask("export", "--session", name).stdout.partition("\n")[2] == LINES + line


@pytest.mark.parametrize("change", [("8,9", "8,19"), ("8,9", "81,91"), ("2,3", "2,31")])
def test_any_other_change_is_still_refused(ask, append, stored, change):
    append(HEADER + "2019-12-31,0,0,0\n" + LINES)
    changed = HEADER + "2019-12-31,0,0,0\n" + LINES.replace(*change)
    ask("append", "-", "--session", "s", stdin=changed, status=1)
    assert stored().endswith(LINES)
