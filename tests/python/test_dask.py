"""A Dask cluster of two worker processes gives a single server's results."""

import os
import signal
import time

import cotail
import cotail.dask
import dask
import dask.dataframe
import distributed
import pandas as pd
import pytest
from cotail import _digests
from cotail._endpoint import Endpoint

from tests.harness.loopback import free_port
from tests.harness.programs import BIN


@pytest.fixture(scope="module", autouse=True)
def workers():
    with (
        distributed.LocalCluster(
            env={"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"},
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def replicas(start_server, postgres, frame):
    """Two servers, and the session `s` through the first."""
    url = postgres.create_database()
    servers = [start_server("--store", url) for _ in range(2)]
    with cotail.connect(servers[0].address) as client:
        client.append("s", frame)
        yield servers, client.session("s")


def assert_same(result, expected):
    for name, value in vars(expected).items():
        if isinstance(value, pd.DataFrame):
            pd.testing.assert_frame_equal(getattr(result, name), value, check_exact=True)
        else:
            assert getattr(result, name) == value, name


def calls(server, method):
    return server.metrics().total("cotail_calls_total", method=method)


def test_partitions_are_stored_once_and_in_order(client, session, frame, name):
    def slow_first(partition):
        time.sleep(0.3 if len(partition) and partition.index[0] == frame.index[0] else 0)
        return partition

    whole = dask.dataframe.from_pandas(frame, npartitions=5).map_partitions(slow_first)
    parts = dask.dataframe.concat([whole[whole["a1"] < 0], whole])  # Five empty ones first.
    copy = f"{name}-copy"
    assert cotail.dask.append(client, copy, parts, writer="w") == cotail.Appended(
        1000, 0, 1000, 1000
    )
    assert cotail.dask.append(client, copy, parts, writer="w") == cotail.Appended(
        0, 1000, 1000, 1000
    )
    assert_same(client.session(copy).cluster(3, decluster=2), session.cluster(3, decluster=2))


def test_a_task_that_fails_after_storing_its_rows_is_retried_harmlessly(
    client, frame, name, monkeypatch, tmp_path
):
    send = cotail.dask._send_partition

    def failing_once(*args):
        sent = send(*args)
        *_, partition, _ = args
        mark = tmp_path / str(partition.index[0])
        if not mark.exists():
            mark.touch()
            raise OSError("the worker broke")
        return sent

    monkeypatch.setattr(cotail.dask, "_send_partition", failing_once)
    with (
        dask.config.set({"distributed.scheduler.default-task-retries": 1}),
        dask.annotate(retries=1),
    ):
        cotail.dask.append(client, name, dask.dataframe.from_pandas(frame, npartitions=4))
    assert len(list(tmp_path.iterdir())) == 4
    assert client.session(name).info().row_count == 1000
    assert client.session(name).cluster(3).centroids.equals(client.cluster(frame, 3).centroids)


def test_warnings_and_errors_reach_the_caller(client, frame, name):
    parts = dask.dataframe.from_pandas(frame.assign(year=1), npartitions=2)
    with pytest.warns(cotail.CotailWarning, match="'year'"):
        cotail.dask.append(client, name, parts)
    with pytest.raises(cotail.TableError, match="lacks 'a1'"):
        cotail.dask.append(client, name, parts.drop(columns="a1"))
    with pytest.raises(cotail.TableError, match=r"cotail\.dask\.append"):
        client.cluster(parts, 3)


def test_what_dask_can_show_of_a_task_lacks_the_token():
    task = cotail.dask._task("share", print, Endpoint("there:1", token="secret"))()
    shown = repr(dict(task.dask)) + repr([each.func for each in task.dask.values()])
    assert "there:1" in shown
    assert "secret" not in shown


def test_a_sweep_is_spread_over_replicas(replicas, session):
    servers, stored = replicas
    options = {"max_k": 5, "methods": ["kmeans", "kpc"], "last": 900, "restarts": 10}
    spread = cotail.dask.sweep(stored, replicas=[each.address for each in servers], **options)
    assert_same(spread, session.sweep(**options))
    assert calls(servers[1], "Sweep") == 5


def test_restarts_and_replicates_are_spread_over_the_replicas_that_are_up(replicas, session):
    servers, stored = replicas
    addresses = [servers[0].address, servers[1].address, f"127.0.0.1:{free_port()}"]
    options = {"k": 5, "bootstrap": 7, "block_rows": 3, "seed": 4}
    spread = cotail.dask.cluster(stored, tasks=3, replicas=addresses, **options)
    assert_same(spread, session.cluster(**options))
    assert [calls(server, "ClusterShare") for server in servers] == [4, 2]


@pytest.mark.parametrize("analysis", ["cluster", "sweep"])
def test_rows_that_arrive_meanwhile_are_left_out(session, frame, monkeypatch, analysis):
    options = {"k": 4, "restarts": 3} if analysis == "cluster" else {"max_k": 4}
    expected = getattr(session, analysis)(**options)
    spread = cotail.dask._spread

    def append_first(*args):
        session.append(frame[:100])
        return spread(*args)

    monkeypatch.setattr(cotail.dask, "_spread", append_first)
    assert_same(getattr(cotail.dask, analysis)(session, **options), expected)
    assert session.info().row_count == 1100


def test_workers_digest_a_persisted_frame(client, frame, lasting_server, monkeypatch):
    monkeypatch.setenv("COTAIL_SERVER", lasting_server.address)
    parts = dask.dataframe.from_pandas(frame, npartitions=3).persist()
    assert_same(cotail.dask.chi(parts), client.chi(frame))
    assert calls(lasting_server, "DigestTile") == 0


def test_workers_read_their_own_tiles_even_when_one_is_killed(
    client, frame, lasting_server, tmp_path, monkeypatch
):
    read, killed = _digests._read_and_digest, tmp_path / "killed"

    def die_once(whole, names, *more):
        if "c2" in names and not killed.exists():
            killed.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return read(whole, names, *more)

    monkeypatch.setenv("COTAIL_SERVER", lasting_server.address)
    monkeypatch.setattr(_digests, "_read_and_digest", die_once)
    frame.to_parquet(tmp_path / "table")
    found = cotail.dask.cluster(dask.dataframe.read_parquet(tmp_path / "table"), 3)
    assert killed.exists()
    assert found.to_json() == client.cluster(frame, 3).to_json()
