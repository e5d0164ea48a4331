"""Runs Cotail and the peers as processes, and takes their time, memory and cost."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from tests.benchmarks.peers.tables import Angles

ROOT = Path(__file__).resolve().parents[3]
BUILD = ROOT / "build"
CONTENDERS = (sys.executable, "-m", "tests.benchmarks.peers.contenders")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    # By method: a peer's centroids are scored under both objectives.
    costs: dict[str, float]
    output: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    angles: Angles
    k: int
    restarts: int
    threads: int = 1


def execute(
    command: Sequence[object], threads: int, kernel: str | None = None
) -> tuple[str, float, float]:
    """Returns the process's output, its seconds and its peak megabytes."""
    environment = {name: value for name, value in os.environ.items() if "OPENBLAS" not in name}
    environment |= {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
    if kernel:
        environment["OPENBLAS_CORETYPE"] = kernel
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        done = subprocess.run(
            ["/usr/bin/time", "--format=%M", f"--output={peak.name}", *map(str, command)],
            cwd=ROOT,
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(f"{command[0]} failed: {done.stderr}")
        return done.stdout, seconds, int(peak.read()) * 1024 / 1e6


def search(
    job: Job, method: str, seeds: Sequence[int], select: str = "cost", target: str = "best"
) -> list[Run]:
    """Cotail's library call without refinement, timed inside its process."""
    shape = (job.angles.path, job.angles.columns, job.k, method, select, job.restarts, 0)
    command = [BUILD / "tests/bin/search_timer", *shape, job.threads, target, *seeds]
    text, _, megabytes = execute(command, job.threads)
    lines = map(json.loads, text.splitlines())
    return [Run(line["seconds"], megabytes, {method: line["cost"]}) for line in lines]


def peer(job: Job, name: str, seeds: Sequence[int], kernel: str | None = None) -> list[Run]:
    shape = (job.angles.path, job.angles.columns, job.k, job.restarts)
    command = [*CONTENDERS, name, *shape, *seeds]
    text, _, megabytes = execute(command, job.threads, kernel)
    return [Run(line["seconds"], megabytes, line) for line in map(json.loads, text.splitlines())]


@cache
def faiss_kernel(angles: Angles) -> str | None:
    """The OpenBLAS kernel that FAISS is quickest with; None lets OpenBLAS choose.

    FAISS ships an old OpenBLAS, which takes recent processors for ones without AVX.
    """
    flags = Path("/proc/cpuinfo").read_text().split()
    named = [name for name, flag in (("SkylakeX", "avx512f"), ("Haswell", "avx2")) if flag in flags]
    job = Job(angles, k=10, restarts=1)
    return min(
        [None, *named],
        key=lambda kernel: min(run.seconds for run in peer(job, "faiss", [0, 0, 0], kernel)),
    )


def command(table: Path, k: int | None, threads: int, *options: object) -> Run:
    """The whole `cotail cluster` process, with k-pc unless `options` say otherwise."""
    words = ["cluster", table, "--threads", threads, "--format", "json", *options]
    words += [] if k is None else ["-k", k]
    text, seconds, megabytes = execute([BUILD / "bin/cotail", *words], threads)
    result = json.loads(text)
    return Run(seconds, megabytes, {"kpc": result["cost"]}, result)


def pipeline(
    table: Path, k: int, restarts: int, threads: int, seed: int, kernel: str | None
) -> Run:
    """The whole pandas, SciPy and FAISS process."""
    words = [*CONTENDERS, "pipeline", table, 0, k, restarts, seed]
    text, seconds, megabytes = execute(words, threads, kernel)
    return Run(seconds, megabytes, {"kpc": json.loads(text)["kpc"]})
