import csv
import io
import json
import re
import shlex

import pytest

from tests.harness.programs import ROOT, run_cotail

EXAMPLES = ROOT / "examples"
GROUPS = ["--group", "1-4", "--group", "5,7", "--chi", "0.7,0.6"]


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def true_faces(path):
    faces = {}
    for group, column in rows_of(path.read_text())[1:]:
        faces.setdefault(group, set()).add(column)
    return list(faces.values())


def found_faces(*args, **options):
    fit = json.loads(run_cotail("cluster", *args, "--format", "json", **options).stdout)
    return [set(cluster["face"]) for cluster in fit["clusters"]]


@pytest.mark.parametrize("model", ["husler-reiss", "max-linear", "logistic"])
def test_clustering_finds_the_true_groups(model, tmp_path):
    truth = tmp_path / "truth.csv"
    flags = ["--group", "1-4,6", "--group", "5,7", "--chi", 0.7, "--truth", truth]
    table = run_cotail("simulate", "--model", model, *flags).stdout
    assert true_faces(truth) == [{"x1", "x2", "x3", "x4", "x6"}, {"x5", "x7"}]
    assert found_faces("-", "--margins", "given", stdin=table) == true_faces(truth)


def test_rows_depend_on_the_seed_alone(tmp_path):
    long = run_cotail("simulate", *GROUPS, "--rows", 100_000).stdout
    assert len(set(long.splitlines())) == 100_001
    run_cotail("simulate", *GROUPS, "--rows", 5000, "--threads", 1, "-o", tmp_path / "short.csv")
    assert (tmp_path / "short.csv").read_text().splitlines() == long.splitlines()[:5001]
    assert not long.startswith(run_cotail("simulate", *GROUPS, "--rows", 1, "--seed", 1).stdout)


def test_names_dates_and_digits():
    flags = ["--names", "=a,b c", "--group", "=a,2", "--start-date", "2000-02-28", "--digits", 2]
    header, *rows = rows_of(run_cotail("simulate", *flags, "--rows", 3).stdout)
    assert header == ["date", "'=a", "b c"]
    assert [row[0] for row in rows] == ["2000-02-28", "2000-02-29", "2000-03-01"]
    assert all(cell == f"{float(cell):.2g}" for row in rows for cell in row[1:])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0,1.5,Inf\n1.5,0,Inf\nInf,Inf,0\n", ["x1", "x2", "x3"]),
        ("a;b;c\n0;1,5;1e9\n1,5;0;1e9\n1e9;1e9;0\n", ["a", "b", "c"]),
        ('"","a","b","c"\n"a",0,1.5,Inf\n"b",1.5,0,Inf\n"c",Inf,Inf,0\n', ["a", "b", "c"]),
        ("a b c\na 0 1.5 Inf\nb 1.5 0 Inf\nc Inf Inf 0\n", ["a", "b", "c"]),
        (",7,8,9\n7,0,1.5,inf\n8,1.5,0,inf\n9,inf,inf,0\n", ["7", "8", "9"]),
        ("7,8,9\n0,1.5,inf\n1.5,0,inf\ninf,inf,0\n", ["7", "8", "9"]),
    ],
)
def test_moments_of_a_variogram_as_people_save_it(text, names, tmp_path):
    (tmp_path / "gamma.csv").write_text(text)
    flags = ["--variogram", tmp_path / "gamma.csv", "--moments", "--format", "json"]
    moments = json.loads(run_cotail("simulate", *flags).stdout)
    assert [group["face"] for group in moments["groups"]] == [names[:2], names[2:]]
    assert moments["condition_holds"] is True
    assert moments["sigma"][2] == pytest.approx([0, 0, moments["mu"]])
    # E 1 / sqrt(1 + exp(2 Z)) for Z ~ N(-0.75, 1.5), by quadrature.
    assert moments["sigma"][0][0] / moments["mu"] == pytest.approx(0.7969, abs=0.006)


def test_moments_as_text_say_whether_the_theorem_applies():
    assert "condition holds" in run_cotail("simulate", *GROUPS, "--moments").stdout
    assert "overlap" in run_cotail("simulate", *GROUPS[:4], "--group", "4-5", "--moments").stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1\n1,zero\n", 'line 2, column 2: "zero" is not a number'),
        ("0,1,1\n1,0,1\n", "line 1: 3 cells, but a variogram is square and this one has 2 rows"),
        ("0,1\n2,0\n", "row 2, column 1 is 2, but must be 1"),
        ("0,1,9\n1,0,1\n9,1,0\n", "not conditionally negative definite"),
        ("a,b\n", "must be square"),
        ("a,a\n0,1\n1,0\n", '"a" twice'),
    ],
)
def test_a_bad_variogram_is_named_and_the_old_output_kept(text, cause, tmp_path):
    (tmp_path / "gamma.csv").write_text(text)
    (tmp_path / "old.csv").write_text("old")
    flags = ["--variogram", "gamma.csv", "-o", "old.csv"]
    error = run_cotail("simulate", *flags, cwd=tmp_path, status=1).stderr
    assert "gamma.csv" in error
    assert cause in error
    assert (tmp_path / "old.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give a model"),
        ("--group 1", "from 2 to 10000 columns, not 1"),
        ("--group 1-9999999", "from 2 to 10000 columns"),
        ("--group 1-5 --columns 3", "--group"),
        ("--group 1-2 --chi 0.5,0.6", "2 numbers for 1 group"),
        ("--group 1-2 --chi 1", "--chi"),
        ("--columns 3 --names a,b", "2 names for 3 columns"),
        ("--columns 3 --start-date 2001-02-30", "must be a date"),
        ("--columns 3 --model logistic --moments", "husler-reiss only"),
        ("--columns 3 -o same.csv --truth same.csv", "would replace"),
    ],
)
def test_bad_usage(flags, cause, tmp_path):
    assert cause in run_cotail("simulate", *flags.split(), cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_the_example_is_what_its_recorded_command_makes(tmp_path):
    recorded = re.search(r"cotail (simulate .*?)\n\n", (EXAMPLES / "README.md").read_text(), re.S)
    (tmp_path / "examples").mkdir()
    run_cotail(*shlex.split(recorded[1].replace("\\\n", "")), cwd=tmp_path)
    for name in ("simulated_rivers.csv", "simulated_rivers_groups.csv"):
        assert (tmp_path / "examples" / name).read_text() == (EXAMPLES / name).read_text()


def test_default_options_find_the_examples_groups():
    truth = true_faces(EXAMPLES / "simulated_rivers_groups.csv")
    found = found_faces(EXAMPLES / "simulated_rivers.csv")
    assert sorted(map(sorted, found)) == sorted(map(sorted, truth))
