"""Reading and checking the file of --locations."""

import json
import re

import pytest

from tests.client.report.tables import QUICK
from tests.harness.programs import run_cotail

HEADER = "column,longitude,latitude\n"


@pytest.fixture
def locate(table, tmp_path):
    """`locate(text)` returns the command's standard error, and the places on the page if any."""

    def run(text, status=0):
        (tmp_path / "places.csv").write_text(text)
        flags = ["--report", "report.html", "--locations", "places.csv"]
        done = run_cotail("cluster", table, "-k", 3, *QUICK, *flags, status=status, cwd=tmp_path)
        message = " ".join(done.stderr.split())
        if status != 0:
            assert not (tmp_path / "report.html").exists()
            return message, None
        data = re.search('application/json">(.*?)</script>', (tmp_path / "report.html").read_text())
        places = json.loads(data[1])["places"]
        return message, [(place["longitude"], place["latitude"], place["name"]) for place in places]

    return run


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("column,longitude,latitude,name\na1,7.5,-46.25,Thun\n", "Thun"),
        ("Lat,height,Lon,Column\n-46.25,560,7.5,a1\n", ""),
        ("station,name,lng,lat\na1,Thun,7.5,-46.25\n", "Thun"),
        ("gauge_no,name,lon,lat\na1,Thun,7.5,-46.25\n", "Thun"),
        ("id,name,lon,lat\n2030,a1,7.5,-46.25\n", ""),
        ("name,lon,lat\na1,7.5,-46.25\n", ""),
        ("\ufeffcolumn;longitude;latitude\r\n\r\na1;7,5;\u221246,25\r\n", ""),
        (HEADER + "a1,7.5,-46.25\na1,7.5,-46.25\na2,NA,NA\nelsewhere,1,2\n", ""),
    ],
)
def test_a_file_is_read_by_its_headings(locate, text, name):
    assert locate(text)[1] == [(7.5, -46.25, name)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", []),
        (HEADER, ["no locations"]),
        ("a1,7.5,46.2\na2,7.6,46.3\n", ["line 1", "longitude"]),
        ("column,longitude\na1,7.5\n", ["line 1", "latitude"]),
        ("column,lon,long,lat\na1,1,2,3\n", ["line 1", "two", "longitude"]),
        (HEADER + "a1,7.5,46.2\na2,7.5,north\n", ["line 3", "latitude", "north"]),
        (HEADER + "a1,7.5,inf\n", ["line 2", "latitude"]),
        (HEADER + "a1,7.5,\n", ["line 2", "latitude"]),
        (HEADER + "a1,46.2,120\n", ["line 2", "120", "-90 to 90"]),
        (HEADER + "a1,2600000,1200000\n", ["line 2", "2600000", "degrees"]),
        (HEADER + "a1,7,5,46,2\n", ["line 2", "5 cells"]),
        (HEADER + ",7.5,46.2\n", ["line 2", "names no column"]),
        (HEADER + "a1,7.5,46.2\na1,8,46.2\n", ["line 3", "line 2", "a1"]),
        (HEADER + "A_1,7.5,46.2\n", ["none", "A_1", "a1"]),
    ],
)
def test_a_bad_file_is_refused_with_its_cause_and_place(locate, text, words):
    message, _ = locate(text, status=1)
    for word in ["places.csv", *words]:
        assert word in message


def test_columns_without_a_place_are_named_beside_the_rows_left_over(locate):
    names = [f"{group}{i}" for group in "abc" for i in range(1, 5)]
    rows = "".join(f"{name.replace('b2', 'B 2')},7,{i}\n" for i, name in enumerate(names))
    message, places = locate(HEADER + rows)
    assert len(places) == 11
    assert '"b2"' in message
    assert '"B 2"' in message
