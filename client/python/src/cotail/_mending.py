"""Tells a row that was read while its line was still being written."""

import math

import numpy as np

from cotail.v1 import session_pb2

# A double does not keep the digits beyond these as they were written.
_SURE_DIGITS = 14


def is_cut_from(stored: session_pb2.Batch, whole: session_pb2.Batch) -> bool:
    """Each holds one row. In `stored`, cells are missing, and at most one lacks its last digits."""
    label, whole_label = "".join(stored.labels), "".join(whole.labels)
    then, now = (np.frombuffer(each.packed_values, "<f8") for each in (stored, whole))
    absent = np.isnan(then)
    changed = np.flatnonzero(~absent & (then != now))
    shortened = len(changed) + (label != whole_label)
    return (
        whole_label.startswith(label)
        and shortened <= 1
        and bool(shortened or (absent & ~np.isnan(now)).any())
        and all(_is_start_of(then[at], now[at]) for at in changed)
    )


def _is_start_of(cut: float, whole: float) -> bool:
    if cut == 0:
        return abs(whole) < 1
    if math.isnan(whole) or (cut < 0) != (whole < 0):
        return False
    start = _digits(np.format_float_scientific(cut))[:_SURE_DIGITS]
    # NumPy's savetxt writes 0.3 as 2.999999999999999889e-01.
    forms = np.format_float_scientific(whole), f"{whole:.18e}"
    return math.isclose(cut, whole, rel_tol=10.0**-_SURE_DIGITS) or any(
        _digits(form).startswith(start) for form in forms
    )


def _digits(scientific: str) -> str:
    return scientific.partition("e")[0].lstrip("-").replace(".", "").rstrip("0")
