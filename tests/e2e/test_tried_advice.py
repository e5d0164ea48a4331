"""A message names a flag only if a table comes out with it."""

import gzip
import itertools
import re
import shlex

import pytest

from tests.e2e.tables import feed, run_json, start_cotail
from tests.harness.programs import SHARED, run_cotail

CASES = SHARED / "cases"
SWITCH = r"--(?:join|transpose|pad-rows)"
# One flag or several in a row. A value that is not in quotes ends before its sentence does.
ADVICE = re.compile(rf"(?:(?:{SWITCH}|--[a-z-]+[ =](?:(?:'[^']*'|\\')+|\S*[^\s.;,])) ?)+")
DAYS = [f"2021-03-{day:02}" for day in range(1, 29)]


def table(header, row, days=DAYS):
    rows = [
        row.format(day=day, a=n * 7 % 11 + 0.5, b=n * 5 % 13 + 0.25) for n, day in enumerate(days)
    ]
    return "\n".join([*filter(None, [header]), *rows, ""])


def inspect(*words, **options):
    return run_json("inspect", *words, status=None, **options)["files"][0]


def messages(found):
    return [*found["warnings"], *filter(None, [found["error"]])]


def advice_in(texts):
    return [words.strip() for text in texts for words in ADVICE.findall(text)]


def variables(found):
    return [column["name"] for column in found["columns"] if column["role"] == "variable"]


PLAIN = table("date,a,b", "{day},{a},{b}")
LEVELS = table("id,PARAM,date,value", "X1,1,{day},{a}") + table("", "X1,2,{day},{b}")
FAULTS = {
    "a word": (PLAIN + "2021-03-29,it's off,1\n", ["--na='it'\\''s off'", "--exclude a"]),
    "two words": (
        PLAIN + "2021-03-29,off,1\n2021-03-30,1,broken\n",
        ["--na=off --na=broken"],
    ),
    "a short row and a word": (PLAIN + "2021-03-29,1\n2021-03-30,1,off\n", ["--pad-rows --na=off"]),
    "a short row and infinity": (PLAIN + "2021-03-29,1\n2021-03-30,1,inf\n", []),
    "a code": (PLAIN + "2021-03-29,-999,1\n", ["--na=-999"]),
    "the other decimal mark": (PLAIN + '2021-03-29,"1,5",1\n', []),
    "a second table": (
        PLAIN + "\n" + table("date,c,d", "{day},{b},{a}"),
        ["--skip-lines 30", "--join"],
    ),
    "a second table without times": (PLAIN + "\n" + table("c,d", "{b},{a}"), ["--skip-lines 30"]),
    "parameters": (LEVELS, ["--pivot date,PARAM,value", "--where PARAM=1"]),
    "a constant before the value": (
        table("date,site,POC,mean", "{day},p,1,{a}") + table("", "{day},q,1,{b}"),
        ["--pivot date,site,mean", "--join", "--where site=p"],
    ),
    "two instruments at one of two sites": (
        table("date,site,POC,mean", "{day},p,1,{a}")
        + table("", "{day},p,2,{b}")
        + table("", "{day},q,1,{b}"),
        ["--pivot date,site,mean --where POC=1"],
    ),
    "repeats that nothing parts": (table("date,kind,a", "{day},x,{a}", DAYS + DAYS), []),
    "times across": (
        "region," + ",".join(DAYS) + "\n" + table("", "R{day}" + ",{a},{b}" * 14),
        ["--transpose"],
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_only_what_works_is_named_for_a_file_a_pipe_and_gzip(fault, tmp_path):
    content, expected = FAULTS[fault]
    path = tmp_path / "t.csv"
    path.write_text(content)
    (message,) = messages(inspect(path))
    assert advice_in([message]) == expected
    for words in expected:
        assert messages(inspect(path, *shlex.split(words))) == []
    piped = inspect("-", stdin=gzip.compress(content.encode()))
    assert messages(piped) == [message.replace(str(path), "standard input")]


@pytest.mark.parametrize("pack", [bytes, lambda data: gzip.compress(data, 1)])
def test_a_long_pipe_is_tried_as_far_as_it_was_kept(pack):
    content = ("a,b\n1.5,2\n1,off\n" + f"1.{'5' * 99},2\n" * 50_000).encode()
    assert "give --na=off" in run_cotail("chi", "-", stdin=pack(content), status=1).stderr


def test_a_trial_does_not_wait_for_a_pipe_that_stays_open():
    with start_cotail("chi", "-") as process:
        feed(process, PLAIN + "2021-03-29,off,1\n2021-03-")
        assert process.wait(60) == 1
        assert "give --na=off" in process.stderr.read()


def test_each_of_many_codes_is_named():
    codes = range(1001, 1071)  # More than there are trials.
    header = ",".join(f"c{code}" for code in codes)
    rows = table(header, ",".join(["{a}"] * len(codes)))
    rows += (",".join(f"-{code}" for code in codes) + "\n") * 3
    named = advice_in(messages(inspect("-", stdin=rows)))
    assert sorted(int(words[-4:]) for words in named) == list(codes)
    assert messages(inspect("-", *named, stdin=rows)) == []


def test_a_code_is_not_named_if_no_table_is_left_without_it():
    hours = [f"2021-03-01T{hour:02}:00" for hour in range(24)]
    content = table("time,a", "{day},{a}", hours[:8]) + table("", "{day},-999", hours[8:])
    (warning,) = messages(inspect("-", "--every=1d", stdin=content))
    assert warning.startswith("-999 looks like a code")
    assert advice_in([warning]) == []
    assert "mostly gaps" in inspect("-", "--every=1d", "--na=-999", stdin=content)["error"]


def test_a_table_that_ends_where_it_begins_is_not_joined_for_ever():
    content = "x,1,1.3.2021 00:00 - 1.3.2021 01:00 (CET),1.5\nx,1,1.3.2021 7id,p,when,q\n"
    content += (
        "YY MM DD 021 00:00 - 1.3.2021 0q:01 (CET)/1.5\n97 01 0197 0 - 1.3<@from;(C00 - 1.30,1.5 kB"
    )
    said = run_cotail("inspect", "-", "--join", "--where=2=1", stdin=content, status=1).stderr
    assert re.search(r"line \d", said)


def test_tables_are_joined_whole_across_the_pieces_in_which_text_is_read():
    pad = "0" * 10_000
    tables = [table(f"date,q{n}", f"{{day}},{{a}}{n}{pad}") for n in range(5)]
    found = inspect("-", "--join", stdin="\n".join(tables))
    assert (found["rows"], messages(found)) == (len(DAYS), [])
    assert [(column["gaps"], column["lowest"]) for column in found["columns"]] == [
        (0, float(f"0.5{n}")) for n in range(5)
    ]


def test_a_folder_that_cannot_be_joined_says_why(tmp_path):
    (tmp_path / "a.csv").write_text(PLAIN)
    (tmp_path / "b.csv").write_text(PLAIN + "2021-03-29,inf,1\n")
    said = run_cotail("chi", tmp_path, status=1).stderr
    assert "b.csv, line 30" in said
    assert "--" not in said


def test_one_column_gets_the_flags_that_give_more():
    stacked = table("date,city,a", "{day},p,{a}") + table("", "{day},q,{b}")
    said = run_cotail("chi", "-", stdin=stacked, status=1).stderr
    assert advice_in([said]) == ["--pivot date,city,a"]
    assert "--" not in run_cotail("chi", "-", stdin=table("a", "{a}"), status=1).stderr


MARGIN = table("date;a;b;;Notes", "{day};{a};{b};;see above", DAYS[:2]) + table(
    "", "{day};{a};{b}", DAYS[2:]
)
SMALL = "Station;Height\nAsh;2.0\n\nFrom;Lat;Lon;Height\n" + "1990-01-01;55.1;13.1;25\n" * 3 + "\n"
SAR = "Linux 5.1 (host) 03/14/2021 (4 CPU)\n\n00:00:01 CPU a b\n"
CLOCKS = [f"01:{minute:02}:01" for minute in range(28)]
SHAPES = {
    "small tables above": (SMALL + MARGIN, ["a", "b"], DAYS[0]),
    "sections": (
        "[Rejected]\n1971,1971\n[END]\n[Values]\n" + table("", "{day},{a},{b}") + "[END]\n",
        ["column_2", "column_3"],
        DAYS[0],
    ),
    "numbers in the header": (
        table("YYYY MM DD .05 .10 .15", "{day} {a} {b} {a}").replace("-", " "),
        [".05", ".10", ".15"],
        DAYS[0],
    ),
    "a time in the header": (
        SAR
        + table("", "{day} all {a} {b}", CLOCKS[:14])
        + table("\n01:13:01 CPU a b", "{day} all {a} {b}", CLOCKS[14:]),
        ["a", "b"],
        None,
    ),
    "errors with words": (
        PLAIN.replace(",0.5,", ",#N/A N/A,").replace(",0.25", ",#N/A Field Not Applicable"),
        ["a", "b"],
        DAYS[0],
    ),
    "spans": (
        table("area,MTU,a,b", "North,{day} 09:00 - {day} 10:00 (CET/CEST),{a},{b}"),
        ["a", "b"],
        "2021-03-01T09:00:00",
    ),
    "both days": (
        table("", "2016 32 2 1 {day} 0 {a} {b}", range(14))
        + table("", "2016 33 2 2 {day} 0 {a} {b}", range(14)),
        ["column_7", "column_8"],
        "2016-02-01T00:00:00",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_these_need_no_flag(shape):
    content, names, earliest = SHAPES[shape]
    found = inspect("-", stdin=content)
    assert (messages(found), variables(found), found["rows"]) == ([], names, len(DAYS))
    assert (found["times"] or {}).get("earliest") == earliest
    assert ("longest table" in str(found["notes"])) == (shape in ("small tables above", "sections"))


def test_what_only_resembles_a_preamble_or_a_margin_loses_no_rows():
    top = table("date,a,b", "{day},{a},{b}", DAYS[:4])
    rest = table("", "{day},{a},{b}", DAYS[4:])
    assert inspect("-", stdin=top + "\ndate,a,b\n" + rest)["rows"] == len(DAYS)
    for words in "x,y,z\n", "sensor changed\n":
        assert "line 6" in inspect("-", stdin=top + words + rest)["error"]
    assert "line 30 has 2 cells" in inspect("-", stdin=MARGIN + "2021-03-29;1\n")["error"]
    assert len(variables(inspect("-", "--join", stdin=top + "\ndate,c,d\n" + rest))) == 4


@pytest.mark.parametrize("last", ["2021-03-29 1.5 2.5 3.5 Provisional", "Rows 28"])
def test_choosing_columns_keeps_a_file_readable(last):
    content = table("date a b c", "{day} {a} {b} {a}") + last + "\n"
    rows = inspect("-", stdin=content)["rows"]
    for flag, names in itertools.product(("--columns", "--exclude"), ("a", "c", "a,b")):
        found = inspect("-", flag, names, stdin=content)
        assert (found["error"], found["rows"]) == (None, rows)


def test_a_range_of_columns_passes_over_dates_and_text():
    content = table("date,a,site,b,c", "{day},{a},x,{b},{a}")
    found = inspect("-", "--columns", "1-4", stdin=content)
    assert (variables(found), found["times"]["earliest"]) == (["a", "b"], DAYS[0])
    assert "is not a number" in inspect("-", "--columns", "1,2", stdin=content)["error"]


@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("folder", ["advice", "files", "joins", "netcdf"])
def test_every_piece_of_advice_that_the_cases_print_can_be_followed(folder):
    inputs = [[path] for path in sorted((CASES / folder).iterdir()) if "clean" not in path.name]
    # Named one by one, those of the joins would only repeat their folder's advice.
    if folder != "joins":
        inputs += [sorted(path.iterdir()) for (path,) in inputs if path.is_dir()]
    if folder == "netcdf":
        inputs.append(sorted((CASES / folder).glob("nc_stack_*")))
    waiting = [(words, None) for words in inputs]
    for words, followed in waiting:
        done = run_cotail("export", *words, status=None)
        said = done.stderr.replace("give more such files, with --join", "")
        advice = advice_in(re.findall("^(?:warning|error): (.*)", said, re.MULTILINE))
        is_table = done.returncode == 0 or "only one column" in said
        assert followed is None or (is_table and followed not in advice), words
        waiting += [([*words, *shlex.split(each)], each) for each in advice]
    assert len(waiting) > len(inputs)


@pytest.mark.parametrize(
    ("name", "flags", "rows", "columns"),
    [
        ("advice/times_across.csv", "--transpose", 40, 24),
        ("advice/numeric_header.txt", "", 60, 4),
        ("advice/sar.txt", "", 60, 6),
        ("advice/trailing_word.txt", "--columns tmax,rain", 60, 2),
        ("advice/pivot_advice.csv", "--pivot 'Date,Site ID,Daily Mean' --where POC=1", 30, 3),
        ("advice/wsc.csv", "--where PARAM=1", 28, 1),
        ("advice/preamble_tables.csv", "", 60, 1),
        ("advice/sections.am", "", 30, 2),
        ("time/interval_times.csv", "", 60, 4),
        ("time/year_doy_month_day.dat", "", 60, 4),
        ("netcdf/nc_expver.nc", "", 200, 4),
        ("netcdf/forecast.nc", "", 300, 4),
        ("netcdf/classic_long_header.nc", "", 30, 4),
    ],
)
def test_the_cases_give_their_tables(name, flags, rows, columns, shared):
    found = inspect(shared / "cases" / name, *shlex.split(flags))
    assert (found["error"], found["rows"], len(variables(found))) == (None, rows, columns)
