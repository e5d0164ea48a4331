"""What all results have, and how they show themselves."""

import dataclasses
import html
import operator
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np
import pandas as pd

from cotail._checks import Check
from cotail._errors import CotailError, printable, warn
from cotail._render import Locations
from cotail._requests import decode
from cotail._run import Run
from cotail._schema import in_keyword_terms

_ROWS_SHOWN = 40
_NAMES_SHOWN = 40

FilePath = str | os.PathLike[str]
# A heading, a table and notes.
Summary = tuple[str, pd.DataFrame, Sequence[str]]


class Shown:
    """Shows its summary, as text or in a notebook."""

    def _summary(self) -> Summary:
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
    _of_run: dataclasses.InitVar[Run | None] = dataclasses.field(default=None, kw_only=True)

    # It holds a `Run`. As a slot, it stays out of `vars` and `dataclasses.asdict`.
    __slots__ = ("_run",)

    def __post_init__(self, _of_run: Run | None) -> None:
        object.__setattr__(self, "_run", _of_run)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_run": getattr(self, "_run", None)}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)

    @overload
    def to_json(self, path: None = None) -> str: ...
    @overload
    def to_json(self, path: FilePath) -> None: ...
    def to_json(self, path: FilePath | None = None) -> str | None:
        """What the command prints with `--format json`: as text, or written to `path`.

        The program `cotail` makes it, and must be installed.
        """
        return _deliver(self._kept_run().json(), path)

    @overload
    def to_html(
        self, path: None = None, *, locations: Locations | None = None, source: str | None = None
    ) -> str: ...
    @overload
    def to_html(
        self, path: FilePath, *, locations: Locations | None = None, source: str | None = None
    ) -> None: ...
    def to_html(
        self,
        path: FilePath | None = None,
        *,
        locations: Locations | None = None,
        source: str | None = None,
    ) -> str | None:
        """The page that the command writes with `--report`: as text, or written to `path`.

        `locations` adds maps. It is a file or a DataFrame with longitude, latitude, and the
        columns' names in `column` or as its index. `source` is what the page calls the data.

        The program `cotail` makes the page, and must be installed. Some charts take further
        analyses of the same rows, which run now. If those rows have changed or gone, as after
        pickling, the page and a warning say what it lacks.
        """
        return _deliver(self._kept_run().page(source, locations), path)

    def _kept_run(self) -> Run:
        run: Run | None = getattr(self, "_run", None)
        if run is None:
            raise CotailError(
                "this result lacks the server's reply, since it was built by hand or pickled by an "
                "older version; run the analysis again"
            )
        return run

    def _size(self) -> str:
        return f"{self.observations:,} rows of {len(self.columns):,} columns"

    def _notes(self) -> list[str]:
        leads = {check.message: f"Check {check.code}" for check in self.checks}
        return [f"{leads.get(warning, 'Warning')}: {warning}" for warning in self.warnings]


def _deliver(text: str, path: FilePath | None) -> str | None:
    if path is None:
        return text
    Path(path).write_bytes(text.encode(errors="backslashreplace"))
    return None


def shared_fields(run: Run) -> dict[str, Any]:
    """The fields of `Result`, for any analysis. Passes its warnings on."""
    result, keys = run.result, run.origin.keys
    sample = result.sample
    return {
        "columns": keys(sample.columns),
        "rows": range(sample.range.begin, sample.range.end),
        "observations": sample.observations,
        "dropped_rows": sample.dropped_rows,
        "options": decode(result.options),
        "warnings": pass_on_warnings(run),
        "checks": [
            Check(each.code, in_keyword_terms(each.message), keys(each.columns))
            for each in result.checks
        ],
        "_of_run": run,
    }


def pass_on_warnings(run: Run) -> list[str]:
    warnings = list(map(in_keyword_terms, run.result.warnings))
    for warning in warnings:
        warn(warning)
    return warnings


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
