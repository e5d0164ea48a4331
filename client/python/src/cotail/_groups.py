"""`groups`: the columns that become extreme together."""

import dataclasses
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from cotail import _checks, _plots
from cotail._columns import Columns
from cotail._fitted import Fitted
from cotail._frames import Data
from cotail._maps import Mapped, catalogue_of
from cotail._options import Analysing, Resampling
from cotail._result import Summary, joined, shared_fields, table_of
from cotail._run import Ask, Run
from cotail._schema import in_keyword_terms
from cotail.v1 import groups_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class GroupsOptions(Analysing, Resampling, total=False):
    seed: int | None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Groups(Fitted, Mapped):
    """The columns that become extreme together. Groups count from 0, each before its subgroups."""

    # For each group, its columns by falling strength.
    groups: list[list[Hashable]]
    # A row for each group: parent, chi, tightness, episodes; how often half or more of it passes
    # the 99% level, in episodes (together_episodes, independent_episodes, random_episodes and, with
    # dates, together_episodes_per_year) and in rows (together_share, independent_share and, with
    # dates, together_per_year and independent_per_year); after a bootstrap stability; and far_tail
    # and doubts, as for clusters.
    summary: pd.DataFrame
    # Columns by groups: strengths, 0 for no member. `frequency` is None without a bootstrap.
    memberships: pd.DataFrame
    frequency: pd.DataFrame | None
    # By column: the group in which it is strongest, or <NA>; and its part in what all share.
    home: "pd.Series[int]"
    common: "pd.Series[float]"
    ungrouped: list[Hashable]
    # Each group's largest, on the data's own index at their peaks: group, row, size, first_row,
    # last_row, and any label.
    episodes: pd.DataFrame
    # By group and level: chi, its error, and gaussian_chi.
    far_tail: pd.DataFrame
    # What nearly all columns share, as a row of `summary` and as `episodes`. None if nothing.
    common_factor: "pd.Series[Any] | None" = None
    common_episodes: pd.DataFrame | None = None
    # With `catalogue=True`: every episode, with its times and the columns that took part.
    catalogue: pd.DataFrame | None = None
    # Those of `ungrouped` that follow the common factor.
    common_only: list[Hashable] = dataclasses.field(default_factory=list)
    # With `within`, columns by groups: how long after a group's first column each is extreme, or
    # NaN for no member. The seconds need times.
    lag_rows: pd.DataFrame | None = None
    lag_seconds: pd.DataFrame | None = None
    notes: list[str] = dataclasses.field(default_factory=list)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws `memberships` as a heat map, with each column beside those of its home.

        For a DataArray on a grid, or with longitudes and latitudes, it draws a map of the homes.
        """
        if drawn := self._map(ax):
            return drawn
        count, strongest = len(self.groups), self.memberships.to_numpy().max(axis=1, initial=0)
        order = np.lexsort((-strongest, self.home.fillna(count).to_numpy(int)))
        ax = _plots.axes(ax, _plots.inches(len(order)) + 1.5, min(10, 1.9 + 0.3 * count))
        title = "Each column's strength in each group" if count else "No groups"
        _plots.heat_map(ax, self.memberships.iloc[order].T, 1, "strength", title)
        parents = self.summary["parent"].items()
        ax.set_yticks(range(count), [f"{g}" if pd.isna(p) else f"{g} (in {p})" for g, p in parents])
        ax.set_ylabel("group")
        return ax

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        # An older version's pickle lacks these.
        super().__setstate__({"common_only": [], "notes": [], **state})

    def _homes(self) -> "pd.Series[int]":
        return self.home.rename("group")

    def _summary(self) -> Summary:
        table = self.summary.filter(["parent", "chi", "tightness", "episodes", "stability"])
        table = table.join(_checks.shown_review(self.summary))
        table["parent"] = table["parent"].astype("string").fillna("")
        table["columns"] = [joined(group) for group in self.groups]
        alone = [column for column in self.ungrouped if column not in self.common_only]
        lists = {"In the common factor only": self.common_only, "In no group": alone}
        notes = [f"{lead}: {joined(each)}" for lead, each in lists.items() if self.groups and each]
        for g, lags in () if self.lag_rows is None else self.lag_rows.items():
            if lags.max() > 0:
                order = [f"{key} {lag:.0f}" for key, lag in lags.dropna().sort_values().items()]
                notes.append(f"Lags in group {g}, in rows: {joined(order)}")
        if (common := self.common_factor) is not None:
            notes.append(
                f"Common factor of {self.common.gt(0).sum():,} columns, apart from the groups: "
                f"chi {common['chi']:.3f}, {common['tightness']}, {common['episodes']:,} episodes"
            )
        count = {0: "No groups", 1: "1 group"}.get(len(table), f"{len(table)} groups")
        return f"{count} in {self._size()}", table.reset_index(), notes + self.notes + self._notes()


def episode_table(run: Run, episodes: Sequence[Any] | None = None) -> pd.DataFrame:
    """Of the reply's own episodes, unless others are given."""
    rows = dict.fromkeys(["group", "row", "first_row", "last_row"], np.int64)
    episodes = run.streamed("episodes", "episodes") if episodes is None else episodes
    return run.origin.place(table_of(episodes, {**rows, "size": float, "label": object}))


def _measures(run: Run, found: Sequence[Any]) -> pd.DataFrame:
    table = table_of(found, {"chi": float, "tightness": object, "episodes": np.int64})
    for unit in ["share", "per_year"] if run.result.HasField("years") else ["share"]:
        table[f"together_{unit}"] = [getattr(group.together, unit) for group in found]
        table[f"independent_{unit}"] = [getattr(g.together, f"independent_{unit}") for g in found]
    together = [group.together for group in found]
    table["together_episodes"] = np.array([each.episodes for each in together], np.int64)
    if run.result.HasField("years"):
        table["together_episodes_per_year"] = table["together_episodes"] / run.result.years
    table["independent_episodes"] = [each.independent_episodes for each in together]
    table["random_episodes"] = [
        each.random_episodes if each.HasField("random_episodes") else np.nan for each in together
    ]
    return table


def groups(
    ask: Ask,
    data: Data,
    *,
    label: Columns = None,
    catalogue: bool = False,
    **options: Unpack[GroupsOptions],
) -> Groups:
    """Finds which columns become extreme together, with nothing to tune."""
    run = ask(groups_pb2.GroupsRequest(send_catalogue=catalogue), data, label, options)
    result, origin, shared = run.result, run.origin, shared_fields(run)
    found = run.streamed("group")
    columns, index = pd.Index(shared["columns"]), pd.RangeIndex(len(found), name="group")
    place = {name: j for j, name in enumerate(result.sample.columns)}

    def by_member(field: str, others: float) -> pd.DataFrame:
        values = np.full((len(columns), len(found)), others)
        for g, group in enumerate(found):
            values[[place[name] for name in group.columns], g] = getattr(group, field)
        return pd.DataFrame(values, columns, index)

    summary = _measures(run, found).set_axis(index)
    parents = [group.parent if group.HasField("parent") else None for group in found]
    summary.insert(0, "parent", pd.Series(parents, index, "Int64"))
    frequency = None
    if result.options.bootstrap.replicates:
        summary["stability"] = [group.confidence.stability for group in found]
        shares = np.reshape(
            [list(g.confidence.frequency) for g in found], (len(found), len(columns))
        )
        frequency = pd.DataFrame(shares.T, columns, index)

    common_factor = common_episodes = None
    if result.HasField("common_factor"):
        common_factor = _measures(run, [result.common_factor]).iloc[0].rename("common_factor")
        common_episodes = episode_table(run, result.common_factor.largest).drop(columns="group")

    home = pd.Series(list(result.home), columns, "Int64", "home")
    return Groups(
        **shared,
        groups=[origin.keys(group.columns) for group in found],
        summary=_checks.add_review(summary, found),
        memberships=by_member("strengths", 0.0),
        frequency=frequency,
        home=home.mask(home < 0),
        common=pd.Series(list(result.common), columns, float, "common"),
        ungrouped=[key for key, at in zip(shared["columns"], result.home, strict=True) if at < 0],
        episodes=episode_table(run),
        far_tail=_checks.far_tail_table(found, "group"),
        common_factor=common_factor,
        common_episodes=common_episodes,
        catalogue=catalogue_of(run, "group", len(found)),
        common_only=[shared["columns"][j] for j in result.common_only_positions],
        lag_rows=by_member("lag_rows", np.nan) if found and found[0].lag_rows else None,
        lag_seconds=by_member("lag_seconds", np.nan) if found and found[0].lag_seconds else None,
        notes=list(map(in_keyword_terms, result.notes)),
    )
