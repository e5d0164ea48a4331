"""Each input in ../shared/cases gives its right table, or its refusal."""

import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import run_json
from tests.harness.programs import SHARED, run_cotail

CASES = SHARED / "cases"
INPUTS = [
    path
    for folder in ("files", "binary")
    for path in sorted((CASES / folder).glob("*"))
    if not path.name.endswith("clean.csv")
]
# These are read after the message without them has named the first.
ADVISED = {
    "per_station": "--join",
    "per_station_two_values": "--join",
    "rdb_sites_stacked": "--join",
    "short_rows": "--pad-rows",
    "missing_minus200": "--na=-200",
}
GIVEN = {
    "years_across": "--transpose",
    "merged_long": "--pivot date,name,value",
    "milliseconds_long": "--pivot time,name,value",
}
REFUSED = {"two_arrays": "more than one array", "uncomputed_formulas": "has no saved value"}
NAMES = {
    "rdb_sites_stacked": ["09990000", "09990001", "09990002", "09990003"],
    "key_value_preamble": ["column_2"],
    "durations": ["a", "b", "c", "wait"],
    "escaped_names": ["flow m3/s", "Flow_x0020_Rate", "c", "d"],
}
# The clean table has the same values beside other labels.
OWN_LABELS = {
    "comment_header_blank_line": "2021-03-01T01:00:00",
    "dates_across_1900": "1899-09-01",
    "dates_in_1850": "1850-01-01",
    "day_of_year": "2020-12-01",
    "epoch_ts": "2023-11-14T22:13:20Z",
    "milliseconds_long": "2020-01-01 09:30:00",
    "rdb_spaces": "2021-03-01T00:15:00-06:00",
    "timestamp_space": "2021-03-01 00:00:00",
    "units_ms": "2021-03-01 10:00:00",
    "units_scaled": "2021-03-01 10:00:00",
}


def clean_table(path, name):
    own = path.with_name(f"{name}.clean.csv")
    clean = pd.read_csv(
        own if own.exists() else path.with_name("clean.csv"), index_col=0, dtype={"date": str}
    )
    if name == "key_value_preamble":
        clean = clean.iloc[:, :1]
    if name == "durations":
        clean["d"] = pd.read_excel(path)["wait"].dt.total_seconds().to_numpy()
    if name.startswith("cp932"):
        clean.columns = pd.read_csv(path, encoding="cp932", index_col=0).columns
    return clean.set_axis(NAMES.get(name, clean.columns), axis=1)


@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("path", INPUTS, ids=lambda path: path.name)
def test_case(path):
    name = path.name.split(".")[0]
    if name in REFUSED:
        assert REFUSED[name] in run_cotail("chi", path, status=1).stderr
        return
    advice = ADVISED | {"key_value_preamble": "--join", "stacked_stations": "--pivot"}
    if name in advice:
        assert advice[name] in run_cotail("chi", path, status=None).stderr
    flags = (ADVISED | GIVEN).get(name, "").split()
    (found,) = run_json("inspect", path, *flags)["files"]
    clean = clean_table(path, name)
    assert found["rows"] == len(clean)
    assert len(found["warnings"]) == (name == "stacked_stations")
    variables = pd.DataFrame(found["columns"]).set_index("name").query("role == 'variable'")
    assert list(variables.index) == list(clean)
    expected = [clean.isna().sum(), clean.count() - clean.nunique(), clean.min(), clean.max()]
    np.testing.assert_allclose(variables[["gaps", "ties", "lowest", "highest"]].T, expected)
    if clean.index[0][0].isdigit():
        assert found["times"]["earliest"] == OWN_LABELS.get(name, clean.index[0])
    if clean.shape[1] > 1:
        # Equal dependence shows that the rows line up too.
        words = "--missing", "not-extreme"
        chi = run_json("chi", "-", *words, stdin=clean.to_csv())["chi"]
        assert run_json("chi", path, *flags, *words)["chi"] == chi


def test_the_airports_day_and_row_are_variables(shared):
    (found,) = run_json("inspect", shared / "data/flight_delays.csv")["files"]
    roles = pd.DataFrame(found["columns"]).set_index("name")["role"]
    assert roles["DAY"] == roles["ROW"] == "variable"
    assert roles.value_counts().to_dict() == {"variable": 331, "empty": 89, "label": 1}
