"""The time to read a clean CSV, the memory to join many, and the time to refuse a huge file."""

import argparse
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Sequence
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from tests.harness.programs import COTAIL

FILES, ROWS = 1000, 10_000
PANDAS_READS = "import pandas, sys; pandas.read_csv(sys.argv[1])"
PANDAS_JOINS = (
    "import pandas, pathlib, sys; pandas.concat("
    "[pandas.read_csv(p, index_col=0) for p in pathlib.Path(sys.argv[1]).iterdir()], axis=1)"
)


def measure(command: Sequence[object], status: int = 0) -> tuple[float, float, float]:
    """Seconds, seconds of CPU, and peak megabytes."""
    with tempfile.NamedTemporaryFile("r") as usage:
        words = ["/usr/bin/time", "--format=%U %S %M", f"--output={usage.name}", *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != status:
            raise RuntimeError(f"{command[0]} exited with {done.returncode}: {done.stderr}")
        user, system, peak = map(float, usage.read().split()[-3:])
    return seconds, user + system, peak * 1024 / 1e6


def compare(title: str, commands: dict[str, list[object]], repeats: int, status: int = 0) -> None:
    """The commands take turns, and each figure is the least of its repeats."""
    runs = [[measure(command, status) for command in commands.values()] for _ in range(repeats)]
    print(title)
    for name, (seconds, cpu, megabytes) in zip(commands, np.min(runs, axis=0), strict=True):
        print(f"  {name:28} {seconds:7.3f} s {cpu:7.2f} s of CPU {megabytes:7.0f} MB")


def reading(folder: Path, programs: dict[str, Path], repeats: int) -> None:
    path = folder / "clean.csv"
    values = np.random.default_rng(0).pareto(2, (20_000, 50)).round(4)
    rows = pd.DataFrame(values).to_csv(header=False, index=False).splitlines()
    times = pd.date_range("2000", periods=25 * len(rows), freq="min").strftime("%Y-%m-%dT%H:%M")
    with path.open("w") as file:
        print("time", *(f"v{j}" for j in range(50)), sep=",", file=file)
        file.writelines(f"{when},{rows[n % len(rows)]}\n" for n, when in enumerate(times))
    # With so few rows analysed, nearly all the time is reading.
    words = ["chi", path, "--last", 200, "--threads", 1]
    commands: dict[str, list[object]] = {
        name: [program, *words] for name, program in programs.items()
    }
    commands["pandas"] = [sys.executable, "-c", PANDAS_READS, path]
    compare(
        f"{len(times)} rows of 50 columns, {path.stat().st_size / 1e6:.0f} MB", commands, repeats
    )
    compare("Starting", {name: [program, "--version"] for name, program in programs.items()}, 30)


def joining(folder: Path) -> None:
    folder.mkdir()
    random = np.random.default_rng(0)
    days = pd.date_range("1980", periods=ROWS + 50).strftime("%Y-%m-%d").tolist()
    for n in range(FILES):
        cells = zip(days[n % 50 :], random.pareto(2, ROWS).round(3).tolist(), strict=False)
        (folder / f"{n}.csv").write_text("date,flow\n" + "".join(f"{a},{b}\n" for a, b in cells))
    commands: dict[str, list[object]] = {
        "cotail inspect": [COTAIL, "inspect", folder, "--join"],
        "cotail chi --last 200": [COTAIL, "chi", folder, "--join", "--last", 200],
        "pandas": [sys.executable, "-c", PANDAS_JOINS, folder],
    }
    compare(f"Joining {FILES} files of {ROWS} rows, {8 * FILES * ROWS / 1e6:.0f} MB", commands, 1)


def refusing(folder: Path) -> None:
    with zipfile.ZipFile(folder / "huge.zip", "w") as archive:
        for n in range(17):
            archive.writestr(f"{n}.csv", "a,b\n1,2\n")
    claims, at = bytearray((folder / "huge.zip").read_bytes()), 0
    while (at := claims.find(b"PK\1\2", at + 1)) > 0:
        struct.pack_into("<I", claims, at + 24, 2**32 - 2)
    (folder / "huge.zip").write_bytes(claims)
    with netCDF4.Dataset(folder / "huge.nc", "w") as data:
        data.createDimension("time", 10**9)
        data.createDimension("station", 10**4)
        data.createVariable("time", "f8", ["time"], chunksizes=[9]).units = "days since 2000-01-01"
        data.createVariable("q", "f4", ["time", "station"], chunksizes=[9, 9])
    (folder / "offset").mkdir()
    times = np.datetime64("2021-01-01T00:00:00") + 300 * np.arange(ROWS)
    for n in range(300):
        rows = "".join(f"{when},1.5\n" for when in np.datetime_as_string(times + n).tolist())
        (folder / f"offset/{n}.csv").write_text("time,flow\n" + rows)
    names = "huge.zip", "huge.nc", "offset"
    compare("Refusing", {name: [COTAIL, "chi", folder / name, "--join"] for name in names}, 3, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="another build of the command")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    programs = {"cotail": COTAIL} | (
        {"the other build": arguments.against} if arguments.against else {}
    )
    with tempfile.TemporaryDirectory() as name:
        reading(Path(name), programs, arguments.repeats)
        joining(Path(name) / "stations")
        refusing(Path(name))


if __name__ == "__main__":
    main()
