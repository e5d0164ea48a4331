"""Tables that the first release appended, and read otherwise, go on in their sessions.

That release's programs wrote first_rules.db.gz, by
`COTAIL_BIN_DIR=ITS/build/bin python -m tests.e2e.test_first_rules`.
"""

import contextlib
import datetime
import gzip
import io
import pathlib
import sqlite3
import tempfile

import cotail
import openpyxl
import pandas as pd
import pytest

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail
from tests.harness.server import Server
from tests.harness.wire import Wire

STORE = pathlib.Path(__file__).with_name("first_rules.db.gz")
HELD, GROWN = 24, 30
START = datetime.datetime(2021, 3, 1)


def text(header, row, encoding="utf-8"):
    def write(numbers):
        days = [(n, START + datetime.timedelta(n)) for n in numbers]
        rows = [row.format(t=t, n=n, a=n * 7 % 11 + 0.5, k=n * 37 % 41 * 3) for n, t in days]
        return "\n".join([*header.splitlines(), *rows, ""]).encode(encoding)

    return write


def workbook(header, row, merged=()):
    def write(numbers):
        book, saved = openpyxl.Workbook(), io.BytesIO()
        for cells in [header, *map(row, numbers)]:
            book.active.append(cells)
        for cells in merged:
            book.active.merge_cells(cells)
        book.save(saved)
        return saved.getvalue()

    return write


def after(**span):
    return START + datetime.timedelta(**span)


TABLES = {
    "days": text("when,a,b", "{t:%Y%m%d},{a},{k}"),
    "dotted": text("Datum;a;b", "{t:%d.%m.%Y};{a};{k}"),
    "ids": text("STATIONS_ID;MESS_DATUM;QN;a;eor", "44;{t:%Y%m%d};3;{a};eor"),
    "hours": text("year,month,day,hour,a,b", "{t:%Y,%m,%d},6,{a},{k}"),
    "parts": text("Date,Year,Month,a,b", "{t:%Y-%m-%d,%Y,%m},{a},{k}"),
    "epoch": text("timestamp,a,b", "17000000{n:02},{a},{k}"),
    "airports": text("date,DAY,ROW,a,b", "{t:%Y-%m-%d},{k},{k},{a},{k}"),
    "empty": text("date,a,spare,b", "{t:%Y-%m-%d},{a},,{k}"),
    "units": text("date,wait,a,b", "{t:%Y-%m-%d},{k} ms,{a},{k}"),
    "dots": text("late,a,b", "…,{a},{k}"),
    "years": text("Name,2011,2012,2013", "p{n},{k}00,{n}000,{k}"),
    "comment": text("# STN,YYYYMMDD,a\n\n", "777,{t:%Y%m%d},{a}"),
    "unnamed": text("", "61 1 1{n} {a}"),
    "rdb": text("site_no\tdatetime\ta\n15s\t20d\t14n", "0999\t{t:%Y-%m-%d}\t{a}"),
    "japanese": text(
        "date,利根川の流量,荒川の流量,多摩川の水位,信濃川の流量",
        "{t:%Y-%m-%d},{a},{k},1,2",
        "cp932",
    ),
    # The first rows of these two are read as ever, so the session knows both readings' writer.
    "merged": workbook(["date", "a", "b"], lambda n: [after(days=n), n, 1.5], ["C2:C4"]),
    "milliseconds": workbook(["time", "a", "b"], lambda n: [after(seconds=n * 1.1), n, 1.5]),
    "early": workbook(["when", "a", "b"], lambda n: [after(days=n - 60_000), n, 1.5]),
    "durations": workbook(["a", "b", "wait"], lambda n: [n, 1.5, datetime.timedelta(hours=n)]),
}


def append(server, session, content, path="-", flags=()):
    if path != "-":
        path.write_bytes(content)
    words = "append", path, "--session", session, "--server", server.address, *flags
    done = run_json(*words, stdin=content)
    return done["skipped_rows"], done["appended_rows"], done["row_count"]


def write_store(path, tables, by_label=()):
    """Those named in `by_label` also fill a session by label, called NAME-labels."""
    with tempfile.TemporaryDirectory() as folder:
        with Server(folder, "--data-dir", f"{folder}/data") as running:
            for name, write in tables.items():
                append(running, name, write(range(HELD)))
            for name in by_label:
                append(running, f"{name}-labels", tables[name](range(HELD)), flags=["--by-label"])
        with contextlib.closing(sqlite3.connect(f"{folder}/data/cotail.db")) as written:
            written.execute("PRAGMA journal_mode=DELETE")
            path.write_bytes(gzip.compress(written.serialize(), mtime=0))


def open_store(path, start_server, folder):
    (folder / "cotail.db").write_bytes(gzip.decompress(path.read_bytes()))
    return start_server("--data-dir", folder)


def writer_of(server, session):
    """The one writer of a session in a store that open_store made."""
    with Wire(server.address) as wire:
        uid = wire.GetSession({"name": session}).session.uid.encode()
    with contextlib.closing(sqlite3.connect(server.flags[1] + "/cotail.db")) as store:
        ((writer,),) = store.execute("SELECT writer FROM cotail_writers WHERE uid = ?", [uid])
    return writer.decode()


@pytest.fixture
def released(start_server, tmp_path):
    return open_store(STORE, start_server, tmp_path)


def test_each_is_known_through_a_pipe_or_as_a_file_and_goes_on(released, tmp_path):
    for name, write in TABLES.items():
        grown = write(range(GROWN))
        rows = GROWN + (name == "years")  # Its header was stored as a row.
        assert append(released, name, grown)[1:] == (GROWN - HELD, rows), name
        assert append(released, name, grown, tmp_path / "t") == (rows, 0, rows), name


def test_their_sessions_take_later_tables_of_the_same_form_once(released):
    for name, write in TABLES.items():
        # One has dates as a variable, and the other a header as a row, which all would start with.
        if name in ("early", "years"):
            continue
        later = write(range(50, 60))
        assert append(released, name, later) == (0, 10, HELD + 10), name
        assert append(released, name, later) == (10, 0, HELD + 10), name


def test_a_changed_table_is_still_refused(released):
    for name in "days", "merged":
        words = "append", "-", "--session", name, "--server", released.address
        changed = TABLES[name]([*range(HELD - 1), HELD])
        assert "are not those" in run_cotail(*words, stdin=changed, status=1).stderr


def test_in_a_new_session_each_goes_on_by_todays_rules(server):
    for name in "days", "merged", "milliseconds", "airports", "empty":
        assert append(server, name, TABLES[name](range(HELD))) == (0, HELD, HELD)
        assert append(server, name, TABLES[name](range(GROWN))) == (HELD, GROWN - HELD, GROWN)


def test_a_table_that_grows_until_its_dates_are_clear_is_not_stored_twice(server):
    write = text("site_no,date,a,b", "7,{t:%m/%d/%Y},{a},{k}")
    assert append(server, "s", write(range(5))) == (0, 5, 5)
    assert append(server, "s", write(range(20))) == (5, 15, 20)


def test_files_whose_times_repeat_are_appended_with_a_warning(server, tmp_path):
    for name in "ab":
        (tmp_path / name).write_bytes(text("date,x,y", f"{{t:%F}},{{a}},{ord(name)}")(range(9)))
    words = "append", tmp_path / "a", tmp_path / "b", "--server", server.address, "--session"
    assert "--join" in run_cotail(*words, "stacked").stderr
    assert "9 rows of 4 columns" in run_cotail(*words, "joined", "--join").stdout


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize("name", ["days", "epoch", "airports", "empty"])
def test_python_goes_on_too(name, released):
    writer = writer_of(released, name)
    with cotail.connect(released.address) as client:
        session = client.session(name)
        frame = pd.read_csv(io.BytesIO(TABLES[name](range(GROWN))))
        for stored in GROWN - HELD, 0:
            assert session.append(frame, writer=writer).stored_rows == stored


if __name__ == "__main__":
    write_store(STORE, TABLES)
