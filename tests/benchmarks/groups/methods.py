"""The three ways to find groups that are compared, and how a result is scored."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score

from tests.benchmarks.groups.tables import Cells, Groups
from tests.benchmarks.groups.ward import ward_labels
from tests.harness.programs import run_cotail


@dataclass(frozen=True)
class Found:
    # The outermost groups, and those inside them.
    groups: Groups
    inner: Groups
    # Each column's strongest group.
    home: list[int | None]


def analyse(command: str, cells: Cells, *flags: object) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.npy"
        np.save(table, np.ascontiguousarray(cells))
        done = run_cotail(command, table, *flags, "--threads", 1, "--format", "json", timeout=600)
    return json.loads(done.stdout)


def groups(cells: Cells) -> Found:
    result = analyse("groups", cells)
    outer: Groups = []
    inner: Groups = []
    for group in result["groups"]:
        members = set(map(result["columns"].index, group["columns"]))
        (outer if group["parent"] is None else inner).append(members)
    return Found(outer, inner, result["home"])


def cluster(cells: Cells) -> Found:
    """With its defaults, except that it keeps rows with gaps: few or none would be left."""
    result = analyse("cluster", cells, "--missing", "not-extreme")
    faces = [set(map(result["columns"].index, each["face"])) for each in result["clusters"]]

    def home(column: int) -> int | None:
        holders = [c for c, face in enumerate(faces) if column in face]
        return max(holders, key=lambda c: result["clusters"][c]["centroid"][column], default=None)

    return Found(faces, [], list(map(home, range(cells.shape[1]))))


def ward(cells: Cells, k: int) -> Found:
    labels = ward_labels(cells, k)
    branches = [set(np.flatnonzero(labels == label).tolist()) for label in set(labels)]
    return Found(branches, [], labels.tolist())


def agreement(true: Groups, found: Groups) -> float:
    """The best-match Jaccard index, averaged over the true or the found, whichever is lower."""
    if not found:
        return 0
    jaccard = [[len(a & b) / len(a | b) for b in found] for a in true]
    return min(mean(map(max, jaccard)), mean(map(max, zip(*jaccard, strict=True))))


def rand_index(reference: list[Any], found: Found) -> float:
    """The adjusted Rand index of the home groups. A column in none stands alone."""
    labels = [-1 - column if home is None else home for column, home in enumerate(found.home)]
    return float(adjusted_rand_score(reference, labels))
