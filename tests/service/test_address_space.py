"""Under `ulimit -v` or `ulimit -d` each program does its work, or says why it cannot."""

import re

import numpy as np
import pytest

from tests.harness.programs import COTAIL, COTAIL_SERVER, ROOT, run, run_cotail
from tests.harness.tables import grouped_values
from tests.harness.wire import refused

EXAMPLE = ROOT / "examples" / "simulated_rivers.csv"
CANNOT_LOAD = 127

pytestmark = [pytest.mark.measures_memory, pytest.mark.parametrize("flag", ["-v", "-d"])]


def ulimit(flag, kib):
    return ["sh", "-c", f'ulimit {flag} {kib} && exec "$@"', "sh"]


def least_to_start(program, flag):
    """As the program itself advises, under the lowest of these limits with which it loads."""
    for kib in range(2000, 200_000, 2000):
        done = run(*ulimit(flag, kib), program, "--version", status=None)
        if done.returncode != CANNOT_LOAD and done.stderr:
            break
    assert done.returncode == 1, done.stderr
    advice = re.search(rf"`ulimit {flag} {kib}` leaves too little.* raise it to (\d+)", done.stderr)
    return int(advice[1])


def test_the_command_works_from_the_limit_that_it_advises(flag):
    least = least_to_start(COTAIL, flag)
    unlimited = run_cotail("groups", EXAMPLE, "--format", "json").stdout
    for kib in least, 300_000:
        done = run(*ulimit(flag, kib), COTAIL, "groups", EXAMPLE, "--format", "json")
        assert done.stdout == unlimited


def test_the_command_names_the_limit_that_a_table_exceeds(flag, tmp_path):
    table = tmp_path / "table.npy"
    np.save(table, grouped_values(100_000, [25, 25]))
    least = least_to_start(COTAIL, flag)
    done = run(*ulimit(flag, least), COTAIL, "groups", table, "--scratch-limit", 0, status=1)
    assert f"`ulimit {flag} {least}`" in done.stderr


def test_the_server_refuses_what_exceeds_the_limit_and_goes_on(flag, start_server, connect, values):
    least = least_to_start(COTAIL_SERVER, flag)
    wire = connect(start_server(prefix=ulimit(flag, least)))
    with refused("RESOURCE_EXHAUSTED", f"`ulimit {flag} {least}`"):
        wire.create("large", grouped_values(100_000, [25, 25]))
    wire.delete("large")
    wire.create("s", values)
    assert len(wire.cluster("s", k=3)[1]) == 3
