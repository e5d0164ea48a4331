"""Files whose table, header or times the second release found otherwise go on in their sessions.

That release's programs wrote second_shapes.db.gz, by
`COTAIL_BIN_DIR=ITS/build/bin python -m tests.e2e.test_second_shapes`.
"""

import pathlib
import tempfile

import numpy as np
import pytest
import xarray as xr

from tests.e2e.test_first_rules import GROWN, HELD, append, open_store, text, write_store
from tests.e2e.test_reading_rules import labels_of

STORE = pathlib.Path(__file__).with_name("second_shapes.db.gz")


def daily_means(numbers):
    """Each is stamped at the end of its day."""
    days = np.array(numbers, float)
    time = "time", days + 1, {"units": "days since 2021-03-01", "bounds": "ends"}
    data = {
        "q": (("time", "x"), np.c_[days + 0.5, days % 7]),
        "ends": (("time", "two"), np.c_[days, days + 1]),
    }
    with tempfile.NamedTemporaryFile() as file:
        xr.Dataset(data, {"time": time}).to_netcdf(file.name, format="NETCDF3_CLASSIC")
        return pathlib.Path(file.name).read_bytes()


def spectrum(numbers):
    rows = [f"97 01 {1 + n // 12} {n % 12} {n % 7}.5 {n % 5}.5 1.5 2.5\n" for n in numbers]
    return "".join(["YY MM DD hh .05 .10 .15 .20\n", *rows]).encode()


TABLES = {
    "means": daily_means,
    "spectrum": spectrum,
    "spans": text("when,a,b", "{t:%d.%m.%Y} 00:00 - {t:%d.%m.%Y} 01:00 (CET/CEST),{a},{k}"),
    "radiation": text("", "{t:%Y %j %m %d} 6 0 {a} {k}"),
}
PREAMBLE = text(
    "from,x,y\n1990-01-01,55.5,13.5\n1980-01-01,55.6,13.5\n1970-01-01,55.7,13.5\n\nday,a,b,c",
    "{t:%F},{a},{k},{a}",
)


@pytest.fixture
def released(start_server, tmp_path):
    return open_store(STORE, start_server, tmp_path)


def test_a_file_that_has_grown_adds_only_its_new_rows(released, tmp_path):
    for name, write in TABLES.items():
        held = HELD + (name == "spectrum")  # Its header was a row.
        for session in name, f"{name}-labels":
            done = append(released, session, write(range(GROWN)), tmp_path / "t")
            assert done == (held, GROWN - HELD, held + GROWN - HELD), session


def test_a_session_by_label_keeps_its_end_of_a_period(released):
    append(released, "new", daily_means(range(HELD)), flags=["--by-label"])
    for session, first in ("means-labels", "2021-03-02"), ("new", "2021-03-01"):
        assert append(released, session, daily_means(range(HELD, GROWN))) == (0, 6, GROWN)
        assert labels_of(released, session)[0] == first


def test_files_that_differ_only_below_a_header_of_numbers_are_told_apart(released):
    append(released, "new", TABLES["spectrum"](range(HELD)))
    assert append(released, "new", TABLES["spectrum"](range(HELD, 2 * HELD))) == (0, HELD, 2 * HELD)


def test_a_small_table_above_a_longer_one_is_still_known(released):
    assert append(released, "preamble", PREAMBLE(range(GROWN))) == (3, 0, 3)


if __name__ == "__main__":
    write_store(STORE, TABLES | {"preamble": PREAMBLE}, TABLES)
