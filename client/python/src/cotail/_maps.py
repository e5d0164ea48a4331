"""Groups and regions on the data's own grid, and their catalogue of episodes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cotail import _plots
from cotail._errors import FailedPreconditionError
from cotail._result import Result, table_of
from cotail._run import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Mapped(Result):
    def _homes(self) -> "pd.Series[int]":
        """Named for what they count."""
        raise NotImplementedError

    @property
    def assignments(self) -> Any:
        """Each column's region or home group, as a Series with <NA> for none.

        If the data was a DataArray, this is one too: on its coordinates but time, with NaN.
        """
        homes, run = self._homes(), getattr(self, "_run", None)
        if run is None or (grid := run.origin.grid) is None:
            return homes
        values = homes.astype(float).reindex(grid.to_numpy().ravel()).to_numpy()
        return type(grid)(values.reshape(grid.shape), grid.coords, grid.dims, homes.name)

    def _map(self, ax: "Axes | None") -> "Axes | None":
        """None unless a DataArray gave the columns places, and some have a home."""
        if isinstance(homes := self.assignments, pd.Series) or homes.isnull().all():
            return None
        return _plots.home_map(ax, homes.squeeze())


def catalogue_of(run: Run, noun: str, sets: int) -> pd.DataFrame | None:
    """As the command's `--episodes`, if it was asked for."""
    if not run.request.send_catalogue:
        return None
    entries = sorted(run.streamed("catalogue", "entries"), key=lambda each: each.episode.first_row)
    if not entries and run.streamed("episodes"):
        raise FailedPreconditionError("the server is too old to send a catalogue; upgrade it")
    rows = dict.fromkeys(["first_row", "last_row", "row", "group"], np.int64)
    found = table_of([entry.episode for entry in entries], {**rows, "size": float})
    table = pd.DataFrame({noun: found["group"].astype("Int64").mask(found["group"] == sets)})
    for name, row, labels in [
        ("start", "first_row", [entry.first_label for entry in entries]),
        ("end", "last_row", [entry.last_label for entry in entries]),
        ("peak", "row", [entry.episode.label for entry in entries]),
    ]:
        placed = run.origin.place(pd.DataFrame({"row": found[row], "label": labels}))
        table[name] = placed["label"].array if "label" in placed else placed.index.to_flat_index()
    keys = run.origin.keys(run.result.sample.columns)
    return table.assign(
        size=found["size"],
        level=[entry.level for entry in entries],
        first_row=found["first_row"],
        last_row=found["last_row"],
        peak_row=found["row"],
        count=[len(entry.column_positions) for entry in entries],
        columns=pd.Series([[keys[j] for j in e.column_positions] for e in entries], dtype=object),
    )
