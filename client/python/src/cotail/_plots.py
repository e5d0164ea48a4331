"""Matplotlib drawings of results. Matplotlib is imported only when one is asked for."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cotail._cells import name_of
from cotail._errors import InvalidArgumentError, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MOST_NAMES = 90
_LONGEST_NAME = 24


def centroids(
    table: pd.DataFrame,
    faces: Sequence[Sequence[Hashable]],
    sizes: Sequence[int],
    ax: "Axes | None",
) -> "Axes":
    values = table.to_numpy()
    # Each column stands with the cluster that weighs it most, heaviest first.
    order = np.lexsort((-values.max(axis=0), values.argmax(axis=0)))
    columns = table.columns[order].tolist()
    ax = _axes(ax, _inches(len(columns)) + 1.5, min(10, 1.9 + 0.4 * len(faces)))
    _heat_map(ax, values[:, order], values.max(), "weight in the centroid", "auto")
    place: dict[Hashable, int] = {column: x for x, column in enumerate(columns)}
    dots = np.array([(place[column], y) for y, face in enumerate(faces) for column in face])
    size = min(22.0, 2000 / len(columns))
    xs, ys = dots.reshape(-1, 2).T
    ax.scatter(xs, ys, s=size, c="white", edgecolors="black", linewidths=size / 40)
    _name_ticks(ax.xaxis, columns, rotation=90)
    ax.set_yticks(range(len(sizes)), [f"{n} ({size:,})" for n, size in enumerate(sizes)])
    ax.set_ylabel("cluster (extremes)")
    ax.set_title("Centroids, with a dot on each column of a face", loc="left")
    return ax


def memberships(
    table: pd.DataFrame, home: "pd.Series[int]", parents: Sequence[Any], ax: "Axes | None"
) -> "Axes":
    values = table.to_numpy().T
    order = np.lexsort((-values.max(axis=0, initial=0), home.fillna(len(values)).to_numpy(int)))
    ax = _axes(ax, _inches(len(order)) + 1.5, min(10, 1.9 + 0.3 * len(values)))
    _heat_map(
        ax, values[:, order] if len(values) else np.zeros((1, len(order))), 1, "strength", "auto"
    )
    _name_ticks(ax.xaxis, table.index[order].tolist(), rotation=90)
    names = [
        f"{g}" if pd.isna(parent) else f"{g} (in {parent})" for g, parent in enumerate(parents)
    ]
    ax.set_yticks(range(len(names)), names)
    ax.set_ylabel("group")
    ax.set_title("Each column's strength in each group" if names else "No groups", loc="left")
    return ax


def chi(matrix: pd.DataFrame, order: Sequence[Hashable], ax: "Axes | None") -> "Axes":
    place: dict[Hashable, int] = {
        column: position for position, column in enumerate(matrix.columns)
    }
    positions = [place[column] for column in order]
    ax = _axes(ax, _inches(len(order)) + 1, _inches(len(order)))
    _heat_map(ax, matrix.to_numpy()[np.ix_(positions, positions)], 1, "χ", "equal")
    _name_ticks(ax.xaxis, order, rotation=90)
    _name_ticks(ax.yaxis, order, rotation=0)
    ax.set_title("Tail dependence", loc="left")
    return ax


def sweep(
    points: pd.DataFrame, value: str, lines: list[str], suggested_k: int | None, ax: "Axes | None"
) -> "Axes":
    choices = [name for name in points.columns if name not in ("method", "k", "face_angle")]
    if value not in choices:
        raise InvalidArgumentError(f"value is {value!r}; it must be one of {', '.join(choices)}")
    ax = _axes(ax, 6.5, 4)
    for (method, *angle), line in points.groupby(lines, sort=False):
        label = f"{method}, face angle {angle[0]:.3g}" if angle else str(method)
        ax.plot(line["k"], line[value], "o-" if method == "kpc" else "s--", ms=4, label=label)
    if suggested_k is not None:
        ax.axvline(suggested_k, color="gray", linestyle=":", label=f"suggested k = {suggested_k}")
    ax.locator_params(axis="x", integer=True)
    ax.locator_params(axis="y", integer=points[value].dtype.kind == "i")
    return _finish_curves(ax, "k", value.replace("_", " "))


def damex(curve: pd.DataFrame, share: float, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, 6.5, 4)
    for name, marker in zip(curve.columns, "os^", strict=True):
        ax.plot(curve.index, curve[name], marker=marker, ms=4, label=name.replace("_", " "))
    ax.axvline(share, color="gray", linestyle=":", label=f"share = {share:g}")
    return _finish_curves(ax, "share (a fraction of the threshold)", "count")


def _axes(ax: "Axes | None", width: float, height: float) -> "Axes":
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plots need: pip install matplotlib") from None
    return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()


def _inches(names: int) -> float:
    return 3.5 + 0.105 * min(names, _MOST_NAMES)


def _heat_map(ax: "Axes", values: Any, highest: float, meaning: str, aspect: Any) -> None:
    image = ax.imshow(values, cmap="Blues", vmin=0, vmax=highest, aspect=aspect)
    ax.figure.colorbar(image, ax=ax, label=meaning, fraction=0.04, pad=0.015)


def _name_ticks(axis: "Axis", columns: Sequence[Hashable], rotation: int) -> None:
    places = range(0, len(columns), -(-len(columns) // _MOST_NAMES))
    names = [printable(name_of(columns[place])) for place in places]
    names = [n if len(n) <= _LONGEST_NAME else f"{n[:11]}…{n[-12:]}" for n in names]
    size = 9 if len(names) <= 25 else 7
    axis.set_ticks(places, names, rotation=rotation, fontsize=size, parse_math=False)


def _finish_curves(ax: "Axes", x: str, y: str) -> "Axes":
    ax.set(xlabel=x, ylabel=y)
    ax.set_ylim(bottom=0)
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small")
    return ax
