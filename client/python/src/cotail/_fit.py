"""Fits, saved in a session or standing alone, and scoring new rows against them."""

import contextlib
import itertools
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from typing_extensions import Unpack

from cotail._connection import Connection, Operation, reply_to
from cotail._default import default_connection
from cotail._endpoint import Endpoint
from cotail._errors import FailedPreconditionError, InvalidArgumentError, UnavailableError, warn
from cotail._frames import Data
from cotail._options import Reading, Scoring, refuse_unknown
from cotail._origin import Origin
from cotail._reader import Block, Reader
from cotail._requests import decode, set_field
from cotail._result import FilePath, Shown, joined, table_of
from cotail._run import file_in
from cotail._upload import batches, is_dated, stored_labels
from cotail.v1 import fit_pb2

_MEASURES = ["norm", "exceedance_probability", "cosine", "angle"]
_DIRECTIONS = {fit_pb2.DIRECTION_HIGH: "high", fit_pb2.DIRECTION_LOW: "low"}
_PIECE_BYTES = 1 << 20
# The options under which a row's score can depend on its time.
_BY_TIME = "changes", "season", "seasons", "season_rows", "detrend", "within", "within_seconds"


class Fit(Shown):
    """A clustering, or a table's groups, to score new rows against.

    One from `Session.fit` is saved in that session. One from a result's `fit` or from `read_fit`
    stands alone: it outlives its client and its server, and can be pickled.
    """

    # A saved fit has a connection. Any other has its file, and the server that last read it.
    _connection: Connection | None = None
    _file = b""
    _endpoint: Endpoint | None = None

    def __init__(self, described: fit_pb2.Fit, reading: Reading | None = None) -> None:
        self._described = described
        self._reading = reading or {}
        # Both are empty unless it is saved.
        self.session, self.name = "", described.name
        self.columns = list(described.sample.columns)
        clusters = described.clusters
        self.faces = [[self.columns[at] for at in each.face_positions] for each in clusters]
        self.sizes = [cluster.size for cluster in clusters]
        self.threshold = described.threshold
        # The smallest exceedance_probability that its rows can vouch for.
        self.rarest_probability = described.rarest_probability
        # Of its file. 0 for a saved fit that holds on to its session's rows instead.
        self.size_bytes = described.size_bytes
        # Each group's columns. None for a clustering.
        self.groups = None
        # The columns of the groups' common factor, if there is one.
        self.common_factor = [
            self.columns[at] for at in described.grouping.common_factor.column_positions
        ]
        self.options = decode(described.options)
        if described.HasField("grouping"):
            places = [group.column_positions for group in described.grouping.groups]
            self.groups = [[self.columns[at] for at in each] for each in places]
            self.options = decode(described.grouping.options)

    @staticmethod
    def _saved_as(operation: Operation, session: str, name: str) -> "Fit":
        request = fit_pb2.GetFitRequest(session=session, name=name)
        fit = Fit(operation.call(fit_pb2.GetFitResponse, request).fit)
        fit.session, fit._connection = session, operation.connection
        return fit

    def __getstate__(self) -> dict[str, Any]:
        """Without the credentials that lead to a server."""
        return vars(self) | {"_endpoint": None}

    def score(self, data: Data, **options: Unpack[Scoring]) -> pd.DataFrame:
        """Compares new rows with the fit's own, without storing them.

        Returns, on the data's own index: row, extreme, cluster (the nearest, even for an ordinary
        row), norm, exceedance_probability, cosine and angle (between the row's direction and that
        cluster's centroid), dropped, columns (those that made the row extreme), their directions
        ("high" or "low") and any label. In place of cluster, norm, cosine and angle, a fit of
        groups gives groups, group_sizes and common_size (NaN unless the common factor is extreme).
        Columns that the fit lacks are ignored.

        `missing` takes the place of the fit's rule for missing cells. With `changes`, a row is
        dropped unless its time follows the one before, which for the first is the fit's last.
        With `within`, a row's window holds only rows of this call and of the fit, so give a live
        feed to `score_chunks`.
        """
        return pd.concat(self.score_chunks(data, **options))

    def score_chunks(self, data: Data, **options: Unpack[Scoring]) -> Iterator[pd.DataFrame]:
        """As `score`, but yields each chunk's scores before it draws the next: for a live feed."""
        return self._score_chunks(data, options)

    def write(self, path: FilePath) -> None:
        """Writes a fit file, for `read_fit`, `Client.import_fit` or the command's --fit-file."""
        file = self._file
        if self._connection:
            request = fit_pb2.ExportFitRequest(session=self.session, name=self.name)
            with self._connection.operation(self.session) as operation:
                file = file_in(operation.collect(request))
                self._refuse_if_replaced(operation)
        Path(path).write_bytes(file)

    def delete(self) -> None:
        """Deletes a saved fit from its session."""
        if not self._connection:
            raise FailedPreconditionError("this fit is not saved in a session")
        request = fit_pb2.DeleteFitRequest(session=self.session, name=self.name)
        with self._connection.operation(self.session) as operation:
            operation.change(fit_pb2.DeleteFitResponse, request)

    def _score_chunks(
        self, data: Data, options: Scoring, centroids: NDArray[np.float64] | None = None
    ) -> Iterator[pd.DataFrame]:
        """Any `centroids` take the place of the fit's, and add cosine_0, cosine_1 and so on."""
        refuse_unknown(options, Scoring)
        # The first message of each call. It keeps the place after the rows scored so far.
        opening = fit_pb2.ScoreRequest(
            session=self.session,
            fit=self.name,
            centroids=[] if centroids is None else centroids.ravel().tolist(),
        )
        if options.get("missing") is not None:
            set_field(opening, "missing", "missing", options["missing"])
        options = {**self._reading, **options}
        reader = Reader(options, self.columns, ignore_others=True)
        timeout, progress = options.get("timeout"), options.get("progress")
        with (
            contextlib.nullcontext(self._connection)
            if self._connection
            else default_connection(self._endpoint) as connection,
            connection.operation(self.session, timeout, progress) as operation,
        ):
            for block in reader.blocks(data):
                done = opening.rows_before
                scores = self._score(operation, block, opening)
                table = _scores_table(scores) if self.groups is None else _groups_table(scores)
                if centroids is None:
                    _warn_of_hidden_extremes(scores, block, done)
                else:
                    table = table.join(_cosines_table(scores, len(centroids)))
                origin = Origin()
                origin.add(block)
                table = origin.place(table)
                table["row"] += done
                yield table

    def _score(
        self, operation: Operation, block: Block, opening: fit_pb2.ScoreRequest
    ) -> list[fit_pb2.RowScore]:
        scores: list[fit_pb2.RowScore] = []
        needs_times = any(self.options.get(name) not in (None, "none", 0, []) for name in _BY_TIME)
        labels = stored_labels(block) if needs_times and is_dated(block) else []

        def attempt() -> None:
            rest = batches(block, labels, len(scores))
            requests = itertools.chain(
                _with_file(opening, self._file),
                (fit_pb2.ScoreRequest(batch=batch) for _, batch in rest),
            )
            with operation.exchange(
                fit_pb2.ScoreResponse, requests, opening.rows_before
            ) as replies:
                for reply in replies:
                    if reply.scores:
                        scores.extend(reply.scores)
                        self._carry_on(opening, block, scores, len(reply.scores))
                        operation.report("scoring", opening.rows_before, 0)
            if len(scores) != len(block.values):
                raise UnavailableError("the reply ended before all rows were scored")

        operation.retry(attempt, lambda: len(scores))
        self._refuse_if_replaced(operation)
        return scores

    def _carry_on(
        self, opening: fit_pb2.ScoreRequest, block: Block, scores: list[fit_pb2.RowScore], new: int
    ) -> None:
        """Keeps as many rows as the next one's window and change can reach."""
        most = self._described.window_rows + 1
        added = slice(len(scores) - min(new, most), len(scores))
        labels = [*opening.earlier_labels, opening.previous_label] if opening.rows_before else []
        labels += [score.label for score in scores[added]]
        *opening.earlier_labels[:], opening.previous_label = labels[-most:]
        opening.previous_row.extend(block.values[added].ravel().tolist())
        del opening.previous_row[: -most * len(self.columns)]
        opening.rows_before += new

    def _refuse_if_replaced(self, operation: Operation) -> None:
        """Another fit of this name may have its columns, or its clusters, in another order."""
        if self._connection and (
            self._saved_as(operation, self.session, self.name)._described != self._described
        ):
            raise FailedPreconditionError(f"fit {self.name!r} has been replaced; get it again")

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.DataFrame({"size": self.sizes, "face": map(joined, self.faces)})
        heading = f"Fit {self.name!r} of session {self.session!r}" if self.session else "Fit"
        if self.groups is not None:
            table = pd.DataFrame({"columns": map(joined, self.groups)})
        table = table.reset_index(names="cluster" if self.groups is None else "group")
        notes = [f"Common factor: {joined(self.common_factor)}"] * bool(self.common_factor)
        if self.rarest_probability:
            notes.append(f"Its rows vouch for probabilities down to {self.rarest_probability:.2g}.")
        return heading, table, notes


def open_file(operation: Operation, file: bytes, reading: Reading | None = None) -> Fit:
    """Has the server check the file and describe it."""
    fit = Fit(_send_file(operation, fit_pb2.ScoreRequest(), file), reading)
    fit._file, fit._endpoint = file, operation.connection.endpoint
    return fit


def read_file(operation: Operation, path: FilePath) -> Fit:
    with _bytes_of(path) as file:
        return open_file(operation, file)


def import_file(operation: Operation, path: FilePath, **fields: Any) -> None:
    with _bytes_of(path) as file:
        _send_file(operation, fit_pb2.ImportFitRequest(**fields), file)


@contextlib.contextmanager
def _bytes_of(path: FilePath) -> Iterator[bytes]:
    """Errors about the file name it."""
    try:
        if not (file := Path(path).read_bytes()):
            raise InvalidArgumentError("the fit file is damaged: it is empty")
        yield file
    except (InvalidArgumentError, FailedPreconditionError) as error:
        raise type(error)(f"{os.fspath(path)}: {error}", **vars(error)) from None


def _send_file(operation: Operation, first: Any, file: bytes) -> fit_pb2.Fit:
    def attempt() -> list[Any]:
        with operation.exchange(reply_to(first), _with_file(first, file)) as replies:
            return list(replies)

    try:
        described: fit_pb2.Fit = operation.retry(attempt)[0].fit
    except InvalidArgumentError as error:
        if error.field != "session" or not isinstance(first, fit_pb2.ScoreRequest):
            raise
        raise FailedPreconditionError("the server is too old for fit files; upgrade it") from None
    return described


def _with_file(first: Any, file: bytes) -> Iterator[Any]:
    """The messages that open a call."""
    opening = type(first)(fit_file_bytes=len(file))
    opening.MergeFrom(first)
    yield opening
    for begin in range(0, len(file), _PIECE_BYTES):
        yield type(first)(fit_file=file[begin : begin + _PIECE_BYTES])


def _warn_of_hidden_extremes(scores: Sequence[fit_pb2.RowScore], block: Block, done: int) -> None:
    if hidden := [at for at, score in enumerate(scores) if score.would_be_extreme]:
        row, key = done + hidden[0], block.index[hidden[0]]
        place = f"row {row}" if str(key) == str(row) else f"row {row} ({key})"
        others = f", as for {len(hidden) - 1:,} more" if len(hidden) > 1 else ""
        warn(
            f"{place} is dropped for a missing cell, but its other cells make it extreme{others}; "
            'missing="not-extreme" scores such rows'
        )


def _scores_table(scores: Sequence[fit_pb2.RowScore]) -> pd.DataFrame:
    fields = {"extreme": bool, "cluster": np.int64, **dict.fromkeys(_MEASURES, float)}
    table = table_of(scores, {**fields, "dropped": bool})
    table.insert(0, "row", np.arange(len(table)))
    nowhere = np.array([not score.HasField("cluster") for score in scores], bool)
    table["cluster"] = table["cluster"].astype("Int64").mask(nowhere)
    table.loc[nowhere, ["cosine", "angle"]] = np.nan
    table.loc[table["dropped"], _MEASURES] = np.nan
    return _with_columns(table, scores)


def _cosines_table(scores: Sequence[fit_pb2.RowScore], k: int) -> pd.DataFrame:
    cosines = np.full((len(scores), k), np.nan)
    for row, score in enumerate(scores):
        if score.HasField("cluster"):
            cosines[row] = score.cosines[:]
    return pd.DataFrame(cosines).add_prefix("cosine_")


def _groups_table(scores: Sequence[fit_pb2.RowScore]) -> pd.DataFrame:
    table = table_of(scores, {"row": np.int64, "extreme": bool}).assign(row=np.arange(len(scores)))
    for name in ("groups", "group_sizes"):
        table[name] = pd.Series([list(getattr(score, name)) for score in scores], dtype=object)
    table["dropped"] = np.array([score.dropped for score in scores], bool)
    table = _with_columns(table, scores)
    # Neither is 0 where it is set.
    for name in ("exceedance_probability", "common_size"):
        table[name] = np.array([getattr(score, name) or np.nan for score in scores], float)
    return table


def _with_columns(table: pd.DataFrame, scores: Sequence[fit_pb2.RowScore]) -> pd.DataFrame:
    directions = [[_DIRECTIONS[each] for each in score.directions] for score in scores]
    return table.assign(
        columns=pd.Series([list(score.columns) for score in scores], dtype=object),
        directions=pd.Series(directions, dtype=object),
    )
