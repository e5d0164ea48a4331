"""The connection to a server, and analyses of tables held in Python."""

import dataclasses
import inspect
import os
import shutil
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Concatenate

import pandas as pd
from typing_extensions import Self, Unpack

from cotail import _creation
from cotail._clustering import ClusterOptions
from cotail._columns import Columns, names_of
from cotail._connection import Connection, open_connection
from cotail._default import default_connection
from cotail._endpoint import Endpoint, Pem, read_pem
from cotail._errors import InvalidArgumentError
from cotail._fit import Fit, import_file, read_file
from cotail._frames import Data
from cotail._local import start_server
from cotail._methods import P, R, TableAnalyses, present
from cotail._options import Sending, refuse_unknown
from cotail._programs import find_program
from cotail._requests import fill
from cotail._result import FilePath, pass_on_warnings
from cotail._run import Run
from cotail._session import Session, SessionInfo, info_of, pages
from cotail._table_rows import run_on_table
from cotail._upload import Appended, Upload
from cotail.v1 import cluster_pb2, groups_pb2, session_pb2

_WHERE_IT_RUNS = """\
It runs on a private server, which starts at the first call and ends with Python, or on the one
that $COTAIL_SERVER names. The server keeps nothing after the call."""


class Client(TableAnalyses):
    """Get one from `connect` or `local`. Threads may share it.

    `data` is a DataFrame, a 2-D array, an Arrow or Polars table, or an iterable of them.
    Every analysis takes:

    - columns, exclude, label: the variables, the columns to skip, and those that name the rows
    - rows (a range) or last (a count): the rows to read
    - from_time, to_time (both inclusive), months: only the rows whose labels are such times
    - threads, timeout (seconds), progress (True, or a function of a `Progress`)
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.address = connection.endpoint.address

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<cotail.Client of {self.address}{', closed' if self._connection.closed else ''}>"

    def close(self) -> None:
        """Ends the calls under way, and stops the server if `local` started it."""
        self._connection.close()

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
        if groups and k is not None:
            raise InvalidArgumentError("give k or groups, not both", field="k")
        request = (
            groups_pb2.GroupsRequest()
            if groups
            else cluster_pb2.ClusterRequest(omit_assignments=True)
        )
        fill(request, options if groups else {"k": k, **options})
        request.save_fit, request.replace_fit = "history", True
        keywords = {**options, "label": label}
        with run_on_table(self._connection, request, history, keywords) as (run, operation):
            pass_on_warnings(run)
            fit = Fit._saved_as(operation, request.snapshot.session, request.save_fit)
            return fit.score(
                new,
                columns=options.get("columns"),
                exclude=options.get("exclude"),
                label=label,
                timeout=operation.remaining(),
                progress=options.get("progress"),
            )

    def read_fit(self, path: FilePath) -> Fit:
        """The fit in a file that `Fit.write` or the command wrote. No server stores it."""
        with self._connection.operation() as operation:
            return read_file(operation, path)

    def import_fit(self, session: str, name: str, path: FilePath, *, replace: bool = False) -> Fit:
        """Saves a fit file's fit under `name`. A new session is made with the fit's columns."""
        with self._connection.operation(session) as operation:
            import_file(operation, path, session=session, name=name, replace_fit=replace)
            return Fit._saved_as(operation, session, name)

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
        return Session(self._connection, described)

    def session(self, name: str) -> Session:
        with self._connection.operation(name) as operation:
            return Session(self._connection, _creation.describe(operation, name))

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

    def _ask(self, request: Any, data: Data, label: Columns, options: Mapping[str, Any]) -> Run:
        fill(request, options)
        with run_on_table(self._connection, request, data, {**options, "label": label}) as (run, _):
            return run


def local(
    *,
    data_dir: str | os.PathLike[str] | None = None,
    program: str | os.PathLike[str] = "cotail-server",
    timeout: float | None = None,
) -> Client:
    """Starts a server and connects to it. Closing the client stops it.

    The server listens on a free loopback port and admits only this client. Its sessions live in
    memory, or in `data_dir`, where a later server finds them again. Its limits are the command's.

    `program` is the server's path, or its name on the PATH. The default is the cotail-server that
    came in the wheel, or else the one on the PATH.
    """
    path = find_program("cotail-server") if program == "cotail-server" else shutil.which(program)
    if path is None:
        raise FileNotFoundError(
            f"program is '{program}', which is neither an executable file nor a name on the PATH"
        )
    return Client(start_server(path, data_dir, timeout))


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
        tls=tls,
        tls_name=tls_name,
        ca=read_pem("tls_ca", tls_ca),
        cert=read_pem("client_cert", client_cert),
        key=read_pem("client_key", client_key),
        token=token and token.strip(),
        timeout=timeout,
        retry_for=retry_for,
    )
    return Client(open_connection(endpoint))


def function_of(method: Callable[Concatenate[Client, P], R]) -> Callable[P, R]:
    """A method of `Client`, with its signature and help, as a function of the package."""

    def function(*args: P.args, **options: P.kwargs) -> R:
        with default_connection() as connection:
            return method(Client(connection), *args, **options)

    _, _, common = (inspect.getdoc(Client) or "").partition("\n\n")
    more_help = [common] * ("options" in method.__annotations__) + [_WHERE_IT_RUNS]
    return present(function, method, "", {"self"}, *more_help)
