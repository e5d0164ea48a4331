import uuid

import cotail
import pytest

from tests.harness.server import Server
from tests.harness.tables import grouped_frame


@pytest.fixture(scope="session")
def lasting_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("lasting")) as server:
        yield server


@pytest.fixture
def client(lasting_server):
    with cotail.connect(lasting_server.address) as connected:
        yield connected


@pytest.fixture
def frame():
    return grouped_frame()


@pytest.fixture
def name():
    """For a new session."""
    return f"s{uuid.uuid4().hex}"


@pytest.fixture
def session(client, frame, name):
    client.append(name, frame)
    return client.session(name)
