"""One tenant's small job, alone and while another tenant misbehaves in each of four ways."""

import contextlib
import statistics
import tempfile
import time
from collections.abc import Callable
from typing import Any

from tests.harness import greed
from tests.harness.credentials import Tokens
from tests.harness.server import Server
from tests.harness.tables import grouped_values
from tests.harness.wire import Wire

# Three replies of 8 bytes for each pair of these columns would fill the budget.
MEMORY_BUDGET = "512MiB"
WIDE_COLUMNS = 4400
SMALL_TABLE = grouped_values(2000, [10] * 3)
# For the misbehaviour to take hold.
SETTLING_SECONDS = 4
WAYS: dict[str, Callable[[Wire], contextlib.AbstractContextManager[Any]]] = {
    "256 silent streams": lambda wire: greed.silent_calls(wire, 256),
    "3 unread replies": lambda wire: greed.unread_replies(wire, 3, WIDE_COLUMNS),
    "3 endless jobs": lambda wire: greed.long_jobs(wire, 3),
    "a full store": lambda wire: contextlib.nullcontext(greed.fill_store(wire, 1000)),
}


def time_small_job(wire: Wire, trials: int) -> list[float]:
    """Milliseconds to upload a table, cluster it and delete it."""
    times = []
    for _ in range(trials):
        started = time.perf_counter()
        wire.create("small", SMALL_TABLE)
        wire.cluster("small", k=3)
        wire.delete("small")
        times.append(1000 * (time.perf_counter() - started))
    return times


def measure(trials: int) -> None:
    print("A small job beside a tenant with: usual median ms, median ms, their ratio, longest ms")
    for name, misbehave in WAYS.items():
        with tempfile.TemporaryDirectory() as folder:
            tokens = Tokens(folder)
            with (
                Server(folder, *tokens.server_flags(), "--memory-budget", MEMORY_BUDGET) as server,
                Wire(server.address, tokens["north"]) as greedy,
                Wire(server.address, tokens["south"]) as modest,
            ):
                usual = statistics.median(time_small_job(modest, trials))
                with misbehave(greedy):
                    time.sleep(SETTLING_SECONDS)
                    times = time_small_job(modest, trials)
        median = statistics.median(times)
        print(f"  {name:20}{usual:8.1f}{median:8.1f}{median / usual:7.2f}{max(times):8.1f}")
