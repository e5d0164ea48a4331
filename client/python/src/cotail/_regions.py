"""`regions`: every column in one of k sets, as on a map."""

import dataclasses
import itertools
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from cotail import _checks, _plots
from cotail._columns import Columns
from cotail._frames import Data
from cotail._groups import episode_table
from cotail._maps import Mapped, catalogue_of
from cotail._options import Analysing
from cotail._result import Summary, joined, shared_fields, table_of
from cotail._run import Ask
from cotail.v1 import regions_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# That of a region which is not loose.
_EPISODE_LEVEL = 0.95


class RegionsOptions(Analysing, total=False):
    seed: int | None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Regions(Mapped):
    """A division of the columns. Regions count from 0, the largest first."""

    # The number of regions, which is 0 for independent columns, and other good ones, best first.
    k: int
    other_k: list[int]
    # By each k that was tried: how well regions from half of the rows hold in the other half.
    scores: "pd.Series[float]"
    # For each region, its columns, the most typical first.
    regions: list[list[Hashable]]
    # A row for each region: size, centre, chi, chi_outside, stability, episodes, episode_level,
    # far_tail and doubts.
    summary: pd.DataFrame
    # By column: its region, or <NA> if it depends on nothing; how clearly it belongs, from 0 on a
    # border to 1; and the mean correlation of its tail with those of its region.
    region: "pd.Series[int]"
    fit: "pd.Series[float]"
    strength: "pd.Series[float]"
    # These three are as in `Groups`, with `region` for `group`.
    episodes: pd.DataFrame
    far_tail: pd.DataFrame
    catalogue: pd.DataFrame | None = None

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws each column's `fit`, region by region, so that borders show as slopes.

        For a DataArray on a grid, or with longitudes and latitudes, it draws a map.
        """
        if drawn := self._map(ax):
            return drawn
        homes, fit = self.region.fillna(self.k).to_numpy(int), self.fit.to_numpy()
        order = np.lexsort((-fit, homes))
        ax = _plots.axes(ax, _plots.inches(len(order)) + 1.5, 4.5)
        ends = np.searchsorted(homes[order], range(self.k + 1))
        for r, (begin, end) in enumerate(itertools.pairwise(ends)):
            ax.stairs(fit[order[begin:end]], np.arange(begin, end + 1) - 0.5, fill=True)
            ax.text((begin + end - 1) / 2, 1.02, str(r), horizontalalignment="center")
        _plots.name_ticks(ax.xaxis, self.fit.index[order].tolist(), rotation=90)
        ax.set(xlim=(-0.5, len(order) - 0.5), ylim=(0, 1.08), ylabel="fit")
        title = "How clearly each column belongs to its region" if self.k else "No regions"
        ax.set_title(title, loc="left")
        return ax

    def _homes(self) -> "pd.Series[int]":
        return self.region

    def _summary(self) -> Summary:
        table = self.summary.drop(columns=["far_tail", "doubts"])
        if (table["episode_level"] == _EPISODE_LEVEL).all():
            table = table.drop(columns="episode_level")
        table = table.join(_checks.shown_review(self.summary))
        table["columns"] = [joined(region) for region in self.regions]
        alone = self.region.index[self.region.isna()].tolist()
        notes = [f"In no region: {joined(alone)}"] * bool(self.k and alone)
        notes += [f"Other good values of k: {joined(self.other_k)}"] * bool(self.other_k)
        count = {0: "No regions", 1: "1 region"}.get(self.k, f"{self.k} regions")
        return f"{count} in {self._size()}", table.reset_index(), notes + self._notes()


def regions(
    ask: Ask,
    data: Data,
    k: int | None = None,
    *,
    label: Columns = None,
    catalogue: bool = False,
    **options: Unpack[RegionsOptions],
) -> Regions:
    """Puts every column that depends on another in one of `k` regions, as on a map."""
    run = ask(
        regions_pb2.RegionsRequest(send_catalogue=catalogue), data, label, {"k": k, **options}
    )
    result, keys, shared = run.result, run.origin.keys, shared_fields(run)
    found, columns = run.streamed("region"), pd.Index(shared["columns"])
    members = [keys(region.columns) for region in found]
    fields = {"chi": float, "chi_outside": float, "stability": float, "episodes": np.int64}
    summary = table_of(found, {**fields, "episode_level": float}).rename_axis("region")
    for name in ["chi", "chi_outside"]:
        summary.loc[[not region.HasField(name) for region in found], name] = np.nan
    summary.insert(0, "size", np.array([len(each) for each in members], np.int64))
    summary.insert(1, "centre", pd.Series([each[0] for each in members], dtype=object))
    strengths = {n: s for each in found for n, s in zip(each.columns, each.strengths, strict=True)}
    strength = [strengths.get(name, 0) for name in result.sample.columns]
    tried = pd.RangeIndex(2, 2 + len(result.tried), name="k")
    home = pd.Series(list(result.region), columns, "Int64", "region")
    return Regions(
        **shared,
        k=result.k,
        other_k=list(result.other_k),
        scores=pd.Series([each.score for each in result.tried], tried, float, "score"),
        regions=members,
        summary=_checks.add_review(summary, found),
        region=home.mask(home < 0),
        fit=pd.Series(list(result.fit), columns, float, "fit"),
        strength=pd.Series(strength, columns, float, "strength"),
        episodes=episode_table(run).rename(columns={"group": "region"}),
        far_tail=_checks.far_tail_table(found, "region"),
        catalogue=catalogue_of(run, "region", result.k),
    )
