"""Scoring's speed beside the same steps in NumPy, and what a large fit costs."""

import argparse
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from typing import Any

import cotail
import grpc
import numpy as np
import pandas as pd
from cotail.v1 import fit_pb2, session_pb2
from numpy.typing import NDArray

from tests.benchmarks.scoring.calls import Table, print_head, print_row
from tests.harness.server import Server

COLUMNS = 100
BATCH_ROWS = 4096


def grouped_table(rows: int, seed: int) -> Table:
    """Four max-linear groups."""
    draw = np.random.default_rng(seed)
    shared = np.repeat(0.4 / draw.exponential(size=(rows, 4)), COLUMNS // 4, axis=1)
    table: Table = np.maximum(shared, 0.6 / draw.exponential(size=(rows, COLUMNS)))
    return table


class NumpyScorer:
    """One search a cell: it leaves out ties, missing cells and order beyond the history."""

    def __init__(self, history: Table, centroids: Table) -> None:
        self.columns = np.sort(history.T.copy(), axis=1)
        self.centroids = centroids
        self.norms = np.sort(np.linalg.norm(self.standardize(history, 1), axis=1))

    def standardize(self, rows: Table, offset: float) -> Table:
        below = [np.searchsorted(*pair) for pair in zip(self.columns, rows.T.copy(), strict=True)]
        values: Table = -1 / np.log((np.array(below).T + offset) / (self.columns.shape[1] + 1))
        return values

    def score(self, rows: Table) -> tuple[NDArray[np.intp], Table, Table]:
        values = self.standardize(rows, 0.5)
        norms = np.linalg.norm(values, axis=1)
        dots = values @ self.centroids.T
        exceedance = 1 - np.searchsorted(self.norms, norms) / len(self.norms)
        return dots.argmax(axis=1), exceedance, np.arccos(dots.max(axis=1) / norms) / (np.pi / 2)


def stream(channel: grpc.Channel, session: str, rows: Table) -> list[fit_pb2.ScoreResponse]:
    """The Score call as any gRPC client makes it."""
    call = channel.stream_stream(
        "/cotail.v1.CotailService/Score",
        fit_pb2.ScoreRequest.SerializeToString,
        fit_pb2.ScoreResponse.FromString,
    )
    batches = (rows[at : at + BATCH_ROWS].tobytes() for at in range(0, len(rows), BATCH_ROWS))
    requests = (
        fit_pb2.ScoreRequest(
            session=session, fit="fit", batch=session_pb2.Batch(packed_values=cells)
        )
        for cells in batches
    )
    return list(call(requests))


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def compare(address: str, history_rows: int, new: Table, repeats: int) -> None:
    history = grouped_table(history_rows, 0)
    direct = [("grpc.enable_http_proxy", 0)]
    with cotail.connect(address) as client, grpc.insecure_channel(address, direct) as channel:
        name = f"history-{history_rows}"
        client.append(name, history)
        session = client.session(name)
        result = session.cluster(k=4, restarts=10, refine=0, save="fit")
        fit = session.fit("fit")
        peer = NumpyScorer(history, result.centroids.to_numpy())
        # This first call also builds the server's scorer, as the peer has built its own.
        agreement = np.mean(fit.score(new)["cluster"].to_numpy(int) == peer.score(new)[0])
        rates = [
            len(new) / median_seconds(work, repeats)
            for work in (
                lambda: stream(channel, name, new),
                lambda: fit.score(new),
                lambda: peer.score(new),
            )
        ]
    print_row(f"{history_rows:,}", *(f"{rate:,.0f}" for rate in rates), f"{agreement:.2%}")


def report_speed(options: argparse.Namespace) -> None:
    new = grouped_table(options.rows, 1)
    print(f"Rows a second at {COLUMNS} columns, the median of {options.repeats} runs\n")
    print_head("rows in the fit", "gRPC stream", "Python client", "NumPy", "same cluster")
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        for history_rows in (10_000, 200_000):
            compare(server.address, min(history_rows, options.most_rows), new, options.repeats)


def minutes(first: int, rows: int) -> pd.DataFrame:
    start = pd.Timestamp("2020-01-01") + pd.Timedelta(minutes=first)
    return pd.DataFrame(grouped_table(rows, first), pd.date_range(start, periods=rows, freq="min"))


def report_large_fit(options: argparse.Namespace) -> None:
    rows, step = options.most_rows, 100_000
    fits: dict[str, dict[str, Any]] = {
        "plain": {},
        "hours": {"season": "hour"},
        "either": {"season": "hour", "tail": "either"},
    }
    print(f"Fits of {rows:,} x {COLUMNS}, scored after a restart\n")
    print_head("options", "seconds to fit and save", "MB", "budget", "seconds to the first score")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        store = ["--data-dir", f"{folder}/data"]
        seconds = {}
        with (
            Server(folder, *store, "--memory-budget", "7GiB") as server,
            cotail.connect(server.address) as client,
        ):
            client.append("s", (minutes(at, min(step, rows - at)) for at in range(0, rows, step)))
            for name, asked in fits.items():
                start = time.perf_counter()
                client.session("s").cluster(k=4, restarts=1, refine=0, save=name, **asked)
                seconds[name] = time.perf_counter() - start
        for name, asked in fits.items():
            budget = "1GiB" if name == "either" else "400MiB"
            with (
                Server(folder, *store, "--memory-budget", budget) as server,
                cotail.connect(server.address) as client,
            ):
                start = time.perf_counter()
                fit = client.session("s").fit(name)
                fit.score(minutes(rows, 1))
                first = time.perf_counter() - start
                print_row(
                    ", ".join(f"{key}={value}" for key, value in asked.items()),
                    f"{seconds[name]:.1f}",
                    f"{file_bytes(server.address, name) / 1e6:.1f}",
                    budget,
                    f"{first:.2f}",
                )


def file_bytes(address: str, fit: str) -> int:
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        export = channel.unary_stream(
            "/cotail.v1.CotailService/ExportFit",
            fit_pb2.ExportFitRequest.SerializeToString,
            fit_pb2.ExportFitResponse.FromString,
        )
        pieces = export(fit_pb2.ExportFitRequest(session="s", name=fit))
        return sum(len(piece.fit_file) for piece in pieces)
