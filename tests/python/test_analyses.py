"""Each analysis gives the command's answer, on the data's own names and index."""

import json
import warnings

import cotail
import numpy as np
import pandas as pd
import polars as pl
import pytest

from tests.harness.programs import run_cotail
from tests.harness.tables import GROUPS

pytestmark = pytest.mark.filterwarnings("error::cotail.CotailWarning")


def by_command(*args):
    return json.loads(run_cotail(*args, "--format", "json").stdout)


def assert_same_clustering(result, printed):
    assert result.faces == [cluster["face"] for cluster in printed["clusters"]]
    for table, key in (result.centroids, "centroid"), (result.participation, "participation"):
        assert table.to_numpy().tolist() == [cluster[key] for cluster in printed["clusters"]]
        assert list(table.columns) == printed["columns"]
    for key in "row", "cluster", "cosine", "norm":
        assert list(result.assignments[key]) == [each[key] for each in printed["assignments"]]
    for key in "observations", "dropped_rows", "extremes", "threshold", "cost", "mean_cosine":
        assert getattr(result, key) == printed[key]


def test_the_rivers_give_the_commands_result(client, shared):
    path = shared / "data" / "swiss_rivers.csv"
    with pytest.warns(cotail.CotailWarning, match="separate episodes"):
        result = client.cluster(pd.read_csv(path), k=6, face_angle=0.25)
    printed = by_command("cluster", path, "-k", 6, "--face-angle", 0.25)
    assert_same_clustering(result, printed)
    assert list(result.assignments["label"]) == [each["label"] for each in printed["assignments"]]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "kmeans", "restarts": 3, "refine": 0, "select": "cost", "seed": 2**63},
        {"tail": "lower", "count": 90, "face_level": 0.0},
        {"margins": "given", "fraction": 0.2, "face_share": 0.4, "decluster": 2},
        {"tail": "both", "missing": "not-extreme", "last": 700, "threads": 1, "exclude": "a2"},
    ],
)
def test_options_mean_what_the_commands_flags_mean(client, frame, tmp_path, options):
    warnings.filterwarnings("ignore", ".*never change sign")
    frame.to_csv(tmp_path / "t.csv", index=False)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    result = client.cluster(frame, 3, **options)
    assert_same_clustering(result, by_command("cluster", tmp_path / "t.csv", "-k", 3, *flags))
    again = client.cluster(frame, rows=result.rows, columns=result.columns, **result.options)
    assert again.assignments.equals(result.assignments)


@pytest.mark.parametrize(
    "columns",
    [
        pd.Index([10, 11, 12, 2.5, "b", 30, 31]),
        pd.MultiIndex.from_arrays([list("aaabbcc"), [1, 2, 3, 1, 2, 1, 2]]),
        pd.date_range("2020-01-01", periods=7),
    ],
)
def test_faces_select_the_frames_own_columns(client, frame, columns):
    expected = client.cluster(frame, 3)
    renamed = frame.set_axis(columns, axis=1)
    result = client.cluster(renamed, 3)
    for face, plain in zip(result.faces, expected.faces, strict=True):
        np.testing.assert_array_equal(renamed[face], frame[plain])
    assert result.centroids.columns.equals(columns)
    assert client.chi(renamed, exclude=columns[0]).matrix.index.equals(columns[1:])


def test_an_arrays_faces_are_positions(client, frame):
    faces = client.cluster(frame.to_numpy(), 2, exclude=[3, 4]).faces
    assert sorted(map(sorted, faces)) == [[0, 1, 2], [5, 6]]


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.arange(1000) // 10),
        pd.MultiIndex.from_product([range(100), list("abcdefghij")], names=["row", "cluster"]),
        pd.date_range("2020-01-01", periods=1000, freq="h", tz="Europe/Zurich"),
    ],
)
def test_assignments_are_on_the_frames_own_index_through_chunks_and_gaps(client, frame, index):
    frame.iloc[::7, 2] = np.nan
    frame.index = index
    chunks = (frame.iloc[at : at + 300, :: 1 if at == 0 else -1] for at in range(0, 1000, 300))
    with pytest.warns(cotail.CotailWarning, match="143"):
        result = client.cluster(chunks, 3)
    rows = result.assignments["row"].to_numpy()
    assert (result.dropped_rows, len(rows)) == (143, 85)
    assert result.assignments.index.equals(index[rows])
    assert result.assignments.index.names == index.names
    for row, cluster in zip(rows, result.assignments["cluster"], strict=True):
        assert frame.iloc[row][result.faces[cluster]].rank().notna().all()
        assert (
            frame[result.faces[cluster]] < frame.iloc[row][result.faces[cluster]]
        ).mean().max() > 0.7


def test_parquet_and_polars_give_the_frames_result(client, frame, tmp_path):
    import pyarrow.parquet

    expected = client.cluster(frame, 3).assignments
    frame.to_parquet(tmp_path / "t.parquet")
    parquet = pyarrow.parquet.ParquetFile(tmp_path / "t.parquet")
    assert client.cluster(parquet.iter_batches(300), 3).assignments.equals(expected)
    from_polars = client.cluster(pl.read_parquet(tmp_path / "t.parquet"), 3).assignments
    assert list(from_polars.index) == list(expected["row"])
    assert list(from_polars["label"]) == list(expected.index.strftime("%Y-%m-%d"))


def test_without_k_the_sweep_chooses(client, frame):
    sweep = client.sweep(frame, max_k=6, methods=["kpc", "kmeans"], face_angles=[0.2, 0.3])
    assert sweep.suggested_k == 3
    assert len(sweep.points) == 2 * 6 * 2
    with pytest.warns(cotail.CotailWarning, match="stops at k = 10"):
        result = client.cluster(frame)
    assert sorted(map(set, result.faces), key=min) == GROUPS
    assert "3" in result.k_reason
    point = sweep.points.query("method == 'kpc' and k == 3 and face_angle == 0.2").iloc[0]
    assert (point["cost"], point["largest_face"], point["columns_covered"]) == (result.cost, 3, 7)


def test_bootstrap(client, frame):
    assert client.cluster(frame, 3).face_frequency is None
    result = client.cluster(frame, 3, bootstrap=10, block_rows=5)
    assert result.clusters.eval("share_low < share < share_high and stability > 0.9").all()
    for cluster, face in enumerate(result.faces):
        assert set(result.face_frequency.loc[cluster].loc[lambda share: share > 0.5].index) == set(
            face
        )


def test_chi_is_the_share_of_joint_exceedances(client):
    values = np.random.default_rng(0).random((99, 900))  # The matrix takes several replies.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cotail.CotailWarning)
        chi = client.chi(values, level=0.805)
    above = (pd.DataFrame(values).rank() / 100 > 0.805).to_numpy(float)
    np.testing.assert_allclose(chi.matrix, above.T @ above / 19)
    assert sorted(chi.order) == list(range(900))


def test_damex(client, frame):
    damex = client.damex(frame, share=0.4, curve_shares=[0.4, 1])
    assert sorted(map(set, damex.faces[:3]), key=min) == GROUPS
    assert sum(damex.counts) == damex.extremes == 100
    assert list(damex.curve.loc[0.4]) == [len(damex.faces), damex.counts.count(1), damex.counts[0]]


def test_no_session_outlives_its_call(server, frame):
    with cotail.connect(server.address) as client:
        client.chi(frame)
        with pytest.raises(cotail.FailedPreconditionError, match="k"):
            client.cluster(frame, 101)
        with pytest.raises(cotail.TableError):
            client.cluster([frame, frame.assign(z=1)], 3)
        assert client.sessions().empty


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"faceangle": 0.2}, TypeError, "did you mean 'face_angle'"),
        ({"method": "KPC"}, ValueError, "method is 'KPC'; it must be one of 'kpc', 'kmeans'"),
        ({"fraction": 0.1, "count": 5}, ValueError, "give fraction or count, not both"),
        ({"face_angle": 0.1, "face_share": 0.5}, ValueError, "face_angle or face_share"),
        ({"rows": range(5), "last": 5}, ValueError, "rows or last"),
        ({"rows": range(0, 9, 2)}, ValueError, "step 1"),
        ({"k": 2.5}, ValueError, "k is 2.5; it must be a whole number"),
        ({"bootstrap": True}, ValueError, "bootstrap is True"),
        ({"seed": -1}, ValueError, "seed is -1, which is out of range"),
        ({"k": 0}, cotail.InvalidArgumentError, "k.* 0"),
        ({"face_angle": 1.5}, cotail.InvalidArgumentError, "angle.* 1.5"),
        ({"rows": range(2000)}, cotail.OutOfRangeError, "2,?000"),
    ],
)
def test_bad_options_are_named(client, frame, options, error, message):
    with pytest.raises(error, match=message):
        client.cluster(frame, **options)
