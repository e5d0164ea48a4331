"""The estimator for scikit-learn."""

import concurrent.futures
import pickle

import cotail
import numpy as np
import pandas as pd
import pytest
from cotail.sklearn import ExtremeClustering
from joblib.externals.loky import get_reusable_executor
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import euclidean_distances
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, normalize
from sklearn.utils import estimator_checks

from tests.harness.loopback import wait_until
from tests.harness.private_server import PrivateServers
from tests.harness.tables import GROUPS, grouped_frame

# The tables are small, which results warn of.
pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")

# docs/python.md lists these.
CANNOT_APPLY = {
    "check_clustering": "It wants every row of three Gaussian blobs labelled by its blob, "
    "but nine rows in ten are ordinary, and the others are sorted by direction, not by place."
}
# check_estimator leaves these to scikit-learn's own estimators.
FURTHER_CHECKS = [
    "check_dataframe_column_names_consistency",
    "check_get_feature_names_out_error",
    "check_global_output_transform_pandas",
    "check_set_output_transform",
    "check_set_output_transform_pandas",
    "check_transformer_get_feature_names_out",
    "check_transformer_get_feature_names_out_pandas",
]


@pytest.fixture(scope="module", autouse=True)
def private(tmp_path_factory):
    with PrivateServers(tmp_path_factory.mktemp("private")) as servers:
        yield servers


@pytest.fixture
def new():
    return grouped_frame(300, seed=1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@estimator_checks.parametrize_with_checks([ExtremeClustering()])
def test_scikit_learns_checks(estimator, check, request):
    if reason := CANNOT_APPLY.get(check.func.__name__):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
    check(estimator)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", FURTHER_CHECKS)
def test_scikit_learns_checks_of_names(name):
    getattr(estimator_checks, name)("ExtremeClustering", ExtremeClustering())


def test_it_is_the_result_of_cluster(frame):
    options = {"method": "kmeans", "fraction": 0.2, "tail": {"c2": "lower"}, "restarts": 7}
    model = ExtremeClustering(3, random_state=5, **options).fit(frame)
    result = cotail.cluster(frame, 3, seed=5, **options)
    assert (model.faces_, model.result_.options) == (result.faces, result.options)
    assert_array_equal(model.cluster_centers_, result.centroids)
    pd.testing.assert_frame_equal(model.result_.assignments, result.assignments)
    assert model.result_.to_json() == result.to_json()

    labels = np.full(1000, -1)
    rows, clusters = result.assignments["row"], result.assignments["cluster"]
    labels[rows] = clusters
    for found in model.labels_, model.predict(frame), clone(model).fit_predict(frame):
        assert_array_equal(found, labels, strict=True)
    distances = model.transform(frame)[rows]
    assert_array_equal(distances.argmin(axis=1), clusters)
    assert_allclose(1 - distances.min(axis=1) ** 2 / 2, result.assignments["cosine"])


def test_transform_gives_every_rows_distance_to_every_centroid(frame):
    directions = -1 / np.log(frame.rank() / (len(frame) + 1))
    model = ExtremeClustering(3).fit(frame)
    expected = euclidean_distances(normalize(directions), model.cluster_centers_)
    assert_allclose(model.transform(frame), expected)


def test_rows_of_several_batches_and_a_row_of_zeros_have_their_distances():
    table = np.random.default_rng(0).pareto(1, (300, 1000))
    model = ExtremeClustering(2, margins="given", restarts=1, refine=0).fit(table)
    expected = euclidean_distances(normalize(table), model.cluster_centers_)
    table[200], expected[200] = 0, np.sqrt(2)
    assert_allclose(pickle.loads(pickle.dumps(model)).transform(table), expected, atol=1e-7)


def test_it_chooses_k_and_labels_new_rows_by_their_large_columns(frame):
    model = ExtremeClustering().fit(frame)
    assert model.n_clusters_ == 3
    assert sorted(map(sorted, model.faces_)) == sorted(map(sorted, GROUPS))
    rows = pd.DataFrame(1.0, range(4), frame.columns)
    for cluster, face in enumerate(model.faces_):
        rows.loc[cluster, face] = 1e6
    assert model.predict(rows).tolist() == [0, 1, 2, -1]


def test_rows_that_tie_at_the_threshold_are_labelled_alike(frame):
    last = cotail.cluster(frame, 3).assignments["norm"].idxmin()
    table = pd.concat([frame, frame.loc[[last] * 3]]).to_numpy()
    twins = np.flatnonzero((table == table[-1]).all(axis=1))
    norms = cotail.score(table, table, 3)["norm"]
    model = ExtremeClustering(3, count=int((norms > norms.iloc[-1]).sum()) + 1).fit(table)
    assert model.result_.assignments["row"].isin(twins).sum() == 1
    assert model.labels_[twins].min() == model.labels_[twins].max() >= 0
    assert_array_equal(model.labels_, model.predict(table))


def test_every_column_is_a_variable_and_an_empty_one_weighs_nothing(frame):
    table = frame.assign(id=range(1000), year=frame.index.year, gone=np.nan, latitude=frame["a1"])
    model = ExtremeClustering(3).fit(table)
    assert model.result_.columns == [name for name in table if name != "gone"]
    assert_array_equal(model.cluster_centers_[:, -2], 0)
    assert_allclose(model.cluster_centers_[:, -1], model.cluster_centers_[:, 0])
    assert_array_equal(model.predict(table.assign(gone=1e9)), model.labels_)


def test_an_arrays_faces_are_positions_and_a_later_change_to_it_does_not_count(frame):
    values = frame.to_numpy(copy=True)
    model = ExtremeClustering(3).fit(values)
    assert sorted(map(sorted, model.faces_)) == [[0, 1, 2], [3, 4], [5, 6]]
    values[:] = 0
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(frame.to_numpy()), model.labels_)


def test_a_missing_cell_does_not_hide_an_extreme_row_in_silence(frame):
    values = frame.to_numpy()
    row = np.ma.masked_equal([[1e6, 1e6, 1e6, -999, 1, 1, 1]], -999)
    with pytest.warns(cotail.CotailWarning, match=r'\(1 of 1\); fit with missing="not-extreme"'):
        assert ExtremeClustering(3).fit(values).predict(row) == [-1]
    with pytest.warns(cotail.CotailWarning, match=r"missing cell get NaN.*\(1 of 1\)"):
        assert_array_equal(ExtremeClustering(3).fit(values).transform(row), [[np.nan] * 3])
    model = ExtremeClustering(3, missing="not-extreme").fit(values)
    assert model.transform(row).argmin() == model.predict(row)[0]
    assert sorted(model.faces_[model.predict(row)[0]]) == [0, 1, 2]
    with pytest.raises(ValueError, match="NaN"):
        ExtremeClustering(3, missing="refuse").fit(values).predict(row)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n_clusters", 0),
        ("n_clusters", 2.5),
        ("n_clusters", 500),
        ("random_state", -1),
        ("tail", 1),
    ],
)
def test_a_bad_parameter_is_named_and_leaves_no_fit(frame, name, value):
    model = ExtremeClustering(3).fit(frame)
    with pytest.raises(ValueError, match=f"^{name} is {value}") as raised:
        model.set_params(**{name: value}).fit(frame)
    assert raised.value.field == name
    with pytest.raises(NotFittedError):
        model.predict(frame)


def test_a_drawn_seed_stays_with_the_fit(frame):
    state = np.random.RandomState(0)
    models = [ExtremeClustering(8, restarts=1, refine=0, random_state=state) for _ in range(2)]
    first, second = (model.fit(frame) for model in models)
    assert (first.labels_ != second.labels_).any()
    assert_array_equal(pickle.loads(pickle.dumps(first)).predict(frame), first.labels_)


def test_a_pickle_predicts_in_a_new_process(private, frame, new, tmp_path):
    model = ExtremeClustering().fit(frame)
    (tmp_path / "model").write_bytes(pickle.dumps((model, new)))
    script = """
import pickle, sys
model, new = pickle.load(open(sys.argv[1], "rb"))
print(model.transform(new).tolist())
"""
    printed = private.run_python(script, tmp_path / "model").stdout
    assert printed == f"{model.transform(new).tolist()}\n"


def test_it_keeps_no_session_and_its_pickle_is_not_analysed_again(server, frame, new, monkeypatch):
    monkeypatch.setenv("COTAIL_SERVER", server.address)
    model = ExtremeClustering(3).fit(frame)
    copy = pickle.loads(pickle.dumps(model))
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        assert_array_equal(list(pool.map(copy.predict, [new] * 3)), [model.predict(new)] * 3)
    server.wait_for("cotail_calls_total", 1, method="Cluster", status="OK")
    with cotail.connect() as client:
        assert client.sessions().empty
    assert len(pickle.dumps(model)) < model.result_.fit().size_bytes + frame.to_numpy().nbytes


def test_score_samples_is_the_share_of_new_rows_that_are_as_far_out(frame):
    model = ExtremeClustering(3).fit(frame)
    new = grouped_frame(4000, seed=1)
    new.iloc[0], new.iloc[1], new.iloc[2, 0] = 1e9, 1e6, np.nan
    with pytest.warns(cotail.CotailWarning, match="missing cell get NaN"):
        scores = model.score_samples(new)
    assert 0 < scores[0] < scores[1] < scores[3:].min()
    assert np.isnan(scores[2])
    assert 0.025 < np.mean(scores < 0.05) < 0.1
    assert_array_equal(scores, model.result_.score(new)["exceedance_probability"])


def test_it_outlives_its_private_server(private, frame):
    model = ExtremeClustering(3).fit(frame)
    wait_until(lambda: len(private.running()) == 1, "other processes' servers to end")
    private.kill()
    assert_array_equal(model.predict(frame), model.labels_)


def test_a_pickle_predicts_from_its_own_centers(frame):
    model, other = (
        ExtremeClustering(8, restarts=1, refine=0, random_state=seed).fit(frame) for seed in (0, 1)
    )
    assert (model.labels_ != other.labels_).any()
    model.cluster_centers_ = other.cluster_centers_
    for each in model, pickle.loads(pickle.dumps(model)):
        assert_array_equal(each.predict(frame), other.labels_)
        assert_array_equal(each.transform(frame), other.transform(frame))


@pytest.mark.parametrize(
    ("centers", "words"),
    [
        (np.eye(8), "cluster_centers_ has 8 columns; it must have the 7"),
        (2 * np.eye(7), "the norm of centroid 0 is 2; it must be 1"),
    ],
)
def test_centers_that_are_no_directions_are_refused(frame, centers, words):
    model = ExtremeClustering(3).fit(frame)
    model.cluster_centers_ = centers
    with pytest.raises(ValueError, match=words):
        model.predict(frame)


def as_released(model, table):
    """Release 0.1.0 pickled the table, and no fit."""
    state = {name: vars(model._model)[name] for name in ("result", "_positions")}
    old = pickle.loads(pickle.dumps(model))
    old._model.__dict__ = state | {"_table": table, "_fit": None, "_lock": None, "_threads": None}
    return pickle.loads(pickle.dumps(old))


def test_a_released_pickle_ranks_its_table_once_and_keeps_its_clusters(
    server, frame, new, monkeypatch
):
    model = ExtremeClustering(8, restarts=1, refine=0).fit(frame)
    old = as_released(model, frame)
    monkeypatch.setenv("COTAIL_SERVER", server.address)
    assert_array_equal(old.transform(new), model.transform(new))
    again = pickle.loads(pickle.dumps(old))
    assert_array_equal(again.score_samples(new), model.score_samples(new))
    server.wait_for("cotail_calls_total", 1, method="Cluster", status="OK")


# Each option stands in for a version that reads the table otherwise.
@pytest.mark.parametrize("option", [{"fraction": 0.2}, {"max_missing": 0.0}])
def test_a_version_that_finds_other_extremes_is_refused(frame, option):
    frame.iloc[0, 0] = np.nan
    old = as_released(ExtremeClustering(3, fraction=0.1, max_missing=0.5).fit(frame), frame)
    old._model.result.options.update(option)
    for _ in range(2):
        with pytest.raises(cotail.FailedPreconditionError, match="fit it again"):
            old.predict(frame)


def test_a_forked_child_predicts_too(private, server):
    script = """
import os, sys
os.environ["COTAIL_SERVER"] = sys.argv[1]
from cotail.sklearn import ExtremeClustering
from tests.harness.tables import grouped_frame

frame = grouped_frame()
model = ExtremeClustering(3).fit(frame)
if os.fork():
    os.wait()
print((model.predict(frame) == model.labels_).all())
"""
    assert private.run_python(script, server.address).stdout == "True\nTrue\n"


def test_a_pipeline_in_a_parallel_search_finds_what_predicts_the_target(private, frame, new):
    def target(table):
        return table["b1"] > 40

    pipeline = make_pipeline(StandardScaler(), ExtremeClustering(), LogisticRegression(C=100))
    search = GridSearchCV(
        pipeline.set_output(transform="pandas"),
        {"extremeclustering__n_clusters": [1, 3]},
        scoring="roc_auc",
        cv=2,
        n_jobs=2,
        error_score="raise",
    ).fit(frame, target(frame))
    get_reusable_executor(reuse=True).shutdown()
    wait_until(lambda: len(private.running()) == 1, "the workers' servers to end")
    assert search.best_params_ == {"extremeclustering__n_clusters": 3}
    assert search.score(new, target(new)) > 0.95
    features = search.best_estimator_[:-1].transform(new)
    assert list(features) == [f"extremeclustering{cluster}" for cluster in range(3)]
    assert features.index.equals(new.index)


def test_only_the_estimator_needs_scikit_learn(private):
    script = """
import sys
sys.modules["sklearn"] = None
import cotail
print(1)
import cotail.sklearn
"""
    done = private.run_python(script, status=1)
    assert done.stdout == "1\n"
    assert 'pip install "scikit-learn>=1.6"' in done.stderr
