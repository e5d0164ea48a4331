"""The time from cancelling a call to its job's end, at random moments of several analyses."""

import random
import statistics
import tempfile
import time
from typing import Any

from tests.harness.loopback import wait_until
from tests.harness.server import Server
from tests.harness.tables import grouped_values
from tests.harness.wire import Wire

TABLES = {"long": (500_000, 100), "wide": (5000, 3000), "small": (2000, 70)}
# Each takes far longer than it is given, unless the machine is very quick.
JOBS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "cluster": ("Cluster", "long", {"k": 10, "search": {"restarts": 100_000}}),
    "sweep": ("Sweep", "long", {"search": {"restarts": 100_000}}),
    "cluster, wide": ("Cluster", "wide", {"k": 10, "search": {"restarts": 100_000}}),
    "chi": ("Chi", "wide", {}),
    "refinement": ("Cluster", "small", {"k": 10, "search": {"refine": 1_000_000}}),
    "bootstrap": ("Cluster", "small", {"k": 10, "bootstrap": {"replicates": 10_000}}),
}
LATEST_SECONDS = 1.0


def is_idle(server: Server) -> bool:
    return "\ncotail_running_jobs 0\n" in server.metrics().text


def time_cancel(server: Server, call: Any, delay: float) -> float | None:
    """None if the job was not running by then."""
    time.sleep(delay)
    running = not is_idle(server)
    started = time.perf_counter()
    call.cancel()
    wait_until(lambda: is_idle(server), "the job to stop", interval=0.001)
    return time.perf_counter() - started if running else None


def measure(trials: int) -> None:
    chance = random.Random(0)
    print(f"Cancelling within {LATEST_SECONDS:g} s of the start: trials, median ms, longest ms")
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        Wire(server.address) as wire,
    ):
        for table, (rows, columns) in TABLES.items():
            wire.create(table, grouped_values(rows, [columns // 10] * 10))
        for name, (method, table, options) in JOBS.items():
            times = []
            for trial in range(trials):
                # Other rows each time, or cached ranks would skip the first phases.
                snapshot = {"session": table, "last_rows": TABLES[table][0] - chance.randrange(500)}
                call = getattr(wire, method)({"snapshot": snapshot, "options": options})
                delay = LATEST_SECONDS * (trial + chance.random()) / trials
                if (seconds := time_cancel(server, call, delay)) is not None:
                    times.append(1000 * seconds)
            shape = "{:,} x {:,}".format(*TABLES[table])
            figures = f"{statistics.median(times):7.0f}{max(times):7.0f}" if times else ""
            print(f"  {name:16}{shape:>15}{len(times):5}{figures}")
