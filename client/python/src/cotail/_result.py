"""What all results have, and how they show themselves."""

import dataclasses
import html
import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cotail._checks import Check, read_checks
from cotail._errors import printable, warn
from cotail._origin import Origin
from cotail._requests import decode
from cotail._schema import in_keyword_terms

_ROWS_SHOWN = 40
_NAMES_SHOWN = 40


class Shown:
    """Shows a heading, a table and notes, as text or in a notebook."""

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, notes = self._summary()
        return "\n".join([printable(heading), *_text_lines(table), *map(printable, notes)])

    def _repr_html_(self) -> str:
        heading, table, notes = self._summary()
        rows = "".join(
            "<tr>"
            + "".join(
                f'<{tag} style="text-align:{"left" if is_text else "right"}">'
                f"{html.escape(cell)}</{tag}>"
                for cell, is_text in zip(row, _text_columns(table), strict=True)
            )
            + "</tr>"
            for tag, row in zip(["th"] + ["td"] * _ROWS_SHOWN * 2, _cells(table), strict=False)
        )
        paragraphs = "".join(f"<p>{html.escape(note)}</p>" for note in notes)
        # The classes keep a notebook from typesetting names with dollar signs as formulas.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(heading)}</b></p>'
            f"<table>{rows}</table>{paragraphs}</div>"
        )


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Result(Shown):
    # The columns analysed, under the names that the data gave them.
    columns: list[Hashable]
    # The rows of the table or session that were read.
    rows: range
    # Of those, the rows used and the rows left out for a missing cell.
    observations: int
    dropped_rows: int
    # Every option as resolved. Passed as keywords, they repeat the analysis.
    options: dict[str, Any]
    warnings: list[str]
    # What can make the result an artefact.
    checks: list[Check] = dataclasses.field(default_factory=list, kw_only=True)

    def _size(self) -> str:
        return f"{self.observations:,} rows of {len(self.columns):,} columns"

    def _notes(self) -> list[str]:
        leads = {check.message: f"Check {check.code}" for check in self.checks}
        return [f"{leads.get(warning, 'Warning')}: {warning}" for warning in self.warnings]


def shared_fields(result: Any, origin: Origin) -> dict[str, Any]:
    """The fields of `Result` from any analysis's result message."""
    sample = result.sample
    return {
        "columns": origin.keys(sample.columns),
        "rows": range(sample.range.begin, sample.range.end),
        "observations": sample.observations,
        "dropped_rows": sample.dropped_rows,
        "options": decode(result.options),
        "warnings": list(map(in_keyword_terms, result.warnings)),
        "checks": read_checks(result, origin),
    }


def only_result(parts: Iterable[Any]) -> Any:
    """The `result` among a reply's parts, whose warnings are passed on."""
    (result,) = (part.result for part in parts if part.HasField("result"))
    for warning in result.warnings:
        warn(in_keyword_terms(warning))
    return result


def table_of(messages: Iterable[Any], fields: Mapping[str, type]) -> pd.DataFrame:
    """A row for each message, and a column for each of two or more fields."""
    rows = map(operator.attrgetter(*fields), messages)
    return pd.DataFrame(np.fromiter(rows, np.dtype(list(fields.items()))))


def joined(names: Sequence[Hashable]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(str, names[:_NAMES_SHOWN])) + more


def _text_columns(table: pd.DataFrame) -> list[bool]:
    return [not pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]


def _cells(table: pd.DataFrame) -> list[list[str]]:
    rows = [[str(name) for name in table.columns]]
    for row in table.head(_ROWS_SHOWN).itertuples(index=False):
        rows.append([f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row])
    if len(table) > _ROWS_SHOWN:
        rows.append(["..."] * table.shape[1])
    return rows


def _text_lines(table: pd.DataFrame) -> list[str]:
    rows = [[printable(cell) for cell in row] for row in _cells(table)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if is_text else cell.rjust(width)
            for cell, width, is_text in zip(row, widths, _text_columns(table), strict=True)
        ).rstrip()
        for row in rows
    ]
