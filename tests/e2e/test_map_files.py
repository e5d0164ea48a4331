"""`--assignments` and `--episodes`, and the same in Python."""

import csv
import json
import pickle

import cotail
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail
from tests.harness.tables import planted

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")

NAMES = ["=1+1", 'a|"b"', "c,d", "e", "p", "q", "r", "alone"]
FRAME = planted([NAMES[:4], NAMES[4:7]], NAMES, rows=1000)
HOMES = [0, 0, 0, 0, 1, 1, 1, np.nan]
ANALYSES = [("regions", "region"), ("groups", "group")]
# The last cell is sea.
GRID = xr.DataArray(
    FRAME.assign(sea=np.nan).to_numpy().reshape(-1, 3, 3),
    {"time": FRAME.index.to_numpy(), "lat": np.float32([47.3, 47.2, 47.1]), "lon": [7, 8, 9]},
    name="rain",
).transpose("lat", "time", "lon")
GRID["lat"].attrs = {"units": "degrees_north", "bounds": "lat_bounds"}
ON_GRID = GRID.isel(time=0, drop=True).copy(data=np.reshape([*HOMES, np.nan], (3, 3)))


@pytest.fixture
def folder(tmp_path):
    FRAME.to_csv(tmp_path / "t.csv")
    return tmp_path


@pytest.mark.parametrize(("analysis", "noun"), ANALYSES)
def test_csv_and_geojson_hold_each_columns_home(analysis, noun, folder):
    places = {"code": NAMES, "name": '@"x"', "lon": np.arange(8) + 177, "lat": -9.5}
    pd.DataFrame(places).drop(4).to_csv(folder / "places.csv", index=False)
    for name in "a.csv", "a.geojson":
        flags = ["--assignments", name, "--locations", "places.csv"]
        run_cotail(analysis, "t.csv", *flags, cwd=folder)

    table = pd.read_csv(folder / "a.csv")
    assert table["column"].tolist() == ["'=1+1", *NAMES[1:]]
    assert set(table["name"].dropna()) == {'\'@"x"'}
    np.testing.assert_array_equal(table[noun], HOMES)
    assert table["label"][4] == f"{noun.title()} 2"
    assert (table["strength"] > 0.3).tolist() == [True] * 7 + [False]

    features = json.loads((folder / "a.geojson").read_text())["features"]
    assert [each["properties"]["column"] for each in features] == NAMES
    assert [each["properties"][noun] for each in features] == [*HOMES[:7], None]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [177, -9.5]}
    assert features[4]["geometry"] is None
    assert features[5]["geometry"]["coordinates"] == [-178, -9.5]


@pytest.mark.parametrize(
    ("analysis", "noun", "kind"), [(*ANALYSES[0], "NETCDF4"), (*ANALYSES[1], "NETCDF3_64BIT")]
)
def test_netcdf_lies_on_the_inputs_grid(analysis, noun, kind, tmp_path):
    bounds = (("lat", "side"), GRID["lat"].to_numpy()[:, None] + [0.05, -0.05])
    GRID.to_dataset().assign(lat_bounds=bounds).to_netcdf(tmp_path / "in.nc", format=kind)
    run_cotail(analysis, "in.nc", "--assignments", "out.nc", cwd=tmp_path)
    given, found = xr.load_dataset(tmp_path / "in.nc"), xr.load_dataset(tmp_path / "out.nc")
    xr.testing.assert_equal(found[noun], ON_GRID)
    for name in "lat", "lon", "lat_bounds":
        xr.testing.assert_identical(found[name], given[name])
    np.testing.assert_array_equal(found["strength"][2, 1:], [0, np.nan])
    with netCDF4.Dataset(tmp_path / "out.nc") as raw:
        assert raw.data_model.startswith(kind)
        assert raw[noun].flag_meanings == f"{noun.title()}_1 {noun.title()}_2"


def test_stations_keep_their_coordinates_even_one_called_region(tmp_path):
    along = {"id": NAMES, "lon": np.arange(8.0), "lat": np.ones(8), "region": list("nnnnssss")}
    places = {name: ("station", values) for name, values in along.items()}
    flow = xr.DataArray(FRAME.to_numpy(), {"time": GRID["time"], **places}, ("time", "station"))
    flow["id"].attrs["cf_role"] = "timeseries_id"
    flow.rename("flow").to_netcdf(tmp_path / "in.nc")
    run_cotail("regions", "in.nc", "--exclude", "e", "--assignments", "out.nc", cwd=tmp_path)
    expected = flow.isel(time=0, drop=True).copy(data=[0, 0, 0, np.nan, 1, 1, 1, np.nan])
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out.nc")["cotail_region"], expected)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--assignments a.geojson", "give --locations"),
        ("--assignments a.nc", "grid of one NetCDF variable"),
        ("--assignments a.shp", "not .shp"),
        ("--assignments nowhere/a.csv", "nowhere"),
        ("--assignments t.csv", "would replace"),
        ("--assignments a.csv --episodes a.csv", "would replace"),
        ("--locations t.csv", "--report or --assignments"),
    ],
)
def test_mistakes_are_refused_before_the_analysis(flags, words, folder):
    status = 1 if words == "nowhere" else 2
    # The analysis itself would refuse this k.
    done = run_cotail("regions", "t.csv", "-k", 99, *flags.split(), status=status, cwd=folder)
    assert words in " ".join(done.stderr.split())
    assert [path.name for path in folder.iterdir()] == ["t.csv"]


@pytest.mark.parametrize(("analysis", "noun"), ANALYSES)
def test_the_catalogue_has_every_episode_with_its_columns(analysis, noun, tmp_path, server):
    # The newest row comes first, so an episode's first row has the higher number.
    frame = planted([NAMES[1:4], NAMES[4:7]], NAMES[1:], rows=8000)[::-1]
    frame.to_csv(tmp_path / "t.csv")
    found = run_json(analysis, tmp_path / "t.csv", "--episodes", tmp_path / "e.csv")
    assert found == run_json(analysis, tmp_path / "t.csv")
    times = ["start", "end", "peak"]
    table = pd.read_csv(tmp_path / "e.csv", parse_dates=times)
    table["columns"] = list(csv.reader(table["columns"], delimiter="|"))
    counts = [each["episodes"] for each in found[analysis]]
    assert table.groupby(noun).size().tolist() == counts
    assert min(counts) > 200
    assert (table["end"] > table["start"]).any()
    assert table["peak"].between(table["start"], table["end"]).all()
    quantiles = frame.sort_index().rank() / (len(frame) + 1)
    for episode in table[::5].to_dict("records"):
        members = found[analysis][episode[noun]]["columns"]
        peaks = quantiles.loc[episode["start"] : episode["end"], members].max()
        passing = peaks[peaks > episode["level"]].sort_values(ascending=False, kind="stable")
        assert episode["columns"] == passing.index.tolist()

    with cotail.connect(server.address) as client:
        result = getattr(client, analysis)(frame, catalogue=True)
    pd.testing.assert_frame_equal(result.catalogue, table, check_dtype=False)
    assert len(result.episodes) == 400


def test_the_common_factors_episodes_have_no_group_and_unlabelled_rows_go_by_number(
    tmp_path, server
):
    draw = np.random.default_rng(0)
    frame = pd.DataFrame(draw.normal(size=(2000, 12)) + draw.normal(size=(2000, 1))).add_prefix("c")
    frame.to_csv(tmp_path / "t.csv", index=False)
    found = run_json("groups", tmp_path / "t.csv", "--episodes", tmp_path / "e.csv")
    with cotail.connect(server.address) as client:
        tables = pd.read_csv(tmp_path / "e.csv"), client.groups(frame, catalogue=True).catalogue
    for table in tables:
        assert table["group"].isna().sum() == found["common_factor"]["episodes"] > 0
        assert table["peak"].tolist() == table["peak_row"].tolist()


def test_a_loose_region_says_that_its_episodes_have_a_lower_level(tmp_path):
    pairs = [[f"a{n}", f"b{n}"] for n in range(20)]
    planted(pairs, np.ravel(pairs), rows=600).to_csv(tmp_path / "t.csv")
    text = run_cotail("regions", "t.csv", "-k", 1, "--episodes", "e.csv", cwd=tmp_path).stdout
    (level,) = set(pd.read_csv(tmp_path / "e.csv")["level"])
    assert level < 0.95
    assert f"episodes above only {level:.0%}" in " ".join(text.split())


@pytest.mark.parametrize(("analysis", "noun"), ANALYSES)
def test_python_gives_an_array_for_an_array_and_a_series_for_a_frame(analysis, noun, server):
    with cotail.connect(server.address) as client:
        on_grid, on_frame = (getattr(client, analysis)(data) for data in (GRID, FRAME))
    pd.testing.assert_series_equal(on_frame.assignments, pd.Series(HOMES, NAMES, "Int64", noun))
    assert on_frame.catalogue is None
    for result in on_grid, pickle.loads(pickle.dumps(on_grid)):
        xr.testing.assert_identical(result.assignments, ON_GRID.rename(noun))
    (mesh,) = on_grid.plot(Figure().add_subplot()).collections
    np.testing.assert_array_equal(mesh.get_array().mask, ON_GRID.isnull())
    assert '"latitude":47.3,"longitude":8' in on_grid.to_html()
