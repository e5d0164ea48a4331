"""`probability`: how often columns are past their levels together."""

import dataclasses
import datetime
import numbers
import re
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from cotail import _plots
from cotail._cells import name_of
from cotail._columns import Columns, names_of
from cotail._errors import InvalidArgumentError
from cotail._frames import Data
from cotail._options import Analysing, refuse_unknown
from cotail._requests import set_field
from cotail._result import Result, Summary, joined, shared_fields, table_of
from cotail._run import Ask, call_text
from cotail._schema import in_keyword_terms
from cotail.v1 import probability_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# One for all columns, several for an event each, or a dict by column with None for the others.
Levels = float | Sequence[float] | Mapping[Any, float]
# In years, or such as "100y" or "30d".
Period = float | str | datetime.timedelta
Periods = Period | Sequence[Period] | Mapping[Any, Period]

_KINDS = {"level": "quantile", "return_period": "return_period", "above": "value"}
_DAYS_IN = {"y": 365.2425, "d": 1, "h": 1 / 24}
_CHANCES = "probability", "low", "high", "independent_probability", "dependent_probability"
_PERIODS = (
    *("return_period", "return_period_low", "return_period_high"),
    *("independent_return_period", "dependent_return_period"),
)
_COUNTS = "at_least", "observed_rows", "observed_episodes", "usable_rows", "parts", "asked"
_OF_THRESHOLD = "level", "value", "value_low", "value_high", "period", "period_low", "period_high"
_OF_POINT = "level_period", "period", "low", "high", "independent", "dependent"
_OF_CURVE = dict.fromkeys(_OF_POINT, float) | {"is_bound": bool}


class Event(TypedDict, total=False):
    columns: Columns
    level: Levels | None
    return_period: Periods | None
    above: Levels | None
    at_least: int | None
    given: Columns


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Probability(Result):
    """How often events happen. Intervals are of 90%, and return periods are in years."""

    # The answer in a sentence.
    headline: str
    # The time that the rows cover, or None without times.
    years: float | None
    # A row for each event, with the keys that the command's JSON gives it.
    events: pd.DataFrame
    # By event and column: its level as a quantile, as a value and as a period, and its record.
    thresholds: pd.DataFrame

    def curve(self) -> pd.DataFrame:
        """The first event's period as all its levels rise, in years or without times in rows.

        It analyses the same rows again, so they must still be there.
        """
        return table_of(self._curved().curve, _OF_CURVE)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws a single event's curve and episodes, or else each event's probability."""
        if len(self.events) > 1:
            return self._plot_events(_plots.axes(ax, 7.5, _plots.inches(len(self.events))))
        ax, event = _plots.axes(ax, 7, 4.5), self._curved()
        curve = table_of(event.curve, _OF_CURVE)
        record = (self.years or self.observations) * event.usable_rows / self.observations
        known = curve["period"].mask(curve["is_bound"])
        top = 3 * np.nanmax([record, *curve["level_period"], *curve["low"], *known])
        x, sizes = curve["level_period"], [each.size for each in event.episodes]
        ax.fill_between(x, curve["low"], curve["high"].clip(upper=top), alpha=0.2, label="90%")
        ax.loglog(x, known, label="estimate")
        ax.plot(x, curve["independent"], "k--", linewidth=1, label="independent")
        ax.plot(x, curve["dependent"], "k:", linewidth=1, label="fully dependent")
        ax.plot(sizes, record / np.arange(1, len(sizes) + 1), "k.", label="observed")
        unit = "years" if self.years else "rows"
        ax.set(xlim=(x.min(), x.max()), ylim=(curve[["low", "dependent"]].min().min(), top))
        ax.set(xlabel=f"each column's level, as once in so many {unit}")
        ax.set(ylabel=f"{unit} between episodes")
        ax.legend(fontsize="small")
        return ax

    def _plot_events(self, ax: "Axes") -> "Axes":
        events, places = self.events, np.arange(len(self.events))
        ax.hlines(places, events["low"], events["high"], label="90%")
        ax.semilogx(events["probability"].mask(events["is_bound"]), places, "o", label="estimate")
        shown = self._summary()[1]
        _plots.name_ticks(ax.yaxis, (shown["columns"] + ", " + shown["levels"]).tolist(), 0)
        ax.set(xlabel="probability for one row", ylim=(len(events) - 0.5, -0.5))
        ax.legend(fontsize="small")
        return ax

    def _curved(self) -> Any:
        run = self._kept_run()
        request = type(run.request).FromString(run.request.SerializeToString())
        request.curves = True
        request.snapshot.range.CopyFrom(run.result.sample.range)
        request.snapshot.revision = run.result.sample.revision
        with run.rows.reach() as ask:
            parts: Iterable[Any] = ask(request)
            return next(part.event for part in parts if part.HasField("event"))

    def _summary(self) -> Summary:
        events = self.events
        periods = self.thresholds["period"].groupby("event")
        rarity = "{:,.3g}-year".format if self.years else "1 in {:,.0f}".format
        names = [
            (group or joined(columns)) + f": {needed} of {len(columns)}" * (len(columns) > 1)
            for group, columns, needed in events[["group", "columns", "at_least"]].to_numpy()
        ]
        table = pd.DataFrame({"columns": names, "levels": periods.max().map(rarity)})
        table["levels"] = table["levels"].mask(periods.nunique() > 1, "several")
        return self.headline, table.join(events[["answer", "observed_episodes"]]), self._notes()


def _years(period: object) -> object:
    if isinstance(period, datetime.timedelta):
        return period / datetime.timedelta(days=_DAYS_IN["y"])
    if isinstance(period, str) and (parts := re.fullmatch(r"(\d+(?:\.\d+)?)([ydh])", period)):
        return float(parts[1]) * (_DAYS_IN[parts[2]] / _DAYS_IN["y"])
    if isinstance(period, numbers.Real):
        return period
    raise InvalidArgumentError(
        f"return_period is {period!r:.60}; it must be years, or a time such as '100y' or '30d'",
        field="return_period",
    )


def _encode(asked: Mapping[str, Any], excluded: Columns, known: Collection[str]) -> Iterator[Any]:
    """One message, or one for each of several levels for all columns."""
    left_out = names_of(excluded, known)
    event = probability_pb2.Event(
        columns=[name for name in names_of(asked["columns"], known) if name not in left_out],
        given=names_of(asked["given"], known),
    )
    if asked["at_least"] is not None:
        set_field(event, "at_least", "at_least", asked["at_least"])
    for_all: list[Any] = []
    for keyword, kind in _KINDS.items():
        if (given := asked[keyword]) is None:
            continue
        several = isinstance(given, Iterable) and not isinstance(given, str)
        each = ((None, value) for value in (given if several else [given]))
        for column, value in given.items() if hasattr(given, "items") else each:
            level = probability_pb2.Level(column=None if column is None else name_of(column))
            set_field(level, kind, keyword, _years(value) if kind == "return_period" else value)
            (for_all if column is None else event.levels).append(level)
    if len({level.WhichOneof("kind") for level in for_all}) > 1:
        raise InvalidArgumentError(
            "only one of level, return_period and above can be for all columns; "
            "give the others as dicts by column"
        )
    for levels in [[level] for level in for_all] or [[]]:
        whole = probability_pb2.Event(levels=levels)
        whole.MergeFrom(event)
        yield whole


def probability(
    ask: Ask,
    data: Data,
    *,
    level: Levels | None = None,
    return_period: Periods | None = None,
    above: Levels | None = None,
    at_least: int | None = None,
    given: Columns = None,
    events: Iterable[Event] | None = None,
    label: Columns = None,
    **options: Unpack[Analysing],
) -> Probability:
    """Estimates how often `at_least` of the `columns`, or all, are past their levels at once.

    A level is a quantile (`level`), what a column passes once in a `return_period` of years, or a
    value in its own units (`above`). Each takes one for all columns, a list for an event each, or
    a dict by column. `given` makes the answer conditional on those columns passing theirs.

    With no columns named, it answers for each group, or with `given` for each other column.
    `events` asks for many at once: each is a dict of these keywords, which then are its defaults.
    """
    own: dict[str, Any] = {"level": level, "return_period": return_period, "above": above}
    own |= {"at_least": at_least, "given": given, "columns": options.get("columns")}
    many = None if events is None else list(events)
    if many == []:
        raise InvalidArgumentError("events is empty; give at least one, or None", field="events")
    known = {name_of(key) for key in getattr(data, "columns", ())}
    request = probability_pb2.ProbabilityRequest()
    for each in many or [Event()]:
        refuse_unknown(each, Event)
        # An event with a level of its own takes none from the defaults.
        defaults = own | dict.fromkeys(_KINDS) if each.keys() & _KINDS else own
        request.events.extend(_encode({**defaults, **each}, options.get("exclude"), known))
    reading: dict[str, Any] = dict(options)
    if own["columns"] is not None:
        named = (name for each in request.events for name in [*each.columns, *each.given])
        reading["columns"] = list(dict.fromkeys(named))
    run = ask(request, data, label, reading)

    asked = {name: value for name, value in (own | {"events": many}).items() if value is not None}
    owner, _, arguments = run.call.partition(".probability(")
    first = ["data"] * arguments.startswith("data")
    call = call_text(owner, request, first, {**asked, "label": label, **options})
    run = dataclasses.replace(run, call=call)
    found, keys, shared = run.streamed("event"), run.origin.keys, shared_fields(run)
    shared["options"] |= asked
    thresholds = [(e, each) for e, event in enumerate(found) for each in event.thresholds]
    places: Any = [
        [e for e, _ in thresholds],
        pd.Series(keys(each.column for _, each in thresholds)),
    ]
    return Probability(
        **shared,
        headline=in_keyword_terms(run.result.headline),
        years=run.result.years or None,
        events=_event_table(found, keys),
        thresholds=table_of(
            (each for _, each in thresholds), dict.fromkeys([*_OF_THRESHOLD, "record"], float)
        ).set_axis(pd.MultiIndex.from_arrays(places, names=["event", "column"])),
    )


def _event_table(found: Sequence[Any], keys: Any) -> pd.DataFrame:
    kinds = dict.fromkeys([*_CHANCES, *_PERIODS, "records"], float) | {"is_bound": bool}
    table = table_of(found, kinds | dict.fromkeys(_COUNTS, np.int64)).rename_axis("event")
    table.loc[[not each.HasField("return_period") for each in found], list(_PERIODS)] = np.nan
    lists: dict[str, list[list[Hashable]]] = {
        "columns": [keys(each.columns) for each in found],
        "levels": [list(each.levels) for each in found],
        "values": [list(each.values) for each in found],
        "given": [keys(each.given) for each in found],
    }
    return (
        pd.DataFrame(lists, table.index)
        .join(table)
        .assign(
            group=[each.group for each in found],
            answer=[each.answer for each in found],
            doubts=pd.Series([list(each.doubts) for each in found], dtype=object),
        )
    )
