"""Finding the programs, and what the package says when it cannot."""

import cotail
import pytest
from cotail import _programs

from tests.harness.loopback import free_port
from tests.harness.programs import COTAIL_SERVER


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The wheel's folder and the whole PATH, both empty."""
    bundle, path = tmp_path / "bundle", tmp_path / "path"
    bundle.mkdir()
    path.mkdir()
    monkeypatch.setattr(_programs, "_BUNDLE", bundle)
    monkeypatch.setenv("PATH", str(path))
    return bundle, path


@pytest.mark.parametrize("program", ["cotail", "cotail-server"])
def test_the_wheels_copy_comes_before_the_path(folders, program):
    with pytest.raises(FileNotFoundError, match=f"^{program} is not.*scripts/wheel.*scripts/build"):
        _programs.find_program(program)
    for folder in reversed(folders):
        (folder / program).touch(mode=0o755)
        assert _programs.find_program(program) == str(folder / program)


def test_local_starts_the_wheels_server(folders):
    with pytest.raises(FileNotFoundError, match=r"scripts/wheel.*cotail\.connect"):
        cotail.local()
    (folders[0] / "cotail-server").symlink_to(COTAIL_SERVER)
    with cotail.local() as client:
        assert client.sessions().empty
    with pytest.raises(FileNotFoundError, match="program is 'another-server'"):
        cotail.local(program="another-server")


def test_connect_says_how_to_get_a_server(folders, tmp_path):
    for address in f"127.0.0.1:{free_port()}", f"unix:{tmp_path}/absent":
        with pytest.raises(cotail.UnavailableError, match=r"nothing listens there.*scripts/wheel"):
            cotail.connect(address, retry_for=0)
    (folders[0] / "cotail-server").symlink_to(COTAIL_SERVER)
    with pytest.raises(cotail.UnavailableError, match=r"run cotail-server.*cotail\.local"):
        cotail.connect(address, retry_for=0)


def test_a_server_that_went_away_brings_no_such_advice(server):
    with cotail.connect(server.address, retry_for=0.2) as client:
        server.kill()
        with pytest.raises(cotail.UnavailableError) as caught:
            client.sessions()
    assert "To start a server" not in str(caught.value)
