"""Watching the private servers that the Python package starts."""

import os
import shlex
import signal
import sys
from pathlib import Path

import cotail
import pytest
from cotail import _default

from tests.harness.loopback import wait_until
from tests.harness.programs import COTAIL_SERVER, ROOT, run


class PrivateServers:
    """Puts on the PATH a cotail-server that notes its process id, and gives the package no
    server to begin with."""

    def __init__(self, folder):
        self._ids = Path(folder) / "ids"
        self._ids.touch()
        program = Path(folder) / "cotail-server"
        ids, real = shlex.quote(str(self._ids)), shlex.quote(str(COTAIL_SERVER))
        program.write_text(f'#!/bin/sh\necho $$ >>{ids}\nexec {real} "$@"\n')
        program.chmod(0o755)
        self._patch = pytest.MonkeyPatch()

    def __enter__(self):
        self._patch.setenv("PATH", str(self._ids.parent), prepend=os.pathsep)
        self._patch.delenv("COTAIL_SERVER", raising=False)
        self._stop()
        return self

    def __exit__(self, *_):
        self._stop()
        self._patch.undo()

    def _stop(self):
        if connection := _default._private._connection:
            connection.close()

    def started(self):
        return [int(line) for line in self._ids.read_text().split()]

    def running(self):
        return [each for each in self.started() if _is_running(each)]

    def kill(self):
        (server,) = self.running()
        os.kill(server, signal.SIGKILL)
        wait_until(lambda: not self.running(), "the server to end")

    def sessions(self):
        """The names of those on this process's server."""
        with _default.default_connection() as connection:
            return list(cotail.Client(connection).sessions().index)

    def run_python(self, code, *args, **options):
        """Runs `code` in a new process, which finds the package and the harness."""
        path = os.pathsep.join([str(Path(cotail.__file__).parents[1]), str(ROOT)])
        return run(sys.executable, "-c", code, *args, env={"PYTHONPATH": path}, **options)


def _is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False
