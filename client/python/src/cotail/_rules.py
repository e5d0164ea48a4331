"""The versions of the rules for reading, as in the command's client/table/rules.h.

Only the labels matter here. The command's checksum covers them, so to go on with its writer takes
the labels that the writer's version made.
"""

from cotail._cells import split_zone_name
from cotail._evidence import TIME_NAMES, Column
from cotail._times import Time

NEWEST = 3

_MOST_TIME_LABELS = 6  # From the year to the second.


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
    if time.columns and split_zone_name(str(columns[time.columns[0]].cells[0]))[1]:
        past[2] = past[1]  # Such a time was text, and stayed as written.
    return past
