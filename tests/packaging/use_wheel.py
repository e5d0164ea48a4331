"""Uses an installed wheel as a newcomer would. scripts/test-wheel runs it in a bare system.

The working folder holds the example's rivers in several formats. The environment is not activated.
"""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import cotail
import pandas as pd

FRAME = pd.read_csv("rivers.csv", index_col="date")
RIVERS = [{name for name in FRAME if river in name} for river in ("alder", "birch", "cedar")]
ACTIVATED = os.environ | {"PATH": f"{sys.prefix}/bin:{os.environ['PATH']}"}


def run(*words, status=0):
    done = subprocess.run(words, env=ACTIVATED, capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done
    return done


def are_the_rivers(faces):
    return sorted(map(set, faces), key=min) == RIVERS


def printed_faces(*words):
    printed = json.loads(run("cotail", "cluster", *words, "--format", "json").stdout)
    return [cluster["face"] for cluster in printed["clusters"]]


@contextlib.contextmanager
def server(*flags):
    log = Path("server.log")
    command = ["cotail-server", "--listen=127.0.0.1:0", "--metrics-listen=127.0.0.1:0", *flags]
    with log.open("w") as file, subprocess.Popen(command, env=ACTIVATED, stderr=file) as process:
        try:
            deadline = time.monotonic() + 60
            while not (found := re.search(r"listening address=(\S+)\s", log.read_text())):
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.02)
            yield found[1]
        finally:
            process.terminate()
    assert process.returncode == 0, log.read_text()


def only_the_c_and_cpp_libraries_come_from_the_system():
    folder = Path(cotail.__file__).parent.with_name("cotail_programs")
    linked = run("ldd", *folder.glob("cotail*"), *folder.glob("lib*")).stdout
    outside = set(re.findall(rf"(\S+)\.so\S* => (?!{re.escape(sys.prefix)})", linked))
    assert outside == {"libc", "libm", "libresolv", "libgcc_s", "libstdc++", "libz"}, outside


def the_command_reads_each_format():
    for name in "rivers.csv", "rivers.csv.gz", "rivers.xlsx", "rivers.nc", "utf16.csv":
        assert are_the_rivers(printed_faces(name)), name


def the_command_writes_a_report():
    run("cotail", "groups", "rivers.csv", "--report", "report.html")
    assert "alder_mouth" in Path("report.html").read_text()


def exit_codes_and_signals_pass():
    assert "absent.csv" in run("cotail", "cluster", "absent.csv", status=1).stderr
    run("cotail", "--no-such-flag", status=2)
    command = ["cotail", "cluster", "-"]
    with subprocess.Popen(command, env=ACTIVATED, stdin=subprocess.PIPE) as process:
        # This is more than a pipe holds, so the program has begun to read by the end of it.
        process.stdin.write(Path("rivers.csv").read_bytes())
        process.stdin.flush()
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM


def a_session_in_sqlite_outlasts_the_server():
    with server() as address:
        run("cotail", "append", "rivers.csv", "--session", "rivers", "--server", address)
    with server() as address:
        assert are_the_rivers(printed_faces("--session", "rivers", "--server", address))
        with cotail.connect(address) as client:
            assert are_the_rivers(client.session("rivers").cluster().faces)


def tls_works():
    request = "req -x509 -newkey rsa:2048 -noenc -subj /CN=cotail.test -out cert -keyout key"
    run("openssl", *request.split())
    with server("--in-memory", "--tls-cert=cert", "--tls-key=key") as address:
        words = "rivers.csv", "--server", address, "--tls-name", "cotail.test"
        assert are_the_rivers(printed_faces(*words, "--tls-ca", "cert"))
        # The system's authorities are found, and do not vouch for it.
        assert "trusted here" in run("cotail", "cluster", *words, status=1).stderr


def local_needs_no_argument():
    with cotail.local() as client:
        assert are_the_rivers(client.cluster(FRAME).faces)


def the_analyses_need_no_connection():
    assert are_the_rivers(cotail.cluster(FRAME).faces)
    assert are_the_rivers(cotail.groups(FRAME).groups)


def a_result_gives_its_report():
    assert "alder_mouth" in cotail.cluster(FRAME).to_html()


if __name__ == "__main__":
    for step in (
        only_the_c_and_cpp_libraries_come_from_the_system,
        the_command_reads_each_format,
        the_command_writes_a_report,
        exit_codes_and_signals_pass,
        a_session_in_sqlite_outlasts_the_server,
        tls_works,
        local_needs_no_argument,
        the_analyses_need_no_connection,
        a_result_gives_its_report,
    ):
        step()
        print("passed:", step.__name__.replace("_", " "), flush=True)
