"""Clients that know nothing of Cotail, with their default settings, get a million assignments."""

import base64
import json
import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.harness.programs import ROOT, run
from tests.harness.wire import SERVICE

ROWS = 1_000_000
# Every third row points along y, and the others along x.
CLUSTERS = (np.arange(ROWS) % 3 == 0).astype(int)


@pytest.fixture(scope="module")
def table():
    values = np.random.default_rng(0).uniform(0, 0.1, (ROWS, 2))
    values[np.arange(ROWS), CLUSTERS] += 1
    return values


def test_grpcio(server, table, tmp_path):
    protos = (ROOT / "proto").glob("cotail/v1/*.proto")
    outputs = [f"--python_out={tmp_path}", f"--grpc_python_out={tmp_path}"]
    run(sys.executable, "-m", "grpc_tools.protoc", "-I", ROOT / "proto", *outputs, *protos)
    np.save(tmp_path / "table.npy", table)
    script = Path(__file__).with_name("stock_grpcio.py")
    done = run(
        sys.executable, script, server.address, tmp_path / "table.npy", env={"PYTHONPATH": tmp_path}
    )
    seen = json.loads(done.stdout)
    assert (seen["stored"], seen["faces"], seen["left"]) == (ROWS, [["x"], ["y"]], 0)
    assert np.array_equal(seen["clusters"], CLUSTERS)


def test_the_one_call_of_the_docs(server):
    snippet = re.search(r"```sh\n(grpcurl .*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1]
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    script = snippet.replace("localhost:50051", server.address)
    printed = run("sh", "-c", script, env={"PATH": path}).stdout
    parts = map(json.loads, re.split(r"\n(?=\{)", printed))
    assert sorted(
        set(part["cluster"]["face"]) >= {"a", "b"} for part in parts if "cluster" in part
    ) == [False, True]


def test_grpcurl_through_reflection(server, table):
    grpcurl = [Path(sys.executable).with_name("grpcurl"), "-plaintext"]

    def call(method, *requests, service=SERVICE.full_name):
        lines = "\n".join(map(json.dumps, requests))
        target = [server.address, f"{service}/{method}"]
        printed = run(*grpcurl, "-d", "@", *target, stdin=lines, timeout=300).stdout
        return map(json.loads, re.split(r"\n(?=\{)", printed))

    listed = run(*grpcurl, server.address, "list", SERVICE.full_name).stdout.split()
    assert set(listed) == {method.full_name for method in SERVICE.methods}
    assert list(call("Check", {}, service="grpc.health.v1.Health")) == [{"status": "SERVING"}]
    call("CreateSession", {"name": "s", "columns": ["x", "y"], "ttl": "3600s"})
    parts = [base64.b64encode(part.tobytes()).decode() for part in np.array_split(table, 10)]
    requests = [{"session": "s", "batch": {"packed_values": part}} for part in parts]
    assert list(call("AppendObservations", *requests))[-1]["session_rows"] == str(ROWS)

    options = {"k": 2, "margin": {"margins": "MARGINS_GIVEN"}, "extreme": {"fraction": 1}}
    options["search"] = {"restarts": 2, "refine": 0}
    faces, clusters = [], []
    for part in call(
        "Cluster", {"snapshot": {"session": "s"}, "options": options, "save_fit": "f"}
    ):
        faces += [part["cluster"]["face"]] if "cluster" in part else []
        assigned = part.get("assignments", {}).get("assignments", [])
        clusters.extend(each.get("cluster", 0) for each in assigned)
    assert faces == [["x"], ["y"]]
    assert np.array_equal(clusters, CLUSTERS)

    (scored,) = call("Score", {"session": "s", "fit": "f", "batch": {"values": [0, 9]}})
    assert (scored["scores"][0]["extreme"], scored["scores"][0]["cluster"]) == (True, 1)
    call("DeleteSession", {"name": "s"})
    assert list(call("ListSessions", {})) == [{}]
