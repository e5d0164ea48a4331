"""NetCDF files, and xarray's arrays in Python, give the result of the plain CSV."""

import io

import cftime
import cotail
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cotail._xarray import frame_of

from tests.e2e.tables import row_count, run_json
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


def write(path, variables, form="NETCDF4"):
    """Each variable is its dimensions, its values as they are stored, and its attributes."""
    with netCDF4.Dataset(path, "w", format=form) as data:
        for name, (dimensions, values, marks) in variables.items():
            stored = np.asarray(values)
            for dimension, length in zip(dimensions.split(), stored.shape, strict=True):
                if dimension not in data.dimensions:
                    data.createDimension(dimension, length)
            variable = data.createVariable(name, stored.dtype, dimensions.split())
            variable.set_auto_maskandscale(False)
            variable[:] = stored
            variable.setncatts(marks)
    return path


def days(count=3, **marks):
    return "time", np.arange(float(count)), {"units": "days since 2000-01-01"} | marks


def exported(*words):
    text = run_cotail("export", *words).stdout
    return pd.read_csv(io.StringIO(text), index_col=0, dtype={"cotail_label": str})


SIX = np.arange(1.0, 7).reshape(3, 2)
UNWRITTEN = np.where(SIX == 3, netCDF4.default_fillvals["f4"], SIX).astype("f4")
SHORTS = np.where(SIX == 3, -32767, SIX).astype("i2")
EARLY = np.stack([np.where(SIX < 5, SIX, np.nan), np.where(SIX < 5, np.nan, SIX)], 1)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        (("time x", UNWRITTEN, {}), [1, 2, np.nan, 4, 5, 6]),
        (("time x", UNWRITTEN, {"missing_value": np.float32(1)}), [np.nan, 2, np.nan, 4, 5, 6]),
        (
            ("time x", SHORTS, {"scale_factor": np.float32(0.5), "add_offset": np.float32(1)}),
            [1.5, 2, np.nan, 3, 3.5, 4],
        ),
        (("time x", SHORTS, {"_Unsigned": "true"}), [1, 2, 32769, 4, 5, 6]),
        (
            ("time x", SHORTS, {"_Unsigned": "true", "valid_range": np.int16([2, -6])}),
            [np.nan, 2, 32769, 4, 5, 6],
        ),
        (("time x", SIX, {"valid_range": [2.0, 5.0]}), [np.nan, 2, 3, 4, 5, np.nan]),
        (
            ("time x", SHORTS, {"scale_factor": 10.0, "valid_max": np.int16(5)}),
            [10, 20, np.nan, 40, 50, np.nan],
        ),
        (
            ("time x", SHORTS, {"scale_factor": 10.0, "valid_min": 15.0}),
            [np.nan, 20, np.nan, 40, 50, 60],
        ),
        (("time expver x", EARLY, {}), SIX.ravel()),
        (("run time x", SIX[None], {}), SIX.ravel()),
    ],
)
def test_the_command_and_python_read_the_same_cells(variable, expected, tmp_path):
    run = "run", [0.0], {"units": "days since 1999-12-31"}
    path = write(tmp_path / "q.nc", {"run": run, "time": days(axis="T"), "q": variable})
    frames = [frame_of(xr.load_dataset(path, decode_cf=decode).q) for decode in (True, False)]
    for frame in exported(path), *frames:
        assert list(frame) == ["0", "1"]
        np.testing.assert_array_equal(frame.to_numpy().ravel(), expected)


def test_a_range_that_masks_every_value_is_named(tmp_path):
    path = write(tmp_path / "q.nc", {"time": days(), "q": ("time x", SIX, {"valid_range": [7, 9]})})
    assert 'valid_range of "q" masked every value' in run_cotail("chi", path, status=1).stderr
    with pytest.raises(cotail.TableError, match="valid_range of 'q' masked every value"):
        frame_of(xr.load_dataset(path).q)


@pytest.mark.parametrize(
    ("marks", "second"),
    [
        ({"units": "hrs since 2000-01-01 00:00:00 0:00"}, "2000-01-01T01:00:00"),
        ({"units": "Days after 2000-1-1 UTC"}, "2000-01-02"),
        ({"units": "mins since 2000-01-01 12:00 5:30"}, "2000-01-01T06:31:00"),
        ({"units": "msec since 2000-01-01T00:00:00Z"}, "2000-01-01T00:00:00.001000"),
        ({"units": "years since 1900"}, "1901-01"),
        ({"units": "days since 2000-02-29", "calendar": "360"}, "2000-02-30"),
    ],
)
def test_units_and_calendars_in_other_spellings(marks, second, tmp_path):
    path = write(tmp_path / "q.nc", {"time": days(**marks), "q": ("time x", SIX, {})})
    assert exported(path).index[1] == second


@pytest.mark.parametrize(
    ("start", "method", "first"),
    [(-1, "mean", "1999-12-31"), (-1, "point", "2000-01-01"), (-0.5, "mean", "2000-01-01")],
)
def test_a_mean_that_is_stamped_at_its_end_gets_its_start(start, method, first, tmp_path):
    ends = "time two", start + np.array([[0.0, 1], [1, 2], [2, 3]]), {}
    mean = "time x", SIX, {"cell_methods": f"time: {method}"}
    path = write(tmp_path / "q.nc", {"time": days(bounds="ends"), "ends": ends, "q": mean})
    assert exported(path).index[0] == first


def test_a_small_classic_file_with_a_long_header_and_names_in_latin_1(tmp_path):
    names = np.frombuffer("ZürichGenève".encode("latin-1"), "S1").reshape(2, 6)
    variables = {
        "time": days(comment="x" * 5000),
        "name": ("x letters", names, {"_Encoding": "ISO-8859-1"}),
        "q": ("time x", SIX, {}),
    }
    path = write(tmp_path / "q.nc", variables, "NETCDF3_CLASSIC")
    assert exported(path).to_dict("list") == {"Zürich": [1, 3, 5], "Genève": [2, 4, 6]}
    whole = path.read_bytes()
    for size in whole.index(np.array(6, ">f8").tobytes()) + 7, 3000:
        assert "cut short" in run_cotail("export", "-", stdin=whole[:size], status=1).stderr


@pytest.mark.parametrize(
    ("name", "units", "alike"),
    [
        ("pr", "mm d-1", True),
        ("pr", "mm.days^-1", True),
        ("pr", "m/day", False),
        ("et", "mm/day", False),
    ],
)
def test_files_are_stacked_only_if_variables_and_units_agree(name, units, alike, tmp_path, server):
    later = days(units="days since 2001-01-01")
    paths = (
        write(tmp_path / "1.nc", {"time": days(), "pr": ("time x", SIX, {"units": "mm/day"})}),
        write(tmp_path / "2.nc", {"time": later, name: ("time x", SIX, {"units": units})}),
    )
    session = "--session", tmp_path.name, "--server", server.address
    for command in ["export"], ["export", "--every", "1d"], ["append", *session]:
        done = run_cotail(*command, *paths, status=0 if alike else 1)
        assert ('which holds "pr" in "mm d-1"' in done.stderr) != alike
    assert row_count(server, tmp_path.name) == (6 if alike else 3)
    assert "keeps no units" not in done.stderr

    apart = "--session", tmp_path.name + "-apart", "--server", server.address
    run_cotail("append", *apart, paths[0])
    done = run_cotail("append", *apart, paths[1], status=0 if alike else 1)
    assert ('which holds "pr" in "mm d-1"' in done.stderr) != alike
    assert row_count(server, apart[1]) == (6 if alike else 3)
