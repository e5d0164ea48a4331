"""The README's snippets run as they are written, but for the server's ports."""

import re
import shlex
import sys

from tests.harness.loopback import free_port
from tests.harness.programs import BIN, COTAIL, ROOT, run

README = (ROOT / "README.md").read_text()


def snippets(language):
    return re.findall(rf"^```{language}\n(.*?)^```$", README, re.MULTILINE | re.DOTALL)


def test_the_snippets_run_as_one_script(tmp_path):
    for folder in "build", "scripts":
        (tmp_path / folder).mkdir()
    (tmp_path / "build/bin").symlink_to(BIN)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    # The real scripts would build, and run this test.
    (tmp_path / "scripts/run").symlink_to(COTAIL)
    (tmp_path / "scripts/test").symlink_to("/bin/true")

    port = free_port()
    python = [shlex.join([sys.executable, "-c", code]) for code in snippets("python")]
    assert python
    script = "\n".join(["trap 'kill $(jobs -p); wait' EXIT", *snippets("sh"), *python])
    variables = {
        "COTAIL_LISTEN": f"127.0.0.1:{port}",
        "COTAIL_METRICS_LISTEN": "off",
        "PYTHONPATH": ROOT / "client/python/src",
    }
    done = run("bash", "-ec", script.replace(":50051", f":{port}"), cwd=tmp_path, env=variables)

    shown = [line for text in snippets("text") for line in text.splitlines() if "…" not in line]
    assert shown
    assert [line for line in shown if line not in done.stdout.splitlines()] == []
