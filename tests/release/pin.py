"""Writes a release's folder. scripts/pin-release runs this with that release's programs."""

import json
import sys
import tempfile
from pathlib import Path

from tests.harness.postgres import Postgres
from tests.harness.programs import run, run_cotail
from tests.release.names import NAMES
from tests.release.results import RESULTS
from tests.release.stores import STORES, resume

BUF = Path(sys.executable).with_name("buf")


def write_cases(path, cases):
    """JSON, with a line for each case."""
    lines = (json.dumps({name: case}, separators=",:")[1:-1] for name, case in cases.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def pin(checkout, new_folder):
    version = run_cotail("--version").stdout.split()[1]
    commit = run("git", "-C", checkout, "rev-parse", "--short=7", "HEAD").stdout.strip()
    release = Path(__file__).with_name(f"{version}-{commit}")
    release.mkdir(exist_ok=True)
    image = release / "protos.binpb"
    if image.exists():
        sys.exit(f"{release} is pinned already")
    for observe in NAMES:
        facts = sorted(set(observe(new_folder())))
        (release / f"{observe.__name__}.txt").write_text("\n".join(facts) + "\n")
    for observe in RESULTS:
        write_cases(release / f"{observe.__name__}.json", observe(new_folder()))
    with Postgres() as postgres:
        for name, (write, reopen) in STORES.items():
            write(release, new_folder(), postgres)
            with reopen(release, new_folder(), postgres) as server:
                write_cases(release / f"{name}_results.json", resume(server))
    run(BUF, "build", checkout / "proto", "--exclude-source-info", "--output", image)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        pin(Path(sys.argv[1]), lambda: Path(tempfile.mkdtemp(dir=scratch)))
