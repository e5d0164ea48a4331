"""Scoring by a result, and fits that travel."""

import json
import pickle

import cotail
import numpy as np
import pandas as pd
import pytest
from cotail import _fit, _run
from pandas.testing import assert_frame_equal

from tests.harness.private_server import PrivateServers
from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_frame

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
ANALYSES = {"cluster": {"k": 3, "restarts": 5}, "groups": {}}


@pytest.fixture(scope="module", autouse=True)
def private(tmp_path_factory):
    with PrivateServers(tmp_path_factory.mktemp("private")) as servers:
        yield servers


@pytest.fixture
def new():
    return grouped_frame(200, seed=1)


@pytest.fixture
def large(monkeypatch):
    """Every table counts as too large for its fit to come with its result."""
    monkeypatch.setattr(_run, "MOST_CELLS_FOR_A_FIT", 0)


def hourly(days):
    """Noise, but 100 higher at noon."""
    times = pd.date_range("2021-01-01", periods=24 * days, freq="h", name="time")
    values = np.random.default_rng(0).normal(size=(len(times), 4))
    return pd.DataFrame(values + 100 * (times.hour == 12)[:, None], times, list("abcd"))


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_result_scores_by_every_route_without_its_server_and_after_pickling(
    analysis, private, frame, new
):
    options = ANALYSES[analysis]
    with cotail.local() as client:
        client.append("s", frame)
        session = client.session("s")
        results = [
            getattr(cotail, analysis)(iter([frame[:400], frame[400:]]), **options),
            getattr(client, analysis)(frame, **options),
            getattr(session, analysis)(save="f", **options),
        ]
        expected = session.fit("f").score(new)
    assert expected["extreme"].any()
    for result in results:
        assert_frame_equal(pickle.loads(pickle.dumps(result)).score(new), expected)
        assert_frame_equal(result.score(new), expected)
    assert private.sessions() == []


def test_a_result_scores_on_its_own_server_and_its_pickle_lacks_the_token(
    start_server, tokens, frame, new
):
    server = start_server(*tokens.server_flags())
    with cotail.connect(server.address, token=tokens["north"]) as client:
        result = client.cluster(frame, 3)
    result.score(new)
    server.wait_for("cotail_scored_rows_total", len(new))
    assert tokens["north"].encode() not in pickle.dumps(result)


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("analysis", ["cluster", "groups"])
def test_a_large_tables_fit_is_made_from_the_same_rows_at_first_use(
    analysis, client, session, frame, new
):
    options = {"last": 700, "exclude": "a3", "changes": "diff", "bootstrap": 2}
    getattr(session, analysis)(save="f", **options)
    expected = session.fit("f").score(new)
    results = [getattr(session, analysis)(**options), getattr(client, analysis)(frame, **options)]
    session.append(new)
    session.update(add_columns="later")
    for result in results:
        with pytest.raises(cotail.NotFoundError, match=r"pickled.*call its fit\(\) while"):
            pickle.loads(pickle.dumps(result)).score(new)
        result.fit()
        assert_frame_equal(pickle.loads(pickle.dumps(result)).score(new), expected)


@pytest.mark.usefixtures("large")
def test_no_fit_is_made_from_other_rows(client, frame, new):
    values = frame.to_numpy(copy=True)
    changed, chunked = client.cluster(values, 3), client.cluster(iter([frame]), 3)
    values[0] = 0
    with pytest.raises(cotail.FailedPreconditionError, match="data has changed"):
        changed.score(values)
    with pytest.raises(cotail.NotFoundError, match=r"came in chunks.*save="):
        chunked.score(new)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_python_and_the_command_give_the_same_scores_for_a_fit_file(
    analysis, frame, new, tmp_path, monkeypatch
):
    monkeypatch.setattr(_fit, "_PIECE_BYTES", 10_000)
    monkeypatch.chdir(tmp_path)
    frame.to_csv("history.csv")
    new.to_csv("new.csv")
    getattr(cotail, analysis)(frame, tail="either").fit().write("python.fit")
    run_cotail(analysis, "history.csv", "--tail", "either", "--write-fit", "command.fit")
    for path in "python.fit", "command.fit":
        fit = cotail.read_fit(path)
        assert fit.size_bytes == (tmp_path / path).stat().st_size
        assert fit.rarest_probability == 1 / 1001
        printed = run_cotail("score", "new.csv", "--fit-file", path, "--format", "json").stdout
        theirs, ours = pd.DataFrame(json.loads(printed)["scores"]), fit.score(new)
        assert ours["extreme"].any()
        for key in "extreme", "exceedance_probability", "columns", "directions":
            assert ours[key].tolist() == theirs[key].tolist()


def test_a_fit_moves_between_sessions(client, session, name, new, tmp_path):
    path = tmp_path / "floods.fit"
    result = session.cluster(3, save="f")
    session.fit("f").write(path)
    fit = client.import_fit(f"{name}-copy", "g", path)
    assert (fit.name, fit.faces) == ("g", result.faces)
    assert_frame_equal(fit.score(new), result.score(new))
    with pytest.raises(cotail.AlreadyExistsError):
        client.import_fit(fit.session, "g", path)
    client.import_fit(fit.session, "g", path, replace=True)
    with pytest.raises(cotail.FailedPreconditionError, match="has been replaced"):
        fit.write(tmp_path / "other.fit")

    size, copy = path.stat().st_size, client.session(fit.session)
    assert (copy.info().row_count, copy.info().fit_bytes) == (0, size)
    assert client.sessions().loc[name, "fit_bytes"] == copy.fits().loc["g", "size_bytes"] == size
    with pytest.raises(cotail.FailedPreconditionError, match="not saved in a session"):
        result.fit().delete()


def test_a_damaged_fit_file_is_named(client, frame, name, tmp_path):
    path = tmp_path / "floods.fit"
    client.cluster(frame, 3).fit().write(path)
    whole = path.read_bytes()
    flipped = whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]
    for damaged in b"", whole[:-1], whole + b"\n", flipped, frame.to_csv().encode():
        path.write_bytes(damaged)
        with pytest.raises(cotail.InvalidArgumentError, match=r"floods\.fit: .*fit file"):
            client.read_fit(path)
        with pytest.raises(cotail.InvalidArgumentError, match=r"floods\.fit: .*fit file"):
            client.import_fit(name, "f", path)
    assert name not in client.sessions().index


def test_a_gap_does_not_hide_an_incident_in_silence(client, frame):
    result = client.cluster(frame, 3)
    new = pd.DataFrame([[1.0] * 7, [1e6] * 7], ["calm", "flood"], frame.columns).assign(a1=np.nan)
    with pytest.warns(cotail.CotailWarning, match=r'^row 1 \(flood\) .*missing="not-ext') as seen:
        assert result.score([new[:1], new[1:]])["dropped"].all()
    assert len(seen) == 1
    scores = result.score(new, missing="not-extreme")
    assert (scores["extreme"].tolist(), scores["dropped"].any()) == ([False, True], False)
    with pytest.raises(cotail.InvalidArgumentError, match="missing is 'keep'"):
        result.score(new, missing="keep")


@pytest.mark.parametrize("in_column", [False, True])
def test_a_season_goes_by_the_new_rows_times_and_either_tail_has_directions(
    in_column, client, name
):
    table = hourly(61)
    table.loc["2021-03-02 12:00", "a"] = 0  # An outage, though usual at any other hour.
    table.loc["2021-03-02 15:00", "b"] = 100
    table = table.reset_index() if in_column else table
    history, new = table[:-24], table[-24:]
    options = {"season": "hour", "tail": "either"}
    client.append(name, history)
    for scores in (
        cotail.cluster(history, 2, **options).score(new),
        client.groups(history, **options).score(new),
        client.session(name).cluster(2, **options).score(new),
        client.score(history, new, 2, **options),
    ):
        rarest = scores.nsmallest(2, "exceedance_probability").sort_values("row")
        assert rarest["row"].tolist() == [12, 15]
        if "cluster" in scores:
            assert rarest["columns"].str[0].tolist() == ["a", "b"]
            assert rarest["directions"].str[0].tolist() == ["low", "high"]


def test_new_rows_are_read_as_the_analysed_ones_were(client):
    table = hourly(40).reset_index()
    table.insert(0, "date", pd.Timestamp("2021-05-01 03:00") + pd.to_timedelta(table.index, "min"))
    result = client.cluster(table, 2, label="time", exclude="date", season="hour")
    assert result.score(table)["extreme"].sum() == result.extremes
    values = hourly(40).to_numpy()
    result = client.cluster(values, 2, columns=[3, 0, 1])
    assert result.score(values)["extreme"].sum() == result.extremes


def test_a_change_across_a_hole_is_missing_however_the_rows_are_cut(client):
    table = hourly(41)
    history, new = table[:-24], pd.concat([table[-24:-21], table[-3:]])
    result = client.cluster(history, 2, changes="diff")
    scores = result.score(new)
    assert scores["dropped"].tolist() == [False] * 3 + [True] + [False] * 2
    assert_frame_equal(result.score(new[at : at + 1] for at in range(6)), scores)


def test_the_common_factor_has_episodes_and_is_scored(client, frame):
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.normal(size=(2000, 12)) + random.normal(size=(2000, 1)))
    table = table.add_prefix("g").set_axis(pd.date_range("2001", periods=2000))
    table.loc["2003-05-06"] = 100
    result = client.groups(table)
    assert result.common_episodes.index[0] == pd.Timestamp("2003-05-06")
    common = result.common_factor
    assert common["together_per_year"] > 10 * common["independent_per_year"]
    assert f"{common['episodes']} episodes" in repr(result)
    assert sorted(result.fit().common_factor) == sorted(table)
    scores = result.score(pd.DataFrame([[1e8] * 12, [0.0] * 12], columns=table.columns))
    assert scores["extreme"].tolist() == scores["common_size"].notna().tolist() == [True, False]
    assert client.groups(frame).common_factor is None
