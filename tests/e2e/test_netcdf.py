"""NetCDF files, and xarray's arrays in Python, give the result of the plain CSV."""

import cftime
import cotail
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail

RANDOM = np.random.default_rng(0)
VALUES = (RANDOM.gamma(1, 9, (200, 3)).repeat(2, axis=1) + RANDOM.random((200, 6))).round(2)
VALUES[7, 2] = np.nan
DAYS = pd.date_range("1999-12-30", periods=200)
NAMES = ["Aare", "Birs", "Doubs", "Emme", "Inn", "Thur"]
PLACES = {"lat": ("station", 46 + np.arange(6) / 4), "lon": ("station", 7 + np.arange(6) / 2)}
STATIONS = xr.DataArray(
    VALUES, {"time": DAYS, "station": NAMES} | PLACES, ("time", "station"), "flow"
)
GRID = xr.DataArray(
    VALUES.reshape(200, 1, 2, 3),
    [("time", DAYS), ("level", [2]), ("lat", np.float32([46.1, 47])), ("lon", [7, 8, 9])],
    name="rain",
)
PACKED = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 100, "_FillValue": -32768}


def outcome(*words, **options):
    return run_json("cluster", *words, "-k", 3, **options)


def clean(names):
    return outcome("-", stdin=pd.DataFrame(VALUES, DAYS, names).to_csv())


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (STATIONS, {}),
        (STATIONS.T, {"format": "NETCDF3_CLASSIC", "unlimited_dims": []}),
        (
            STATIONS,
            {"format": "NETCDF3_64BIT", "encoding": {"flow": PACKED}, "unlimited_dims": ["time"]},
        ),
        (
            STATIONS,
            {"encoding": {"flow": {"zlib": True, "_FillValue": None, "missing_value": -999}}},
        ),
    ],
)
def test_time_and_station(array, options, tmp_path):
    array.to_netcdf(tmp_path / "flow.nc", **options)
    assert outcome(tmp_path / "flow.nc") == clean(NAMES)


def test_a_grid_without_its_empty_cells_and_the_same_in_python(tmp_path, server):
    grid = GRID.reindex(lon=[7, 8, 9, 10]).transpose("lat", "time", "level", "lon")
    grid.to_netcdf(tmp_path / "rain.nc", encoding={"rain": PACKED})
    names = [f"lat={lat} lon={lon}" for lat in (46.1, 47) for lon in (7, 8, 9)]
    expected = clean(names)
    assert outcome("-", stdin=(tmp_path / "rain.nc").read_bytes()) == expected
    with cotail.connect(server.address) as client:
        for array in grid, xr.load_dataarray(tmp_path / "rain.nc", decode_cf=False):
            with pytest.warns(cotail.CotailWarning) as caught:
                result = client.cluster(array, k=3)
            assert "'lat=46.1 lon=10', 'lat=47 lon=10'" in str(caught[0].message)
            assert result.faces == [cluster["face"] for cluster in expected["clusters"]]
        with pytest.raises(cotail.TableError, match="one of its variables: 'rain'"):
            client.cluster(grid.to_dataset(), k=3)


def test_coordinates_are_the_reports_locations(tmp_path):
    STATIONS.to_netcdf(tmp_path / "flow.nc")
    places = STATIONS.isel(time=0).to_dataframe()[["lon", "lat"]].rename_axis("column")
    places.to_csv(tmp_path / "places.csv")
    pages = []
    for flags in (), ("--locations", tmp_path / "places.csv"):
        run_cotail(
            "cluster", tmp_path / "flow.nc", "-k", 3, "--report", tmp_path / "p.html", *flags
        )
        lines = (tmp_path / "p.html").read_text().splitlines()
        pages.append([line for line in lines if "47.25" in line and "9.5" in line])
    assert pages[0] == pages[1] != []


def test_several_variables_need_a_choice_but_flags_and_bounds_do_not(tmp_path):
    path = tmp_path / "all.nc"
    flags = STATIONS.notnull().astype("i1").assign_attrs(flag_meanings="bad good")
    data = xr.Dataset(
        {"flow": STATIONS, "check": flags, "time_bnds": (("time", "two"), VALUES[:, :2])}
    )
    data.to_netcdf(path)
    assert outcome(path) == clean(NAMES)
    data.assign(level=-STATIONS).to_netcdf(path)
    assert "--variable" in run_cotail("chi", path, status=1).stderr
    assert outcome(path, "--variable", "flow") == clean(NAMES)


def test_a_file_for_each_station(tmp_path):
    for name in NAMES:
        STATIONS.sel(station=name).dropna("time").to_netcdf(tmp_path / f"{name}.nc")
    assert outcome(tmp_path, "--join") == clean(NAMES)


@pytest.mark.parametrize(
    "calendar", ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
)
@pytest.mark.parametrize(
    ("units", "counts"),
    [
        ("hours since 1-1-1 00:00:0.0", [13_866_839, 17_522_904.5]),
        ("days since 1900-02-28T12:00:00Z", [-115_921.25, 1.5]),
        ("seconds since 2000-02-28 23:00 -06:00", [1, 86400 * 367]),
    ],
)
def test_times_are_those_that_cftime_reads(calendar, units, counts, tmp_path):
    time = xr.Variable("time", counts, {"units": units, "calendar": calendar})
    xr.Dataset({"q": ("time", [1.0, 2.0])}, {"time": time}).to_netcdf(tmp_path / "t.nc")
    expected = [
        each.isoformat().removesuffix("T00:00:00")
        for each in cftime.num2date(counts, units, calendar)
    ]
    times = run_json("inspect", tmp_path / "t.nc")["files"][0]["times"]
    assert [times["earliest"], times["latest"]] == expected


def test_a_file_past_the_limits_or_cut_short_is_refused(tmp_path):
    path = tmp_path / "t.nc"
    with netCDF4.Dataset(path, "w") as data:
        for name, length in ("time", 10**9), ("station", 10**4):
            data.createDimension(name, length)
        data.createVariable("time", "f8", ["time"], chunksizes=[9]).units = "days since 2000-01-01"
        data.createVariable("q", "f4", ["time", "station"], chunksizes=[9, 9])
    assert "above the limit of 2 GiB" in run_cotail("chi", path, status=1).stderr
    for form in "NETCDF4", "NETCDF3_CLASSIC":
        STATIONS.to_netcdf(path, format=form)
        assert (
            "damaged NetCDF"
            in run_cotail("chi", "-", stdin=path.read_bytes()[:-2000], status=1).stderr
        )
