"""A clustering that can score new rows in any process, whatever became of its server."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail._clustering import read_clustering
from cotail._columns import names_of
from cotail._default import default_connection
from cotail._errors import FailedPreconditionError
from cotail._fit import Fit, open_file
from cotail._requests import fill
from cotail._run import Run
from cotail._table_rows import run_on_table
from cotail.v1 import cluster_pb2

# One cluster has one answer, so this fit takes no search.
_NO_SEARCH = {"restarts": 1, "refine": 0}
# Processors differ in the last bits of a norm, and by far less than this.
_SAME_THRESHOLD = 1e-9


class Model:
    """Every column is a variable. Threads may share a model."""

    def __init__(self, table: pd.DataFrame, k: int | None, options: Mapping[str, Any]) -> None:
        # Its rows serve only the result's page.
        self._table = table
        run = _cluster(table, k, options)
        self.result = read_clustering(run)
        self._fit: Fit | None = self.result.fit()
        self._positions = table.columns.get_indexer(self.result.centroids.columns)

    def __getstate__(self) -> dict[str, Any]:
        table = pd.DataFrame(columns=self._table.columns) if self._fit else self._table
        return vars(self) | {"_table": table}

    def score(self, values: NDArray[np.float64], centroids: NDArray[np.float64]) -> pd.DataFrame:
        """As `Fit.score`, with cosine_0 and so on. Both arrays have all the table's columns."""
        fit = self._fit = self._fit or self._fit_again()
        rows = pd.DataFrame(values, columns=self._table.columns, copy=False)
        own = centroids[:, self._positions]
        return pd.concat(fit._score_chunks(rows, {"columns": fit.columns}, own))

    def _fit_again(self) -> Fit:
        """A pickle of version 0.1.0 has the table and no fit. One of a single cluster stands in,
        since it gives only the margins and the threshold."""
        options = {**self.result.options, **_NO_SEARCH}
        del options["k"]
        run = _cluster(self._table, 1, options)
        with default_connection() as connection, connection.operation() as operation:
            fit = open_file(operation, run.fit_file)
        if fit.columns != names_of(self.result.columns) or not math.isclose(
            fit.threshold, self.result.threshold, rel_tol=_SAME_THRESHOLD
        ):
            raise FailedPreconditionError(
                "this version of Cotail keeps other columns of the fitted table, or finds another "
                "threshold in it, than the version that fitted the model; fit it again"
            )
        return fit


def _cluster(table: pd.DataFrame, k: int | None, options: Mapping[str, Any]) -> Run:
    request, keywords = cluster_pb2.ClusterRequest(send_fit=True), {"k": k, **options}
    fill(request, keywords)
    with (
        default_connection() as connection,
        run_on_table(connection, request, table, keywords, columns=list(table)) as (run, _),
    ):
        return run
