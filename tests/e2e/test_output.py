"""What `cotail cluster` prints and writes, and where."""

import csv
import os
import pty
import re
import signal
import unicodedata
from pathlib import Path

import pytest

from tests.e2e.tables import (
    COLUMNS,
    GROUPS,
    as_csv,
    feed,
    grouped_rows,
    run_json,
    start_cotail,
    write_csv,
)
from tests.harness.programs import ROOT, run_cotail

COMMANDS = ["cluster", "sweep", "chi", "damex", "score", "append", "sessions", "fits", "health"]


def test_json_holds_the_groups_and_every_option(table):
    result = run_json("cluster", table, "-k", 3, "--refine", 7)
    assert result["columns"] == COLUMNS
    assert (result["observations"], result["dropped_rows"], result["extremes"]) == (600, 0, 60)
    assert sorted(map(sorted, GROUPS)) == sorted(sorted(c["face"]) for c in result["clusters"])
    assert result["threshold"] == min(found["norm"] for found in result["assignments"])
    assert all(found["label"] == f"day {found['row']}" for found in result["assignments"])
    assert result["options"] == {
        **{"k": 3, "method": "kpc", "restarts": 100, "refine": 7, "select": "cosine", "seed": 0},
        **{"fraction": 0.1, "count": None, "decluster": 0, "bootstrap": 0, "block_rows": 1},
        **{"margins": "ranks", "tail": "upper", "missing": "drop", "max_missing": 1},
        **{"changes": "none", "season": "none", "season_rows": 0, "column_tails": []},
        **{"seasons": [], "detrend": False, "within": 0, "within_seconds": 0},
        **{"decluster_seconds": 0, "block_seconds": 0},
        **{"face_angle": 0.2, "face_level": None, "face_share": None},
    }


def test_each_flag_reaches_its_option(table):
    wanted = {"k": 2, "method": "kmeans", "restarts": 9, "refine": 0, "select": "cost"}
    wanted |= {"seed": 2**64 - 1, "count": 40, "decluster": 2, "bootstrap": 3, "block_rows": 4}
    wanted |= {"margins": "given", "tail": "both", "missing": "refuse", "face_level": 0}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in wanted.items() if name != "k"]
    result = run_json("cluster", table, "-k", 2, *flags)
    assert wanted.items() <= result["options"].items()
    assert len(result["clusters"][0]["confidence"]["face_frequency"]) == len(COLUMNS)


def test_rows_count_dropped_ones_and_those_before_last(tmp_path):
    rows = grouped_rows()
    rows[450][1] = "NA"
    result = run_json("cluster", write_csv(tmp_path / "t.csv", rows), "-k", 2, "--last", 200)
    assert (result["observations"], result["dropped_rows"]) == (199, 1)
    assert all(a["row"] >= 400 and a["label"] == f"day {a['row']}" for a in result["assignments"])


def test_text_tells_the_same_story(table):
    result = run_json("cluster", table, "-k", 2, "--face-level", 0.5)
    text = run_cotail("cluster", table.name, "-k", 2, "--face-level", 0.5, cwd=table.parent).stdout
    assert text.startswith("Read 600 rows of 6 columns from table.csv.\nTook the 60 most extreme")
    _, *groups, rest, _ = text.split("\n\n")
    for index, (group, cluster) in enumerate(zip(groups, result["clusters"], strict=True)):
        assert f"{cluster['size']} extremes ({cluster['size'] / 60:.0%})" in group
        assert re.findall(r"\b[abc]\d\b", group) == cluster["face"]
        events = [found for found in result["assignments"] if found["cluster"] == index]
        assert f"Largest   {max(events, key=lambda found: found['norm'])['label']}," in group
    grouped = {name for cluster in result["clusters"] for name in cluster["face"]}
    assert set(re.findall(r"\b[abc]\d\b", rest)) == set(COLUMNS) - grouped
    assert max(map(len, text.splitlines())) <= 80


def test_without_k_it_says_which_it_took_and_why(table):
    result = run_json("cluster", table)
    assert result["options"]["k"] == result["sweep"]["candidate_k"] == len(result["clusters"])
    text = " ".join(run_cotail("cluster", table).stdout.split())
    assert f"k = {result['options']['k']} (-k sets another). {result['sweep']['reason']}" in text


def test_threads_and_the_way_in_do_not_change_the_bytes(table):
    command = ["cluster", "-k", 3, "--format", "json"]
    piped = run_cotail(*command, "-", "--threads", 1, stdin=table.read_text())
    assert piped.stdout == run_cotail(*command, table, "--threads", 3).stdout


def test_names_stay_text_and_line_up_in_any_script(tmp_path):
    names = ["東京の川", "e\u0301te\u0301", "red\x1b[31m", "back\\slash", "=1+1", "Ω"]
    path = write_csv(tmp_path / "t.csv", grouped_rows(), ["date", *names])
    assert run_json("chi", path)["columns"] == names
    text = run_cotail("chi", path).stdout
    assert "\x1b" not in text

    def cells(line):
        wide = sum(unicodedata.east_asian_width(letter) == "W" for letter in line)
        return len(line) + wide - sum(map(bool, map(unicodedata.combining, line)))

    assert len({cells(line) for line in text.split("\n\n")[1].splitlines()}) == 1


def test_the_assignments_file_matches_json_and_is_safe_in_a_spreadsheet(tmp_path):
    rows = [[f"=cmd {index}", *row[1:]] for index, row in enumerate(grouped_rows())]
    out = tmp_path / "out.csv"
    result = run_json("cluster", write_csv(tmp_path / "t.csv", rows), "-k", 3, "--assignments", out)
    written = list(csv.DictReader(out.read_text().splitlines()))
    for line, found in zip(written, result["assignments"], strict=True):
        assert line.pop("label") == "'" + found.pop("label")
        assert {key: float(value) for key, value in line.items()} == found


def test_a_failed_run_leaves_an_old_output_alone(tmp_path, table):
    out = tmp_path / "out.csv"
    out.write_text("old")
    run_cotail("cluster", table, "-k", 500, "--assignments", out, status=1)
    assert out.read_text() == "old"
    assert set(tmp_path.iterdir()) == {out, table}


@pytest.mark.parametrize("command", [["cluster", "-k", 3], ["sweep", "--max-k", 4]])
def test_a_report_is_written_beside_the_result(tmp_path, table, command):
    places = [[name, 7 + index, 46] for index, name in enumerate(COLUMNS[:-1])]
    locations = write_csv(tmp_path / "places.csv", places, ["column", "longitude", "latitude"])
    page = tmp_path / "page.html"
    done = run_cotail(*command, table, "--report", page, "--locations", locations)
    assert done.stdout == run_cotail(*command, table).stdout
    assert re.search("warning: .*c1", done.stderr)
    assert "b2" in page.read_text()


def test_a_full_output_is_an_error(table):
    with Path("/dev/full").open("w") as full, start_cotail("chi", table, stdout=full) as process:
        assert "cannot write to standard output: No space" in process.stderr.read()
        assert process.wait() == 1


def test_a_reader_that_has_gone_ends_it_quietly():
    with start_cotail("chi", "-") as process:
        process.stdout.close()
        feed(process, as_csv([row[1:] for row in grouped_rows()], COLUMNS))
        process.stdin.close()
        assert process.stderr.read() == ""
        assert process.wait() == -signal.SIGPIPE


def test_progress_shows_on_a_terminal_and_ctrl_c_stops_the_work(table, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    endless = ["cluster", table, "-k", 3, "--restarts", 10000, "--bootstrap", 10000]
    with start_cotail(*endless, "--threads", 1, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"Working: " not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == -signal.SIGINT
    os.close(screen)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_fits_the_screen_and_each_flag_is_documented(command):
    assert re.search(rf"^  {command} ", run_cotail("--help").stdout, re.MULTILINE)
    flags, examples = run_cotail(command, "--help").stdout.split("\nExamples:\n")
    assert f"cotail {command}" in examples
    assert max(map(len, (flags + examples).splitlines())) <= 80
    docs = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    for flag in re.findall(r"^  (--[a-z-]+)", flags, re.MULTILINE):
        assert flag in docs


def test_version():
    assert re.fullmatch(r"cotail \d+\.\d+\.\d+\n", run_cotail("--version").stdout)
