"""A small table with known groups, and shorthands for running the command."""

import contextlib
import json
import random
import subprocess

from tests.harness.programs import COTAIL, environment, run_cotail

COLUMNS = ["a1", "a2", "a3", "b1", "b2", "c1"]
GROUPS = [{"a1", "a2", "a3"}, {"b1", "b2"}, {"c1"}]


def grouped_rows(count=600, seed=0, first=0):
    """Rows of a label and six cells. The columns of a group share a heavy-tailed factor."""
    draw = random.Random(seed)
    rows = []
    for index in range(first, first + count):
        factors = {letter: draw.paretovariate(1) for letter in "abc"}
        cells = [round(factors[name[0]] * draw.uniform(0.9, 1.1), 5) for name in COLUMNS]
        rows.append([f"day {index}", *cells])
    return rows


def as_csv(rows, header=("date", *COLUMNS)):
    return "".join(",".join(map(str, row)) + "\n" for row in ([header] if header else []) + rows)


def write_csv(path, rows, header=("date", *COLUMNS)):
    path.write_text(as_csv(rows, header), encoding="utf-8")
    return path


def saved(frame, path, **options):
    frame.to_csv(path, **options)
    return path


def codes(result):
    return [check["code"] for check in result["checks"]]


def run_json(*args, **options):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    done = run_cotail(*args, "--format", "json", **options)
    return json.loads(done.stdout, parse_constant=refuse)


def row_count(server, session):
    """0 for a session that is not there yet."""
    sessions = run_json("sessions", "list", "--server", server.address)["sessions"]
    return sum(found["row_count"] for found in sessions if found["name"] == session)


@contextlib.contextmanager
def start_cotail(*args, **streams):
    """A running command on pipes of text, which is killed if the block leaves it running."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    command = [COTAIL, *map(str, args)]
    with subprocess.Popen(command, env=environment(), text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def feed(process, text):
    process.stdin.write(text)
    process.stdin.flush()
