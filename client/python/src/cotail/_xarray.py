"""An xarray DataArray as a frame, with the names that the command gives a NetCDF variable."""

import itertools
from typing import Any

import pandas as pd

from cotail._errors import TableError


def frame_of(array: Any) -> pd.DataFrame:
    """A row for each time, and a column for each station or cell of the grid."""
    import xarray

    if not isinstance(array, xarray.DataArray):
        held = ", ".join(map(repr, getattr(array, "data_vars", ())))
        raise TableError(
            f"{type(array).__name__} is not a table; give one of its variables: {held}"
        )
    if array.ndim < 2:
        raise TableError(f"a DataArray needs a time and another dimension, but has {array.dims}")
    # For one that was opened as it is stored, with its fill values and packing.
    array = xarray.decode_cf(array.to_dataset(name="cotail values"))["cotail values"]
    time = next((dim for dim in array.dims if _is_time(array[dim])), array.dims[0])
    others = [dim for dim in array.dims if dim != time]
    spread = [dim for dim in others if array.sizes[dim] > 1]
    names = [
        [f"{dim}={name}" if len(spread) > 1 else name for name in _names_along(array, dim)]
        for dim in spread
    ]
    columns = [" ".join(each) for each in itertools.product(*names)]
    values = array.transpose(time, *others).to_numpy().reshape(array.sizes[time], len(columns))
    index = array.indexes.get(time)
    if isinstance(index, xarray.CFTimeIndex):
        index = pd.Index([each.isoformat().removesuffix("T00:00:00") for each in index], name=time)
    return pd.DataFrame(values, index, columns, copy=False)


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
