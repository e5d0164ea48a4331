"""kill -9, again and again, while five writers of four kinds upload to one session."""

import concurrent.futures
import random
import threading
import time

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.harness.loopback import wait_until
from tests.harness.wire import Wire
from tests.harness.writers import COLUMNS, FileWriter, PipeWriter, PythonWriter, StreamWriter

KILLS = 50
# With every row extreme, the assignments read the session back.
EVERY_ROW = {
    "k": 1,
    "margin": {"margins": "MARGINS_GIVEN"},
    "extreme": {"fraction": 1},
    "search": {"restarts": 1},
}


def writers_since(wire, first_row):
    """The names of those that have a row from `first_row` on."""
    end = wire.row_count("s")
    if end == first_row:
        return set()
    snapshot = {"session": "s", "range": {"begin": first_row, "end": end}}
    parts = wire.Cluster({"snapshot": snapshot, "options": EVERY_ROW})
    return {each.label.split("-")[0] for part in parts for each in part.assignments.assignments}


def wait_for_rows_from_each(wire, writers, running):
    first_row = wire.row_count("s")

    def all_upload():
        for future in running:
            assert not future.done(), future.result()
        return writers_since(wire, first_row) == {writer.name for writer in writers}

    wait_until(all_upload, "every writer to be uploading", interval=0.05)


def crash_repeatedly(server, writers, running):
    chance = random.Random(0)
    # The command makes up its own writer ids, so its rows are checked at the end.
    steady = [writer for writer in writers if isinstance(writer, StreamWriter | PythonWriter)]
    for _ in range(KILLS):
        with Wire(server.address) as wire:
            wait_for_rows_from_each(wire, writers, running)
        time.sleep(chance.uniform(0, 0.03))
        server.kill()
        acknowledged = {writer.name: writer.acknowledged for writer in steady}
        server.start()
        # A new channel, since the last might not have noticed the kill yet.
        with Wire(server.address) as wire:
            for name, rows in acknowledged.items():
                assert wire.GetWriter({"session": "s", "writer_id": name}).writer_offset >= rows


def test_no_acknowledged_row_is_lost_and_none_is_doubled(start_server, server, tmp_path):
    durable = start_server("--data-dir", tmp_path)
    stop = threading.Event()
    kinds = [StreamWriter, StreamWriter, PythonWriter, PipeWriter, FileWriter]
    writers = [kind(f"w{number}", durable, stop) for number, kind in enumerate(kinds)]
    with cotail.connect(durable.address) as client, cotail.connect(server.address) as undisturbed:
        session = writers[2].session = client.create_session("s", COLUMNS)
        with concurrent.futures.ThreadPoolExecutor(len(writers)) as pool:
            running = [pool.submit(writer.run) for writer in writers]
            try:
                crash_repeatedly(durable, writers, running)
            finally:
                stop.set()
            for future in running:
                future.result()
        durable.restart()

        stored = session.cluster(1, margins="given", fraction=1, restarts=1, refine=0).assignments
        sent = pd.concat(writer.rows() for writer in writers)
        by_writer = stored.sort_values("label", key=lambda labels: labels.str[:2], kind="stable")
        assert list(by_writer["label"]) == list(sent.index)
        assert list(by_writer["norm"]) == pytest.approx(np.linalg.norm(sent, axis=1), rel=1e-12)

        result, expected = session.cluster(3, count=2000), undisturbed.cluster(sent, 3, count=2000)
    assert result.faces == expected.faces
    np.testing.assert_allclose(result.centroids, expected.centroids, atol=1e-12)
    clusters = result.assignments.set_index("label")["cluster"]
    assert clusters.to_dict() == expected.assignments["cluster"].to_dict()

    streams = writers[:2]
    print(
        f"\n{KILLS} kills, {len(sent)} rows, by writer {[len(w.rows()) for w in writers]};"
        f" bare streams broken {sum(w.interruptions for w in streams)} times, with"
        f" {sum(w.repeats for w in streams)} batches stored but not yet acknowledged"
    )
    assert sum(writer.interruptions for writer in streams) >= KILLS
