"""One table with planted groups, as Parquet and as Zarr."""

from pathlib import Path
from typing import Any

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import pyarrow.parquet
import xarray
import zarr

GROUP_SIZE = 8
ROWS_IN_A_FILE = 131_072
COLUMNS_IN_A_CHUNK = 4


def planted(columns: int) -> list[list[str]]:
    """Half of the columns are in groups. Members lie far apart, and so in different tiles."""
    count = columns // (2 * GROUP_SIZE)
    return [
        [f"s{j}" for j in range(2 * g, 2 * count * GROUP_SIZE, 2 * count)] for g in range(count)
    ]


def write(folder: Path, rows: int, columns: int) -> None:
    """Uncompressed. A member is the larger of its own noise and its group's shock."""
    names = [f"s{j}" for j in range(columns)]
    times = pd.date_range("2000-01-01", periods=rows, freq="10min", name="time")
    blank = dask.array.empty((columns, rows), chunks=(COLUMNS_IN_A_CHUNK, ROWS_IN_A_FILE))
    grid = xarray.DataArray(blank, {"station": names, "time": times}, name="level")
    encoding = {"level": {"compressors": None}}
    grid.to_zarr(folder / "zarr", compute=False, encoding=encoding, zarr_format=2)
    stored = zarr.open_array(folder / "zarr" / "level")
    (folder / "parquet").mkdir()
    draw, groups = np.random.default_rng(0), planted(columns)
    for first in range(0, rows, ROWS_IN_A_FILE):
        when = times[first : first + ROWS_IN_A_FILE]
        cells = draw.random((columns, len(when)))
        for group in groups:
            members = [int(name[1:]) for name in group]
            cells[members] = np.maximum(cells[members], draw.random(len(when)))
        stored[:, first : first + len(when)] = cells
        pyarrow.parquet.write_table(
            pyarrow.table([when.to_numpy(), *cells], ["time", *names]),
            folder / "parquet" / f"{first:012}.parquet",
            compression="none",
            use_dictionary=False,
            write_statistics=False,
        )


def read(folder: Path, form: str) -> Any:
    if form == "Parquet":
        return dask.dataframe.read_parquet(folder / "parquet")
    return xarray.open_zarr(folder / "zarr")["level"]
