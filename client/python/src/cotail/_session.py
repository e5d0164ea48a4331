"""A named table on a server."""

import dataclasses
import datetime
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any, Literal

import pandas as pd
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp
from typing_extensions import Unpack

from cotail import _clustering, _groups
from cotail._clustering import Clustering, ClusterOptions
from cotail._columns import Columns, names_of
from cotail._connection import Connection, Operation
from cotail._creation import describe, lifetime, reader_for
from cotail._errors import AlreadyExistsError, InvalidArgumentError, NotFoundError, warn
from cotail._export import export_frame
from cotail._fit import Fit
from cotail._frames import Data
from cotail._groups import Groups, GroupsOptions
from cotail._methods import SessionAnalyses
from cotail._options import Exporting, Sending, Time, refuse_unknown
from cotail._origin import Origin
from cotail._requests import choose_columns, choose_rows, fill, set_field, time_text
from cotail._run import Ask, Run, SessionRows, analyse, call_text
from cotail._upload import Appended, Upload
from cotail.v1 import export_pb2, fit_pb2, session_pb2

# The fields of a request that do not bear on its result. Dask's work is large.
_NOT_KEPT = {"save_fit", "replace_fit", "shared_work", "known_points"}


@dataclasses.dataclass(frozen=True)
class SessionInfo:
    """A session as it stood when asked. Times are in UTC."""

    name: str
    row_count: int
    column_count: int
    size_bytes: int
    create_time: datetime.datetime
    update_time: datetime.datetime
    expire_time: datetime.datetime | None
    # The number of the first row kept, which is how many were trimmed.
    first_row: int = 0
    keep_rows: int | None = None
    by_label: bool = False
    # What its saved fits take, and the trimmed or replaced rows that are still stored.
    fit_bytes: int = 0
    held_bytes: int = 0


class Session(SessionAnalyses):
    """Get one from `Client.session` or `Client.create_session`.

    It stands for that very session: a later one of the same name is not found through it.
    The analyses take the options of `Client`'s methods of the same name, less `label`.
    """

    def __init__(self, connection: Connection, described: session_pb2.Session) -> None:
        self._connection = connection
        self._uid = described.uid
        self.name = described.name
        self._note(described)

    def __repr__(self) -> str:
        return f"<cotail.Session {self.name!r} with {len(self.columns)} columns>"

    def info(self) -> SessionInfo:
        with self._connection.operation(self.name) as operation:
            return info_of(self._describe(operation))

    def export(self, **options: Unpack[Exporting]) -> pd.DataFrame:
        """The rows, bit for bit, indexed by their labels or else by their numbers.

        `columns`, `exclude`, `rows`, `last`, `from_time`, `to_time` and `months` choose among them.
        """
        refuse_unknown(options, Exporting)
        request = export_pb2.ExportRowsRequest()
        choose_rows(request.snapshot, options)
        self._set_snapshot(request, options)
        with self._operation(options) as operation:
            return export_frame(operation, request.snapshot)

    def trim(self, *, keep_rows: int | None = None, before: Time | None = None) -> int:
        """Drops all but the last `keep_rows`, or the first rows up to a time. Returns how many."""
        if (keep_rows is None) == (before is None):
            raise InvalidArgumentError("give either keep_rows or before")
        request = session_pb2.TrimSessionRequest(name=self.name, session_uid=self._uid)
        if before is None:
            set_field(request, "keep_rows", "keep_rows", keep_rows)
        else:
            request.before_time = time_text("before", before)
        with self._connection.operation(self.name) as operation:
            reply = operation.call(session_pb2.TrimSessionResponse, request)
        if reply.earlier_rows_kept:
            warn(
                f"The session keeps {reply.earlier_rows_kept:,} of the rows from before {before}, "
                "since rows go only from the front and a later one stands before them."
            )
        return reply.trimmed_rows

    def update(
        self,
        *,
        keep_rows: int | Literal["all"] | None = None,
        ttl: datetime.timedelta | float | Literal["never"] | None = None,
        add_columns: Columns = None,
    ) -> SessionInfo:
        """Changes what is given.

        `keep_rows` trims now and after every append. `ttl` (a timedelta or seconds) counts from
        now. The earlier cells of `add_columns` are missing.
        """
        request = session_pb2.UpdateSessionRequest(
            name=self.name, session_uid=self._uid, add_columns=names_of(add_columns)
        )
        if keep_rows == 0:
            raise InvalidArgumentError("keep_rows is 0; it must be positive, or 'all'")
        if keep_rows is not None:
            set_field(request, "keep_rows", "keep_rows", 0 if keep_rows == "all" else keep_rows)
        if ttl == "never":
            request.remove_ttl = True
        elif ttl is not None:
            request.ttl.FromTimedelta(lifetime(ttl))
        with self._connection.operation(self.name) as operation:
            if reply := operation.change(session_pb2.UpdateSessionResponse, request):
                return info_of(self._note(reply.session))
            found, added = self._describe(operation), list(request.add_columns)
        if found.columns[len(found.columns) - len(added) :] != added:
            raise AlreadyExistsError(f"session {self.name!r} already has one of these columns")
        return info_of(found)

    def delete(self) -> None:
        """Deletes the session with its rows and fits."""
        with self._connection.operation(self.name) as operation:
            self._describe(operation)
            request = session_pb2.DeleteSessionRequest(name=self.name)
            operation.change(session_pb2.DeleteSessionResponse, request)

    def append(
        self, data: Data, *, writer: str | None = None, offset: int = 0, **options: Unpack[Sending]
    ) -> Appended:
        """Stores rows exactly once, resuming by itself after a broken connection.

        Columns are matched by name, an array's by position. Each chunk of an iterator is
        stored before the next is drawn.

        `writer` names the source, and `offset` counts the rows that it sent before these. Rows
        of that writer which the session holds already are skipped, so a job that died can be
        run again. If they are not the same rows, that is an error.
        """
        refuse_unknown(options, Sending)
        upload = Upload(self._described, writer, offset)
        with self._operation(options) as operation:
            upload.send(operation, reader_for(self._described, options).blocks(data))
        return upload.finish()

    def writer_offset(self, writer: str) -> int:
        """How many of a writer's rows the session holds."""
        request = session_pb2.GetWriterRequest(
            session=self.name, session_uid=self._uid, writer_id=writer
        )
        with self._connection.operation(self.name) as operation:
            return operation.call(session_pb2.GetWriterResponse, request).writer_offset

    def cluster(
        self,
        k: int | None = None,
        *,
        save: str | None = None,
        replace: bool = False,
        **options: Unpack[ClusterOptions],
    ) -> Clustering:
        """See `Client.cluster`. `save` keeps the fit under that name, for `fit(name).score`."""
        ask = self._asker(save_fit=save, replace_fit=replace)
        return _clustering.cluster(ask, (), k, **options)

    def groups(
        self, *, save: str | None = None, replace: bool = False, **options: Unpack[GroupsOptions]
    ) -> Groups:
        """See `Client.groups`. `save` and `replace` are as for `cluster`."""
        return _groups.groups(self._asker(save_fit=save, replace_fit=replace), (), **options)

    def fit(self, name: str) -> Fit:
        """A fit that `cluster` or `groups` kept with `save=name`."""
        with self._connection.operation(self.name) as operation:
            self._describe(operation)
            return Fit._saved_as(operation, self.name, name)

    def fits(self) -> pd.DataFrame:
        """The saved fits, by name."""
        request = fit_pb2.ListFitsRequest(session=self.name)
        with self._connection.operation(self.name) as operation:
            self._describe(operation)
            rows = [
                (
                    fit.name,
                    fit.options.k or fit.grouping.group_count,
                    fit.extremes,
                    fit.mean_cosine,
                    _time(fit.create_time),
                    fit.size_bytes,
                )
                for page in pages(operation, fit_pb2.ListFitsResponse, request)
                for fit in page.fits
            ]
        columns = ["name", "k", "extremes", "mean_cosine", "create_time", "size_bytes"]
        return pd.DataFrame(rows, columns=columns).set_index("name")

    def _operation(self, options: Mapping[str, Any]) -> AbstractContextManager[Operation]:
        return self._connection.operation(
            self.name, options.get("timeout"), options.get("progress")
        )

    def _describe(self, operation: Operation) -> session_pb2.Session:
        described = describe(operation, self.name)
        if described.uid != self._uid:
            raise NotFoundError(f"session {self.name!r} was deleted, and another has its name")
        return self._note(described)

    def _note(self, described: session_pb2.Session) -> session_pb2.Session:
        self._described, self.columns = described, list(described.columns)
        return described

    def _set_snapshot(self, request: Any, options: Mapping[str, Any]) -> None:
        request.snapshot.session, request.snapshot.session_uid = self.name, self._uid
        choose_columns(request.snapshot, self.columns, options)

    def _asker(self, **fields: Any) -> Ask:
        """It sets those `fields` of a request too."""

        def ask(request: Any, _: Data, label: Columns, options: Mapping[str, Any]) -> Run:
            if label is not None:
                raise TypeError("unknown option 'label'; a session's rows have their labels")
            fill(request, options)
            request.MergeFrom(type(request)(**fields))
            self._set_snapshot(request, options)
            return self._run(request, options)

        return ask

    def _run(self, request: Any, options: Mapping[str, Any], by_dask: bool = False) -> Run:
        with self._operation(options) as operation:
            now = self._describe(operation)
            parts, fit_file = analyse(operation, request, now.row_count * now.column_count)
        for name in _NOT_KEPT & set(request.DESCRIPTOR.fields_by_name):
            request.ClearField(name)
        session, endpoint = f"client.session({self.name!r})", self._connection.endpoint
        owner, arguments = ("cotail.dask", [session]) if by_dask else (session, [])
        return Run(
            source=f"session {self.name}",
            call=call_text(owner, request, arguments, options),
            request=request,
            parts=parts,
            columns=list(request.snapshot.columns) or self.columns,
            rows=SessionRows(endpoint, self.name),
            origin=Origin(),
            endpoint=endpoint,
            fit_file=fit_file,
        )


def pages(operation: Operation, reply: type[Message], request: Any) -> Iterator[Any]:
    request.page_size = 1000
    while True:
        page: Any = operation.call(reply, request)
        yield page
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def info_of(session: session_pb2.Session) -> SessionInfo:
    return SessionInfo(
        session.name,
        session.row_count,
        session.column_count,
        session.size_bytes,
        _time(session.create_time),
        _time(session.update_time),
        _time(session.expire_time) if session.HasField("expire_time") else None,
        session.first_row,
        session.keep_rows or None,
        session.by_label,
        session.fit_bytes,
        session.held_bytes,
    )


def _time(stamp: Timestamp) -> datetime.datetime:
    return stamp.ToDatetime(datetime.timezone.utc)
