"""Random changes through the real programs, beside the same changes to a frame."""

import contextlib
import random

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_frame
from tests.harness.wire import Wire, batch, refused
from tests.release.stores import STORES
from tests.release.test_release import RELEASES

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
STEPS = 60


@pytest.fixture(params=["memory", "sqlite", "postgres"])
def replicas(request, start_server, tmp_path):
    if request.param == "postgres":
        url = request.getfixturevalue("postgres").create_database()
        return [start_server("--store", url), start_server("--store", url)]
    return [start_server(*(["--data-dir", tmp_path] if request.param == "sqlite" else []))]


class Model:
    def __init__(self, chance):
        self.chance = chance
        self.future = grouped_frame(2000)
        self.future.index = self.future.index.strftime("%F")
        self.rows = self.future[:0]
        self.days = 0
        self.keep_rows = None

    def append(self, session):
        """Some new days, after up to five known ones of which a few have changed."""
        known = self.rows[max(0, len(self.rows) - self.chance.randrange(6)) :].copy()
        known.iloc[::2] *= 3
        new = self.future[self.days : self.days + (30 if self.days else 200)]
        told = session.append(pd.concat([known, new]))
        assert (told.stored_rows, told.replaced_rows) == (len(new), len(known[::2]))
        self.days += len(new)
        self.rows = pd.concat([self.rows.drop(known.index), known, new])
        self.rows = self.rows.tail(self.keep_rows or self.days)

    def trim(self, session):
        self.rows = self.rows.tail(self.chance.randrange(100, 200))
        if self.chance.random() < 0.5:
            session.trim(before=self.rows.index[0])
        else:
            session.trim(keep_rows=len(self.rows))

    def retain(self, session):
        self.keep_rows = self.chance.choice([None, 120, 180])
        session.update(keep_rows=self.keep_rows or "all")
        self.rows = self.rows.tail(self.keep_rows or self.days)

    def add_column(self, session):
        name = f"x{self.future.shape[1]}"
        session.update(add_columns=name)
        self.future = self.future.assign(**{name: self.future["a1"][::-1].to_numpy()})
        self.rows = self.rows.assign(**{name: np.nan})


def test_random_changes_agree_with_a_frame_on_every_replica(replicas, server):
    chance = random.Random(1)
    model, probe, fits = Model(chance), grouped_frame(20, seed=9), {}
    first = {"columns": list(probe)}
    with contextlib.ExitStack() as stack:
        *clients, plain = (
            stack.enter_context(cotail.connect(each.address)) for each in (*replicas, server)
        )
        model.append(clients[0].create_session("s", probe.columns, by_label=True))
        for step in range(STEPS):
            changes = [model.append, model.trim, model.retain, model.add_column]
            chance.choices(changes, [8, 2, 1, 1])[0](chance.choice(clients).session("s"))
            if step % 15 == 14 and "--in-memory" not in replicas[0].flags:
                chance.choice(replicas).restart()
            session = chance.choice(clients).session("s")
            if step % 10 == 0:
                name = f"f{step % 30}"
                session.cluster(
                    2, restarts=2, months=range(2, 12), save=name, replace=True, **first
                )
                fits[name] = session.fit(name).score(probe)

            assert session.info().first_row == model.days - len(model.rows)
            pd.testing.assert_frame_equal(
                session.export(), model.rows, check_exact=True, check_names=False
            )
            expected = plain.chi(model.rows, missing="not-extreme").matrix
            pd.testing.assert_frame_equal(session.chi(missing="not-extreme").matrix, expected)
            name = chance.choice(sorted(fits))
            pd.testing.assert_frame_equal(
                session.fit(name).score(probe), fits[name], check_exact=True
            )


@pytest.mark.parametrize("store", STORES)
def test_a_released_fit_scores_as_before_with_its_rows_trimmed(store, tmp_path, postgres):
    with (
        STORES[store][1](RELEASES[0], tmp_path, postgres) as server,
        cotail.connect(server.address) as client,
    ):
        session = client.session("s")
        probe = session.export(last=50)
        before = session.fit("f").score(probe)
        session.update(keep_rows=3, add_columns="new")
        server.restart()
        pd.testing.assert_frame_equal(session.fit("f").score(probe), before, check_exact=True)


def test_short_uploads_to_a_session_with_a_retention_leave_no_trace(server):
    frame = grouped_frame(30)
    with cotail.connect(server.address) as client:
        client.create_session("s", frame.columns, by_label=True).update(keep_rows=2)
        held = []
        for row in range(0, 12, 2):
            client.append("s", frame[row : row + 1])
            into = "--session", "s", "--server", server.address
            run_cotail("append", "-", *into, stdin=frame[row + 1 : row + 2].to_csv())
            held.append(server.metrics().total("cotail_memory_used_bytes", use="store"))
    assert len(set(held)) == 1


def test_a_batch_that_could_have_either_width_is_refused(server):
    with Wire(server.address) as wire:
        wire.create("s", np.ones((1, 2)))
        wire.UpdateSession({"name": "s", "add_columns": ["c"]})
        request = {"session": "s", "batch": batch(np.ones((3, 2)))}
        with refused("INVALID_ARGUMENT", "column_count", "2 cells or of 3"):
            list(wire.AppendObservations([request]))
        clear = [{**request, "column_count": 2}, {"batch": batch(np.ones((3, 2)), ["x"] * 3)}]
        assert [each.stored_rows for each in wire.AppendObservations(clear)] == [3, 3]


def test_rows_in_the_request_give_what_a_session_does(server):
    frame = grouped_frame(300)
    table = {"columns": list(frame), "batch": batch(frame)}
    request = {"snapshot": {"table": table}, "options": {"k": 3}}
    with Wire(server.address) as wire:
        found = [part.cluster.centroid for part in wire.Cluster(request) if part.cluster.size]
        assert not wire.ListSessions({}).sessions
        wire.create("s", frame.to_numpy())
        assert found == [cluster.centroid for cluster in wire.cluster("s", k=3)[1]]
        for analysis in wire.Groups, wire.Sweep, wire.Chi, wire.Damex:
            parts = analysis({"snapshot": {"table": table, "last_rows": 200}})
            assert [p.result.sample.observations for p in parts if p.HasField("result")] == [200]
        with refused("INVALID_ARGUMENT", "save_fit"):
            list(wire.Cluster({**request, "save_fit": "f"}))
        with refused("INVALID_ARGUMENT", "snapshot.table"):
            list(wire.Chi({"snapshot": {"table": table, "session": "s"}}))
        with refused("INVALID_ARGUMENT", "multiple of the 7 columns"):
            list(wire.Chi({"snapshot": {"table": {**table, "batch": {"values": [1, 2]}}}}))
