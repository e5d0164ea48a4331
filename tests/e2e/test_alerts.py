"""Alerts, fit files and live input, through the command."""

import concurrent.futures
import csv
import json

import grpc
import numpy as np
import pandas as pd
import pytest
from cotail.v1 import fit_pb2
from google.protobuf.message_factory import GetMessageClass

from tests.e2e.tables import feed, run_json, start_cotail
from tests.harness.programs import run_cotail
from tests.harness.wire import SERVICE, Wire

QUICK = ("-k", 2, "--restarts", 3, "--refine", 0)
NAMES = list("abcd")


def hourly(values, start="2024-01-01"):
    times = pd.date_range(start, periods=len(values), freq="h", name="time")
    return pd.DataFrame(values, times, NAMES)


def calm(rows):
    return hourly(np.full((rows, len(NAMES)), 100.0), "2025-01-01")


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    path = tmp_path_factory.mktemp("history") / "past.csv"
    hourly(np.random.default_rng(0).normal(100, 5, (2000, len(NAMES)))).to_csv(path)
    return path


@pytest.fixture(scope="module")
def fit(history):
    path = history.with_name("past.fit")
    done = run_cotail("cluster", history, *QUICK, "--tail", "either", "--write-fit", path)
    assert "as rare as 1 row in 2,000" in done.stderr
    return path


def score(frame, fit, *flags, **options):
    return run_cotail("score", "-", "--fit-file", fit, *flags, stdin=frame.to_csv(), **options)


def lines_of(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def incidents():
    """One that dips for two rows, and one that lasts to the end."""
    frame = calm(30)
    frame.iloc[[5, 6, 9], 0] = 200, 900, 200
    frame.iloc[9, 1] = 0
    frame.iloc[28:, 3] = 0
    return frame


def test_an_incident_gets_one_alert_and_one_end(fit):
    events = lines_of(score(incidents(), fit, "--alert", 0.005, "--format", "jsonl"))
    keys = ("event", "first_row", "last_row", "peak_row", "rare_rows", "columns", "directions")
    assert [tuple(event[key] for key in keys) for event in events] == [
        ("begin", 5, 5, 5, 1, ["a"], ["high"]),
        ("end", 5, 9, 6, 3, ["a", "b"], ["high", "low"]),
        ("begin", 28, 28, 28, 1, ["d"], ["low"]),
        ("ongoing", 28, 29, 28, 2, ["d"], ["low"]),
    ]
    assert 0 < events[1]["exceedance_probability"] < events[0]["exceedance_probability"]

    whole = score(incidents(), fit, "--alert", 0.005, "--format", "json")
    assert json.loads(whole.stdout)["alerts"] == events
    table = score(incidents(), fit, "--alert", 0.005, "--format", "csv").stdout.splitlines()
    assert [row["columns"] for row in csv.DictReader(table)] == ["a", "a;b", "d", "d"]
    text = score(incidents(), fit, "--alert", 0.005).stdout.splitlines()
    assert [line.split()[0] for line in text] == ["ALERT", "ENDED", "ALERT", "ONGOING"]
    assert "peak at 2025-01-01 06:00" in text[1]
    assert text[1].endswith("by a (high) and b (low)")


def test_a_probability_beyond_the_history_gets_a_warning(fit):
    assert "asks more than the fit knows" in score(calm(3), fit, "--alert", 1e-5).stderr
    done = score(calm(3), fit, "--alert", 0.005)
    assert (done.stdout, "warning" in done.stderr) == ("", False)


def test_a_gap_does_not_hide_an_incident(fit):
    frame = calm(3)
    frame.iloc[1] = np.nan, 1e6, 1e6, 100
    frame.iloc[2, 0] = np.nan
    done = score(frame, fit, "--format", "jsonl")
    assert [row["would_be_extreme"] for row in lines_of(done)] == [False, True, False]
    assert "would have been extreme, first 2025-01-01 01:00" in done.stderr
    done = score(frame, fit, "--format", "jsonl", "--missing", "not-extreme")
    assert [row["extreme"] for row in lines_of(done)] == [False, True, False]
    assert "warning" not in done.stderr


def test_a_fit_scores_alike_wherever_it_has_travelled(history, fit, server, tmp_path):
    new = tmp_path / "new.csv"
    incidents().to_csv(new)
    remote = ("--session", "s", "--server", server.address)
    run_cotail("fits", "import", "f", "--fit-file", fit, *remote)
    again = run_cotail("fits", "import", "f", "--fit-file", fit, *remote, status=1)
    assert "--replace-fit" in again.stderr
    run_cotail("fits", "export", "f", "-o", tmp_path / "back.fit", *remote)
    sources = [
        ("--fit-file", fit),
        ("--fit-file", tmp_path / "back.fit", "--server", server.address),
        ("--fit", "f", *remote),
        ("--history", history, *QUICK, "--tail", "either"),
    ]
    first, *others = (run_json("score", new, *source)["scores"] for source in sources)
    assert others == [first] * len(others)
    assert sum(row["extreme"] for row in first) == 5


@pytest.mark.parametrize(
    "harm",
    [
        lambda data: data[:-9],
        lambda data: data[:999] + b"??" + data[1001:],
        lambda _: b"a,b",
        lambda _: b"",
    ],
    ids=["cut", "altered", "a table", "empty"],
)
def test_a_damaged_fit_file_is_named(harm, fit, tmp_path):
    (tmp_path / "bad.fit").write_bytes(harm(fit.read_bytes()))
    done = score(calm(1), tmp_path / "bad.fit", status=1)
    assert done.stdout == ""
    assert "bad.fit" in done.stderr
    assert "fit file" in done.stderr


@pytest.mark.parametrize(
    "flags",
    [("-k", 2), ("--groups",), ("--last", 5), ("--alert", 1), ("--alert", 0.1, "--extremes-only")],
)
def test_flags_that_cannot_go_with_a_fit_file(flags, fit):
    assert flags[0] in score(calm(1), fit, *flags, status=2).stderr


def test_the_common_factor_has_episodes_and_is_scored(tmp_path):
    values = np.random.default_rng(0).normal(size=(7305, 12))
    floods = [500, 2000, 3500, 5000, 6500]
    for day in floods:
        values[day : day + 10] += 8
    days = pd.date_range("2000-01-01", periods=len(values), name="date")
    table = tmp_path / "t.csv"
    pd.DataFrame(values, days).add_prefix("g").to_csv(table)
    result = run_json("groups", table, "--write-fit", tmp_path / "f", "--report", tmp_path / "p")
    common = result["common_factor"]
    assert (result["groups"], len(common["columns"]), common["together"]["episodes"]) == ([], 12, 5)
    assert sorted(each["row"] // 10 * 10 for each in common["largest"][:5]) == floods
    assert "in 5 episodes, or once in 4 years" in run_cotail("groups", table).stdout
    assert "Common factor" in (tmp_path / "p").read_text()

    scored = run_cotail("score", table, "--fit-file", tmp_path / "f", "--format", "csv").stdout
    rows = list(csv.DictReader(scored.splitlines()))
    assert {row["dropped"] for row in rows} == {"false"}
    flooded = [rows[day + n] for day in floods for n in range(10)]
    assert all(row["extreme"] == "true" and float(row["common_size"]) > 20 for row in flooded)
    assert max(float(row["exceedance_probability"]) for row in flooded) < 0.02


def long_lines(frame):
    return [f"{time},{name},{value}\n" for (time, name), value in frame.stack().items()]


PIVOT = ("--pivot", "time,name,value", "--format", "jsonl")
HEADER = "time,name,value\n"


def test_a_pivoted_row_is_scored_once_the_next_time_begins(fit):
    lines = long_lines(incidents()[4:8])
    with start_cotail("score", "-", "--fit-file", fit, *PIVOT) as process:
        feed(process, HEADER + "".join(lines[:5]))
        assert json.loads(process.stdout.readline())["extreme"] is False
        feed(process, "2025-01-01 05:00:00,other,1\n" + "".join(lines[5:9]))
        assert json.loads(process.stdout.readline())["columns"] == ["a"]
        feed(process, lines[0] + "".join(lines[9:]))
        rest, errors = process.communicate(timeout=60)
    assert [json.loads(line)["row"] for line in rest.splitlines()] == [2, 3]
    assert 'Left out the value of "a" on line 12' in errors


def test_a_pipe_is_pivoted_as_a_file_is_in_any_order(fit):
    lines = long_lines(incidents())
    wide = lines_of(score(incidents(), fit, "--format", "jsonl"))
    for order in lines, lines[::-1], sorted(lines, key=lambda line: line.split(",")[1]):
        piped = run_cotail("score", "-", "--fit-file", fit, *PIVOT, stdin=HEADER + "".join(order))
        assert lines_of(piped) == wide


def test_a_fit_without_groups_says_what_it_cannot_do(history):
    done = run_cotail("score", history, "--history", history, "--groups", "--alert", 0.005)
    assert "calls no row extreme and names no columns" in done.stderr


@pytest.fixture
def old_server(server):
    """The address of a proxy that hides the fields which the server of 0.1.0 lacks."""

    def without_news(message):
        for name in {"send_fit", "rarest_probability"} & {f.name for f, _ in message.ListFields()}:
            message.ClearField(name)
        if isinstance(message, fit_pb2.GetFitResponse):
            without_news(message.fit)
        for each in getattr(message, "scores", ()):
            if not each.HasField("cluster"):
                each.ClearField("exceedance_probability")
        return message.SerializeToString()

    class Proxy(grpc.GenericRpcHandler):
        def service(self, call):
            method = SERVICE.methods_by_name[call.method.rpartition("/")[2]]
            forward = channel.stream_stream(
                call.method, without_news, GetMessageClass(method.output_type).FromString
            )
            return grpc.stream_stream_rpc_method_handler(
                lambda requests, _: forward(requests),
                GetMessageClass(method.input_type).FromString,
                without_news,
            )

    with Wire(server.address) as wire:
        channel = wire.channel
        proxy = grpc.server(concurrent.futures.ThreadPoolExecutor(4), [Proxy()])
        port = proxy.add_insecure_port("127.0.0.1:0")
        proxy.start()
        yield f"127.0.0.1:{port}"
        proxy.stop(None)


def test_an_older_server_still_fits_and_scores_but_raises_no_alerts(history, server, old_server):
    run_cotail("append", history, "--session", "s", "--server", server.address)
    expected = run_json("score", history, "--history", history, *QUICK)
    old = ("score", history, "--server", old_server)
    for source in ("--history", history), ("--session", "s"):
        scored = run_json(*old, *source, *QUICK)
        assert (scored["scores"], scored["warnings"]) == (expected["scores"], expected["warnings"])
    grouped = run_json(*old, "--session", "s", "--groups")["scores"]
    assert {row["exceedance_probability"] for row in grouped} == {None}
    refused = run_cotail(*old, "--session", "s", "--groups", "--alert", 0.005, status=1)
    assert (refused.stdout, "too old for --alert" in refused.stderr) == ("", True)
    assert run_json("fits", "--session", "s", "--server", server.address)["fits"] == []
