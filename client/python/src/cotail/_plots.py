"""What the plots of results share. Matplotlib is imported only when one is asked for."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cotail._cells import name_of
from cotail._errors import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MOST_NAMES = 90
_LONGEST_NAME = 24


def axes(ax: "Axes | None", width: float, height: float) -> "Axes":
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plots need: pip install matplotlib") from None
    return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()


def inches(names: int) -> float:
    return 3.5 + 0.105 * min(names, _MOST_NAMES)


def heat_map(ax: "Axes", table: pd.DataFrame, highest: float, meaning: str, title: str) -> None:
    """Names the table's columns, and leaves its rows to the caller."""
    values = table.to_numpy() if len(table) else np.zeros((1, table.shape[1]))
    image = ax.imshow(values, cmap="Blues", vmin=0, vmax=highest, aspect="auto")
    ax.figure.colorbar(image, ax=ax, label=meaning, fraction=0.04, pad=0.015)
    name_ticks(ax.xaxis, table.columns.tolist(), rotation=90)
    ax.set_title(title, loc="left")


def name_ticks(axis: "Axis", columns: Sequence[Hashable], rotation: int) -> None:
    places = range(0, len(columns), -(-len(columns) // _MOST_NAMES))
    names = [printable(name_of(columns[place])) for place in places]
    names = [n if len(n) <= _LONGEST_NAME else f"{n[:11]}…{n[-12:]}" for n in names]
    size = 9 if len(names) <= 25 else 7
    axis.set_ticks(places, names, rotation=rotation, fontsize=size, parse_math=False)


def finish_curves(ax: "Axes", x: str, y: str) -> "Axes":
    ax.set(xlabel=x, ylabel=y)
    ax.set_ylim(bottom=0)
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small")
    return ax
