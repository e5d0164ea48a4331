"""Reading a session back, and changing it."""

import datetime

import cotail
import numpy as np
import pandas as pd
import pytest


def test_an_export_has_the_rows_that_were_chosen(session, frame):
    assert session.export().to_numpy().tobytes() == frame.to_numpy().tobytes()
    found = session.export(from_time=datetime.date(2002, 6, 30), months=[6, 8], columns="b2")
    expected = frame.loc["2002-06-30":, ["b2"]].query("when.dt.month in [6, 8]")
    assert list(pd.to_datetime(found.index)) == list(expected.index)
    assert np.array_equal(found, expected)
    assert session.export(to_time=1990).shape == (0, 7)
    with pytest.raises(cotail.FailedPreconditionError, match="chosen times"):
        session.chi(to_time=1990)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_results_by_time_stay_on_their_rows(client, frame):
    summer = frame[frame.index.month.isin([6, 7])]
    found = client.cluster(frame, 3, months=[6, 7]).assignments
    pd.testing.assert_series_equal(found["norm"], client.cluster(summer, 3).assignments["norm"])


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize("missing", ["drop", "refuse"])
def test_no_change_is_taken_across_months_that_are_left_out(client, frame, missing):
    found = client.chi(frame.cumsum(), months=[6, 7], changes="diff", missing=missing)
    assert found.observations == 3 * 60


def test_trimmed_rows_leave_their_numbers_to_none(session, frame):
    expected = session.cluster(3, last=600).assignments
    assert session.trim(keep_rows=600) == 400
    pd.testing.assert_frame_equal(session.cluster(3).assignments, expected)
    with pytest.raises(cotail.OutOfRangeError, match="trimmed up to row 400"):
        session.cluster(3, rows=range(399, 900))
    session.append(frame[:5])
    with pytest.warns(cotail.CotailWarning, match="keeps 5 of the rows"):
        assert session.trim(before=2003) == 330


def test_a_whole_table_again_revises_what_is_kept_and_revives_nothing(client, frame, name):
    client.append(name, frame[:-10], by_label=True)
    client.session(name).update(keep_rows=100)
    frame.iloc[-20] = 0
    told = client.append(name, frame)
    counts = told.stored_rows, told.replaced_rows, told.repeated_rows, told.outdated_rows
    assert counts == (10, 1, 99, 890)
    assert np.array_equal(client.session(name).export(), frame[-100:])


def test_by_label_needs_labels_and_a_new_session(client, session, frame):
    with pytest.raises(cotail.FailedPreconditionError, match="not made with by_label"):
        client.append(session.name, frame, by_label=True)
    with pytest.raises(cotail.TableError, match="needs labels"):
        client.append(session.name + "-bare", frame.to_numpy(), by_label=True)


def test_a_writer_goes_on_across_an_added_column(client, frame, name):
    client.append(name, frame[:10], writer="w")
    session = client.session(name)
    assert session.update(add_columns="d").column_count == 8
    assert session.append(frame[:20], writer="w").stored_rows == 10
    wider = frame[:30].assign(d=[np.nan] * 20 + [1.0] * 10)
    assert session.append(wider, writer="w").stored_rows == 10
    np.testing.assert_array_equal(session.export(), wider)
    with pytest.raises(cotail.AlreadyExistsError):
        session.update(add_columns="d")


def test_a_row_that_was_cut_short_is_mended(client, frame, name):
    cut = frame[:10].copy()
    cut.iloc[-1, -2:] = [float(repr(float(cut.iloc[-1, -2]))[:5]), np.nan]
    client.append(name, cut, writer="w")
    told = client.append(name, frame[:15], writer="w")
    assert (told.stored_rows, told.replaced_rows, told.repeated_rows) == (5, 1, 9)
    assert client.append(name, frame[:15], writer="w").repeated_rows == 15
    assert np.array_equal(client.session(name).export(), frame[:15])
