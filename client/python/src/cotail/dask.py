"""Analyses of Dask collections, uploads from workers, and analyses spread over replicas.

Each function runs on the current Dask scheduler and gives a single server's result. The workers
need this package. For a session, they are sent the client's address and credentials.
"""

import contextlib
import copy
import dataclasses
import itertools
import uuid
from collections.abc import Callable, Sequence
from typing import Any, Concatenate

import pandas as pd

try:
    import dask
    import dask.dataframe
except ImportError:
    raise ImportError("cotail.dask needs: pip install 'dask[dataframe,distributed]'") from None
from dask.base import compute
from typing_extensions import Unpack

from cotail import _dependence, _digests, _groups, _regions
from cotail._client import Client
from cotail._clustering import Clustering, ClusterOptions, read_clustering
from cotail._columns import Columns
from cotail._connection import operation_at
from cotail._creation import Ttl, open_for
from cotail._digests import task as _task
from cotail._endpoint import Endpoint
from cotail._errors import InvalidArgumentError, TableError, UnavailableError, warn
from cotail._frames import Data
from cotail._methods import P, R, present
from cotail._options import Reading, refuse_unknown
from cotail._reader import Reader
from cotail._requests import fill
from cotail._run import Ask
from cotail._session import Session
from cotail._sweep import Sweep, SweepOptions, read_sweep
from cotail._upload import Appended, Upload
from cotail.v1 import cluster_pb2, method_pb2, sweep_pb2

__all__ = ["append", "chi", "cluster", "groups", "regions", "sweep"]

_ON_TILES = """\
`data` is a Dask DataFrame, a Dask array or a chunked DataArray, and the options are those of the
plain function. Each worker reduces some columns to digests, so no process holds the table."""


def _on_tiles(analysis: Callable[Concatenate[Ask, P], R]) -> Callable[P, R]:
    def function(*args: P.args, **options: P.kwargs) -> R:
        return analysis(_digests.ask, *args, **options)

    present(function, analysis, "", {"ask"}, _ON_TILES).__module__ = __name__
    return function


groups = _on_tiles(_groups.groups)
regions = _on_tiles(_regions.regions)
chi = _on_tiles(_dependence.chi)


def append(
    client: Client,
    session: str,
    frame: dask.dataframe.DataFrame,
    *,
    ttl: Ttl = None,
    writer: str | None = None,
    offset: int = 0,
    **options: Unpack[Reading],
) -> Appended:
    """As `Client.append`, but each partition goes from its worker straight to the server.

    Partitions are computed side by side and stored in their order. A task that runs again adds
    nothing twice, and fails if its partition has come out differently.
    """
    refuse_unknown(options, Reading)
    if not isinstance(frame, dask.dataframe.DataFrame):
        raise TableError(f"{type(frame).__name__} is not a Dask DataFrame; use client.append")
    if writer is None and offset:
        raise InvalidArgumentError("an offset needs a writer")
    writer = uuid.uuid4().hex if writer is None else writer
    endpoint = client._connection.endpoint
    send, chain = (
        _task("append", _send_partition, endpoint, session, options, ttl, writer, offset),
        None,
    )
    for partition in frame.to_delayed():
        chain = send(partition, chain)
    (sent,) = compute(chain)
    if sent is None:
        return client.append(session, frame._meta, ttl=ttl, writer=writer, offset=offset, **options)
    reader, upload = sent
    for doubt in reader.doubts:
        warn(doubt)
    appended: Appended = upload.finish()
    return appended


def sweep(
    session: Session, *, replicas: Sequence[str] = (), **options: Unpack[SweepOptions]
) -> Sweep:
    """As `Session.sweep`, with a task for each method and k.

    Tasks take turns among the addresses in `replicas`. By default, or where one is down, they go
    to the session's own address, which should then be a load balancer's.
    """
    request = sweep_pb2.SweepRequest()
    fill(request, options)
    resolved = _resolve(session, request, request.options, options)
    shares = []
    # A large k takes longest, so it starts first.
    for k, method in itertools.product(
        range(resolved.max_k, resolved.min_k - 1, -1), resolved.methods
    ):
        share = sweep_pb2.SweepRequest()
        share.CopyFrom(request)
        share.options.min_k = share.options.max_k = k
        share.options.methods[:] = [method]
        shares.append(share)
    for part in _spread(session, shares, replicas, options):
        request.known_points.extend(part.result.findings.points)
    return read_sweep(session._run(request, options, by_dask=True))


def cluster(
    session: Session | Data,
    k: int | None = None,
    *,
    label: Columns = None,
    tasks: int = 8,
    replicas: Sequence[str] = (),
    save: str | None = None,
    replace: bool = False,
    **options: Unpack[ClusterOptions],
) -> Clustering:
    """As `cotail.cluster`, for a Dask collection: see `groups`. That gives no bootstrap.

    For a session it is as `Session.cluster`, with the restarts, and a bootstrap's replicates, each
    cut into `tasks`. Refinement runs on one server. For `replicas`, see `sweep`.
    """
    request, keywords = cluster_pb2.ClusterRequest(), {"k": k, **options}
    request.save_fit, request.replace_fit = save or "", replace
    if not isinstance(session, Session):
        if replicas:
            raise InvalidArgumentError("replicas= needs a session", field="replicas")
        return read_clustering(_digests.ask(request, session, label, keywords))
    if label is not None:
        raise TypeError("unknown option 'label'; a session has its labels")
    fill(request, keywords)
    if not request.options.HasField("k"):
        raise InvalidArgumentError("k is required here; cotail.dask.sweep suggests one")
    if tasks < 1:
        raise InvalidArgumentError(f"tasks is {tasks}; it must be positive")
    asked = request.options
    trial = sweep_pb2.SweepOptions(
        min_k=1, max_k=1, margin=asked.margin, extreme=asked.extreme, search=asked.search
    )
    restarts = _resolve(session, request, trial, options).search.restarts
    shares = []
    for kind, count in ("restarts", restarts), ("replicates", asked.bootstrap.replicates):
        ends = sorted({max(count, 0) * task // tasks for task in range(tasks + 1)})
        for begin, end in itertools.pairwise(ends):
            share = cluster_pb2.ClusterShareRequest(
                snapshot=request.snapshot, options=asked, threads=request.threads
            )
            getattr(share, kind).CopyFrom(method_pb2.Range(begin=begin, end=end))
            shares.append(share)
    for part in _spread(session, shares, replicas, options):
        request.shared_work.append(part.work)
    return read_clustering(session._run(request, keywords, by_dask=True))


def _resolve(
    session: Session, request: Any, sweep: sweep_pb2.SweepOptions, options: Any
) -> sweep_pb2.SweepOptions:
    """Pins the request to the rows that are there now, and fills in the sweep's defaults."""
    session._set_snapshot(request, options)
    trial = sweep_pb2.SweepRequest(snapshot=request.snapshot, options=sweep, validate_only=True)
    with session._operation(options) as operation:
        result: sweep_pb2.SweepResult = operation.collect(trial)[0].result
    request.snapshot.range.CopyFrom(result.sample.range)
    request.snapshot.revision = result.sample.revision
    return result.options


def _spread(
    session: Session, requests: Sequence[Any], replicas: Sequence[str], options: Any
) -> list[Any]:
    addresses = [replicas] if isinstance(replicas, str) else list(replicas)
    turns = itertools.cycle(addresses or [""])
    endpoint, timeout = session._connection.endpoint, options.get("timeout")
    tasks = [
        _task("share", _run_share, endpoint, next(turns), each, timeout)() for each in requests
    ]
    return [part for parts in compute(*tasks) for part in parts]


def _send_partition(
    endpoint: Endpoint,
    session: str,
    options: Reading,
    ttl: Ttl,
    writer: str,
    offset: int,
    partition: pd.DataFrame,
    before: tuple[Reader, Upload] | None,
) -> tuple[Reader, Upload] | None:
    """Appends a partition after those `before` it. One writer's offsets count through them all."""
    if not len(partition):
        return before
    with operation_at(endpoint, session) as operation:
        if before is None:
            described, reader, blocks = open_for(operation, session, partition, options, ttl)
            upload = Upload(described, writer, offset)
        else:
            # A task that runs again must find its input as it was.
            reader, upload = copy.copy(before[0]), copy.deepcopy(before[1])
            blocks = reader.blocks(partition)
        upload.send(operation, blocks)
    return reader, upload


def _run_share(endpoint: Endpoint, replica: str, request: Any, timeout: float | None) -> list[Any]:
    """It names no session to the proxy, so any replica may get it."""
    if replica:
        with contextlib.suppress(UnavailableError):
            direct = dataclasses.replace(endpoint, address=replica, retry_for=0)
            return _run_share(direct, "", request, timeout)
    with operation_at(endpoint, timeout=timeout) as operation:
        return operation.collect(request)
