"""A Dask collection gives what the plain functions give for the computed table."""

import json
import warnings

import cotail
import cotail.dask
import dask.array
import dask.dataframe
import numpy as np
import pytest
import xarray

from tests.harness.private_server import PrivateServers
from tests.harness.tables import GROUPS, grouped_frame, grouped_values


@pytest.fixture(scope="module", autouse=True)
def servers(tmp_path_factory):
    with PrivateServers(tmp_path_factory.mktemp("servers")) as watched:
        yield watched


@pytest.fixture(autouse=True)
def three_threads():
    """And so three tiles."""
    with dask.config.set(scheduler="threads", num_workers=3):
        yield


def outcome(function, data, **options):
    """The result or the error, the warnings, and all that can be compared."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(data, **options)
        except cotail.CotailError as error:
            return error, (type(error), str(error), vars(error))
    printed = json.loads(result.to_json())
    told = [str(each.message) for each in caught if each.category is cotail.CotailWarning]
    fields = {k: v.to_csv() if hasattr(v, "to_csv") else v for k, v in vars(result).items()}
    return result, (printed, told, fields)


def same(analysis, data, **options):
    result, found = outcome(getattr(cotail.dask, analysis), data, **options)
    assert found == outcome(getattr(cotail, analysis), data.compute(), **options)[1]
    return result


def with_gaps(frame):
    return frame.mask(np.random.default_rng(1).random(frame.shape) < 0.02)


def parts_of(frame):
    return dask.dataframe.from_pandas(frame, npartitions=3, sort=False)


@pytest.mark.parametrize(
    ("analysis", "options"),
    [("cluster", {"k": 3, "restarts": 4}), ("groups", {}), ("regions", {}), ("chi", {})],
)
def test_a_table_long_enough_to_be_thinned(analysis, options):
    data = dask.array.from_array(grouped_values(25_000, [3, 2, 2]), chunks=(10_000, 3))
    assert same(analysis, data, **options).observations == 25_000


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        ("cluster", {"missing": "drop", "restarts": 4, "months": [1, 2, 3, 7]}),
        ("groups", {"changes": "log", "season": "month", "catalogue": True, "bootstrap": 2}),
        ("regions", {"within": "2d", "tail": {"b1": "lower"}, "last": 900}),
        ("chi", {"level": 0.6, "detrend": True, "columns": ["c2", "a1", "b1", "a2"]}),
    ],
)
def test_gaps_times_and_options(frame, analysis, options):
    assert same(analysis, parts_of(with_gaps(frame)), **options).observations > 100


def test_parquet_with_the_roles_of_its_columns(frame, tmp_path):
    days = frame.index
    table = frame.reset_index(drop=True).assign(site="x", none=np.nan, a1_qc=1)
    table.insert(0, "when", days.strftime("%d.%m.%Y"))
    table.loc[:990, "c2"] = np.nan
    parts_of(table).to_parquet(tmp_path, write_index=False)
    data = dask.dataframe.read_parquet(tmp_path).reset_index(drop=True)
    result = same("groups", data, max_missing=0.995)
    assert result.columns == list(frame)
    assert result.episodes["label"].str.startswith("200").all()


@pytest.mark.parametrize("library", ["netCDF4", "zarr"])
def test_a_masked_grid(tmp_path, library):
    pytest.importorskip(library)
    values = grouped_values(1000, [4, 4, 4]).reshape(1000, 3, 4).transpose(1, 0, 2)
    values[0, :, 0] = np.nan
    coords = {"lat": [1.5, 2, 3], "time": grouped_frame().index.to_numpy(), "lon": [5, 6, 7, 8]}
    grid = xarray.DataArray(values, coords, name="rain", attrs={"valid_max": 500.0})
    if library == "zarr":
        grid.chunk(lon=2, time=400).to_zarr(tmp_path, zarr_format=2)
        data = xarray.open_zarr(tmp_path)["rain"]
    else:
        grid.to_netcdf(tmp_path / "rain.nc")
        data = xarray.open_dataarray(tmp_path / "rain.nc", chunks={"lat": 2})
    result = same("regions", data)
    assert result.assignments.dims == ("lat", "lon")
    assert result.assignments.count() == len(result.columns) == 11


def test_a_frame_that_is_shuffled(frame):
    mixed = parts_of(frame.reset_index().sample(frac=1, random_state=0))
    assert same("chi", mixed.set_index("when"), changes="diff").observations == 999


@pytest.mark.parametrize(
    "step", [lambda d: (d - d.mean()) / d.std(), np.log, lambda d: d.div(d.sum(axis=1), axis=0)]
)
def test_arithmetic_of_which_dask_cannot_choose_columns(frame, step):
    assert same("chi", step(parts_of(frame))).columns == list(frame)


def test_a_frame_whose_rows_differ_each_time_is_refused(frame):
    data = parts_of(frame).map_partitions(lambda part: part.sample(frac=1))
    with pytest.raises(cotail.TableError, match="other rows each time"):
        cotail.dask.chi(data)


@pytest.mark.parametrize(
    ("cell", "options"), [(np.inf, {}), (-1, {"changes": "log"}), (np.nan, {"missing": "refuse"})]
)
def test_a_bad_cell_is_named(cell, options):
    frame = grouped_frame(1500)
    frame.iloc[1200, 4] = cell
    for data in parts_of(frame), xarray.DataArray(frame).chunk():
        error = same("chi", data, **options)
        assert (error.row, error.column) == (1200, "b2")


def test_other_errors(frame):
    data = parts_of(frame)
    assert same("cluster", data, k=500).field == "k"
    assert same("groups", data, exclude="a9").column == "a9"
    assert same("chi", data.rename(columns={"a2": "a1"})).column == "a1"
    assert "no rows" in str(outcome(cotail.dask.chi, data[data["a1"] < 0])[0])
    with pytest.raises(cotail.InvalidArgumentError, match="a fit needs the table's cells"):
        cotail.dask.cluster(data, 3, save="fit")
    with pytest.raises(cotail.TableError, match="is no Dask DataFrame"):
        cotail.dask.groups(frame)


def test_the_page_has_its_matrix_and_no_session_stays(frame, servers):
    with warnings.catch_warnings():
        warnings.simplefilter("error", cotail.CotailWarning)
        assert "cotail.dask.groups(data)" in cotail.dask.groups(parts_of(frame)).to_html()
    assert servers.sessions() == []


def test_a_lost_private_server_is_replaced(frame, servers):
    cotail.chi(frame)
    started = len(servers.started())

    def kill_once(progress):
        if progress.phase == "digesting" and len(servers.started()) == started:
            servers.kill()

    found = cotail.dask.groups(parts_of(frame), progress=kill_once)
    assert len(servers.started()) == started + 1
    assert sorted(map(sorted, found.groups)) == sorted(map(sorted, GROUPS))
