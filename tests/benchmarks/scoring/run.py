"""Scores new rows through a real server on loopback, beside the same steps in NumPy."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable

import cotail
import grpc
import numpy as np
from cotail.v1 import fit_pb2, session_pb2
from numpy.typing import NDArray

from tests.harness.server import Server

Table = NDArray[np.float64]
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
    cells = [f"{history_rows:,}", *(f"{rate:,.0f}" for rate in rates), f"{agreement:.2%}"]
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark-scoring", description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000, help="new rows to score")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    new = grouped_table(options.rows, 1)
    print(f"Rows a second at {COLUMNS} columns, the median of {options.repeats} runs\n")
    print("| rows in the fit | gRPC stream | Python client | NumPy | same cluster |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        for history_rows in (10_000, 200_000):
            compare(server.address, history_rows, new, options.repeats)


if __name__ == "__main__":
    main()
