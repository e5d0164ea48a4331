"""An xarray DataArray as a frame, with the names that the command gives a NetCDF variable."""

import functools
import itertools
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cotail._errors import TableError, warn

# ERA5 gives each time in one of two versions, the final or the early one. They are one column.
_VERSIONS = "expver"
# What the NetCDF library leaves in a cell that was never written.
_FLOAT_FILL = 9.969209968386869e36
_INTEGER_FILLS = {
    "i2": 1 - 2**15,
    "u2": 2**16 - 1,
    "i4": 1 - 2**31,
    "u4": 2**32 - 1,
    "i8": 2 - 2**63,
    "u8": 2**64 - 2,
}


def frame_of(array: Any) -> pd.DataFrame:
    """A row for each time, and a column for each station or cell of the grid."""
    values, index, columns = cells_of(array, lazily=False)
    return pd.DataFrame(values.reshape(len(values), len(columns)), index, columns, copy=False)


def cells_of(array: Any, lazily: bool) -> tuple[Any, Any, list[str]]:
    """Its values with the time first, and its frame's index and columns."""
    import xarray

    if not isinstance(array, xarray.DataArray):
        held = ", ".join(map(repr, getattr(array, "data_vars", ())))
        raise TableError(
            f"{type(array).__name__} is not a table; give one of its variables: {held}"
        )
    if array.ndim < 2:
        raise TableError(f"a DataArray needs a time and another dimension, but has {array.dims}")
    array, time = _decoded(array)
    values = _values(array if lazily else array.compute(), time, tells=True)
    index = array.indexes.get(time)
    if isinstance(index, xarray.CFTimeIndex):
        index = pd.Index([each.isoformat().removesuffix("T00:00:00") for each in index], name=time)
    return values, index, _column_names(array, time)


def box_of(array: Any, box: dict[Hashable, slice]) -> Any:
    """A part of what `cells_of` gives. It is cut out first, so that the rest need not be read."""
    array, time = _decoded(array)
    return _values(array.isel(box), time, tells=False)


def _values(array: Any, time: Hashable, tells: bool) -> Any:
    array = array.transpose(time, ...)
    values = _masked(array, tells)
    if _VERSIONS not in array.dims:
        return values
    versions = np.moveaxis(values, array.dims.index(_VERSIONS), 0)
    return functools.reduce(lambda a, b: np.where(a == a, a, b), versions)


def names_of(array: Any) -> Any:
    """The names of its frame's columns, as a DataArray over the dimensions that they span."""
    array, time = _decoded(array)
    cells = array.isel({dim: 0 for dim in array.dims if dim in (time, _VERSIONS)}, drop=True)
    return cells.copy(data=np.reshape(_column_names(array, time), cells.shape))


def _decoded(array: Any) -> tuple[Any, Hashable]:
    """For one that was opened as it is stored, with its packing. With the dimension of its time."""
    import xarray

    def merit(dim: Hashable) -> tuple[bool, ...]:
        marks = array[dim].attrs
        return array.sizes[dim] > 1, marks.get("axis") == "T", marks.get("standard_name") == "time"

    name, encoding = array.name, array.encoding
    array = xarray.decode_cf(array.to_dataset(name="cotail values"))["cotail values"].rename(name)
    array.encoding = array.encoding | encoding
    times = [dim for dim in array.dims if _is_time(array[dim])]
    return array, max(times, key=merit, default=array.dims[0])


def _column_names(array: Any, time: Hashable) -> list[str]:
    spread = [dim for dim in array.dims if dim not in (time, _VERSIONS) and array.sizes[dim] > 1]
    names = [
        [f"{dim}={name}" if len(spread) > 1 else name for name in _names_along(array, dim)]
        for dim in spread
    ]
    return [" ".join(each) for each in itertools.product(*names)]


def _masked(array: Any, tells: bool) -> Any:
    """Its values, without those that xarray leaves in: unwritten ones, and those out of range."""
    values = array.to_numpy() if array.chunks is None else array.data
    if values.dtype.kind not in "fiu":
        return values
    marks = array.encoding | array.attrs
    stored = np.dtype(marks.get("dtype", values.dtype))
    packed = values
    if "scale_factor" in marks or "add_offset" in marks:
        packed = (values - np.float64(marks.get("add_offset", 0))) / marks.get("scale_factor", 1)
        packed = packed if stored.kind == "f" else packed.round()
    # No measurement comes near the floats' fill value, so that one counts whatever was done since.
    unwritten = np.abs(packed / _FLOAT_FILL - 1) < 1e-6
    if marks.get("_FillValue") is None and stored.str[1:] in _INTEGER_FILLS:
        unwritten |= packed == _INTEGER_FILLS[stored.str[1:]]

    outside = np.zeros_like(unwritten)
    ranged = [name for name in ("valid_range", "valid_min", "valid_max") if name in marks]
    limits = [*np.ravel(marks.get("valid_range", [])), None, None][:2]
    for side, name in enumerate(("valid_min", "valid_max")):
        limit = np.ravel(marks.get(name, limits[side]))[0]
        kind = np.asarray(limit).dtype.kind
        if kind == "i" and limit < 0 and side and marks.get("_Unsigned") == "true":
            limit = int(limit) + 2 ** (8 * stored.itemsize)
        # Arithmetic drops the packing, and a packed range then says nothing.
        if kind == "f" or (kind in "iu" and ("dtype" in marks or stored.kind != "f")):
            judged = values if kind == "f" and limit.dtype != stored else packed
            outside |= ~unwritten & (judged > limit if side else judged < limit)
    if isinstance(values, np.ndarray) and not (outside.any() or unwritten.any()):
        return values
    values = np.where(outside | unwritten, np.nan, values)
    if tells and ranged and (count := int(outside.sum())):
        masked = f"the {ranged[0]} of {array.name!r} masked"
        if np.isnan(values).all():
            raise TableError(f"{masked} every value; correct or remove that attribute")
        warn(f"{masked} {count} of its values")
    return values


def _is_time(coordinate: Any) -> bool:
    first = coordinate.to_numpy()[:1]
    return (
        first.dtype.kind == "M"
        or coordinate.name == "time"
        or any(hasattr(each, "calendar") for each in first)
    )


def _names_along(array: Any, dim: object) -> list[str]:
    """By the places' ids, their coordinates, or from 0."""

    def merit(coordinate: Any) -> tuple[bool, ...]:
        return "cf_role" in coordinate.attrs, coordinate.name == dim, coordinate.dtype.kind in "OSU"

    along = [each for each in array.coords.values() if each.dims == (dim,) and any(merit(each))]
    places = max(along, key=merit, default=array[dim]).to_numpy()
    texts = [
        each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in places
    ]
    return [text.removesuffix(".0") if places.dtype.kind == "f" else text.strip() for text in texts]
