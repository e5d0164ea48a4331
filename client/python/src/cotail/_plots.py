"""What the plots of results share. Matplotlib is imported only when one is asked for."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cotail._cells import name_of
from cotail._errors import printable
from cotail._origin import degrees_of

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
    image = ax.imshow(
        values, cmap="Blues", vmin=0, vmax=highest, aspect="auto", interpolation="none"
    )
    ax.figure.colorbar(image, ax=ax, label=meaning, fraction=0.04, pad=0.015)
    name_ticks(ax.xaxis, table.columns.tolist(), rotation=90)
    ax.set_title(title, loc="left")


def home_map(ax: "Axes | None", homes: Any) -> "Axes | None":
    """A DataArray of sets' numbers, as cells or as stations. None if it lies on no plane."""
    degrees = degrees_of(homes)
    plane = degrees or [homes[dim].broadcast_like(homes) for dim in reversed(homes.dims)]
    if homes.ndim > 2 or len(plane) != 2 or any(each.dtype.kind not in "iuf" for each in plane):
        return None
    ax = axes(ax, 7.5, 5.5)
    x, y, sets = (each.to_numpy() for each in [*plane, homes])
    # The darker ten of this palette come first.
    colours = {"c": sets % 10 * 2 + sets // 10 % 2, "cmap": "tab20", "vmin": -0.5, "vmax": 19.5}
    if homes.ndim == 2 and np.isfinite(x + y).all():
        x = np.unwrap(np.unwrap(x, period=360), period=360, axis=0) if degrees else x
        ax.pcolormesh(x, y, colours.pop("c"), shading="nearest", **colours)
    else:
        ax.scatter(x, y, color="lightgrey", s=12)
        ax.scatter(x, y, **colours)
    for number in np.unique(sets[np.isfinite(sets + x + y)]):
        east, north = x[sets == number], y[sets == number]
        middle = np.nanargmin(np.hypot(east - np.nanmean(east), north - np.nanmean(north)))
        box = {"boxstyle": "circle", "facecolor": "white", "linewidth": 0, "alpha": 0.7}
        ax.text(east[middle], north[middle], f"{number:.0f}", ha="center", va="center", bbox=box)
    ax.set_aspect(1 / max(np.cos(np.radians(np.nanmean(y))), 0.05) if degrees else "auto")
    ax.set_xlabel(printable(str(plane[0].name)), parse_math=False)
    ax.set_ylabel(printable(str(plane[1].name)), parse_math=False)
    ax.set_title(f"Where each {homes.name} lies", loc="left")
    return ax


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
