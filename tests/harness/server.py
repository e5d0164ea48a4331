"""A real cotail-server on loopback."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

from tests.harness.loopback import free_port, is_listening, wait_until
from tests.harness.metrics import Metrics
from tests.harness.programs import COTAIL_SERVER, environment

_STORE_FLAGS = ("--data-dir", "--store", "--in-memory")
_SANITIZER_REPORTS = ("ERROR: AddressSanitizer", "ERROR: LeakSanitizer", "WARNING: ThreadSanitizer")


class Server:
    """Keeps its ports and its log across restarts. In memory, unless a flag names a store.

    `prefix` is a command that executes the server in its own place, such as `prlimit --as=N`.
    """

    def __init__(self, folder, *flags, env=None, prefix=()):
        self.folder = Path(folder)
        self.port = free_port()
        self.metrics_port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.metrics_address = f"127.0.0.1:{self.metrics_port}"
        self.flags = [str(flag) for flag in flags]
        if not any(flag.startswith(_STORE_FLAGS) for flag in self.flags):
            self.flags.append("--in-memory")
        self.process = None
        self._env = env
        self._prefix = [str(word) for word in prefix]
        self._log_path = self.folder / f"server-{self.port}.log"

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.close()

    def start(self):
        """Starts the server, and returns once it listens."""
        assert not self.running
        listen = ["--listen", self.address, "--metrics-listen", self.metrics_address]
        with self._log_path.open("ab") as log:
            self.process = subprocess.Popen(
                [*self._prefix, COTAIL_SERVER, *listen, *self.flags],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env=environment(self._env),
            )
        try:
            wait_until(self._is_up, "the server to listen")
        except BaseException:
            self.kill()
            raise
        return self

    def _is_up(self):
        assert self.running, f"the server exited with {self.process.returncode}:\n{self.log}"
        return is_listening(self.port) and is_listening(self.metrics_port)

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def kill(self):
        """kill -9."""
        self.process.kill()
        self.process.wait()

    def stop(self, timeout=60):
        """Sends SIGTERM and returns the exit status."""
        self.process.send_signal(signal.SIGTERM)
        try:
            return self.process.wait(timeout)
        finally:
            self.kill()

    @contextlib.contextmanager
    def frozen(self):
        """Stops it with SIGSTOP for the while. Its connections stay open."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def wait_for(self, metric, value, **labels):
        what = f"{metric} {labels} to be {value}"
        wait_until(lambda: self.metrics().total(metric, **labels) == value, what)

    def restart(self):
        """kill -9, then starts again on the same ports."""
        self.kill()
        return self.start()

    def close(self):
        """Stops the server. Fails if it crashed or a sanitizer spoke."""
        if self.process is None:
            return
        status = self.stop() if self.running else self.process.returncode
        log = self.log
        assert status in (0, -signal.SIGKILL), f"the server exited with {status}:\n{log[-8000:]}"
        for report in (*_SANITIZER_REPORTS, ": runtime error: "):
            assert report not in log, log[max(0, log.find(report) - 200) :][:8000]

    @property
    def log(self):
        """All that it has written to standard output and standard error."""
        return self._log_path.read_text(errors="replace")

    def metrics(self):
        return Metrics(f"http://{self.metrics_address}/metrics")

    def memory_bytes(self, field="VmRSS"):
        """A figure of /proc/PID/status. VmHWM is the peak of VmRSS."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(f"{field}:"))

    def cpu_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
