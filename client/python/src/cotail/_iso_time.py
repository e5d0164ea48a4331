"""Times as tables write them, in one column or several, and as ISO 8601 does."""

import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail import _cells

# What one cell tells of a time. `digits` are 202103, 20210301 and so on to the second.
Part = Literal[
    "year", "month", "day", "day_of_year", "hour", "minute", "second", "clock", "zone", "digits",
    "epoch", "day_first", "month_first",
]  # fmt: skip
# By field, a value for each row. NaN marks a cell that is no such part.
Fields = dict[str, NDArray[Any]]

# Digits count as a year without a name only within these.
LIKELY_YEARS = (1700, 2200)
_RANGES = {
    "year": (0, 9999), "month": (1, 12), "day": (1, 31), "day_of_year": (1, 366),
    "hour": (0, 24), "minute": (0, 59), "second": (0, 59),
}  # fmt: skip
_CIVIL = ("year", "month", "day", "hour", "minute", "second")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_CLOCK = re.compile(
    r"(\d+):(\d+)(?::(\d+))?(?:\.(\d+))? *(am|pm)? *(z|utc|gmt)? *(?:([-+]\d\d):?(\d\d)?)?"
)
_DATE = re.compile(r"(\d+|[a-z]+)[-/., ]*(\d+|[a-z]+)[-/., ]*(\d+)?[-/., ]*t?(.*)")
# The names that tell an offset, as in core/time/moment.cc.
_ZONES = {
    name: offset
    for offset, names in {
        "Z": "UTC GMT", "+00:00": "WET", "+01:00": "WEST BST CET MEZ",
        "+02:00": "CEST MESZ EET SAST", "+03:00": "EEST MSK", "+08:00": "HKT SGT AWST",
        "+09:00": "JST KST", "+09:30": "ACST", "+10:00": "AEST", "+10:30": "ACDT",
        "+11:00": "AEDT", "+12:00": "NZST", "+13:00": "NZDT", "-02:30": "NDT", "-03:00": "ADT",
        "-03:30": "NST", "-04:00": "AST EDT", "-05:00": "EST CDT", "-06:00": "CST MDT",
        "-07:00": "MST PDT", "-08:00": "PST AKDT", "-09:00": "AKST", "-10:00": "HST",
    }.items()
    for name in names.split()
}  # fmt: skip


def read(part: Part, cells: NDArray[Any]) -> Fields:
    """`bad` is among the fields, and marks the cells that are no such part."""
    plain = cells.dtype.kind in "fiu"
    if part in ("zone", "day_first", "month_first") or (part == "clock" and not plain):
        codes, distinct = pd.factorize(cells)
        found = [_read_text(part, _cells.text_of(cell).strip()) for cell in distinct]
        table = pd.DataFrame([*found, {"bad": True}]).iloc[codes]  # A missing cell's code is -1.
        fields = {str(name): column.to_numpy() for name, column in table.items()}
        bad = table["bad"].notna().to_numpy()
    else:
        fields = _read_numbers(part, cells if plain else _cells.numbers_among(cells))
        bad = np.isnan(next(iter(fields.values())))
    for name, (least, most) in _RANGES.items():
        if name in fields:
            bad = bad | (fields[name] < least) | (fields[name] > most) | (fields[name] % 1 > 0)
    return fields | {"bad": bad}


def _read_numbers(part: Part, cells: NDArray[Any]) -> Fields:
    values = np.where(np.isfinite(cells) & (cells >= 0), cells, np.nan)
    if part == "clock":
        return {"hour": values // 100, "minute": values % 100}
    if part == "second":
        return {"second": values // 1, "nanosecond": np.round(values % 1 * 1e6) * 1e3}
    if part not in ("digits", "epoch"):
        return {part: values}
    digits = np.floor(np.log10(np.maximum(values, 1))) + 1
    if part == "epoch":
        return _read_epochs(cells, values, digits)
    whole = (values % 1 == 0) & np.isin(digits, range(6, 15, 2))
    full = np.where(whole, values * 10 ** (14 - digits), np.nan)
    year = full // 1e10
    fields = {"year": np.where((year >= LIKELY_YEARS[0]) & (year <= LIKELY_YEARS[1]), year, np.nan)}
    for n, name in enumerate(_CIVIL[1:]):
        fields[name] = np.where(digits >= 6 + 2 * n, full // 10 ** (8 - 2 * n) % 100, np.nan)
    return fields


def _read_epochs(cells: NDArray[Any], values: NDArray[Any], digits: NDArray[Any]) -> Fields:
    """From 1973 to 2096, so that no number suits two units."""
    per_second = 1000 ** np.clip(np.nan_to_num(digits - 9) // 3, 0, 3).astype(np.int64)
    good = (values >= 1e8 * per_second) & (values < 4e9 * per_second)
    counts = np.where(good, cells, 0)  # Whole numbers stay exact.
    nanoseconds = counts.astype(np.int64) * (10**9 // per_second)
    nanoseconds += (np.round(counts % 1 * 1e6) * 1e3 / per_second).astype(np.int64)
    times = pd.DatetimeIndex(nanoseconds.astype("datetime64[ns]"))
    fields = {name: np.where(good, getattr(times, name), np.nan) for name in _CIVIL}
    return fields | {"nanosecond": nanoseconds % 10**9, "zone": np.full(len(cells), "Z", object)}


def _read_text(part: Part, text: str) -> dict[str, Any]:
    if part == "zone":
        return {"zone": _ZONES[text]} if text in _ZONES else {"bad": True}
    text, name = _cells.split_zone_name(_cells.start_of_span(text))
    fields = _read_clock(text.lower()) if part == "clock" else _read_date(part, text.lower())
    if name and not fields.get("zone"):
        fields["zone"] = _ZONES.get(name, f" {name}")
    return fields


def _read_date(part: Part, text: str) -> dict[str, Any]:
    match = _DATE.fullmatch(text)
    pieces = [piece for piece in match.groups()[:3] if piece] if match else []
    numbers = [piece for piece in pieces if piece.isdigit()]
    named = [_MONTHS.find(piece[:3]) / 4 + 1 for piece in pieces if not piece.isdigit()]
    if (
        not match
        or not numbers
        or len(named) > 1
        or min(map(len, set(pieces) - {*numbers}), default=3) < 3
    ):
        return {"bad": True}
    year_first = len(numbers[0]) == 4
    year = numbers.pop(0 if year_first else -1)
    by_order = not year_first and len(numbers) == 2
    rest = named + [
        int(number) for number in numbers[:: -1 if by_order and part == "day_first" else 1]
    ]
    if len(year) != 4 or text.isdigit():
        return {"bad": True}
    date = dict(zip(_CIVIL, [int(year), *rest], strict=False)) | {"by_order": by_order}
    return date | (_read_clock(match[4]) if match[4] else {})


def _read_clock(text: str) -> dict[str, Any]:
    if not (match := _CLOCK.fullmatch(text)):
        return {"bad": True}
    hour, minute, second, fraction, half, utc, zone_hours, zone_minutes = match.groups("")
    return {
        "hour": int(hour) % 12 + 12 * (half == "pm") if half else int(hour),
        "minute": int(minute),
        "second": int(second or 0),
        "nanosecond": int(fraction.ljust(9, "0")[:9]),
        "zone": f"{zone_hours}:{zone_minutes or '00'}" if zone_hours else "Z" if utc else "",
    }


def iso_labels(labels: pd.DataFrame, parts: Sequence[Part]) -> pd.DataFrame:
    """The first columns, which tell those parts, as one. A row that is no time stays as written."""
    fields: Fields = {}
    bad = np.zeros(len(labels), bool)
    for part, (_, column) in zip(parts, labels.items(), strict=False):
        fields |= read(
            part, column.to_numpy(None if _cells.is_plain_number(column.dtype) else object)
        )
        bad |= fields["bad"]

    if "day" in fields:
        fields.pop("day_of_year", None)

    def field(name: str, otherwise: int = 0) -> NDArray[np.int64]:
        values = np.where(bad, np.nan, fields.get(name, np.nan))
        return np.nan_to_num(values, nan=otherwise).astype(np.int64)

    year = field("year", 1970)
    month = (12 * (year - 1970) + field("month", 1) - 1).astype("datetime64[M]")
    day = month.astype("datetime64[D]") + field("day", 1) + field("day_of_year", 1) - 2
    unit = "datetime64[Y]" if "day_of_year" in fields else "datetime64[M]"
    time = (
        day.astype("datetime64[s]") + 3600 * field("hour") + 60 * field("minute") + field("second")
    )
    length = np.where(
        field("hour", -1) >= 0, 19, np.where(field("day") + field("day_of_year"), 10, 7)
    )
    # A year of two digits stays so, as nothing tells its century.
    starts = np.where(year < 100, 2, 0)
    ends = pd.Series(fields.get("zone", ""), range(len(labels)), object).fillna("").tolist()
    for row, nanosecond in enumerate(field("nanosecond").tolist()):
        if nanosecond:
            ends[row] = re.sub("(000)+$", "", f".{nanosecond:09}") + ends[row]
    pieces = np.datetime_as_string(time).tolist(), starts.tolist(), length.tolist(), ends
    texts = np.array([text[a:b] + end for text, a, b, end in zip(*pieces, strict=True)], object)
    bad |= day.astype(unit) != month.astype(unit)
    texts[bad] = _cells.label_texts(labels.iloc[np.flatnonzero(bad), : len(parts)])
    rest = labels.iloc[:, len(parts) :].reset_index(drop=True)
    return pd.concat([pd.Series(texts, dtype=object), rest], axis=1)
