"""The R package: its own checks, and what needs a server, a signal or a locale."""

import os
import re
import signal
import subprocess

import pytest
from cotail._version import VERSION

from tests.harness.loopback import wait_until
from tests.harness.pages import blocks, is_quoted
from tests.harness.programs import BIN, ROOT, environment, run, run_cotail

PACKAGE = ROOT / "client/r"
RIVERS = ROOT / "examples/simulated_rivers.csv"
ENV = {"PATH": f"{BIN}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The variables with which R finds the package, installed from the checkout."""
    library = tmp_path_factory.mktemp("library")
    run("R", "CMD", "INSTALL", "--no-byte-compile", "--no-docs", "-l", library, PACKAGE, env=ENV)
    return ENV | {"R_LIBS": library}


def r_command(script, folder):
    path = folder / "script.R"
    path.write_text(f'library(cotail)\nrivers <- read.csv("{RIVERS}")\n{script}')
    return "Rscript", path


def test_the_tarball_passes_r_cmd_check_with_its_examples_and_tests(tmp_path):
    # The check would otherwise ask CRAN which packages there are.
    (tmp_path / "src/contrib").mkdir(parents=True)
    (tmp_path / "src/contrib/PACKAGES").touch()
    profile = tmp_path / "profile.R"
    profile.write_text(f'options(repos = c(CRAN = "file://{tmp_path}"))\n')
    options = {"env": ENV | {"R_PROFILE_USER": profile}, "cwd": tmp_path}
    run("R", "CMD", "build", PACKAGE, **options)
    check = ["R", "CMD", "check", "--no-manual", f"cotail_{VERSION}.tar.gz"]
    done = run(*check, status=None, timeout=600, **options)
    log = "".join(path.read_text() for path in tmp_path.glob("*.Rcheck/tests/*.Rout*"))
    assert "Status: OK" in done.stdout, done.stdout + log
    assert "FAIL 0 | WARN 0 | SKIP 0" in log, log
    assert "unable to access" not in done.stdout + done.stderr


def test_each_help_page_has_an_example_that_is_run():
    for page in PACKAGE.glob("man/*.Rd"):
        assert "\\examples{" in page.read_text()
        assert "\\dont" not in page.read_text()


def test_the_manual_runs_and_quotes_its_output(installed, tmp_path):
    (tmp_path / "examples").symlink_to(RIVERS.parent)
    page = blocks((ROOT / "docs/r.md").read_text())
    script = "".join(text for language, text in page if language == "r")
    output = run(*r_command(script, tmp_path), env=installed, cwd=tmp_path).stdout
    for language, text in page:
        assert language != "text" or is_quoted(text, output), output
    assert "Cotail report" in (tmp_path / "rivers.html").read_text()


def test_a_decimal_comma_changes_no_number(installed, tmp_path):
    source = 'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
    run("localedef", "--force", tmp_path / "comma", stdin=source, status=None)
    script = """
    before <- chi(rivers, level = 0.95)$chi
    Sys.setlocale("LC_NUMERIC", "comma")
    stopifnot(identical(chi(rivers, level = 0.95)$chi, before), sprintf("%g", 0.5) == "0,5")
    """
    run(*r_command(script, tmp_path), env=installed | {"LOCPATH": tmp_path})


def test_a_server_and_a_session_work_and_the_token_stays_hidden(
    installed, start_server, tokens, tmp_path
):
    server, token = start_server(*tokens.server_flags()), tokens["north"]
    rows = tmp_path / "gap.csv"
    rows.write_text(RIVERS.read_text() + "2020-06-23," + ",1" * 11 + "\n")
    append = ["append", rows, "--session", "rivers", "--server", server.address]
    run_cotail(*append, env={"COTAIL_TOKEN": token})
    spy = tmp_path / "spy"
    spy.write_text(f'#!/bin/sh\necho "$@" >>{tmp_path}/lines\nexec cotail "$@"\n')
    spy.chmod(0o755)
    script = f"""
    options(cotail.command = "{spy}")
    there <- function(f, ...) f(..., server = "{server.address}", token = "{token}")
    stopifnot(identical(there(chi, rivers)$chi, chi(rivers)$chi))
    found <- there(groups, session = "rivers", columns = 1:9, save = "usual")
    saveRDS(found, "found.rds", ascii = TRUE, compress = FALSE)
    report(found, "page.html", token = "{token}")
    saved <- there(score, session = "rivers", fit = "usual", new = rivers[1:5, ])
    stopifnot(identical(saved$scores, score(found, rivers[1:5, ], token = "{token}")$scores))
    tryCatch(there(chi, session = "rivers", missing = "refuse"), error = conditionMessage)
    tryCatch(there(chi, session = "lakes"), cotail_not_found = function(e) "no lakes")
    tryCatch(report(found, "again.html"), cotail_unauthenticated = function(e) "no token")
    """
    env = installed | {"COTAIL_TOKEN": "another-token-that-is-wrong"}
    done = run(*r_command(script, tmp_path), env=env, cwd=tmp_path)
    assert re.search(r"row 2001, column .*no lakes.*no token", done.stdout, re.DOTALL)
    assert "ran again" not in done.stderr
    for name in "lines", "found.rds", "page.html":
        assert "rivers" in (tmp_path / name).read_text()
        assert token not in (tmp_path / name).read_text()


def test_an_interrupt_ends_the_command_and_its_work(installed, server, tmp_path):
    script = f"""
    tryCatch(
      cluster(rivers, 9, restarts = 1e6, threads = 1, server = "{server.address}"),
      interrupt = function(e) cat("children:", length(ps::ps_children()))
    )
    """

    def has_session():
        return "temporary-" in run_cotail("sessions", "list", "--server", server.address).stdout

    command = r_command(script, tmp_path)
    with subprocess.Popen(command, env=environment(installed), stdout=subprocess.PIPE) as r:
        try:
            wait_until(has_session, "the upload", interval=0.1)
            r.send_signal(signal.SIGINT)
            assert r.communicate(timeout=30)[0] == b"children: 0"
        finally:
            r.kill()
    assert not has_session()
