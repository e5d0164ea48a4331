"""`cotail inspect`, and the errors that point to it."""

import shlex

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail

TABLE = """Flows
STN;MESS_DATUM;a;b;Q_a
7;20210305;1,5;4;0
7;20210303;1,5;;1
7;20210302;2;-6;0
7;20210301;3;5;0
"""


def test_json_tells_what_was_understood():
    (found,) = run_json("inspect", "-", stdin=TABLE)["files"]
    assert found["format"] == "text separated by semicolons, with a decimal comma"
    assert (found["header_line"], found["rows"], found["error"]) == (2, 4, None)
    assert found["times"] == {
        "earliest": "2021-03-01",
        "latest": "2021-03-05",
        "step": "1 day",
        "order": "falling",
        "other_steps": 1,
        "repeats": 0,
    }
    assert [c["role"] for c in found["columns"]] == [
        "station",
        "label",
        "variable",
        "variable",
        "flag",
    ]
    assert [(c["gaps"], c["ties"], c["lowest"], c["highest"]) for c in found["columns"][2:4]] == [
        (0, 1, 1.5, 3),
        (1, 0, -6, 5),
    ]
    assert all(column["why"] for column in found["columns"])
    usage = run_cotail("inspect", "--help").stdout
    assert "--decimal" in found["flags"]
    assert all(flag in usage for flag in found["flags"])


def test_text_tells_the_same_and_escapes_names():
    text = run_cotail("inspect", "-", stdin=TABLE.replace(";b;", ";b\x1b;")).stdout
    assert "2021-03-01 to 2021-03-05, falling, in steps of 1 day" in text
    assert "4 b\\x1b variable 1 0 -6 5 it holds numbers" in " ".join(text.split())


def test_months_are_one_step_whatever_their_length():
    table = "period,a\n" + "".join(f"2021{month:02},1\n" for month in range(1, 13))
    times = run_json("inspect", "-", stdin=table)["files"][0]["times"]
    assert (times["step"], times["other_steps"]) == ("1 month", 0)


def test_an_error_points_to_a_command_that_shows_the_file_so_far(tmp_path):
    path = tmp_path / "it's bad.csv"
    path.write_text(TABLE + "7;20210228;high;5;0\n")
    _, command, _ = run_cotail("chi", path, status=1).stderr.split("`")
    done = run_cotail(*shlex.split(command)[1:], status=1)
    assert "4 before the error" in done.stdout
    assert '7  "7;20210228;high;5;0"' in done.stdout
    assert 'line 7, column "a"' in done.stderr


def test_a_bad_file_does_not_hide_the_next(tmp_path):
    (tmp_path / "empty.csv").touch()
    bad, good = run_json("inspect", tmp_path / "empty.csv", "-", stdin=TABLE, status=1)["files"]
    assert ("is empty" in bad["error"], bad["format"], good["rows"]) == (True, None, 4)


def test_the_step_of_rows_out_of_order_is_the_one_that_an_analysis_takes():
    table = "date,a,b\n" + "".join(f"2021-03-0{day},{day}.5,1\n" for day in (1, 4, 2, 5, 3))
    times = run_json("inspect", "-", stdin=table)["files"][0]["times"]
    assert (times["order"], times["step"], times["other_steps"]) == ("mixed", "1 day", 0)


def test_years_that_no_analysis_takes_as_times_are_pointed_out():
    for first, warned in (1659, True), (1900, False):
        table = "year,a,b\n" + "".join(f"{first + n},{n % 7}.5,{n % 3}.5\n" for n in range(60))
        done = run_cotail("inspect", "-", stdin=table)
        assert ("years outside 1700 to 2200" in done.stdout + done.stderr) == warned
