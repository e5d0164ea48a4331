"""Files that pandas, NumPy and openpyxl write give the result of the plain CSV."""

import gzip
import io
import json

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


def as_npy(array):
    saved = io.BytesIO()
    np.save(saved, array)
    return saved.getvalue()


@pytest.mark.parametrize(("dtype", "order"), [("<f8", "C"), (">f8", "F"), ("<f4", "C")])
def test_arrays(dtype, order, clean):
    result = outcome("-", stdin=as_npy(np.array(FRAME, dtype, order=order)))
    assert result["cost"] == clean["cost"]
    assert result["dropped_rows"] == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_npy(np.ones((9, 2)))[:-1], "cut short"),
        (as_npy(np.ones((9, 2))) * 2, "more than one array"),
        (as_npy(np.ones((2, 2, 2))), "3 dimensions"),
        (as_npy(np.ones((2, 2), complex)), "astype(float)"),
        (as_npy(np.array([[1, 2], [3, np.inf]])), "row 2, column 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arrays(content, message):
    assert message in run_cotail("cluster", "-", stdin=content, status=1).stderr
