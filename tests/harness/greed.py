"""The ways in which one tenant can try to take a whole server."""

import contextlib
import threading

import grpc

from tests.harness.tables import grouped_values
from tests.harness.wire import ENDLESS, batch


def _silence(ended):
    ended.wait()
    yield from ()


@contextlib.contextmanager
def _cancelled_at_the_end(calls):
    try:
        yield calls
    finally:
        for call in calls:
            call.cancel()


@contextlib.contextmanager
def silent_calls(wire, count, method="AppendObservations"):
    """They send no request, whatever the method."""
    ended = threading.Event()
    start = wire.channel.stream_stream(f"/cotail.v1.CotailService/{method}")
    calls = [start(_silence(ended), metadata=wire.metadata) for _ in range(count)]
    with _cancelled_at_the_end(calls):
        try:
            yield calls
        finally:
            ended.set()


def unread_replies(wire, count, columns=2000):
    """Each is of 8 bytes for each pair of columns, which is more than gRPC takes in unasked."""
    wire.create("wide", grouped_values(40, [columns]))
    return _cancelled_at_the_end(
        [wire.Chi({"snapshot": {"session": "wide"}}) for _ in range(count)]
    )


def long_jobs(wire, count):
    wire.create("long", grouped_values(5000, [10, 10, 10]))
    return _cancelled_at_the_end([wire.start_cluster("long", ENDLESS) for _ in range(count)])


def fill_store(wire, batch_rows):
    """Appends rows of 800 bytes until it is refused, and returns the refusal."""
    wire.CreateSession({"name": "full", "columns": [f"c{n}" for n in range(100)]})
    request = {"session": "full", "batch": batch(grouped_values(batch_rows, [100]))}
    try:
        for _ in range(2000):
            list(wire.AppendObservations([request]))
    except grpc.RpcError as refusal:
        return refusal
    raise AssertionError("the store took all 2000 batches")
