"""Saved fits, and scoring new rows against them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from typing_extensions import Unpack

from cotail._connection import Connection, Operation
from cotail._errors import FailedPreconditionError, UnavailableError
from cotail._frames import Data
from cotail._options import Sending, refuse_unknown
from cotail._origin import Origin
from cotail._reader import Block, Reader
from cotail._requests import decode
from cotail._result import Shown, joined, table_of
from cotail._upload import batches, is_dated, stored_labels
from cotail.v1 import fit_pb2

_MEASURES = ["norm", "exceedance_probability", "cosine", "angle"]


class Fit(Shown):
    """A clustering, or a table's groups, saved in a session. Get one from `Session.fit`."""

    def __init__(self, operation: Operation, session: str, name: str) -> None:
        self._connection: Connection = operation.connection
        self.session = session
        self.name = name
        self._saved = saved = self._fetch(operation)
        self.columns = list(saved.sample.columns)
        self.faces = [[self.columns[at] for at in each.face_positions] for each in saved.clusters]
        self.sizes = [cluster.size for cluster in saved.clusters]
        self.threshold = saved.threshold
        # Each group's columns. None for a clustering.
        self.groups = None
        self.options = decode(saved.options)
        if saved.HasField("grouping"):
            places = [group.column_positions for group in saved.grouping.groups]
            self.groups = [[self.columns[at] for at in each] for each in places]
            self.options = decode(saved.grouping.options)

    def score(self, data: Data, **options: Unpack[Sending]) -> pd.DataFrame:
        """Compares new rows with the fit's own, without storing them.

        Returns, on the data's own index: row, extreme, cluster (the nearest, even for an ordinary
        row), norm, exceedance_probability, cosine and angle (between the row's direction and that
        cluster's centroid), dropped, columns (those that made the row extreme) and any label.
        A fit of groups gives row, extreme, groups, group_sizes, dropped and columns. Columns that
        the fit lacks are ignored.

        With `changes`, the first row is dropped unless its time follows the fit's last.
        """
        return pd.concat(self.score_chunks(data, **options))

    def score_chunks(self, data: Data, **options: Unpack[Sending]) -> Iterator[pd.DataFrame]:
        """As `score`, but yields each chunk's scores before it draws the next: for a live feed."""
        return self._score_chunks(data, options)

    def _score_chunks(
        self, data: Data, options: Sending, centroids: NDArray[np.float64] | None = None
    ) -> Iterator[pd.DataFrame]:
        """Any `centroids` take the place of the fit's, and add cosine_0, cosine_1 and so on."""
        refuse_unknown(options, Sending)
        timeout, progress = options.get("timeout"), options.get("progress")
        with self._connection.operation(self.session, timeout, progress) as operation:
            done = 0
            previous: list[float] = []
            for block in Reader(options, self.columns, ignore_others=True).blocks(data):
                origin = Origin()
                origin.add(block)
                scores = origin.place(self._score(operation, block, done, previous, centroids))
                previous = block.values[-1].tolist() if len(scores) else previous
                scores["row"] += done
                done += len(scores)
                yield scores

    def delete(self) -> None:
        request = fit_pb2.DeleteFitRequest(session=self.session, name=self.name)
        with self._connection.operation(self.session) as operation:
            operation.change(fit_pb2.DeleteFitResponse, request)

    def _fetch(self, operation: Operation) -> fit_pb2.Fit:
        request = fit_pb2.GetFitRequest(session=self.session, name=self.name)
        return operation.call(fit_pb2.GetFitResponse, request).fit

    def _score(
        self,
        operation: Operation,
        block: Block,
        done: int,
        previous: list[float],
        centroids: NDArray[np.float64] | None,
    ) -> pd.DataFrame:
        scores: list[fit_pb2.RowScore] = []
        needs_times = self.options.get("season_rows") or any(
            self.options.get(name, "none") != "none" for name in ("changes", "season")
        )
        labels = stored_labels(block) if needs_times and is_dated(block) else []

        def attempt() -> None:
            # The server reads these three from a call's first message.
            before = done + len(scores)
            last = block.values[len(scores) - 1].tolist() if scores else previous
            entries = [] if centroids is None else centroids.ravel().tolist()
            requests = (
                fit_pb2.ScoreRequest(
                    session=self.session,
                    fit=self.name,
                    batch=batch,
                    rows_before=before,
                    previous_row=last,
                    centroids=[] if number else entries,
                )
                for number, (_, batch) in enumerate(batches(block, labels, len(scores)))
            )
            with operation.exchange(fit_pb2.ScoreResponse, requests, before) as replies:
                for reply in replies:
                    scores.extend(reply.scores)
                    operation.report("scoring", done + len(scores), 0)
            if len(scores) != len(block.values):
                raise UnavailableError("the reply ended before all rows were scored")

        operation.retry(attempt, lambda: len(scores))
        # Another fit of this name may have its columns, or its clusters, in another order.
        if self._fetch(operation) != self._saved:
            raise FailedPreconditionError(f"fit {self.name!r} has been replaced; get it again")
        table = _scores_table(scores) if self.groups is None else _groups_table(scores)
        if centroids is not None:
            table = table.join(_cosines_table(scores, len(centroids)))
        return table.assign(
            columns=pd.Series([list(each.columns) for each in scores], dtype=object)
        )

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.DataFrame({"size": self.sizes, "face": map(joined, self.faces)})
        heading = f"Fit {self.name!r} of session {self.session!r}"
        if self.groups is not None:
            table = pd.DataFrame({"columns": map(joined, self.groups)})
        return heading, table.reset_index(names="cluster" if self.groups is None else "group"), []


def _scores_table(scores: Sequence[fit_pb2.RowScore]) -> pd.DataFrame:
    fields = {"extreme": bool, "cluster": np.int64, **dict.fromkeys(_MEASURES, float)}
    table = table_of(scores, {**fields, "dropped": bool})
    table.insert(0, "row", np.arange(len(table)))
    nowhere = np.array([not score.HasField("cluster") for score in scores], bool)
    table["cluster"] = table["cluster"].astype("Int64").mask(nowhere)
    table.loc[nowhere, ["cosine", "angle"]] = np.nan
    table.loc[table["dropped"], _MEASURES] = np.nan
    return table


def _cosines_table(scores: Sequence[fit_pb2.RowScore], k: int) -> pd.DataFrame:
    cosines = np.full((len(scores), k), np.nan)
    for row, score in enumerate(scores):
        if not score.HasField("cluster"):
            continue
        if len(score.cosines) != k:
            raise FailedPreconditionError(
                "the server is too old to score rows against a model's own centroids; upgrade it"
            )
        cosines[row] = score.cosines[:]
    return pd.DataFrame(cosines).add_prefix("cosine_")


def _groups_table(scores: Sequence[fit_pb2.RowScore]) -> pd.DataFrame:
    table = table_of(scores, {"row": np.int64, "extreme": bool}).assign(row=np.arange(len(scores)))
    for name in ("groups", "group_sizes"):
        table[name] = pd.Series([list(getattr(score, name)) for score in scores], dtype=object)
    return table.assign(dropped=np.array([score.dropped for score in scores], bool))
