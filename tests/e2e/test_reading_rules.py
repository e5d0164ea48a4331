"""A writer records the version of the rules that read its table, and the table goes on by it.

The second release, which recorded none, wrote second_rules.db.gz, by
`COTAIL_BIN_DIR=ITS/build/bin python -m tests.e2e.test_reading_rules`.
"""

import io
import pathlib

import cotail
import pandas as pd
import pytest

from tests.e2e import test_first_rules as first
from tests.e2e.test_first_rules import GROWN, HELD, append, open_store, text, write_store, writer_of
from tests.harness.programs import run_cotail
from tests.harness.wire import Wire

STORE = pathlib.Path(__file__).with_name("second_rules.db.gz")
NEWEST = 3


def british(numbers):
    """One row in summer time is too few to keep version 2 from rewriting the others."""
    return text("when,a,b", "{t:%d/%m/%Y} 9:00 GMT,{a},{k}")(numbers).replace(
        b"20/03/2021 9:00 GMT", b"20/03/2021 9:00 BST"
    )


# Version 2 labelled all but the last two otherwise than version 3 does.
TABLES = {
    "zoned": text("when,a,b", "{t:%m/%d/%Y} 9:00 EST,{a},{k}"),
    "sited": text("site,when,a,b", "x,{t:%Y-%m-%d} 09:00 CEST,{a},{k}"),
    "evenings": text("when,a,b", "{t:%m/%d/%Y} 9:30 PM UTC,{a},{k}"),
    "british": british,
    "surveyed": text("datetime,tz_cd,a,b", "{t:%Y-%m-%d} 09:00,CET,{a},{k}"),
    "named": text("id,when,a,b", "p{n},{t:%Y-%m-%d} 09:00 CEST,{a},{k}"),
    "days": first.TABLES["days"],
    "airports": first.TABLES["airports"],
}
BY_LABEL = ["zoned", "evenings", "british", "surveyed", "named", "days"]


def rules_of(server, session, writer=None):
    with Wire(server.address) as wire:
        asked = {"session": session, "writer_id": writer or writer_of(server, session)}
        return wire.GetWriter(asked).reading_rules


def export(wire, session):
    head, rows = wire.ExportRows({"snapshot": {"session": session}})
    return head.head.sample.columns, rows.rows.batch


def labels_of(server, session):
    with Wire(server.address) as wire:
        parts = wire.ExportRows({"snapshot": {"session": session}})
        return [label for part in parts for label in part.rows.batch.labels]


def copy_session(server, source, name, rules, checksum_change=0):
    """The same rows and writer, as a client of those rules would have left them."""
    writer = writer_of(server, source)
    with Wire(server.address) as wire:
        held = wire.GetWriter({"session": source, "writer_id": writer})
        columns, batch = export(wire, source)
        wire.CreateSession({"name": name, "columns": columns})
        request = {"session": name, "batch": batch, "writer_id": writer, "writer_offset": 0}
        request["writer_checksum"] = held.writer_checksum ^ checksum_change
        list(wire.AppendObservations([request | {"reading_rules": rules}]))


def refusal(server, session, content):
    words = "append", "-", "--session", session, "--server", server.address
    return run_cotail(*words, stdin=content, status=1).stderr


def frame(content):
    return pd.read_csv(io.BytesIO(content))


@pytest.fixture
def released(start_server, tmp_path):
    return open_store(STORE, start_server, tmp_path)


def test_both_clients_record_the_newest_version(released):
    append(released, "new", TABLES["days"](range(HELD)))
    assert rules_of(released, "new") == NEWEST
    with cotail.connect(released.address) as client:
        client.append("new", pd.DataFrame({"a": [1.0], "b": [2.0]}), writer="frame")
    assert rules_of(released, "new", "frame") == NEWEST


def test_a_table_of_the_second_release_goes_on_as_it_was_read(released, tmp_path):
    for name, write in TABLES.items():
        assert rules_of(released, name) == 0
        assert append(released, name, write(range(GROWN))) == (HELD, GROWN - HELD, GROWN), name
        assert append(released, name, write(range(GROWN)), tmp_path / "t") == (GROWN, 0, GROWN)
        assert rules_of(released, name) == 2
    assert labels_of(released, "zoned")[-1] == "03/30/2021 9:00 EST"


def test_a_session_by_label_keeps_the_form_of_its_labels(released, tmp_path):
    for name in BY_LABEL:
        session, write = f"{name}-labels", TABLES[name]
        assert append(released, session, write(range(GROWN))) == (HELD, GROWN - HELD, GROWN), name
        for skipped in 0, 20:
            later = append(released, session, write(range(40, 60)), tmp_path / "t")
            assert later == (skipped, 20 - skipped, GROWN + 20), name
    assert labels_of(released, "zoned-labels")[-1] == "04/29/2021 9:00 EST"


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_python_keeps_the_form_of_a_sessions_labels(released):
    with cotail.connect(released.address) as client:
        for name in "zoned", "evenings", "british", "surveyed", "days":
            done = client.append(f"{name}-labels", frame(TABLES[name](range(GROWN))))
            assert (done.repeated_rows, done.session_rows) == (HELD, GROWN), name
        client.append("new", frame(TABLES["zoned"](range(HELD))), by_label=True)
    assert append(released, "new", TABLES["zoned"](range(GROWN))) == (HELD, GROWN - HELD, GROWN)


def test_labels_whose_order_of_day_and_month_becomes_clear_are_not_stored_twice(server):
    write = text("date,a,b", "{t:%d-%m-%Y},{a},{k}")
    assert append(server, "s", write(range(5)), flags=["--by-label"]) == (0, 5, 5)
    assert append(server, "s", write(range(20))) == (5, 15, 20)


def test_hours_do_not_replace_each_other_in_a_session_of_days(server):
    append(server, "s", text("date,a,b", "{t:%F},{a},{k}")(range(5)), flags=["--by-label"])
    hours = text("date,time,a,b", "2021-03-01,{n}:00 EST,{a},{k}")(range(12))
    assert append(server, "s", hours) == (0, 12, 17)


def test_a_joined_table_is_named_as_the_same_rows_are_in_one_file(released, tmp_path):
    for name, cell in ("plain", "{t:%F}"), ("clocked", "{t:%F} 09:00Z"):
        for column in "ab":
            (tmp_path / column).write_bytes(text("date,x", cell + ",{a}")(range(HELD)))
        words = "append", tmp_path / "a", tmp_path / "b", "--join", "--session", name
        run_cotail(*words, "--server", released.address)
        whole = text("date,a,b", cell + ",{a},{a}")(range(GROWN))
        assert append(released, name, whole) == (HELD, GROWN - HELD, GROWN)


def test_a_table_of_the_first_release_records_that_version(start_server, tmp_path):
    server = open_store(first.STORE, start_server, tmp_path)
    append(server, "merged", first.TABLES["merged"](range(GROWN)))
    assert rules_of(server, "merged") == 1


def test_a_new_table_is_read_by_the_newest_rules_and_named_as_the_second_release_would(released):
    assert append(released, "new", TABLES["zoned"](range(HELD))) == (0, HELD, HELD)
    assert labels_of(released, "new")[0] == "2021-03-01T09:00:00-05:00"
    assert writer_of(released, "new") == writer_of(released, "zoned")
    assert append(released, "new", TABLES["zoned"](range(GROWN))) == (HELD, GROWN - HELD, GROWN)


def test_only_the_recorded_version_is_tried(released):
    append(released, "new", TABLES["zoned"](range(HELD)))
    copy_session(released, "new", "mislabelled", rules=2)
    assert "are not those" in refusal(released, "mislabelled", TABLES["zoned"](range(GROWN)))


def test_a_server_that_keeps_no_version_is_asked_for_each(released):
    append(released, "new", TABLES["zoned"](range(HELD)))
    copy_session(released, "new", "forgetful", rules=0)
    grown = TABLES["zoned"](range(GROWN))
    assert append(released, "forgetful", grown) == (HELD, GROWN - HELD, GROWN)
    assert labels_of(released, "forgetful")[-1] == "2021-03-30T09:00:00-05:00"


def test_a_writer_of_later_rules_goes_on_only_if_its_rows_are_read_alike(released):
    grown = TABLES["days"](range(GROWN))
    copy_session(released, "days", "alike", rules=NEWEST + 1)
    assert append(released, "alike", grown) == (HELD, GROWN - HELD, GROWN)
    copy_session(released, "days", "other", rules=NEWEST + 1, checksum_change=1)
    assert "newer Cotail" in refusal(released, "other", grown)
    with (
        cotail.connect(released.address) as client,
        pytest.raises(cotail.FailedPreconditionError, match="newer Cotail"),
    ):
        client.append("other", frame(grown), writer=writer_of(released, "other"))
    assert len(labels_of(released, "other")) == HELD


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize("name", ["zoned", "evenings", "british", "days"])
def test_python_goes_on_by_the_recorded_version_and_keeps_it(name, released):
    append(released, name, TABLES[name](range(HELD + 2)))
    with cotail.connect(released.address) as client:
        rows = frame(TABLES[name](range(HELD + 4)))
        assert client.append(name, rows, writer=writer_of(released, name)).stored_rows == 2
    assert rules_of(released, name) == 2
    assert append(released, name, TABLES[name](range(GROWN))) == (HELD + 4, 2, GROWN)


if __name__ == "__main__":
    write_store(STORE, TABLES, BY_LABEL)
