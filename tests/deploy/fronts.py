"""Real nginx and Prometheus on loopback, with the configuration from deploy/."""

import contextlib
import json
import shutil
import subprocess
import urllib.error
import urllib.parse
import urllib.request

from tests.deploy.files import DEPLOY, adapted
from tests.harness.loopback import free_port, is_listening, wait_until


@contextlib.contextmanager
def _running(command, folder, port):
    log = folder / f"{port}.log"
    with (
        log.open("w") as output,
        subprocess.Popen(command, stdout=output, stderr=output) as process,
    ):
        try:
            wait_until(lambda: is_listening(port) or process.poll() is not None, command[0])
            assert process.poll() is None, log.read_text()
            yield
        finally:
            process.terminate()


@contextlib.contextmanager
def nginx(folder, replicas):
    """Gives the front's address."""
    port = free_port()
    addresses = {f"cotail-{n}:50051": replica.address for n, replica in enumerate(replicas, 1)}
    site = adapted("nginx/cotail.conf", addresses | {":50050": f":{port}"})
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};\n" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{\naccess_log off;\n{paths}{site}}}"
    )
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    with _running([program, "-e", "stderr", "-c", folder / "nginx.conf"], folder, port):
        yield f"127.0.0.1:{port}"


@contextlib.contextmanager
def prometheus(folder, replicas):
    """Gives a function that returns the values of a query."""
    port = free_port()
    changes = {
        '["cotail:9464"]': json.dumps([replica.metrics_address for replica in replicas]),
        "15s": "250ms",
        "alerts.yaml": str(DEPLOY / "prometheus/alerts.yaml"),
    }
    (folder / "prometheus.yml").write_text(adapted("prometheus/prometheus.yml", changes))
    command = [
        "prometheus",
        f"--config.file={folder}/prometheus.yml",
        f"--storage.tsdb.path={folder}/series",
        f"--web.listen-address=127.0.0.1:{port}",
    ]
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def query(expression):
        url = f"http://127.0.0.1:{port}/api/v1/query?query={urllib.parse.quote(expression)}"
        try:
            with without_proxy.open(url, timeout=10) as reply:
                return [float(each["value"][1]) for each in json.load(reply)["data"]["result"]]
        except urllib.error.HTTPError as error:
            if error.code != 503:  # Still starting.
                raise
            return []

    with _running(command, folder, port):
        yield query
