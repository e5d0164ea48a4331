import contextlib

import pytest

from tests.harness.tables import grouped_values
from tests.harness.wire import Wire


@pytest.fixture
def connect():
    """`connect(server, token, credentials)` returns a Wire, which is closed after the test."""
    with contextlib.ExitStack() as wires:
        yield lambda server, *access: wires.enter_context(Wire(server.address, *access))


@pytest.fixture
def values():
    return grouped_values(2000, [4, 3, 3])
