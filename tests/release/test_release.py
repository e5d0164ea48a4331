"""Holds this version to each release that has a folder here. See README.md."""

import functools
import json
import math
import re
import shutil
from pathlib import Path

import pytest

from tests.harness.programs import BIN, ROOT, run
from tests.release.names import NAMES
from tests.release.pin import BUF
from tests.release.results import RESULTS
from tests.release.stores import STORES, resume

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
assert RELEASES
# Centroids are exact to 1e-8, and instruction sets differ within that.
TOLERANCE = {"rel_tol": 1e-6, "abs_tol": 1e-7}
# Results that a release had wrong, by their place. They must keep their types.
CORRECTED = re.compile(
    # It was the share of the fit's own rows, which new rows exceed far more often.
    r"exceedance_probability\]$"
    # Under a season, a record within its own part counted as one of all time.
    r"|--fit prepared(-groups)?\]\[scores\]\[\d+\]\[(norm|cosine|angle|columns|group_sizes)\]$"
)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def observed(tmp_path_factory):
    """Makes each observation once, for all releases."""

    @functools.cache
    def observed(observe):
        found = observe(tmp_path_factory.mktemp("observed"))
        return set(found) if observe in NAMES else found

    return observed


def kind_of(value):
    return float if type(value) is int else type(value)


def breaks(then, now, place=""):
    """Each way in which `now` differs from `then`, other than by further keys."""
    if CORRECTED.search(place) and kind_of(then) == kind_of(now):
        return
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from breaks(value, now[key], f"{place}[{key}]")
            else:
                yield f"{place}[{key}] is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for at, pair in enumerate(zip(then, now, strict=True)):
            yield from breaks(*pair, f"{place}[{at}]")
    elif type(then) is float and type(now) in (int, float):
        if not math.isclose(then, now, **TOLERANCE):
            yield f"{place} was {then}, and is {now}"
    elif type(then) is not type(now) or then != now:
        yield f"{place} was {then!r:.200}, and is {now!r:.200}"


def assert_kept(path, now):
    found = list(breaks(json.loads(path.read_text()), now))
    assert not found, "\n".join(found[:40])


@pytest.mark.parametrize(
    "now", [{}, {"a": [1]}, {"a": [1, 0.50001]}, {"a": [True, 0.5]}, {"a": [1, "0.5"]}, {"a": None}]
)
def test_the_comparison_allows_only_new_keys_and_rounding(now):
    then = {"a": [1, 0.5]}
    assert list(breaks(then, now))
    assert not list(breaks(then, {"a": [1, 0.50000001], "b": now}))


def test_protos(release):
    run(BUF, "breaking", ROOT / "proto", "--against", release / "protos.binpb")


@pytest.mark.parametrize("observe", NAMES)
def test_names(release, observe, observed):
    pinned = (release / f"{observe.__name__}.txt").read_text().splitlines()
    lost = sorted(set(pinned) - observed(observe))
    assert pinned
    assert not lost, "no longer true:\n" + "\n".join(lost)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize("observe", RESULTS)
def test_results(release, observe, observed):
    assert_kept(release / f"{observe.__name__}.json", observed(observe))


@pytest.mark.parametrize("store", STORES)
def test_a_store_opens_scores_and_resumes(release, store, tmp_path, postgres):
    _, reopen = STORES[store]
    with reopen(release, tmp_path, postgres) as server:
        assert_kept(release / f"{store}_results.json", resume(server))


def test_programs_on_the_installed_headers(release, tmp_path, server):
    prefix, source, build = tmp_path / "prefix", tmp_path / "source", tmp_path / "build"
    run("cmake", "--install", BIN.parent, "--prefix", prefix, "--component", "libraries")
    shutil.copytree(release / "programs", source)
    run("cmake", "-S", source, "-B", build, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", build, timeout=600)
    run(build / "core_calls")
    run(build / "client_calls", server.address)
