"""Sessions, exactly-once appends, and scoring."""

import concurrent.futures
import datetime
import threading

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.harness.loopback import wait_until
from tests.harness.tables import grouped_values


def test_a_session_gives_the_tables_result_with_labels(client, session, frame):
    expected = client.cluster(frame, 2, columns=["c1", "c2", "b1", "b2"], last=800)
    result = session.cluster(2, columns=["c1", "c2", "b1", "b2"], last=800)
    assert result.centroids.equals(expected.centroids)
    assert result.rows == range(200, 1000)
    assert list(result.assignments.index) == list(expected.assignments["row"])
    assert list(result.assignments["label"]) == list(expected.assignments.index.astype(str))
    with pytest.raises(cotail.InvalidArgumentError, match="leave no column"):
        session.chi(exclude=session.columns)


def test_create_describe_list_and_delete(client, name):
    session = client.create_session(name, [1, ("b", 2)], ttl=3600)
    assert session.columns == ["1", "b 2"]
    with pytest.raises(cotail.AlreadyExistsError, match=name):
        client.create_session(name, [1, ("b", 2)], ttl=3600)
    assert session.append(np.ones((3, 2))) == cotail.Appended(3, 0, 3, 3)
    assert session.append([]) == cotail.Appended(0, 0, 3, 0)
    info = session.info()
    assert info.expire_time - info.update_time == datetime.timedelta(hours=1)
    assert client.sessions().loc[name, "row_count"] == info.row_count == 3
    session.delete()
    with pytest.raises(cotail.NotFoundError, match=name):
        client.session(name)


def test_a_handle_never_reaches_a_later_session_of_its_name(client, session, frame):
    session.delete()
    client.append(session.name, frame[frame.columns[::-1]])
    for use in session.info, session.delete, session.chi, lambda: session.append(frame):
        with pytest.raises(cotail.NotFoundError):
            use()
    assert client.session(session.name).info().row_count == 1000


def test_other_columns_are_refused_and_nothing_is_stored(session, frame):
    with pytest.raises(cotail.TableError, match="lacks 'a1' and also has 'z'"):
        session.append(frame.rename(columns={"a1": "z"}))
    assert session.info().row_count == 1000


def test_running_a_named_writer_again_finishes_its_job(client, frame, name):
    def dying():
        yield frame[:400]
        assert client.session(name).writer_offset("job") == 400
        raise OSError("the source broke")

    with pytest.raises(OSError, match="the source broke"):
        client.append(name, dying(), writer="job")
    chunks = [frame[:300], frame[300:600], frame[600:]]
    assert client.append(name, chunks, writer="job") == cotail.Appended(600, 400, 1000, 1000)
    session = client.session(name)
    assert session.append(frame[900:], writer="job", offset=900) == cotail.Appended(
        0, 100, 1000, 1000
    )
    with pytest.raises(cotail.OutOfRangeError):
        session.append(frame, writer="job", offset=1001)
    assert session.cluster(3).centroids.equals(client.cluster(frame, 3).centroids)


def test_a_writer_whose_rows_have_changed_is_refused(client, frame, name):
    client.append(name, frame[:600], writer="job")
    for changed in frame[::-1], frame[:500]:
        with pytest.raises(cotail.FailedPreconditionError, match="600 rows of writer 'job'"):
            client.append(name, changed, writer="job")
    assert client.append(name, frame, writer="job") == cotail.Appended(400, 600, 1000, 1000)
    assert client.append(name, frame, writer="job") == cotail.Appended(0, 1000, 1000, 1000)


def test_writers_may_race_to_create_a_session_with_columns_in_any_order(client, frame, name):
    all_read = threading.Barrier(4)

    def late(turn):
        all_read.wait(30)
        yield frame[np.roll(frame.columns, turn)][250 * turn : 250 * (turn + 1)]

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda turn: client.append(name, late(turn)), range(4)))
    assert client.session(name).chi(columns=frame.columns).matrix.equals(client.chi(frame).matrix)


def test_an_upload_resumes_by_itself_across_crashes(start_server, tmp_path):
    server = start_server("--data-dir", tmp_path / "data")
    values = grouped_values(60_000, [10, 10])
    crashes = []

    def crash_twice(progress):
        if len(crashes) < 2 and progress.done > 20_000 * len(crashes):
            server.kill()
            crashes.append(threading.Timer(0.2, server.start))
            crashes[-1].start()

    with cotail.connect(server.address) as client:
        appended = client.append("s", np.array_split(values, 3), progress=crash_twice)
        for restart in crashes:
            restart.join()
        assert (len(crashes), appended) == (2, cotail.Appended(60_000, 0, 60_000, 60_000))
        options = {"k": 2, "restarts": 1, "refine": 0}
        stored = client.session("s").cluster(**options)
        assert stored.assignments.equals(client.cluster(values, **options).assignments)


def test_an_expired_session_is_gone(client, name):
    client.append(name, np.ones((1, 2)), ttl=datetime.timedelta(seconds=1))
    assert name in client.sessions().index
    wait_until(lambda: name not in client.sessions().index, "expiry", interval=0.1)


def test_scoring_a_fits_own_rows_gives_its_assignments(session, frame):
    result = session.cluster(3, save="f", exclude="a3")
    fit = session.fit("f")
    assert (fit.faces, fit.options) == (result.faces, result.options)
    scores = fit.score([frame[:500], frame[500:][frame.columns[::-1]]])
    assert scores.index.equals(frame.index)
    for key in "row", "cluster", "norm":
        np.testing.assert_allclose(scores[scores["extreme"]][key].tolist(), result.assignments[key])


def test_scores_come_back_before_the_next_chunk_is_drawn(session, frame):
    session.cluster(3, save="f")
    drawn = []

    def feed():
        for row in range(3):
            drawn.append(row)
            yield frame.iloc[[row]]

    for scores in session.fit("f").score_chunks(feed()):
        assert list(scores["row"]) == drawn[-1:]
    assert len(drawn) == 3


def test_fits_are_listed_replaced_and_deleted(session, frame):
    session.cluster(3, save="f")
    old = session.fit("f")
    with pytest.raises(cotail.AlreadyExistsError):
        session.cluster(2, save="f")
    session.cluster(2, save="f", replace=True, columns=frame.columns[::-1])
    with pytest.raises(cotail.FailedPreconditionError, match="has been replaced"):
        old.score(frame)
    assert session.fits()["k"].to_dict() == {"f": 2}
    session.fit("f").delete()
    assert session.fits().empty


def test_ad_hoc_scoring_tells_the_group_and_marks_dropped_rows(client, frame):
    new = pd.DataFrame(1.0, ["flood", "calm", "gap"], frame.columns)
    new.loc["flood", ["b1", "b2"]] = 1e6
    new.loc["gap", "a1"] = np.nan
    scores = client.score(frame, new, 3)
    assert set(client.cluster(frame, 3).faces[scores.loc["flood", "cluster"]]) == {"b1", "b2"}
    assert list(scores["extreme"]) == [True, False, False]
    assert list(scores["dropped"]) == [False, False, True]
    assert scores.loc["gap", ["cluster", "norm", "angle"]].isna().all()
    assert client.score(frame, new[:0], 3).empty
