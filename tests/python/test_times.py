"""Times, as Python sends them and as the service reads them."""

import io
import pathlib

import cftime
import cotail
import numpy as np
import pandas as pd
import pytest
import xarray as xr

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")

LINES = (pathlib.Path(__file__).parents[1] / "client/table/times.txt").read_text().splitlines()
CASES = [line.split(" | ")[:3] for line in LINES if line and not line.startswith("#")]


@pytest.mark.parametrize(("cell", "label", "start"), CASES, ids=[case[0] for case in CASES])
def test_a_cell_has_the_label_and_the_time_that_the_command_gives_it(
    client, name, cell, label, start
):
    client.append(name, pd.read_csv(io.StringIO(f'time,a,b\n"{cell}",1.5,2\n')))
    session = client.session(name)
    assert list(session.export().index) == [cell if label == "same" else label]
    if start == "none":
        with pytest.raises(cotail.FailedPreconditionError, match="needs a label"):
            session.export(from_time="0001")
    else:
        assert len(session.export(from_time=start, to_time=start)) == 1


def wet_winters(calendar, first_year):
    """Ten years of four stations that share only their season."""
    days = xr.date_range(f"{first_year:04}", periods=3600, calendar=calendar, use_cftime=True)
    season = 3 * np.cos(2 * np.pi * (days.month - 1) / 12)
    values = np.random.default_rng(0).normal(size=(len(days), 4)) + season[:, None]
    return xr.DataArray(values, {"time": days, "station": list("abcd")})


@pytest.mark.parametrize(
    ("calendar", "year"), [("360_day", 2000), ("noleap", 401), ("all_leap", 1), ("julian", 1895)]
)
def test_a_models_calendar_serves_every_option_and_check(client, calendar, year):
    array = wet_winters(calendar, year)
    for data in array, array.to_pandas():
        (check,) = [each for each in client.groups(data).checks if each.code == "season"]
        assert "month" in check.message
        assert not client.groups(data, season="month").groups
    assert client.chi(array, months=[2]).observations == (array.time.dt.month == 2).sum()
    start = cftime.datetime(year + 1, 2, 28, calendar=calendar)
    assert client.chi(array, from_time=start).observations == (array.time >= start).sum()
    assert (
        client.chi(array, to_time=f"{year:04}").observations == (array.time.dt.year == year).sum()
    )


def test_new_rows_are_scored_in_the_calendar_of_the_fit(client, name):
    walks = wet_winters("360_day", 2000).to_pandas().cumsum()
    new = walks.index.get_loc("2009-08-01").start
    client.append(name, walks[:new])
    session = client.session(name)
    session.cluster(2, changes="diff", season="month", save="fit", restarts=2)
    # 1 August follows 30 July, so the first row has a change too.
    assert not session.fit("fit").score(walks[new:])["dropped"].any()


@pytest.mark.parametrize("style", ["%Y-%m-%d %H:%M %Z", "%YM%m", "%d.%m.%Y"])
def test_an_index_of_text_is_checked_for_seasons(client, style):
    frame = wet_winters("noleap", 2000).to_pandas()
    frame.index = pd.date_range("2000", periods=len(frame), tz="Europe/Zurich").strftime(style)
    checks = {each.code: each.message for each in client.groups(frame).checks}
    assert "month" in checks["season"]


@pytest.mark.parametrize(
    "labels",
    [
        ["0401-02-29", "0401-02-30", "0401-03-01", "0401-03-02"],
        ["2015M11", "2015M12", "2016M01", "2016M02"],
        ["1998", "1999", "2000", "2001"],
    ],
)
def test_trimmed_rows_stay_out_of_a_session_by_label(client, name, labels):
    frame = pd.DataFrame({"a": 1.5, "b": 2.5}, pd.Index(labels, name="time"))
    client.append(name, frame[:3], by_label=True)
    assert client.session(name).trim(before=labels[2]) == 2
    assert client.append(name, frame).outdated_rows == 2
    assert list(client.session(name).export().index) == labels[2:]
