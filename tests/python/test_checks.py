"""The checks, and the options that they advise, from Python."""

import datetime

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.harness.tables import GROUPS, grouped_frame

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")


@pytest.fixture
def walks():
    steps = np.log(grouped_frame(2200))
    return (steps - steps.mean()).cumsum()


def test_a_check_speaks_in_keywords_and_its_advice_works(client, walks):
    with pytest.warns(cotail.CotailWarning, match="changes='diff'"):
        result = client.cluster(walks, 3)
    assert result.checks[0].code == "trend"
    assert "Check trend:" in repr(result)
    mended = client.cluster(walks, 3, changes="diff")
    assert mended.checks == []
    assert sorted(map(set, mended.faces), key=min) == GROUPS
    assert "persists" in set(mended.clusters["far_tail"]) <= {"persists", "unclear"}
    assert (mended.far_tail["chi"] > 0.5).all()
    assert mended.assignments.index.equals(walks.index[mended.assignments["row"]])


def test_a_keyword_takes_each_of_its_forms_and_the_options_repeat_the_analysis(client, frame):
    table = frame.set_axis(range(frame.shape[1]), axis=1)
    options = {"tail": {1: "lower"}, "season": 7, "decluster": "2d", "bootstrap": 2}
    result = client.cluster(table, 3, block_rows=datetime.timedelta(days=4), **options)
    assert result.options["block_rows"] == 4
    table[1] *= -1
    same = client.cluster(table, 3, season="weekday", decluster=2)
    pd.testing.assert_frame_equal(result.assignments, same.assignments)
    table[1] *= -1
    assert client.cluster(table, **result.options).options == result.options
    for wrong in [{"decluster": "soon"}, {"tail": {1: "left"}}, {"season": "spring"}]:
        with pytest.raises(cotail.InvalidArgumentError, match=next(iter(wrong))):
            client.cluster(table, 3, **wrong)


@pytest.mark.parametrize("analysis", ["cluster", "groups"])
def test_a_fit_scores_chunks_as_it_does_the_whole(client, name, walks, analysis):
    client.append(name, walks[:2000])
    session = client.session(name)
    getattr(session, analysis)(changes="diff", season="month", save="f")
    new = walks[2000:].copy()
    new.loc[new.index[50] :, ["b1", "b2"]] += 100
    whole = session.fit("f").score(new)
    assert not whole["dropped"].any()  # The first row's time follows the fit's last.
    assert whole["extreme"].iloc[50]
    assert set(whole["columns"].iloc[50][:2]) == {"b1", "b2"}
    chunks = session.fit("f").score(new[at : at + 25] for at in range(0, 200, 25))
    pd.testing.assert_frame_equal(chunks, whole, check_freq=False)
    assert list(session.fit("f").score(new[100:103])["dropped"]) == [True, False, False]
