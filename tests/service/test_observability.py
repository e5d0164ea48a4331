"""Metrics and logs tell what happened."""

import json
import re

from tests.harness.loopback import wait_until
from tests.harness.programs import ROOT, run
from tests.harness.wire import batch, finish, refused


def test_metrics_count_the_work_and_pass_promtool(start_server, connect, values, tmp_path):
    server = start_server("--data-dir", tmp_path)
    wire = connect(server)
    wire.create("s", values)
    again = {"session": "s", "batch": batch(values[:5]), "writer_id": "w", "writer_offset": 0}
    finish(wire.AppendObservations([again, again]))
    for _ in range(2):
        wire.cluster("s", k=3, search={"restarts": 7})
    with refused("RESOURCE_EXHAUSTED"):
        wire.cluster("s", k=1001)
    wait_until(lambda: server.metrics().total("cotail_sessions") == 1, "the store's gauges")

    metrics = server.metrics()
    assert metrics.total("cotail_calls_total", method="Cluster", status="OK") == 2
    assert metrics.total("cotail_call_duration_seconds_count", method="Cluster") == 3
    assert metrics.total("cotail_refusals_total", reason="k") == 1
    assert metrics.total("cotail_appended_rows_total") == 2005
    assert metrics.total("cotail_appended_bytes_total") == 2005 * 10 * 8
    assert metrics.total("cotail_repeated_rows_total") == 5
    assert metrics.total("cotail_restarts_total") == 14
    assert metrics.total("cotail_cache_lookups_total", kind="ranks", result="hit") == 1
    assert metrics.total("cotail_phase_duration_seconds_count", phase="restarts") == 2
    run("promtool", "check", "metrics", stdin=metrics.text)

    documented = set(re.findall(r"`(cotail_\w+)`", (ROOT / "docs" / "server.md").read_text()))
    assert documented == set(re.findall(r"^# TYPE (cotail_\w+)", metrics.text, re.MULTILINE))


def call_lines(server, count):
    wait_until(lambda: server.log.count("duration_ms") >= count, "a line for each call")
    return server.log.splitlines()


AWKWARD = 'a"b\\\n2026-01-01T00:00:00.000Z info call \x1b[2J\u00e9'


def test_json_logs_have_one_object_a_call(start_server, connect, values):
    server = start_server("--log-format", "json")
    wire = connect(server)
    wire.create("s", values)
    named = wire.start_cluster("s", {"k": 2}, metadata=[("x-request-id", "from-the-caller")])
    finish(named)
    unnamed = wire.start_cluster("absent", {"k": 2})
    with refused("NOT_FOUND"):
        finish(unnamed)
    with refused("INVALID_ARGUMENT"):
        wire.create(AWKWARD, values)

    lines = [json.loads(line) for line in call_lines(server, 5)]
    assert all({"time", "level", "message"} <= line.keys() for line in lines)
    calls = {line["request_id"]: line for line in lines if line["message"] == "call"}
    assert len(calls) == 5
    done = calls["from-the-caller"]
    assert (done["method"], done["status"], done["session"]) == ("Cluster", "OK", "s")
    assert done["duration_ms"] > 0
    failed = calls[dict(unnamed.trailing_metadata())["x-request-id"]]
    assert (failed["status"], failed["error"]) == ("NOT_FOUND", unnamed.details())


def test_a_callers_text_stays_on_its_line_of_a_text_log(server, connect, values):
    before = len(server.log.splitlines())
    with refused("INVALID_ARGUMENT"):
        connect(server).create(AWKWARD, values)
    (line,) = [line for line in call_lines(server, 1)[before:] if " listening " not in line]
    assert "status=INVALID_ARGUMENT" in line
    assert line.isprintable()
