"""The results that can score new rows."""

import functools

import pandas as pd
from typing_extensions import Unpack

from cotail._default import default_connection
from cotail._errors import CotailError, FailedPreconditionError
from cotail._fit import Fit, open_file
from cotail._frames import Data
from cotail._options import Scoring
from cotail._result import Result
from cotail._run import MOST_CELLS_FOR_A_FIT, Run


class Fitted(Result):
    def score(self, data: Data, **options: Unpack[Scoring]) -> pd.DataFrame:
        """Compares new rows with those that were analysed: see `Fit.score`, and `fit`."""
        return self.fit().score(data, **options)

    def fit(self) -> Fit:
        """The fit, to score with or to write to a file. It needs no session and no open client.

        For over a million cells, the first call analyses the rows again, so they must still be at
        hand. From then on the fit is part of the result, and of its pickle.
        """
        return self._fit

    @functools.cached_property
    def _fit(self) -> Fit:
        run = self._kept_run()
        file = run.fit_file or _make_file(run)
        with default_connection(run.endpoint) as connection, connection.operation() as operation:
            fit = open_file(operation, file, run.reading)
        found = (
            [list(each.face) for each in run.streamed("cluster")]
            if fit.groups is None
            else [list(each.columns) for each in run.streamed("group")]
        )
        if found != (fit.groups or fit.faces):
            raise FailedPreconditionError(
                "the server now finds another result in these rows, as a different version may; "
                "run the analysis again"
            )
        return fit


def _make_file(run: Run) -> bytes:
    try:
        if file := run.make_fit_file():
            return file
    except CotailError as error:
        raise type(error)(
            f"the result's fit has yet to be made, and cannot be: {error}. Run the analysis again; "
            f"for over {MOST_CELLS_FOR_A_FIT:,} cells, call its fit() while the rows are at hand, "
            "or analyse a session with save=",
            **vars(error),
        ) from None
    raise FailedPreconditionError("the server is too old to send a fit; upgrade it, or use save=")
