"""A clustering that can score new rows in any process, whatever became of its server."""

import atexit
import contextlib
import math
import os
import threading
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail._clustering import read_clustering
from cotail._connection import Connection
from cotail._default import default_client
from cotail._errors import (
    FailedPreconditionError,
    NotFoundError,
    UnauthenticatedError,
    UnavailableError,
)
from cotail._fit import Fit
from cotail._options import Sending
from cotail._requests import fill
from cotail._run import Run
from cotail._table_rows import run_on_table
from cotail.v1 import cluster_pb2

# One cluster has one answer, so this fit takes no search.
_NO_SEARCH = {"restarts": 1, "refine": 0}
# Processors differ in the last bits of a norm, and by far less than this.
_SAME_THRESHOLD = 1e-9


class Model:
    """Only a server can score, and it takes the margins and the threshold from a fit that it made
    itself. So the table is kept, and where that fit is gone, one of a single cluster stands in.

    Every column is a variable. Threads may share a model.
    """

    def __init__(self, table: pd.DataFrame, k: int | None, options: Mapping[str, Any]) -> None:
        self._table = table
        self._threads = options.get("threads")
        self._lock = threading.Lock()
        self._fit: Fit | None
        self._fit, run = _save_fit(table, k, options)
        self.result = read_clustering(run)
        self._columns, self._threshold = self._fit.columns, self._fit.threshold
        self._positions = table.columns.get_indexer(self.result.centroids.columns)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_fit": None, "_lock": None}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def score(self, values: NDArray[np.float64], centroids: NDArray[np.float64]) -> pd.DataFrame:
        """As `Fit.score`, with cosine_0 and so on. Both arrays have all the table's columns."""
        _sessions.delete_unused()
        rows = pd.DataFrame(values, columns=self._table.columns, copy=False)

        def score_by(fit: Fit) -> pd.DataFrame:
            options: Sending = {"columns": fit.columns}
            return pd.concat(fit._score_chunks(rows, options, centroids[:, self._positions]))

        fit = self._live_fit()
        try:
            return score_by(fit)
        # The session has expired, or its server has ended.
        except (NotFoundError, UnavailableError, UnauthenticatedError):
            return score_by(self._live_fit(lost=fit))

    def _live_fit(self, lost: Fit | None = None) -> Fit:
        with self._lock:
            if self._fit is None or self._fit is lost or self._fit._connection.closed:
                options = {**self.result.options, **_NO_SEARCH, "threads": self._threads}
                del options["k"]
                fit, _ = _save_fit(self._table, 1, options)
                self._require_same_extremes(fit)
                self._fit = fit
            return self._fit

    def _require_same_extremes(self, fit: Fit) -> None:
        if fit.columns != self._columns or not math.isclose(
            fit.threshold, self._threshold, rel_tol=_SAME_THRESHOLD
        ):
            raise FailedPreconditionError(
                "this version of Cotail keeps other columns of the fitted table, or finds another "
                "threshold in it, than the version that fitted the model; fit it again"
            )


def _save_fit(table: pd.DataFrame, k: int | None, options: Mapping[str, Any]) -> tuple[Fit, Run]:
    """Clusters the table in a session that lasts as long as the fit that is returned."""
    request = cluster_pb2.ClusterRequest(save_fit="model", replace_fit=True)
    keywords = {"k": k, **options}
    fill(request, keywords)
    _sessions.delete_unused()
    with contextlib.ExitStack() as session:
        client = session.enter_context(default_client())
        run, operation = session.enter_context(
            run_on_table(client._connection, request, table, keywords, columns=list(table))
        )
        fit = Fit(operation, request.snapshot.session, request.save_fit)
        _sessions.keep(fit, session.pop_all())
    request.save_fit, request.replace_fit = "", False
    return fit, run


class _Sessions:
    """Those behind this process's fits.

    A finalizer cannot delete one, since it may run in any thread, even inside gRPC. So that waits
    for the next use of any model, or for the end of Python.
    """

    def __init__(self) -> None:
        self._kept: dict[weakref.ref[Fit], tuple[Connection, contextlib.ExitStack]] = {}
        self._inherited: list[object] = []

    def keep(self, fit: Fit, session: contextlib.ExitStack) -> None:
        self._kept[weakref.ref(fit)] = fit._connection, session

    def delete_unused(self, *, at_exit: bool = False) -> None:
        for fit in self._kept.copy():
            if (at_exit or fit() is None) and (kept := self._kept.pop(fit, None)):
                kept[1].close()

    def leave_to_parent(self) -> None:
        """For a forked child, which must neither use these connections nor shut them."""
        for connection, _ in self._kept.values():
            connection.closed = True
        self._inherited.append(self._kept)
        self._kept = {}


_sessions = _Sessions()
atexit.register(_sessions.delete_unused, at_exit=True)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_sessions.leave_to_parent)
