"""An error's reason and place are data, from which each client words its advice."""

import pickle
import socket
import time

import cotail
import grpc
import numpy as np
import pandas as pd
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from tests.e2e.tables import grouped_rows, row_count, start_cotail, write_csv
from tests.harness.programs import run_cotail
from tests.harness.wire import Wire, finish

# It looks like a marked option, and must stay as it is.
NAME = 'a"`k`'


def frame_with(cells):
    frame = pd.DataFrame(np.random.default_rng(0).random((50, 2)), columns=[NAME, "b"])
    for rows, value in cells:
        frame.loc[rows, NAME] = value
    return frame


@pytest.mark.parametrize(
    ("cells", "options", "details", "flag", "keyword"),
    [
        (
            [(7, np.nan)],
            {"missing": "refuse"},
            ("MISSING_CELL", None, 7, NAME),
            "--missing drop",
            "missing='drop'",
        ),
        (
            [(3, -1)],
            {"margins": "given"},
            ("WRONG_SIGN", None, 3, NAME),
            "--margins ranks",
            "margins='ranks'",
        ),
        (
            [],
            {"fraction": 0.01},
            ("TOO_FEW_ROWS", "fraction", None, None),
            "larger --fraction",
            "larger fraction",
        ),
        (
            [],
            {"count": 60},
            ("FAILED_PRECONDITION", "count", None, None),
            "--count is 60",
            "count is 60",
        ),
        (
            [],
            {"bootstrap": 10**6},
            ("REFUSED_REPLICATES", "bootstrap", None, None),
            "--bootstrap is",
            "bootstrap is",
        ),
    ],
)
def test_both_clients_word_the_details(server, tmp_path, cells, options, details, flag, keyword):
    frame = frame_with(cells)
    with cotail.connect(server.address) as client, pytest.raises(cotail.CotailError) as caught:
        client.cluster(frame, 1, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.reason, error.field, error.row, error.column) == details
    assert keyword in str(error)

    frame.to_csv(tmp_path / "t.csv", index=False)
    flags = [f"--{name}={value}" for name, value in options.items()]
    line = ["cluster", "t.csv", "-k", 1, *flags, "--server", server.address]
    said = run_cotail(*line, status=1, cwd=tmp_path).stderr
    assert flag in said
    if error.row is not None:
        assert f't.csv, line {error.row + 2}, column "a\\"`k`"' in said


def test_a_warning_spells_options_and_leaves_names_alone(server, tmp_path):
    frame = frame_with([(slice(0, 9), np.nan)])
    with cotail.connect(server.address) as client, pytest.warns(cotail.CotailWarning) as heard:
        client.chi(frame)
    assert '"a\\"`k`" (10)' in str(heard[0].message)
    assert "missing='not-extreme'" in str(heard[0].message)
    frame.to_csv(tmp_path / "t.csv", index=False)
    said = run_cotail("chi", tmp_path / "t.csv").stderr
    assert '"a\\"`k`" (10)' in said
    assert "--missing not-extreme" in said


def test_scoring_counts_rows_through_its_chunks(server):
    chunks = [frame_with([]), frame_with([(4, np.nan)])]
    with cotail.connect(server.address) as client, pytest.raises(cotail.CotailError) as caught:
        client.score(frame_with([]), chunks, 1, count=20, missing="refuse")
    assert (caught.value.row, caught.value.column) == (54, NAME)


def test_a_stock_client_reads_the_standard_details(start_server):
    server = start_server("--max-name-bytes", 1024)
    names = [f"{n}{'é' * 511}" for n in range(5)]
    values = np.where(np.eye(5), np.nan, 1)
    with Wire(server.address) as wire:
        wire.CreateSession({"name": "s", "columns": names})
        wire.append("s", values)
        for missing, expected in (("MISSING_REFUSE", {"row": "0", "column": names[0]}), (0, {})):
            with pytest.raises(grpc.RpcError) as caught:
                finish(wire.start_cluster("s", {"margin": {"missing": missing}}))
            info = error_details_pb2.ErrorInfo()
            assert rpc_status.from_call(caught.value).details[0].Unpack(info)
            assert info.domain == "cotail"
            assert expected.items() <= dict(info.metadata).items()
            assert info.reason == ("MISSING_CELL" if missing else "NO_COMPLETE_ROW")
            assert "missing=not-extreme" in caught.value.details()


def test_the_command_outlasts_a_restart_during_its_first_call(server, tmp_path):
    table = write_csv(tmp_path / "t.csv", grouped_rows(100))
    server.kill()
    with socket.create_server(("127.0.0.1", server.port)) as dying:
        dying.settimeout(60)
        with start_cotail("append", table, "--session", "s", "--server", server.address) as append:
            connection, _ = dying.accept()
            connection.recv(1)
            dying.close()
            connection.close()
            time.sleep(0.3)  # Its next connections are refused.
            server.start()
            assert append.wait(60) == 0, append.stderr.read()
    assert row_count(server, "s") == 100
