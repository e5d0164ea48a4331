"""The versions of the rules for reading, as in the command's client/table/rules.h.

Only the labels matter here. The command's checksum covers them, so to go on with its writer takes
the labels that the writer's version made. A session by label knows its rows by them.
"""

import re
from collections.abc import Iterable

import pandas as pd

from cotail._cells import split_zone_name, start_of_span
from cotail._evidence import TIME_NAMES, Column
from cotail._times import Time

NEWEST = 3

_MOST_TIME_LABELS = 6  # From the year to the second.
_HALF_DAY_AND_ZONE = re.compile(r"[ap]m +(z|utc|gmt)", re.IGNORECASE)


def past_labels(
    columns: list[Column], given: list[int], undecided: list[int], time: Time
) -> dict[int, list[int]]:
    """By version, the columns whose cells, as written, labelled the rows. Empty: as today."""
    dates_and_time_names = [
        j
        for j in undecided
        if columns[j].content == "dates"
        or columns[j].name.is_(TIME_NAMES)
        or (j == 0 and j in time.others)
    ]
    past = {1: list(given) or dates_and_time_names[:_MOST_TIME_LABELS]}
    named = [
        _names_zone(cell) or start_of_span(str(cell)) != str(cell)
        for j in time.columns[:1]
        for cell in columns[j].cells
    ]
    if named and (named[0] or 10 * sum(named) > len(named)):
        past[2] = past[1]  # Such a column told no time, and stayed as written.
    return past


def with_named_zones_kept(written: pd.DataFrame, iso: pd.DataFrame) -> dict[int, pd.DataFrame]:
    """Version 2's labels, if a few times among those that it rewrote name a zone."""
    cells = written.iloc[:, 0]
    named = [] if pd.api.types.is_numeric_dtype(cells) else [_names_zone(cell) for cell in cells]
    if not any(named):
        return {}
    times = iso.iloc[:, 0].mask(pd.Series(named), cells.reset_index(drop=True))
    return {2: pd.concat([times, iso.iloc[:, 1:]], axis=1)}


def forms_of(labels: Iterable[str]) -> list[str]:
    """How each is written: "0/0/9 0:0 a" for "3/14/2021 9:00 EST"."""
    return [
        re.sub("[A-Za-z]+", "a", re.sub("[0-9]+", lambda run: "09"[len(run[0]) > 2], label))
        for label in labels
    ]


def _names_zone(cell: object) -> bool:
    return bool(split_zone_name(str(cell))[1] or _HALF_DAY_AND_ZONE.search(str(cell)))
