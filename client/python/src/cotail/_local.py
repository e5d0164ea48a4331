"""A private server for one connection."""

import contextlib
import os
import re
import secrets
import subprocess
import tempfile
import time
import weakref
from pathlib import Path

from cotail._connection import Connection
from cotail._endpoint import Endpoint
from cotail._errors import UnavailableError

_START_SECONDS = 60
_STOP_SECONDS = 15
# The only variables of cotail-server that reach a private one.
_SETTINGS = ("COTAIL_MEMORY_BUDGET", "COTAIL_SCRATCH_DIR", "COTAIL_SCRATCH_LIMIT")
# Its input ends when this process does, however that happens.
_WATCHDOG = 'read -r _; kill "$1"; rm -rf "$2"'


def start_server(
    path: str, data_dir: str | os.PathLike[str] | None = None, timeout: float | None = None
) -> Connection:
    """Closing the connection stops the server."""
    with contextlib.ExitStack() as resources:
        folder = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="cotail-")))
        token = secrets.token_hex(24)
        (folder / "tokens").touch(mode=0o600)
        (folder / "tokens").write_text(f"default {token}\n")
        store = "--in-memory" if data_dir is None else f"--data-dir={os.fspath(data_dir)}"
        flags = ["--listen=127.0.0.1:0", "--metrics-listen=off", f"--token-file={folder}/tokens"]
        server = _start([path, store, *flags], folder, resources)
        address, program = _address(server, folder), os.path.abspath(path)
        endpoint = Endpoint(address, token=token, timeout=timeout, retry_for=0, program=program)
        owned = resources.pop_all()
    connection = Connection(endpoint, owned)
    # Sessions and fits hold the connection, and keep the server alive without the client.
    weakref.finalize(connection, owned.close)
    return connection


def _start(
    command: list[str], folder: Path, resources: contextlib.ExitStack
) -> "subprocess.Popen[bytes]":
    environment = {
        key: value
        for key, value in os.environ.items()
        if key in _SETTINGS or not key.startswith("COTAIL_")
    }
    # Not as a flag, which would keep an older server from starting.
    environment["COTAIL_WIDEST_LIMITS"] = "1"
    with (folder / "log").open("wb") as log:
        # In a session of its own, Ctrl-C interrupts a call and spares the server.
        server = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=environment,
            start_new_session=True,
        )
    resources.callback(_stop, server)
    watchdog = subprocess.Popen(
        ["/bin/sh", "-c", _WATCHDOG, "cotail-watchdog", str(server.pid), folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    resources.enter_context(watchdog)
    resources.callback(watchdog.kill)
    return server


def _address(server: "subprocess.Popen[bytes]", folder: Path) -> str:
    deadline = time.monotonic() + _START_SECONDS
    while True:
        ended = server.poll() is not None
        log = (folder / "log").read_text(errors="replace")
        if ended or time.monotonic() > deadline:
            raise UnavailableError(f"cotail-server did not start: {log.strip()[-2000:]}")
        if found := re.search(r" listening address=(127\.0\.0\.1:\d+)\D", log):
            return found[1]
        time.sleep(0.005)


def _stop(server: "subprocess.Popen[bytes]") -> None:
    server.terminate()
    try:
        server.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        server.kill()
        server.wait()
