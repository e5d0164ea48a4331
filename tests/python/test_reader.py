"""Each form of data gives the very cells that it holds, or an error with the place."""

import collections
import datetime
import decimal
import io
import pathlib
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from cotail import CotailWarning, TableError
from cotail._cells import label_texts, text_of
from cotail._reader import Reader
from cotail._upload import batches, stored_labels

pytestmark = pytest.mark.filterwarnings("error::cotail.CotailWarning")

CELLS = np.array([[1, 4], [np.nan, 5], [3, 6]])
COLUMNS = {"x": [1, None, 3], "y": [4, 5, 6]}
MASKED = np.ma.masked_equal([[1, 4], [-999, 5], [3, 6]], -999)
Row = collections.namedtuple("Row", "x y")


def read(data, wanted=(), **options):
    reader = Reader(options, wanted)
    blocks = list(reader.blocks(data))
    labels = [label for block in blocks for label in stored_labels(block)]
    return reader.names, np.concatenate([block.values for block in blocks]), labels


def with_x(values, dtype=None):
    return pd.DataFrame({"x": pd.Series(values, dtype=dtype), "y": COLUMNS["y"]})


def plain():
    return pd.DataFrame(CELLS, columns=["x", "y"])


NAMED = {
    "frame": plain,
    "nullable integers": lambda: with_x([1, None, 3], "Int64"),
    "nullable floats": lambda: with_x([1, None, 3], "Float32"),
    "arrow-backed": lambda: with_x([1, None, 3], "int16[pyarrow]"),
    "sparse": lambda: with_x([1, np.nan, 3], pd.SparseDtype(float)),
    "objects": lambda: with_x([decimal.Decimal(1), pd.NA, np.int8(3)], object),
    "durations": lambda: with_x(pd.to_timedelta([1, None, 3], unit="s")),
    "dict": lambda: COLUMNS,
    "records": lambda: [{"x": 1, "y": 4}, {"y": 5}, {"y": 6, "x": 3}],
    "named tuples": lambda: [Row(1, 4), Row(None, 5), Row(3, 6)],
    "series": lambda: [plain().iloc[0], plain().iloc[1, ::-1], plain().iloc[2]],
    "structured": lambda: np.array([(1, 4), (np.nan, 5), (3, 6)], [("x", ">f8"), ("y", "i4")]),
    "masked structured": lambda: np.ma.array(
        [(1, 4), (9, 5), (3, 6)], dtype=[("x", "i8"), ("y", "i8")], mask=[(0, 0), (1, 0), (0, 0)]
    ),
    "arrow": lambda: pa.table(COLUMNS),
    "arrow batches": lambda: iter(pa.table(COLUMNS).to_batches(1)),
    "arrow reader": lambda: pa.table(COLUMNS).to_reader(2),
    "arrow decimals": lambda: pa.table(COLUMNS).cast(
        pa.schema({"x": pa.decimal128(30, 2), "y": pa.int8()})
    ),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "xarray": lambda: xr.DataArray(CELLS.T, {"site": ["x", "y"]}, ("site", "time")),
    "reordered chunks": lambda: [plain()[:1], plain()[1:][["y", "x"]]],
    "empty chunks": lambda: iter([pd.DataFrame(), plain()[:2], plain()[:0], plain()[2:]]),
    "mixed chunks": lambda: [plain()[:1], pa.table(COLUMNS)[1:2], CELLS[2:]],
}
UNNAMED = {
    "array": lambda: CELLS,
    "fortran order": lambda: np.asfortranarray(CELLS),
    "strided": lambda: np.repeat(CELLS, 2, axis=1)[:, ::2],
    "big-endian": lambda: CELLS.astype(">f4"),
    "masked": lambda: MASKED,
    "masked rows": lambda: list(MASKED),
    "lists": lambda: [[1, 4], [None, 5], [3, 6]],
    "chunks": lambda: (CELLS[:1], CELLS[1:]),
}


@pytest.mark.parametrize("form", [*NAMED, *UNNAMED])
def test_every_form_gives_the_same_cells(form):
    names, values, labels = read((NAMED | UNNAMED)[form]())
    assert names == (["x", "y"] if form in NAMED else ["0", "1"])
    np.testing.assert_array_equal(values, CELLS)
    assert labels == []


@pytest.mark.parametrize("order", "CF")
def test_batches_are_small_and_hold_rows_as_little_endian_doubles(order):
    values = np.arange(600_000.0).reshape(-1, 3).copy(order)
    (block,) = Reader({}).blocks(values)
    sent = list(batches(block, ["\N{GRINNING FACE}" * 3] * len(values), first=7))
    assert max(batch.ByteSize() for _, batch in sent) < 1.01 * 2**20
    assert all(len(batch.labels) == len(batch.packed_values) / 24 == rows for rows, batch in sent)
    assert b"".join(batch.packed_values for _, batch in sent) == values[7:].tobytes()


DAYS = ["2020-01-01", "2020-01-02", "2020-01-03"]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Date", DAYS),
        ("seen", DAYS),
        ("seen", pd.to_datetime(DAYS)),
        ("seen", pd.PeriodIndex(DAYS, freq="D")),
        ("seen", [datetime.date.fromisoformat(day) for day in DAYS]),
    ],
)
def test_dates_label_the_rows_without_a_warning(name, cells):
    names, _, labels = read(plain().assign(**{name: cells}))
    assert (names, labels) == (["x", "y"], DAYS)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("year", [1960, 1960, 1961]),
        ("Unnamed: 0", [0, 1, 2]),
        ("weather", ["wet", "dry", "dry"]),
        ("hour", [7, 8, 9]),
        ("checked", [True, False, True]),
        ("site", pd.Categorical([7, 8, 7])),
    ],
)
def test_any_other_column_is_set_aside_with_a_warning(name, cells):
    table = plain().assign(**{name: cells})
    with pytest.warns(CotailWarning, match=f"column '{name}' is not taken") as caught:
        names, _, labels = read(table)
    assert (names, labels) == (["x", "y"], [str(cell) for cell in cells])
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert read(table, label=name)[2] == labels
    assert read(table, exclude=[name])[::2] == (["x", "y"], [])


ROLES = pathlib.Path(__file__).parents[1] / "client/table/column_roles.txt"


@pytest.mark.parametrize(
    "case", ROLES.read_text().split("\n\n")[1:], ids=lambda case: case.splitlines()[0][2:]
)
def test_columns_have_the_roles_that_the_command_gives_them(case):
    warnings.simplefilter("ignore", CotailWarning)
    _, *lines, expected = case.splitlines()
    first_label = [lines.pop()[2:]] if lines[-1].startswith("> ") else []
    flags = [line[2:].split() for line in lines if line.startswith("--")]
    frame = pd.read_csv(io.StringIO("\n".join(lines[len(flags) :])))
    reader = Reader({option: names.split(",") for option, names in flags})
    if expected == "= refused":
        with pytest.raises(TableError):
            list(reader.blocks(frame))
        return
    (block,) = reader.blocks(frame)
    roles = dict.fromkeys(frame, "unused")
    roles |= dict.fromkeys(reader.names, "variable") | dict.fromkeys(reader.labels, "label")
    assert "= " + ",".join(roles.values()) == expected
    assert stored_labels(block)[: len(first_label)] == first_label


def test_ids_flags_and_empty_columns_are_set_aside_with_a_warning():
    table = plain().assign(site_no=7, x_flag=[0, 1, 0], spare=np.nan)
    for data in table, pa.Table.from_batches(pa.table(table).to_batches(1)):
        with pytest.warns(CotailWarning) as caught:
            assert read(data)[0] == ["x", "y"]
        assert all(
            name in str(each.message) for name, each in zip(table.columns[2:], caught, strict=True)
        )


def test_a_column_that_later_rows_may_fill_is_kept():
    chunks = [plain().assign(z=np.nan), plain().assign(z=1.5)]
    assert (
        read(iter(chunks))[0] == read(pa.concat_tables(map(pa.table, chunks)))[0] == ["x", "y", "z"]
    )
    assert next(Reader({}, keep_empty=True).blocks(chunks[0])).values.shape == (3, 3)


def test_a_row_that_is_no_time_keeps_its_cells_as_its_label():
    table = plain().assign(year=2021, month=2, day=[28, 30, None]).astype({"day": "Int64"})
    assert read(table)[2] == ["2021-02-28", "2021 2 30", "2021 2"]


@pytest.mark.parametrize("make", [pa.table, pl.DataFrame])
@pytest.mark.parametrize("name", ["__index_level_0__", "__null_dask_index__"])
def test_a_saved_index_is_dropped(make, name):
    assert read(make(COLUMNS | {name: [7, 3, 5]}))[::2] == (["x", "y"], [])
    assert read(make(COLUMNS | {name: DAYS}))[::2] == (["x", "y"], DAYS)


def arrow_backed(frame):
    return pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype)


def from_polars(frame):
    columns = {
        name: cells.astype(object).where(cells.notna(), None).tolist()
        for name, cells in frame.items()
    }
    return pl.DataFrame(columns).cast({"kind": pl.Categorical, "size": pl.Enum(["S", "L"])})


@pytest.mark.parametrize("make", [pd.DataFrame, pa.table, arrow_backed, from_polars])
def test_text_categories_and_durations(make):
    waits = with_x(pd.to_timedelta([1, None, 3], unit="s"))
    table = make(waits.assign(who=list("pqr"), kind=pd.Categorical(list("uvu")), size=list("SLS")))
    with pytest.warns(CotailWarning, match="is not taken as a variable"):
        names, values, labels = read(table)
    assert (names, labels) == (["x", "y"], ["p", "q", "r"])
    np.testing.assert_array_equal(values, CELLS)
    with pytest.raises(TableError, match="is the text 'u'"):
        read(table, columns=["kind", "y"])


def test_an_error_has_its_row_and_column():
    for bad in with_x([1, np.inf, 3]), with_x([1, "ice", 3]):
        with pytest.raises(TableError) as caught:
            read([plain(), bad.set_axis(list("pqr"))])
        assert (caught.value.row, caught.value.column) == (4, "x")
    with pytest.raises(TableError) as caught:
        read(plain(), exclude="z")
    assert (caught.value.field, caught.value.row, caught.value.column) == ("exclude", None, "z")


def test_an_array_has_no_column_of_days():
    rows = [[19260701, 1], [19260702, 2], [19260703, 3]]
    assert read(np.array(rows))[0] == read(rows)[0] == ["0", "1"]
    assert read(np.array([["2020-01-01", 1, 2]], object))[::2] == (["1", "2"], ["2020-01-01"])


def test_a_session_keeps_its_variables_whatever_the_rules_would_choose():
    assert read(plain().assign(hour=[7, 8, 9]), ["x", "y", "hour"])[0] == ["x", "y", "hour"]
    with pytest.warns(CotailWarning, match="column 'day' is not taken"):
        assert read(plain().assign(day=[0.5, 1.5, 2.5]), ["x", "y"])[0] == ["x", "y"]


def test_columns_makes_a_variable_of_what_looks_like_a_label():
    names, values, _ = read(plain().assign(year=[7, 8, 9]), columns=["year", "y"])
    assert (names, values.tolist()) == (["year", "y"], [[7, 4], [8, 5], [9, 6]])


def test_an_index_labels_the_rows_unless_it_only_numbers_them():
    levels = pd.MultiIndex.from_arrays([["a", "a", None], [1, 2, 3]], names=["n", "n"])
    hours = pd.to_datetime(["2020-01-01 00:00", "2020-01-01 01:00", None])
    assert read(plain().set_axis(levels))[2] == ["a 1", "a 2", "3"]
    assert read(plain().set_axis(hours))[2] == ["2020-01-01", "2020-01-01 01:00:00", ""]
    assert read(plain().set_axis([4, 9, 2]))[2] == []


def test_a_sessions_columns_are_matched_by_name_and_an_arrays_by_position():
    np.testing.assert_array_equal(read(plain(), ["y", "x"])[1], CELLS[:, ::-1])
    np.testing.assert_array_equal(read(CELLS, ["1", "0"])[1], CELLS)
    assert read(plain().rename(columns={"x": "year"}), ["year", "y"])[0] == ["year", "y"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (with_x(["1", "ice", "3"]), {}, "column 'x' at index 1 is the text 'ice'"),
        (with_x([1.5, 2.5, "n/a"]), {}, "column 'x' at index 2 is the text 'n/a'"),
        (with_x(["1,5", "2,5", "3"]), {}, "column 'x' at index 0 is the text '1,5'"),
        (pd.DataFrame({"x": [*"-------", "1"], "y": 2}), {}, "index 0 is the text '-'"),
        (with_x(["1", "2", "3"]), {}, "pandas.to_numeric"),
        (with_x([1, 2j, 3]), {}, "column 'x' at index 0 .* not a real number"),
        (with_x([1, -np.inf, 3]).set_axis(list("pqr")), {}, "column 'x' at index 'q' is infinite"),
        (with_x([1, 10**400, 3], object), {}, "index 1 is infinite"),
        (with_x(pd.to_datetime(DAYS)), {"columns": ["x", "y"]}, "'x' at index 0 is Timestamp"),
        ([plain(), with_x(list("abc"))], {}, "column 'x' at index 0 is the text 'a'"),
        (plain().set_axis(["x", "x"], axis=1), {}, "these repeat: 'x'"),
        (plain().set_axis([1, "1"], axis=1), {}, "these repeat: '1'"),
        ([plain(), plain()[["x", "y", "x"]]], {}, "these repeat: 'x'"),
        ([plain(), plain().assign(z=1)], {}, "chunk at row 3 .* also has 'z'"),
        ([plain(), plain()[["x"]]], {"columns": ["x", "y"]}, "chunk at row 3 .* lacks 'y'"),
        ([CELLS, np.ones((2, 3))], {}, "array has 3 columns, but 2 are expected"),
        (plain()[["x"]], {}, "at least two columns of numbers, and found 1"),
        (plain(), {"exclude": "xx"}, "exclude names 'xx'.*did you mean 'x'"),
        (plain(), {"columns": []}, "leaves no column"),
        (plain(), {"columns": ["x", "x", "y"]}, "these repeat: 'x'"),
        (np.ones(5), {}, r"shape is \(5,\)"),
        (np.ones((2, 2, 2)), {}, r"shape is \(2, 2, 2\)"),
        ([[1, 2], [3]], {}, "row 1 has 1 cells, but row 0 has 2"),
        (iter([[1, 2], [3, 4]]), {}, "each chunk must be a table"),
        (plain()["x"], {}, "a Series is not a table"),
        (pl.Series([1, 2]), {}, "Series is not a table"),
        ("rivers.csv", {}, "read it first"),
        (iter([]), {}, "holds no table"),
        (None, {}, "cannot read NoneType"),
    ],
)
def test_refuses(data, options, message):
    with pytest.raises(TableError, match=message):
        read(data, **options)


@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Zurich", "America/St_Johns"])
@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2021-03-01", periods=99, freq="100h"),
        pd.date_range("1890-01-01", periods=99, freq="400D"),
        pd.date_range("2021-03-01", periods=3, freq="500ms"),
        pd.DatetimeIndex(["2021-03-01", None]),
        pd.DatetimeIndex([]),
    ],
)
def test_times_are_written_as_each_would_be_alone(times, zone):
    times = times.tz_localize("UTC").tz_convert(zone)
    expected = ["" if each is pd.NaT else text_of(each) for each in times]
    assert label_texts(pd.DataFrame({"when": times})) == expected
