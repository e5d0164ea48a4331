"""A private PostgreSQL on loopback."""

import contextlib
import itertools
import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from tests.harness.loopback import free_port, wait_until


def _programs():
    """The folder of initdb, which Debian keeps off the PATH."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if found[-1] is None:
        raise RuntimeError("PostgreSQL is not installed: run scripts/install test")
    return Path(found[-1]).resolve().parent


class Postgres:
    """A new cluster in a temporary folder, which `with` starts and in the end removes."""

    def __init__(self, password=None):
        self.bin = _programs()
        self.port = free_port()
        self.password = password or secrets.token_hex(12)
        self._numbers = itertools.count()
        self._folder = Path(tempfile.mkdtemp(prefix="cotail-postgres-"))
        self._data = self._folder / "data"
        self._as_owner = []
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            # Not subprocess's `user`, which makes a full fork. That can hang in a gRPC client.
            account = [f"--reuid={nobody.pw_uid}", f"--regid={nobody.pw_gid}", "--clear-groups"]
            self._as_owner = ["setpriv", *account]
            os.chown(self._folder, nobody.pw_uid, nobody.pw_gid)

    def __enter__(self):
        password_file = self._folder / "password"
        password_file.write_text(self.password)
        password_file.chmod(0o644)
        flags = "--username=cotail --auth=scram-sha-256 --encoding=UTF8 --no-locale --no-sync"
        self._run("initdb", *flags.split(), "--pwfile", password_file, self._data)
        with (self._data / "postgresql.conf").open("a") as settings:
            settings.write(
                f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n"
                "unix_socket_directories = ''\n"
            )
        self.start()
        return self

    def __exit__(self, *_):
        if (self._data / "postmaster.pid").exists():
            self.stop("immediate")
        shutil.rmtree(self._folder)

    def _run(self, program, *args):
        done = subprocess.run(
            [*self._as_owner, self.bin / program, *args],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            cwd=self._folder,
            timeout=120,
        )
        assert done.returncode == 0, f"{program} failed:\n{done.stdout}{done.stderr}"
        return done.stdout

    def start(self):
        self._run("pg_ctl", "start", "--wait", "-D", self._data, "-l", self._folder / "log")

    def stop(self, mode="fast"):
        """`immediate` is a crash: the next start recovers from the write-ahead log."""
        self._run("pg_ctl", "stop", "--wait", "-D", self._data, "--mode", mode)

    def restart(self, mode="fast"):
        self.stop(mode)
        self.start()

    @contextlib.contextmanager
    def frozen(self):
        """Stops its processes with SIGSTOP for the while. Their connections stay open."""
        parent = int((self._data / "postmaster.pid").read_text().split()[0])
        os.kill(parent, signal.SIGSTOP)
        stopped = [parent]
        try:
            for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
                os.kill(int(child), signal.SIGSTOP)
                stopped.append(int(child))
            yield
        finally:
            for process in reversed(stopped):
                os.kill(process, signal.SIGCONT)

    @contextlib.contextmanager
    def setting(self, name, value):
        """Changes a setting for the while, in the connections that are open too."""
        writing = self.url() + "?options=-cdefault_transaction_read_only%3Doff"

        def change(statement, changed):
            self.sql(statement, writing)
            self.sql("SELECT pg_reload_conf()")
            wait_until(lambda: (self.sql(f"SHOW {name}") == value) == changed, name)

        change(f"ALTER SYSTEM SET {name} = '{value}'", True)
        try:
            yield
        finally:
            change(f"ALTER SYSTEM RESET {name}", False)

    def copy_to(self, other, url):
        """Copies a database into a new one of another cluster, and returns its URL there."""
        dump = self._folder / "dump"
        self._run("pg_dump", "--format=custom", "--file", dump, url)
        name = url.rpartition("/")[2]
        other.sql(f"CREATE DATABASE {name}")
        self._run("pg_restore", "--dbname", other.url(name), dump)
        return other.url(name)

    def url(self, database="postgres"):
        return f"postgresql://cotail:{self.password}@127.0.0.1:{self.port}/{database}"

    def sql(self, statement, url=None):
        """Runs a statement and returns its rows as unaligned text."""
        flags = ["--no-psqlrc", "--no-align", "--tuples-only"]
        return self._run("psql", *flags, "--command", statement, url or self.url()).strip()

    def create_database(self):
        """Returns the URL of a new, empty database."""
        name = f"test_{next(self._numbers)}"
        self.sql(f"CREATE DATABASE {name}")
        return self.url(name)
