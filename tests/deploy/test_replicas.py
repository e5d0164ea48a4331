"""Three replicas behind nginx, on PostgreSQL, scraped by Prometheus, while things fail."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.deploy.files import PANEL_QUERIES
from tests.deploy.fronts import nginx, prometheus
from tests.harness.loopback import wait_until
from tests.harness.programs import COTAIL, environment, run_cotail
from tests.harness.tables import grouped_values

PARTS = 4
PART_ROWS = 3000
# A job long enough to be caught running.
EFFORT = {"restarts": 1500, "refine": 0}


class Command:
    """Uploads from a live pipe. With every row extreme, assignments show each row and its place."""

    def __init__(self, address):
        self.target = ["--session", "main", "--server", address]

    def upload(self, parts):
        command = [COTAIL, "append", "-", *self.target]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, env=environment(), text=True
        ) as process:
            for n, part in enumerate(parts):
                process.stdin.write(part.to_csv(header=n == 0))
                process.stdin.flush()
        assert process.returncode == 0

    def cluster(self):
        effort = [f"--{name}={value}" for name, value in EFFORT.items()]
        words = ["cluster", "-k", 4, "--fraction", 1, "--format", "json", *effort, *self.target]
        result = json.loads(run_cotail(*words).stdout)
        assert result["observations"] == PARTS * PART_ROWS
        return result["clusters"], result["assignments"]


class Python:
    def __init__(self, address):
        self.address = address

    def upload(self, parts):
        with cotail.connect(self.address) as client:
            client.append("main", parts)

    def cluster(self):
        with cotail.connect(self.address) as client:
            result = client.session("main").cluster(4, fraction=1, **EFFORT)
        assert len(result.assignments) == PARTS * PART_ROWS
        return result.centroids.to_dict(), result.assignments.to_dict()


def busy(replicas, metric):
    return next((each for each in replicas if each.metrics().total(metric) > 0), None)


def is_ready(replica):
    return run_cotail("health", "--server", replica.address, status=None).returncode == 0


@pytest.mark.parametrize("kind", [Command, Python])
def test_a_client_finishes_with_a_single_servers_result(kind, start_server, postgres, tmp_path):
    values = grouped_values(PARTS * PART_ROWS, [9, 7, 5, 3])
    frame = pd.DataFrame(np.round(values, 6)).add_prefix("v")
    parts = [frame[n * PART_ROWS : (n + 1) * PART_ROWS] for n in range(PARTS)]
    single = kind(start_server().address)
    single.upload(iter(parts))
    expected = single.cluster()

    url = postgres.create_database()
    replicas = [start_server("--store", url) for _ in range(3)]

    def stored():
        return int(postgres.sql("SELECT coalesce(sum(row_count), 0) FROM cotail_blocks", url))

    def heal_once_noticed():
        try:
            wait_until(lambda: not any(map(is_ready, replicas)), "the replicas to be not ready")
        finally:
            postgres.start()

    def parts_with_faults():
        yield parts[0]
        wait_until(stored, "the first rows")
        victim = wait_until(lambda: busy(replicas, "cotail_appended_rows_total"), "an upload")
        yield parts[1]
        victim.kill()
        yield parts[2]
        wait_until(lambda: stored() > 2 * PART_ROWS, "another replica to take over")
        victim.start()
        postgres.stop("immediate")
        healed = background.submit(heal_once_noticed)
        yield parts[3]
        healed.result()

    with (
        nginx(tmp_path, replicas) as front,
        prometheus(tmp_path, replicas) as query,
        ThreadPoolExecutor(1) as background,
    ):
        client = kind(front)
        client.upload(parts_with_faults())
        assert stored() == PARTS * PART_ROWS
        wait_until(lambda: all(map(is_ready, replicas)), "the replicas to be ready")

        job = background.submit(client.cluster)
        victim = wait_until(lambda: busy(replicas, "cotail_running_jobs"), "a job")
        assert not job.done()
        victim.kill()
        assert job.result() == expected

        wait_until(lambda: sorted(query("up")) == [0, 1, 1], "Prometheus to see the dead replica")
        assert query("sum(cotail_store_errors_total)")[0] > 0
        # Every panel has data, once a call has failed too.
        run_cotail("sessions", "show", "absent", "--server", front, status=1)
        wait_until(lambda: all(map(query, PANEL_QUERIES)), "data in each panel", interval=0.25)
