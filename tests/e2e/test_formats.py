"""Files that pandas, NumPy and openpyxl write give the result of the plain CSV."""

import datetime
import gzip
import io
import json
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_frame

FRAME = grouped_frame(300).round(5)
FRAME.iloc[7, 2] = np.nan


def outcome(*words, stdin=""):
    done = run_cotail("cluster", *words, "-k", 3, "--format", "json", stdin=stdin)
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def clean():
    return outcome("-", stdin=FRAME.to_csv())


@pytest.mark.parametrize(
    "options",
    [
        {"sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-16", "lineterminator": "\r\n", "na_rep": "NA"},
        {"compression": "gzip", "quoting": 1},
    ],
)
def test_text(options, clean, tmp_path):
    FRAME.to_csv(tmp_path / "table", **options)
    assert outcome(tmp_path / "table") == clean


def test_gzip_of_several_members_on_standard_input(clean):
    text = FRAME.to_csv().encode()
    packed = gzip.compress(text[:999]) + gzip.compress(text[999:])
    assert outcome("-", stdin=packed) == clean
    assert "cut short" in run_cotail("cluster", "-", stdin=packed[:-9], status=1).stderr


def test_gzip_padded_with_nulls(clean):
    assert outcome("-", stdin=gzip.compress(FRAME.to_csv().encode()) + bytes(99_999)) == clean


def as_zip(files):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


def test_a_zip_of_one_table(clean):
    files = {"README.txt": "Flows", "__MACOSX/._t.csv": "\0", "data/t.csv": FRAME.to_csv()}
    assert outcome("-", stdin=as_zip(files)) == clean


def test_a_zip_or_a_folder_of_several_tables(clean, tmp_path):
    files = {f"{name}.csv": FRAME[name].dropna()[::-1].rename("flow").to_csv() for name in FRAME}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    assert "--join" in run_cotail("cluster", tmp_path, status=1).stderr
    assert outcome(tmp_path, "--join") == clean
    told = run_cotail("cluster", "-", stdin=as_zip(files), status=1).stderr
    assert "--join" in told
    assert outcome("-", "--join", stdin=as_zip(files)) == clean
    assert "--member" in told
    assert (
        outcome("-", "--member", "all*", stdin=as_zip(files | {"all.csv": FRAME.to_csv()})) == clean
    )


def test_a_zip_past_the_limits_is_refused_unread(tmp_path):
    archive = bytearray(as_zip({f"{n}.csv": "a,b\n1,2\n" for n in range(17)}))
    at = 0
    while (at := archive.find(b"PK\1\2", at + 1)) > 0:
        struct.pack_into("<I", archive, at + 24, 2**32 - 2)  # The size that it claims.
    assert (
        "limit of 64 GiB" in run_cotail("chi", "-", "--join", stdin=bytes(archive), status=1).stderr
    )
    with (tmp_path / "large.zip").open("wb") as sparse:
        sparse.write(b"PK\3\4")
        sparse.truncate(3 * 2**30)
    assert "limit of 2 GiB" in run_cotail("chi", tmp_path / "large.zip", status=1).stderr


def test_transposed(clean):
    assert outcome("-", "--transpose", stdin=FRAME.T.to_csv()) == clean


def test_long_format(clean, tmp_path):
    FRAME.melt(ignore_index=False).dropna().to_csv(tmp_path / "long.csv")
    assert outcome(tmp_path / "long.csv", "--pivot", "when,variable,value") == clean


def test_a_workbooks_sheet(clean, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"about": ["nothing"]}).to_excel(book, sheet_name="Notes", index=False)
        FRAME.to_excel(book, sheet_name="Flows", startrow=2, startcol=1)
        book.sheets["Flows"]["B1"] = "Daily flows"
    assert outcome(path, "--sheet", "Flows") == clean
    assert outcome(path, "--sheet", 2) == clean
    assert "--sheet picks another" in run_cotail("cluster", path, status=1).stderr
    assert '"Notes" and "Flows"' in run_cotail("cluster", path, "--sheet", "X", status=1).stderr


@pytest.mark.parametrize(
    ("cell", "message"), [("high", 'row 9, column "b": "high"'), ("=1+1", "row 9: a formula")]
)
def test_a_workbooks_bad_cell_is_placed(cell, message, tmp_path):
    book = openpyxl.Workbook()
    for row in [["a", "b"], *([n + 0.5, n * n] for n in range(20))]:
        book.active.append(row)
    book.active["B9"] = cell
    book.save(tmp_path / "book.xlsx")
    assert message in run_cotail("cluster", tmp_path / "book.xlsx", status=1).stderr


def edited_workbook(rows, edits=(), merged=()):
    """`edits` replace text in the parts' names and in their XML."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in edits:
        assert any(old in part for part in parts.values())
        parts = {name.replace(old, new): part.replace(old, new) for name, part in parts.items()}
    return as_zip(parts)


def test_a_workbooks_early_dates_durations_escapes_merges_and_paths():
    day = datetime.datetime(1850, 1, 1)
    rows = [["when", "wait", "a_x000D_b"]] + [
        [day + datetime.timedelta(milliseconds=n), datetime.timedelta(hours=30 * n), n]
        for n in range(4)
    ]
    edits = [("workbook.xml", "main.xml"), ('Target="styles.xml"', 'Target="../xl/./styles.xml"')]
    book = edited_workbook(rows, edits, merged=["C3:C5"])
    (found,) = json.loads(run_cotail("inspect", "-", "--format", "json", stdin=book).stdout)[
        "files"
    ]
    assert (found["times"]["earliest"], found["times"]["step"]) == ("1850-01-01", "1ms")
    assert [(c["name"], c["gaps"], c["ties"], c["highest"]) for c in found["columns"][1:]] == [
        ("wait", 0, 0, 90 * 3600),
        ("a b", 0, 2, 1),
    ]


def test_a_formula_saved_as_zero_for_the_spreadsheet_to_work_out_is_refused():
    book = edited_workbook([["a", "b"], [1, "=1+1"], [2, 3]], [("</f><v />", "</f><v>0</v>")])
    assert "row 2: a formula" in run_cotail("chi", "-", stdin=book, status=1).stderr


def as_npy(array):
    saved = io.BytesIO()
    np.save(saved, array)
    return saved.getvalue()


@pytest.mark.parametrize("kind", ["<f8 C", "<f8 F", ">f8 C", ">f8 F", "<f4 C"])
def test_arrays(kind, clean):
    dtype, order = kind.split()
    result = outcome("-", stdin=as_npy(np.array(FRAME, dtype, order=order)))
    assert result["cost"] == clean["cost"]
    assert result["dropped_rows"] == 1


@pytest.mark.parametrize("flags", [(), ("--columns", "3,2,1"), ("--exclude", "3")])
def test_doubles_that_need_no_conversion_are_read_as_others_are(flags):
    cells = np.random.default_rng(0).integers(10**6, size=(50_000, 3))
    plain, converted = (
        run_cotail("chi", "-", *flags, "--format", "json", stdin=as_npy(cells.astype(dtype))).stdout
        for dtype in ("<f8", "<i8")
    )
    assert plain == converted


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_npy(np.ones((9, 2)))[:-1], "cut short"),
        (as_npy(np.ones((9, 2))) * 2, "more than one array"),
        (as_npy(np.ones((9, 2), order="F")) * 2, "more than one array"),
        (as_npy(np.ones((2, 2, 2))), "3 dimensions"),
        (as_npy(np.ones((2, 2), complex)), "astype(float)"),
        (as_npy(np.array([[1, 2], [3, np.inf]])), "row 2, column 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arrays(content, message):
    assert message in run_cotail("cluster", "-", stdin=content, status=1).stderr
