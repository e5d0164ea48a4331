"""`within`, `detrend` and several seasons, as the command and Python take them."""

import json

import cotail
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.harness.programs import run_cotail

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
ALL = {"within": "18h", "detrend": True, "season": ["month", "hour"]}
FLAGS = ["--within", "18h", "--detrend", "--season", "month,hour"]


@pytest.fixture(scope="module")
def river():
    """Floods take a row from a to b to c, and every gauge has a drift and two cycles."""
    draw = np.random.default_rng(0)
    times = pd.date_range("2001-01-01", periods=3300, freq="6h", name="time")
    table = pd.DataFrame(draw.normal(size=(len(times), 5)), times, list("abcde"))
    floods = 2 * draw.exponential(size=len(times))
    floods[1500] = 99
    for lag, gauge in enumerate("abc"):
        table[gauge] += np.roll(floods, lag)
    shared = times.month % 4 * 3 + times.hour / 3 + np.arange(len(times)) / 500
    return table.add(shared.to_numpy(), axis=0).round(3)


def test_the_command_and_python_find_the_river_alone(client, river, tmp_path):
    river.to_csv(path := tmp_path / "river.csv")
    found = json.loads(run_cotail("groups", path, *FLAGS, "--format", "json").stdout)
    assert [sorted(group["columns"]) for group in found["groups"]] == [["a", "b", "c"]]
    assert not any(found["common"])
    assert found["options"]["seasons"] == ["month", "hour"]
    ours = client.groups(river, **ALL, bootstrap=5)
    assert ours.groups == [found["groups"][0]["columns"]]
    assert ours.options["block_rows"] == 20
    assert 1501 in set(ours.episodes["first_row"])
    assert client.groups(river, **ALL | {"season": "month,hour"}).groups == ours.groups


def test_each_flood_is_one_extreme_with_all_its_gauges(client):
    floods = np.random.default_rng(0).exponential(size=2000)
    table = pd.DataFrame({gauge: np.roll(floods, lag) for lag, gauge in enumerate("abc")})
    found = client.damex(table, within=2)
    assert found.options["decluster"] == 2
    assert found.faces[0] == ["a", "b", "c"]
    assert found.counts[0] > 0.9 * found.extremes


def test_a_fit_scores_alike_whole_and_row_by_row(client, river, tmp_path):
    history, new = river[:3270], river[3270:]
    client.groups(history, **ALL).fit().write(path := tmp_path / "river.fit")
    fit = client.read_fit(path)
    assert fit.rarest_probability == 4 / 3274
    whole = fit.score(new)
    assert_frame_equal(pd.concat(fit.score_chunks(new[i : i + 1] for i in range(30))), whole)
    expected = fit.score(river)["exceedance_probability"][3270:].tolist()
    assert whole["exceedance_probability"].tolist() == expected
    with pytest.raises(cotail.CotailError, match="needs each row's time"):
        fit.score(new.reset_index(drop=True))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--season", "month,noon"], "several such words"),
        (["--season", "hour,hour"], "each at most once"),
        (["--within", "1h"], "--within is shorter than any step"),
        (["--detrend", "--margins", "given"], "excludes --margins given"),
    ],
)
def test_options_that_cannot_work_are_refused(river, tmp_path, flags, words):
    river[:100].to_csv(path := tmp_path / "river.csv")
    assert words in run_cotail("chi", path, *flags, status=None).stderr
