"""Where the programs are, and running the command."""

import functools
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
# Set COTAIL_BIN_DIR to test another build, such as one with sanitizers.
BIN = Path(os.environ.get("COTAIL_BIN_DIR", ROOT / "build" / "bin")).resolve()
COTAIL = BIN / "cotail"
COTAIL_SERVER = BIN / "cotail-server"


@functools.cache
def is_sanitized():
    """Whether the server was built with a sanitizer that changes its use of memory."""
    program = COTAIL_SERVER.read_bytes()
    return b"__asan_init" in program or b"__tsan_init" in program


def environment(extra=None):
    """This process's variables, less those that would configure or redirect Cotail."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("COTAIL_") and name.lower() not in {"http_proxy", "https_proxy"}
    }
    return kept | {name: str(value) for name, value in (extra or {}).items()}


def run(program, *args, status=0, stdin="", env=None, cwd=None, timeout=120):
    """Runs a program to its end and checks its exit status, unless `status` is None.

    `stdin` is text or bytes. The result's `stdout` and `stderr` are text.
    """
    command = [str(word) for word in (program, *args)]
    done = subprocess.run(
        command,
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env=environment(env),
        cwd=cwd,
        timeout=timeout,
    )
    done.stdout = done.stdout.decode()
    done.stderr = done.stderr.decode(errors="replace")
    if status is not None and done.returncode != status:
        raise AssertionError(
            f"{' '.join(command)} exited with {done.returncode}, not {status}:\n"
            f"{done.stdout[-2000:]}{done.stderr[-4000:]}"
        )
    return done


def run_cotail(*args, **options):
    """Runs the `cotail` command. See `run`."""
    return run(COTAIL, *args, **options)
