"""Average precision on real servers' labelled incidents, row by row, beside three peers."""

import argparse
import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.covariance import EmpiricalCovariance
from sklearn.ensemble import IsolationForest
from sklearn.metrics import average_precision_score

from tests.benchmarks.scoring.calls import Table, fresh_client, print_head, print_row, probabilities
from tests.harness.programs import SHARED

FOLDER = SHARED / "data" / "incidents"
ADVISED = "--season hour --tail either"
LEVELS = (0.05, 0.005)
FITS: dict[str, dict[str, Any]] = {
    "no options": {},
    "--tail either": {"tail": "either"},
    ADVISED: {"season": "hour", "tail": "either"},
    "and --changes diff": {"season": "hour", "tail": "either", "changes": "diff"},
    "--groups --season hour --tail either": {"groups": True, "season": "hour", "tail": "either"},
}


def peers(train: Table, test: Table) -> dict[str, Table]:
    """Larger is stranger."""
    middle = np.median(train, axis=0)
    spread = np.median(np.abs(train - middle), axis=0)
    # More than half of a column may be one value.
    spread = np.where(spread > 0, spread, np.maximum(train.std(axis=0), 1e-9))
    return {
        "Mahalanobis' distance": EmpiricalCovariance().fit(train).mahalanobis(test),
        "largest robust z-score": np.max(np.abs(test - middle) / spread, axis=1),
        "IsolationForest": -IsolationForest(random_state=0).fit(train).score_samples(test),
    }


def report(_: argparse.Namespace) -> None:
    servers = sorted(path.name.split(".")[0] for path in FOLDER.glob("*.train.csv.gz"))
    if not servers:
        print(f"Skipped the incidents, since {FOLDER} has none.")
        return
    precisions: dict[str, list[float]] = {}
    false_alerts: dict[float, list[float]] = {level: [] for level in LEVELS}
    with fresh_client() as client, warnings.catch_warnings(action="ignore"):
        for server in servers:
            train, test, labels = (
                pd.read_csv(FOLDER / f"{server}.{part}.csv.gz", index_col=0, parse_dates=True)
                for part in ("train", "test", "labels")
            )
            scores = {
                name: -np.nan_to_num(probabilities(client, train, test, **asked), nan=1)
                for name, asked in FITS.items()
            }
            ordinary = -scores[ADVISED][labels["incident"].to_numpy() == 0]
            for level, shares in false_alerts.items():
                shares.append(float(np.mean(ordinary < level)))
            for name, each in (scores | peers(train.to_numpy(), test.to_numpy())).items():
                precision = average_precision_score(labels["incident"], each)
                precisions.setdefault(name, []).append(precision)
    print("Average precision, with no point adjustment\n")
    print_head("method", *servers, "mean")
    for name, found in precisions.items():
        print_row(name, *(f"{each:.3f}" for each in [*found, np.mean(found)]))
    print(f"\nRows outside the incidents that {ADVISED} calls rarer\n")
    print_head("than", *servers, "mean")
    for level, shares in false_alerts.items():
        print_row(str(level), *(f"{each:.2%}" for each in [*shares, np.mean(shares)]))
