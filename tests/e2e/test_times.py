"""What `inspect` shows as a time is one for every option and every check."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_frame

QUICK = ("-k", 3, "--restarts", 3, "--refine", 0)


def labelled(labels):
    """Three groups of columns, as CSV."""
    frame = grouped_frame(len(labels))
    return frame.set_axis(pd.Index(labels, name="time")).to_csv()


def exported(*args, **options):
    text = run_cotail("export", *args, **options).stdout
    return list(pd.read_csv(io.StringIO(text), comment="#", dtype=str).iloc[:, 0])


def checks(result):
    return {check["code"]: check["message"] for check in result["checks"]}


@pytest.mark.parametrize(
    ("calendar", "year", "length"),
    [("360_day", 2000, 360), ("noleap", 101, 365), ("all_leap", 1, 366), ("julian", 1897, 365.25)],
)
def test_a_models_days_are_one_step_apart(tmp_path, calendar, year, length):
    days = xr.date_range(f"{year:04}", periods=int(4 * length), calendar=calendar, use_cftime=True)
    frame = grouped_frame(len(days))
    path = tmp_path / "run.nc"
    xr.DataArray(frame.to_numpy(), {"time": days, "site": list(frame)}, name="flow").to_netcdf(path)

    (found,) = run_json("inspect", path)["files"]
    assert found["calendar"] == calendar
    assert (found["times"]["order"], found["times"]["other_steps"]) == ("rising", 0)
    assert run_json("groups", path, "--season", "month")["years"] == pytest.approx(4)
    by_time, by_rows = (run_json("cluster", path, *QUICK, "--decluster", n) for n in ("5d", 5))
    assert by_time["assignments"] == by_rows["assignments"]
    assert exported(path, "--from", f"{year + 1:03}", "--months", 2) == [
        day.isoformat()[:10] for day in days if day.month == 2 and day.year > year
    ]


@pytest.mark.parametrize(
    ("labels", "step", "in_march"),
    [
        (pd.date_range("2021-02-27 09:00", periods=40).strftime("%F %T GMT"), "1 day", (2, 33)),
        (pd.date_range("2021-02-27", periods=40).strftime("%FT24:00"), "1 day", (1, 32)),
        (pd.date_range("2021", periods=12, freq="MS").strftime("%YM%m"), "1 month", (2, 3)),
    ],
)
def test_what_inspect_shows_can_be_chosen(labels, step, in_march):
    table = labelled(labels)
    times = run_json("inspect", "-", stdin=table)["files"][0]["times"]
    assert (times["step"], times["other_steps"]) == (step, 0)
    assert exported("-", "--months", 3, stdin=table) == list(labels[slice(*in_march)])


@pytest.mark.parametrize("style", ["%F %T%z", "%F %T %Z", "%m/%d/%Y %I:%M %p %Z"])
def test_the_hour_that_repeats_is_in_order_and_seasons_go_by_the_clock(style):
    times = pd.date_range("2021-10-20", periods=2000, freq="15min", tz="Europe/Zurich")

    def result(labels, *flags):
        found = run_json("cluster", "-", *QUICK, *flags, stdin=labelled(labels))
        return found["clusters"][0]["centroid"], found["observations"], set(checks(found))

    zoned = times.strftime(style)
    assert run_json("inspect", "-", stdin=labelled(zoned))["files"][0]["times"]["other_steps"] == 0
    flags = "--changes", "diff", "--decluster", "1h"
    assert result(zoned, *flags) == result(times.tz_convert("UTC").strftime("%F %T"), *flags)
    flags = "--season", "hour"
    assert result(zoned, *flags)[0] == result(times.strftime("%F %T"), *flags)[0]


@pytest.mark.parametrize("rows_a_year", [1, 4])
def test_years_give_a_frequency_but_no_season(rows_a_year):
    table = labelled(np.repeat(np.arange(1820, 2020), rows_a_year))
    found = run_json("groups", "-", stdin=table)
    assert found["years"] == 200
    assert "repeated_labels" not in checks(found)
    for flags in ("--season", "month"), ("--decluster", "5d"):
        assert (
            "only years" in run_cotail("cluster", "-", *QUICK, *flags, stdin=table, status=1).stderr
        )


@pytest.mark.parametrize(("row", "slip"), [(0, "2001-31-01"), (300, "2001-02-30")])
def test_one_label_that_is_no_time_is_named(row, slip):
    labels = list(pd.date_range("2001", periods=900).strftime("%F"))
    labels[row] = slip
    table = labelled(labels)
    assert run_json("inspect", "-", stdin=table)["files"][0]["rows_without_time"] == 1
    message = checks(run_json("groups", "-", stdin=table))["no_times"]
    assert f'1 of 900 rows, first at "{slip}"' in message
    refusal = run_cotail("groups", "-", "--season", "month", stdin=table, status=1).stderr
    assert f"line {row + 2}" in refusal


@pytest.mark.parametrize("style", ["%m/%d/%Y", "%m/%d/%y"])
def test_dates_that_cannot_be_placed_are_not_passed_over_in_silence(style):
    table = labelled(pd.date_range("1950", periods=600, freq="MS").strftime(style))
    assert "Times:   none in 600 rows" in run_cotail("inspect", "-", stdin=table).stdout
    assert "no_times" in checks(run_json("groups", "-", stdin=table))


def test_labels_that_are_not_meant_as_times_need_no_check():
    for labels in range(1, 2500), [f"run {n}" for n in range(900)]:
        assert "no_times" not in checks(run_json("groups", "-", stdin=labelled(labels)))
