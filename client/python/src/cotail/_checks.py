"""What a result says of how far it can be trusted."""

import dataclasses
from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from cotail._requests import enum_word
from cotail.v1 import checks_pb2


@dataclasses.dataclass(frozen=True)
class Check:
    """Something in the table that can make a result an artefact, such as a trend."""

    code: str
    # What was seen, and which option helps. It is among the warnings too.
    message: str
    columns: list[Hashable]


def add_review(table: pd.DataFrame, groups: Sequence[Any]) -> pd.DataFrame:
    """A table with a row for each cluster or group, with its `far_tail` verdict and `doubts`."""
    verdicts = [enum_word(checks_pb2.Verdict.DESCRIPTOR, g.far_tail.verdict or 1) for g in groups]
    return table.assign(
        far_tail=pd.Series(verdicts, table.index, object),
        doubts=pd.Series([list(group.doubts) for group in groups], table.index, object),
    )


def shown_review(table: pd.DataFrame) -> pd.DataFrame:
    """Those two for a person, without `doubts` if there are none."""
    shown = table[["far_tail"]].assign(doubts=table["doubts"].map(", ".join))
    return shown if any(table["doubts"]) else shown[["far_tail"]]


def far_tail_table(groups: Sequence[Any], name: str) -> pd.DataFrame:
    fields = ["level", "chi", "error", "gaussian_chi"]
    rows = [
        [g, *(getattr(point, field) for field in fields)]
        for g, group in enumerate(groups)
        for point in group.far_tail.points
    ]
    return pd.DataFrame(rows, columns=[name, *fields]).set_index([name, "level"])
