"""The connection to a server, and analyses of tables held in Python."""

import contextlib
import dataclasses
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeVar

import pandas as pd
from typing_extensions import Self, Unpack

from cotail import _creation
from cotail._analyses import Analysis
from cotail._clustering import CLUSTER, Clustering
from cotail._columns import Columns, names_of
from cotail._connection import Connection
from cotail._dependence import CHI, DAMEX, Chi, Damex
from cotail._endpoint import Endpoint, Pem, read_pem
from cotail._errors import InvalidArgumentError
from cotail._fit import Fit
from cotail._frames import Data
from cotail._groups import GROUPS, Groups
from cotail._options import (
    ChiOptions,
    ClusterOptions,
    DamexOptions,
    GroupsOptions,
    Sending,
    SweepOptions,
    refuse_unknown,
)
from cotail._result import Result, only_result
from cotail._session import Session, SessionInfo, describe, info_of, pages
from cotail._sweep import SWEEP, Sweep
from cotail._table_rows import run_on_table
from cotail._upload import Appended, Upload
from cotail.v1 import session_pb2

R = TypeVar("R", bound=Result)


class Client:
    """Get one from `connect` or `local`. Threads may share it.

    `data` is a DataFrame, a 2-D array, an Arrow or Polars table, or an iterable of them.
    Every analysis takes:

    - columns, exclude, label: the variables, the columns to skip, and those that name the rows
    - rows (a range) or last (a count): the rows to read
    - from_time, to_time (both inclusive), months: only the rows whose labels are such times
    - threads, timeout (seconds), progress (True, or a function of a `Progress`)
    """

    def __init__(self, endpoint: Endpoint, resources: contextlib.ExitStack | None = None) -> None:
        self._connection = Connection(endpoint)
        self._resources = resources or contextlib.ExitStack()
        self.address = endpoint.address
        # The path of the server, if `local` started it. The command is looked for beside it.
        self._server_program: str | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<cotail.Client of {self.address}{', closed' if self._connection.closed else ''}>"

    def close(self) -> None:
        """Ends the calls under way, and stops the server if `local` started it."""
        self._connection.close()
        self._resources.close()

    @CLUSTER.explain
    def cluster(
        self,
        data: Data,
        k: int | None = None,
        *,
        label: Columns = None,
        **options: Unpack[ClusterOptions],
    ) -> Clustering:
        """Sorts the extreme rows into `k` clusters, and names the columns that lead each. Without
        `k`, there are as many as a sweep suggests."""
        return self._analyse(CLUSTER, data, label, options, k)

    @GROUPS.explain
    def groups(
        self, data: Data, *, label: Columns = None, **options: Unpack[GroupsOptions]
    ) -> Groups:
        """Finds which columns become extreme together, with nothing to tune."""
        return self._analyse(GROUPS, data, label, options)

    @SWEEP.explain
    def sweep(self, data: Data, *, label: Columns = None, **options: Unpack[SweepOptions]) -> Sweep:
        """Clusters for each k from `min_k` to `max_k`, and suggests one."""
        return self._analyse(SWEEP, data, label, options)

    @CHI.explain
    def chi(self, data: Data, *, label: Columns = None, **options: Unpack[ChiOptions]) -> Chi:
        """Estimates the tail dependence of each pair of columns at the quantile `level`."""
        return self._analyse(CHI, data, label, options)

    @DAMEX.explain
    def damex(self, data: Data, *, label: Columns = None, **options: Unpack[DamexOptions]) -> Damex:
        """Gives each extreme the face of its entries above `share` of the threshold."""
        return self._analyse(DAMEX, data, label, options)

    def score(
        self,
        history: Data,
        new: Data,
        k: int | None = None,
        *,
        label: Columns = None,
        groups: bool = False,
        **options: Unpack[ClusterOptions],
    ) -> pd.DataFrame:
        """Fits `history` as `cluster` would, or with `groups` as `groups` would, and scores `new`
        against it: see `Fit.score`."""
        analysis: Analysis[Any] = GROUPS if groups else CLUSTER
        request = analysis.request(options, k)
        request.save_fit, request.replace_fit = "history", True
        if not groups:
            request.omit_assignments = True
        elif k is not None:
            raise InvalidArgumentError("give k or groups, not both", field="k")
        reading = {**options, "label": label}
        with _creation.temporary_session(self._connection, history, reading) as uploaded:
            operation = uploaded.operation
            request.snapshot.MergeFrom(uploaded.snapshot)
            only_result(operation.collect(analysis.reply_type, request))
            fit = Fit(operation, uploaded.snapshot.session, request.save_fit)
            return fit.score(
                new,
                columns=options.get("columns"),
                exclude=options.get("exclude"),
                label=label,
                timeout=operation.remaining(),
                progress=options.get("progress"),
            )

    def create_session(
        self,
        name: str,
        columns: Iterable[Hashable],
        *,
        ttl: _creation.Ttl = None,
        by_label: bool = False,
    ) -> Session:
        """With `ttl` (a timedelta or seconds), it is deleted after that long without new rows.

        With `by_label`, the labels are its key: a known label's new values replace its row.
        """
        with self._connection.operation(name) as operation:
            described = _creation.create(operation, name, names_of(columns), ttl, by_label)
        return Session(self._connection, described, self._server_program)

    def session(self, name: str) -> Session:
        with self._connection.operation(name) as operation:
            return Session(self._connection, describe(operation, name), self._server_program)

    def sessions(self) -> pd.DataFrame:
        """A row for each session, by name, with the fields of `SessionInfo`."""
        request = session_pb2.ListSessionsRequest()
        with self._connection.operation() as operation:
            found = pages(operation, session_pb2.ListSessionsResponse, request)
            rows = [dataclasses.astuple(info_of(each)) for page in found for each in page.sessions]
        columns = [field.name for field in dataclasses.fields(SessionInfo)]
        return pd.DataFrame(rows, columns=columns).set_index("name")

    def append(
        self,
        session: str,
        data: Data,
        *,
        ttl: _creation.Ttl = None,
        by_label: bool = False,
        writer: str | None = None,
        offset: int = 0,
        **options: Unpack[Sending],
    ) -> Appended:
        """As `Session.append`, but creates the session from the data's columns if it is new."""
        refuse_unknown(options, Sending)
        timeout, progress = options.get("timeout"), options.get("progress")
        with self._connection.operation(session, timeout, progress) as operation:
            described, _, blocks = _creation.open_for(
                operation, session, data, options, ttl, by_label
            )
            upload = Upload(described, writer, offset)
            upload.send(operation, blocks)
        return upload.finish()

    def _analyse(
        self,
        analysis: Analysis[R],
        data: Data,
        label: Columns,
        options: Mapping[str, Any],
        k: int | None = None,
    ) -> R:
        request = analysis.request(options, k)
        reading = {**options, "label": label}
        with _creation.temporary_session(self._connection, data, reading) as uploaded:
            request.snapshot.MergeFrom(uploaded.snapshot)
            parts = uploaded.operation.collect(analysis.reply_type, request)
        run = run_on_table(
            analysis.name,
            data,
            {"k": k, **reading},
            request,
            parts,
            uploaded.origin,
            self._server_program,
        )
        return analysis.result(run)


def connect(
    address: str | None = None,
    *,
    token: str | None = None,
    tls: bool = False,
    tls_ca: Pem | None = None,
    tls_name: str | None = None,
    client_cert: Pem | None = None,
    client_key: Pem | None = None,
    timeout: float | None = None,
    retry_for: float = 60,
) -> Client:
    """Connects to the server at HOST:PORT, and soon fails if it does not let us in.

    `address` defaults to $COTAIL_SERVER, then localhost:50051, and `token` to $COTAIL_TOKEN.
    `tls` trusts the system's authorities, and `tls_ca` another. `client_cert` and `client_key` are
    for mutual TLS. Each of these three is a PEM file's path or content. `tls_name` is the name in
    the server's certificate, if that is not HOST. All imply `tls`.

    `timeout` is the default limit for each later request, in seconds. A request goes on trying
    for `retry_for` seconds while the server is unavailable.
    """
    token = token if token is not None else os.environ.get("COTAIL_TOKEN") or None
    endpoint = Endpoint(
        address or os.environ.get("COTAIL_SERVER") or "localhost:50051",
        tls=tls or any(each is not None for each in (tls_ca, tls_name, client_cert, client_key)),
        tls_name=tls_name,
        ca=read_pem("tls_ca", tls_ca),
        cert=read_pem("client_cert", client_cert),
        key=read_pem("client_key", client_key),
        token=token and token.strip(),
        timeout=timeout,
        retry_for=retry_for,
    )
    endpoint.check()
    with contextlib.ExitStack() as on_failure:
        client = on_failure.enter_context(Client(endpoint))
        with client._connection.operation() as operation:
            # Long enough to get past one sick replica behind a proxy.
            operation.retry_for = min(retry_for, 1)
            request = session_pb2.ListSessionsRequest(page_size=1)
            operation.call(session_pb2.ListSessionsResponse, request)
        on_failure.pop_all()
    return client
