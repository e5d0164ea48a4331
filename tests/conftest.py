"""Fixtures for tests of the real programs. tests/harness describes what they return."""

import contextlib

import pytest

from tests.harness.credentials import Certificates, Tokens
from tests.harness.postgres import Postgres
from tests.harness.programs import SHARED, is_sanitized
from tests.harness.server import Server


def pytest_runtest_setup(item):
    if item.get_closest_marker("measures_memory") and is_sanitized():
        pytest.skip("a sanitizer takes memory and address space of its own")


@pytest.fixture(scope="session")
def shared():
    """The folder of real tables and expected fits."""
    if not (SHARED / "data").is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture
def start_server(tmp_path_factory):
    """`start_server(*flags)` returns a running Server, which is stopped after the test."""
    with contextlib.ExitStack() as servers:

        def start(*flags, **options):
            folder = tmp_path_factory.mktemp("server")
            return servers.enter_context(Server(folder, *flags, **options))

        yield start


@pytest.fixture
def server(start_server):
    """A new server, in memory."""
    return start_server()


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="session")
def tokens(tmp_path_factory):
    """For the tenants `north` and `south`."""
    return Tokens(tmp_path_factory.mktemp("tokens"))


@pytest.fixture(scope="session")
def postgres():
    """One running PostgreSQL for all tests. A test that stops it starts it again."""
    with Postgres() as database:
        yield database
