"""Runs the commands of a page of the manual, and holds their output to what the page quotes."""

import math
import re
import shlex
import sys

from tests.harness.loopback import free_port
from tests.harness.programs import BIN, ROOT, environment, run

# A number that is no part of a name, a date or a time.
_NUMBER = r"(?<![\w.:-])(\d+(?:,\d{3})*(?:\.\d+)?)(?![\w-]|[.:]\d)"
# Another processor may put a borderline row in another cluster.
_TOLERANCE = 0.05
_NEXT_STEP = "<next step>"


def blocks(text):
    """The language and the content of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def _is_near(shown, printed):
    decimals = len(shown.partition(".")[2])
    return math.isclose(
        float(shown.replace(",", "")),
        float(printed.replace(",", "")),
        rel_tol=_TOLERANCE,
        abs_tol=1.5 / 10**decimals if decimals else 0,
    )


def is_quoted(quote, output):
    """Whether `output` has the quote, but for spacing and its numbers' last digits.

    `…` stands for any text.
    """
    rest = " ".join(output.split())
    for passage in quote.split("…"):
        parts = re.split(_NUMBER, " ".join(passage.split()))
        for found in re.finditer(_NUMBER.join(map(re.escape, parts[::2])), rest):
            if all(map(_is_near, parts[1::2], found.groups())):
                rest = rest[found.end() :]
                break
        else:
            return False
    return True


def run_page(page_blocks, folder):
    """Runs the `sh` and `python` blocks as one script in `folder`, with the server on a free port.

    Each `text` block must quote the output of the block before it.
    """
    (folder / "examples").symlink_to(ROOT / "examples")
    steps, quotes = [], []
    for language, content in page_blocks:
        if language == "sh":
            steps.append(content)
        elif language == "python":
            steps.append(shlex.join([sys.executable, "-c", content]))
        elif language == "text":
            quotes.append((len(steps) - 1, content))

    port = free_port()
    script = "exec 2>&1; trap 'kill $(jobs -p) || true; wait' EXIT\n"
    script += f"\necho '{_NEXT_STEP}'\n".join(steps).replace(":50051", f":{port}")
    variables = {
        "COTAIL_LISTEN": f"127.0.0.1:{port}",
        "COTAIL_METRICS_LISTEN": "off",
        "PATH": f"{BIN}:{environment()['PATH']}",
        "PYTHONPATH": ROOT / "client/python/src",
    }
    # `timeout` ends the script's children too.
    done = run("timeout", 100, "bash", "-ec", script, cwd=folder, env=variables)
    outputs = done.stdout.split(_NEXT_STEP)

    assert quotes
    for step, quote in quotes:
        assert is_quoted(quote, outputs[step]), (
            f"The page quotes:\n{quote}\nbut the output is:\n{outputs[step]}"
        )
