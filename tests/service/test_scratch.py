"""Tables beyond the memory budget: the same results, within that budget, and nothing left."""

import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import cotail
import numpy as np
import pytest

from tests.harness.loopback import wait_until
from tests.harness.private_server import PrivateServers
from tests.harness.programs import COTAIL, is_sanitized, run, run_cotail
from tests.harness.server import Server
from tests.harness.tables import grouped_values
from tests.harness.wire import Wire, batch, finish

MIB = 2**20
ROWS, COLUMNS = 90_000, 200
FIFTH = ROWS * COLUMNS * 8 // 5
ANALYSES = {
    "cluster": ["-k", 3, "--restarts", 2, "--fraction", 0.02],
    "groups": [],
    "regions": ["-k", 4],
    "chi": [],
    "probability": ["--given", "c0", "--level", 0.999],
}
# For `small`, which does not fit in it.
TIGHT = ("--memory-budget", "18MiB")


def fill(wire, values, order=slice(None)):
    """Makes the session `s`, whose labels are days."""
    days = np.datetime_as_string(np.datetime64("1850-01-01") + np.arange(len(values)))[order]
    wire.CreateSession({"name": "s", "columns": [f"c{n}" for n in range(values.shape[1])]})
    step = MIB // 2 // values[0].nbytes
    parts = (slice(row, row + step) for row in range(0, len(values), step))
    requests = ({"session": "s", "batch": batch(values[p], days[p].tolist())} for p in parts)
    finish(wire.AppendObservations(requests))


def analyse(server, *args, **options):
    session = ["--server", server.address, "--session", "s"]
    return run_cotail(*args, *session, "--format", "json", **options)


def advice(flag, refusal):
    return re.search(rf"would fit with {flag} (\w+)", refusal.stderr)[1]


def scratch_files(server, folder):
    lines = Path(f"/proc/{server.process.pid}/maps").read_text().splitlines()
    return [line for line in lines if f" {folder}/" in line and line.endswith("(deleted)")]


def measure(folder, flags, *args):
    """The output of an analysis on a new server, and that server's growth: at its peak, and the
    most that its heap was seen to have."""
    with Server(folder, *flags) as server, ThreadPoolExecutor() as pool:
        bare, heaps = server.memory_bytes(), [server.memory_bytes("RssAnon")]
        job = pool.submit(analyse, server, *args)
        while not wait([job], timeout=0.005).done:
            heaps.append(server.memory_bytes("RssAnon"))
        server.wait_for("cotail_scratch_used_bytes", 0)
        return job.result().stdout, server.memory_bytes("VmHWM") - bare, max(heaps) - heaps[0]


@pytest.fixture(scope="module")
def large():
    values = grouped_values(ROWS, [4] * (COLUMNS // 4))
    values[::1000, 7] = np.nan
    return values


@pytest.fixture(scope="module")
def small():
    return grouped_values(16_000, [4] * 25)


@pytest.fixture(scope="module")
def small_file(small, tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "small.npy"
    np.save(path, small)
    return path


@pytest.fixture(scope="module")
def stored(large, tmp_path_factory):
    """The flag for an SQLite store that holds `large`."""
    folder = tmp_path_factory.mktemp("stored")
    with Server(folder, "--data-dir", folder / "data") as server, Wire(server.address) as wire:
        fill(wire, large)
    return f"--data-dir={folder}/data"


@pytest.mark.parametrize("name", ANALYSES)
def test_a_fifth_of_the_table_gives_what_the_advised_budget_does(name, stored, tmp_path):
    args = [name, *ANALYSES[name]]
    with Server(tmp_path, stored, "--memory-budget", FIFTH, "--scratch-limit", 0) as server:
        budget = advice("--memory-budget", analyse(server, *args, status=1))
    flags = [stored, "--memory-budget", budget, "--scratch-limit", 0]
    expected, roomy_peak, _ = measure(tmp_path, flags, *args)
    found, peak, heap = measure(tmp_path, [stored, "--memory-budget", FIFTH], *args)
    assert found == expected
    if not is_sanitized():
        assert 0.4 < roomy_peak / MIB / int(budget.removesuffix("MiB")) < 1
        assert heap < FIFTH
        # How many pages of files are mapped between two drops depends on the scheduler.
        assert peak < 3 * FIFTH


def test_postgres_and_a_file_at_five_times_the_budget(
    large, postgres, start_server, connect, tmp_path
):
    np.save(tmp_path / "large.npy", large)
    chi = ["chi", tmp_path / "large.npy", "--format", "json"]
    expected = run_cotail(*chi).stdout
    assert run_cotail(*chi, "--memory-budget", FIFTH).stdout == expected
    server = start_server("--store", postgres.create_database(), "--memory-budget", FIFTH)
    fill(connect(server), large)
    assert json.loads(analyse(server, "chi").stdout)["chi"] == json.loads(expected)["chi"]


@pytest.mark.measures_memory
def test_a_few_columns_take_about_their_own_size(stored, tmp_path):
    flags = [stored, "--memory-budget", FIFTH, "--scratch-limit", 0]
    output, _, heap = measure(tmp_path, flags, "chi", "--columns", "c9,c1,c2,c3,c150")
    assert np.array(json.loads(output)["chi"])[1].round().tolist() == [0, 1, 1, 1, 0]
    assert heap < FIFTH


@pytest.mark.parametrize(
    "options",
    [
        ["--months", "11-2", "--last", 5000, "--changes", "diff", "--within", 1],
        ["--exclude", "c0,c50", "--season", "month", "--tail", "c3=lower"],
    ],
)
def test_chosen_and_prepared_rows_of_a_session_in_no_order(
    options, small, start_server, connect, tmp_path
):
    outputs = []
    for flags in [(), (*TIGHT, "--data-dir", tmp_path)]:
        server = start_server(*flags)
        fill(connect(server), small, np.random.default_rng(0).permutation(len(small)))
        outputs.append(json.loads(analyse(server, "groups", *options).stdout))
    assert outputs[0] == outputs[1]
    assert server.metrics().total("cotail_memory_used_bytes") == 0  # So it was not in memory.


def test_ties_that_outgrow_the_memory_move_the_job_to_scratch_files(tmp_path):
    np.save(tmp_path / "tied.npy", np.eye(100)[np.arange(12_000) % 100])
    args = ["cluster", tmp_path / "tied.npy", "-k", 2, "--restarts", 1, "--format", "json"]
    expected = run_cotail(*args).stdout
    assert json.loads(expected)["extremes"] == 12_000
    refusal = run_cotail(*args, "--memory-budget", "26MiB", "--scratch-limit", 0, status=1)
    enough = int(advice("--memory-budget", refusal).removesuffix("MiB"))
    assert run_cotail(*args, "--memory-budget", (enough - 3) * MIB).stdout == expected


def test_the_advice_of_a_refusal_works(small_file):
    chi = ["chi", small_file, "--format", "json"]
    expected = run_cotail(*chi).stdout
    budget = advice("--memory-budget", run_cotail(*chi, "--memory-budget", "5MiB", status=1))
    assert int(budget.removesuffix("MiB")) < 16
    chi += ["--memory-budget", budget]
    limit = advice("--scratch-limit", run_cotail(*chi, "--scratch-limit", "16MiB", status=1))
    assert run_cotail(*chi, "--scratch-limit", limit).stdout == expected


def test_a_file_beyond_the_limit_is_refused(small_file):
    done = run_cotail("chi", small_file, *TIGHT, "--scratch-limit", "1MiB", status=1)
    assert "--scratch-limit" in done.stderr


@pytest.mark.parametrize("flags", [["--memory-budget", "1.5G"], ["--scratch-dir", "/absent"]])
def test_a_bad_size_or_folder_is_a_usage_error(flags, small_file):
    assert flags[0] in run_cotail("chi", small_file, *flags, status=2).stderr


def test_a_full_disk_is_named(small_file, tmp_path):
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", tmp_path]).returncode:
        pytest.skip("this user cannot mount a small disk")
    script = 'mount -t tmpfs -o size=3m none "$0" && exec "$@" --scratch-dir "$0"'
    command = [COTAIL, "chi", small_file, *TIGHT, "--scratch-limit", "1GiB"]
    done = run("unshare", "-rm", "sh", "-c", script, tmp_path, *command, status=1)
    for words in ("No space left on device", str(tmp_path), "--scratch-dir"):
        assert words in done.stderr


def test_nothing_is_left_after_an_error_a_cancellation_or_kill_9(
    small, start_server, connect, tmp_path
):
    folder = tmp_path / "scratch"
    folder.mkdir()
    server = start_server(*TIGHT, "--data-dir", tmp_path, "--scratch-dir", folder)
    wire = connect(server)
    fill(wire, np.vstack([small, np.full((1, 100), np.nan)]))
    assert "missing" in analyse(server, "chi", "--missing", "refuse", status=1).stderr
    server.wait_for("cotail_scratch_used_bytes", 0)
    assert not scratch_files(server, folder)

    endless = {"k": 20, "search": {"restarts": 1, "refine": 100_000}}
    job = wire.start_cluster("s", endless)
    wait_until(lambda: scratch_files(server, folder), "scratch files")
    assert server.metrics().total("cotail_scratch_used_bytes") > small.nbytes
    job.cancel()
    server.wait_for("cotail_scratch_used_bytes", 0)
    assert not scratch_files(server, folder)

    job = wire.start_cluster("s", endless)
    wait_until(lambda: scratch_files(server, folder), "scratch files")
    server.kill()
    assert not list(folder.iterdir())


def test_a_fit_that_was_made_with_scratch_files_scores_as_any_other(small, tmp_path):
    def score(*flags):
        with Server(tmp_path, "--data-dir", tmp_path, *flags) as server:
            analyse(server, *save)
            with cotail.connect(server.address) as client:
                return client.session("s").fit("f").score(small[:50])

    save = ["groups", "--save-fit", "f", "--replace-fit"]
    with Server(tmp_path, "--data-dir", tmp_path, *TIGHT) as server, Wire(server.address) as wire:
        fill(wire, small)
        refusal = analyse(server, *save, status=1)
    assert "beside its scratch files" in refusal.stderr
    assert score("--memory-budget", advice("--memory-budget", refusal)).equals(score())


def test_the_private_server_of_python_takes_a_budget(small, tmp_path, monkeypatch):
    with PrivateServers(tmp_path):
        expected = cotail.chi(small).to_json()
    monkeypatch.setenv("COTAIL_MEMORY_BUDGET", TIGHT[1])
    with PrivateServers(tmp_path):
        assert cotail.chi(small).to_json() == expected
    monkeypatch.setenv("COTAIL_SCRATCH_LIMIT", "0")
    with PrivateServers(tmp_path), pytest.raises(cotail.CotailError, match="--memory-budget"):
        cotail.chi(small)
