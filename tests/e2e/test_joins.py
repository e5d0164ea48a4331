"""--every, --where, a code for one column, and what a join says of its files' clocks."""

import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import feed, run_json, saved, start_cotail
from tests.e2e.test_reading_rules import copy_session
from tests.harness.programs import run_cotail

NAMES = ["a1", "a2", "a3", "b1", "b2", "b3"]
GROUPS = [NAMES[:3], NAMES[3:]]


def exported(*args, **options):
    """The table as it is read, and the notes and warnings."""
    done = run_cotail("export", *args, **options)
    table = pd.read_csv(io.StringIO(done.stdout), index_col=0, dtype={"cotail_label": str})
    return table, done.stderr


def groups_of(result):
    return sorted(sorted(group["columns"]) for group in result["groups"])


def hours(count, start="2021-01-01", step="60min", seed=0):
    times = pd.date_range(start, periods=count, freq=step, name="time")
    values = np.random.default_rng(seed).normal(size=(count, 2)).round(3)
    return pd.DataFrame(values, times, ["a", "b"])


def folder_of(path, **texts):
    for name, text in texts.items():
        (path / f"{name}.csv").write_text(text)
    return path


def station_file(peaks, period, zone, random, is_plain):
    """Each period's peak among lower values, at a step and an offset of the station's own."""
    parts = 1 if is_plain else int(random.choice([1, 1, 2, 3]))
    values = peaks.to_numpy()[:, None] * random.uniform(0.1, 0.9, (len(peaks), parts))
    values[np.arange(len(peaks)), random.integers(parts, size=len(peaks))] = peaks
    offset = period / parts * int(random.integers(4)) / 5
    times = pd.date_range(peaks.index[0] + offset, periods=values.size, freq=period / parts)
    if zone:
        # A day is the station's own, and a shorter period the same for all.
        is_day = period == pd.Timedelta("1D")
        times = times.tz_localize(zone) if is_day else times.tz_localize("UTC").tz_convert(zone)
    series = pd.Series(values.ravel().round(4), times.rename("time"), name="value").dropna()
    return series if random.random() < 0.7 else series[::-1]


@pytest.mark.parametrize("seed", range(6))
def test_stations_give_their_table_back_or_a_flag_that_does(tmp_path, seed):
    random = np.random.default_rng(seed)
    period = pd.Timedelta(["5min", "60min", "1D"][seed % 3])
    factors = np.repeat(1 + random.pareto(1, (500, 2)), 3, axis=1)
    times = pd.date_range("2021-03-01", periods=500, freq=period)
    table = pd.DataFrame(factors * random.uniform(0.9, 1.1, factors.shape), times, NAMES).round(4)
    table = table.mask(random.random(table.shape) < 0.02)
    is_local = seed % 4 == 3  # All are of one place, and only some say which.
    for n, name in enumerate(NAMES):
        zone = random.choice(["UTC", "Etc/GMT+7", "Europe/Zurich", "Asia/Kolkata"])
        series = station_file(table[name], period, None if is_local else zone, random, n == 0)
        series = series.tz_localize("Etc/GMT+7") if is_local and n % 2 else series
        series.to_csv(tmp_path / f"{name}.csv")

    flags = []
    for _ in range(3):
        found, said = exported(tmp_path, "--join", *flags)
        advised = re.findall(r"--every ([\w:]+)", said)
        flags = ["--every", advised[-1]] if advised else flags
        if not advised:
            break
    assert "warning" not in said
    np.testing.assert_array_equal(found, table.dropna(how="all"))
    assert groups_of(run_json("groups", tmp_path, "--join", *flags)) == GROUPS


@pytest.mark.parametrize(
    ("every", "period", "label"),
    [
        ("6h:mean", "6h", "2019-12-30T00:00:00"),
        ("1d", "D", "2019-12-30"),
        ("1w:min", "W", "2019-12-30"),
        ("1mo:sum", "M", "2019-12"),
        ("3mo:max", "Q", "2019-10"),
        ("1y", "Y", "2019"),
    ],
)
def test_periods_are_those_of_the_calendar_in_any_order_of_rows(tmp_path, every, period, label):
    table = hours(8 * 733, "2019-12-30", "180min")
    path = saved(table.sample(frac=1, random_state=0), tmp_path / "t.csv")
    keys = table.index.floor("360min") if period == "6h" else table.index.to_period(period)
    expected = table.groupby(keys).agg(every.partition(":")[2] or "max")
    if period in "MQY":
        expected.iloc[0] = np.nan  # It has two days.
    found, _ = exported(path, "--every", every)
    assert found.index[0] == label
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_period_is_missing_if_it_has_under_half_the_usual_values(tmp_path):
    table = hours(24 * 6)
    table.iloc[24:37, 0] = table.iloc[48:60, 0] = np.nan
    table["daily"] = table.b.where(table.index.hour == 9)
    found, said = exported(saved(table.drop(table.index[73:96]), tmp_path / "t.csv"), "--every=1d")
    assert [np.flatnonzero(found[name].isna()).tolist() for name in found] == [[1, 3], [3], [3]]
    assert "Left 3 cells missing" in said
    # A market is open for a quarter of each day, and a gauge may change its step.
    market = table[["a", "b"]].fillna(0).between_time("9:00", "14:00")
    assert exported(saved(market, tmp_path / "t.csv"), "--every=1d")[0].notna().all(axis=None)
    changed = pd.concat([hours(4 * 30, step="360min"), hours(24 * 60, "2021-01-31")])
    assert exported(saved(changed, tmp_path / "t.csv"), "--every=1d")[0].notna().all(axis=None)


def test_a_model_keeps_its_own_calendar():
    days = [f"0401-{month:02}-{day:02}" for month in (1, 2, 3) for day in range(1, 31)]
    text = "date,a,b\n" + "".join(f"{day},1,{n}.5\n" for n, day in enumerate(days))
    assert exported("-", "--every=1d", stdin=text)[0].index.tolist() == days
    assert exported("-", "--every=1mo:sum", stdin=text)[0].a.tolist() == [30] * 3
    assert exported("-", "--every=5d:sum", stdin=text)[0].a.tolist() == [5] * 18


@pytest.mark.parametrize("tails", [["lower"], ["both"], ["either"], ["upper", "b=lower"]])
def test_a_period_takes_the_extreme_of_each_tail(tmp_path, tails):
    table = hours(3 * 400, step="480min")
    table["b"] = (table.a + table.b + 1).round(3)
    table += np.random.default_rng(1).uniform(0, 1e-4, table.shape)
    words = [word for tail in tails for word in ("--tail", tail)]
    daily = {}
    for name, tail in zip("ab", (tails[0], tails[-1].removeprefix("b=")), strict=True):
        x = table[name]
        far = {"upper": x, "lower": -x, "both": x.abs()}.get(tail)
        # Of two that are as far out, the higher.
        far = (x.rank() - 600.5).abs() + x.rank() / 1e4 if far is None else far
        daily[name] = x[far.groupby(x.index.date).idxmax()].to_numpy()
    expected = run_json("chi", "-", *words, stdin=pd.DataFrame(daily).to_csv(index=False))
    path = saved(table, tmp_path / "t.csv")
    assert run_json("chi", path, "--every=1d", *words)["chi"] == expected["chi"]


def test_other_shapes_have_periods_too(tmp_path):
    table = hours(72)
    expected = table.resample("D").sum()
    long = table.reset_index().melt("time")
    long.loc[long.variable == "b", "time"] += pd.Timedelta("2min")
    for paths, flags in [
        ([saved(long, tmp_path / "long.csv", index=False)], ["--pivot", "time,variable,value"]),
        ([saved(table.T, tmp_path / "wide.csv", index_label="name")], ["--transpose"]),
        # What two files both hold counts once.
        (
            [
                saved(table[:40], tmp_path / "1.csv"),
                saved(table[30:][["b", "a"]], tmp_path / "2.csv"),
            ],
            [],
        ),
    ]:
        found, said = exported(*paths, *flags, "--every=1d:sum")
        np.testing.assert_allclose(found, expected, atol=1e-9)
        assert "warning" not in said


def test_the_autumn_hour_is_named_and_summed(tmp_path):
    times = pd.date_range("2021-10-30", periods=49, freq="60min", tz="Europe/Zurich")
    text = "time,q\n" + "".join(f"{t:%Y-%m-%d %H:%M},{n}.5\n" for n, t in enumerate(times))
    folder = folder_of(tmp_path, ash=text, elm=text)
    refusal = run_cotail("export", folder, "--join", status=1).stderr
    assert re.search("when the clocks change.*--every 1h", refusal)
    found, said = exported(folder, "--join", "--every=1h:sum")
    assert (len(found), found.ash["2021-10-31T02:00:00"]) == (48, 26.5 + 27.5)
    assert "warning" not in said


def test_many_offset_clocks_are_refused_before_the_last_file(tmp_path):
    times = np.datetime64("2021-01-01T00:00:00") + 300 * np.arange(300)
    for n in range(130):
        (tmp_path / f"{n:03}.csv").write_text("time,q\n" + "".join(f"{t},1.5\n" for t in times + n))
    refusal = run_cotail("inspect", tmp_path, "--join", status=1).stderr
    assert int(re.search(r"(\d+) clocks so far share no times.*--every 5m", refusal)[1]) < 130


def test_one_column_that_meets_no_other_is_found_among_many_with_their_own_gaps():
    random = np.random.default_rng(0)
    values = random.integers(1, 99, (140, 600)) + 0.5
    values[random.random(values.shape) < 0.03] = np.nan
    values[110:, :-1] = values[:110, -1] = np.nan
    text = pd.DataFrame(values).add_prefix("c").to_csv(index=False)
    checks = run_json("damex", "-", "--missing=not-extreme", stdin=text)["checks"]
    assert any("never have a value" in check["message"] for check in checks)


STACKED = "id,param,date,value,other\n" + "".join(
    f"x,{param},2020-01-{day:02},{day * param + 0.5},{day * 7 % 5}.5\n"
    for param in (1, 2, 3)
    for day in range(1, 29)
)


def test_where_keeps_matching_rows():
    found, _ = exported(
        "-", "--where=param=2.0", "--where=id=x", stdin=STACKED + "x,4,2020-01-01,dry,1\n"
    )
    assert list(found) == ["value", "other"]
    assert found.value.tolist() == [2 * day + 0.5 for day in range(1, 29)]
    words = "--where=param=1", "--where=2=3", "--pivot=date,param,value"
    assert list(exported("-", *words, stdin=STACKED)[0]) == ["1", "3"]
    sites = "site,id,a,b\n" + "".join(f"Zu\u0308rich,{10**17 + n},{n}.5,1.5\n" for n in range(3))
    words = "--where=site=Z\u00fcrich", f"--where=id={10**17 + 1}"
    assert exported("-", *words, stdin=sites)[0].a.tolist() == [1.5]
    for flags, status in (["--every=1d"], 0), (["--join"], 1):
        said = run_cotail("export", "-", *flags, stdin=STACKED, status=status).stderr
        assert "--where param=1" in said


@pytest.mark.parametrize(("depth", "a"), [("1500", 3), ("1.5", 2), ("1,5", 2), ("0.5", 1)])
def test_where_follows_the_decimal_mark_of_the_file(depth, a):
    text = "depth;a;b\n0,5;1;0,25\n1,500;2;0,25\n1500;3;0,25\n"
    assert exported("-", f"--where=depth={depth}", stdin="site;" + text.replace("\n", "\nx;", 3))[
        0
    ].a.tolist() == [a]


def test_a_code_may_be_for_one_column_of_a_pivot():
    words = "-", "--pivot=date,param,value", "--na=2=4.5,7=4.5", "--every=1d"
    found, said = exported(*words, stdin=STACKED)
    assert (found.isna().sum().tolist(), found["1"].iloc[3]) == ([0, 1, 0], 4.5)
    assert re.findall('"(.*)" names no column', said) == ["7=4.5"]


@pytest.mark.parametrize(
    ("ash", "elm", "every"),
    [
        (hours(80, step="10min").index, hours(80, step="7min").index, "10m"),
        (*([f"2021-{month:02}-{day}" for month in range(1, 13)] for day in (15, 28)), "1mo"),
        (range(2021, 2026), [f"{2021 + n // 12}-{n % 12 + 1:02}-01" for n in range(60)], "1y"),
    ],
    ids=["near steps", "days of the month", "years beside dates"],
)
def test_times_that_do_not_meet_get_their_period(tmp_path, ash, elm, every):
    for name, times in ("ash", ash), ("elm", elm):
        (tmp_path / f"{name}.csv").write_text("time,q\n" + "".join(f"{t},1.5\n" for t in times))
    said = run_cotail("export", tmp_path, "--join", status=None).stderr
    assert re.findall(r"--every (\w+)", said) == [every]


@pytest.mark.parametrize(
    ("flags", "text", "status", "said"),
    [
        ("--where param=7", STACKED, 1, 'no row matches --where; "param" starts with "1", "2" and'),
        ("--where kind=1", STACKED, 1, 'there is no column "kind"'),
        ("--where value=1.5 --pivot date,param,value", STACKED, 1, "is used as a variable"),
        ("--where param", STACKED, 2, "must be COLUMN=VALUE"),
        ("--na wind=99", STACKED, 0, '--na "wind=99" names no column'),
        ("--join --exclude x", "date,station,a\n2021-01-01,x,1.5\n", 1, "leaves no column"),
        ("--every 1d --columns a", "date,a,b\n2021-02-01,,2\n", 1, "no values in the columns"),
        ("--every 1M", STACKED, 2, "must be a whole number of"),
        ("--every 1d:max:min", STACKED, 2, "must be a whole number of"),
        ("--every 1d", "a,b\n1.5,2\n", 1, "has no times for --every"),
        ("--every 1d", "date,a,b\n01/02/2021,1,2\n", 1, "line 2: --every needs times"),
        ("--every 1d", "date,a,b\n2021-02-01,1,2\n2021-01-31,1,2\n2021-04-31,1,2\n", 1, "04-31"),
        ("--every 1d", hours(5).to_csv(), 1, "every period of 1d is mostly gaps"),
        ("--every 1d", "yy,mm,dd,a,b\n61,1,31,1,2\n", 1, "lacks its century"),
        ("--every 1y:sum", "date,a,b\n2021-02-01,1e308,2\n2021-09-01,1e308,2\n", 1, "too large"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_done_is_said(flags, text, status, said):
    assert said in run_cotail("export", "-", *flags.split(), stdin=text, status=status).stderr


def test_a_code_is_advised_for_one_column_if_another_can_hold_it():
    text = "direction,gust\n" + "".join(
        f"{9 * n},{n % 7 + 0.5 if n % 4 else 99}\n" for n in range(40)
    )
    assert re.search("--na=gust=99", exported("-", "--columns=1,2", stdin=text)[1])
    found, said = exported("-", "--columns=1,2", "--na=gust=99,gust=calm", stdin=text + "1,calm\n")
    assert (found.direction[11], found.gust.isna().sum()) == (99, 11)
    assert "warning" not in said


def winds(*variables, first=0.5):
    """40 days. From the default `first`, 99 stands out as a code; from 90 it is a measurement."""
    values = [first + n % 20 if n % 4 else 99 for n in range(40)]
    return pd.DataFrame(dict.fromkeys(variables, values), hours(40, step="1D").index)


@pytest.mark.parametrize(
    ("name", "variables", "advised"),
    [
        ("ash", ["gust"], "ash=99"),
        ("ash", ["gust", "mean"], "ash gust=99,ash mean=99"),
        ("2", ["gust"], "2=99"),
    ],
)
@pytest.mark.parametrize("flags", [["--join"], ["--join", "--every=1d"]])
def test_a_code_in_one_joined_file_spares_the_others(tmp_path, name, variables, advised, flags):
    saved(winds(*variables), tmp_path / f"{name}.csv")
    saved(winds(*variables, first=90), tmp_path / "elm.csv")
    said = exported(tmp_path, *flags)[1]
    assert f"first on line 2 of {tmp_path / name}.csv." in said
    assert re.findall("--na='?(.*=99)", said) == [advised]
    found, said = exported(tmp_path, *flags, f"--na={advised}")
    assert found.isna().sum().tolist() == [10] * len(variables) + [0] * len(variables)
    assert "warning" not in said


@pytest.mark.parametrize(
    "flags", [["--join"], ["--join", "--every=1d"], ["--pivot=time,station,gust"], ["--transpose"]]
)
def test_a_code_is_found_and_blanked_in_one_series_of_a_file(flags):
    series = {"north": winds("gust"), "south": winds("gust", first=90)}
    text = pd.concat(table.assign(station=name) for name, table in series.items()).to_csv()
    if "--transpose" in flags:
        across = {name: table.gust for name, table in series.items()}
        text = pd.DataFrame(across).T.to_csv(index_label="station")
    said = exported("-", *flags, stdin=text)[1]
    assert re.findall("warning: .* times in (.*), first .* give (.*)", said) == [
        ('"north"', "--na=north=99.")
    ]
    found, said = exported("-", *flags, "--na=north=99", stdin=text)
    assert (found.isna().sum().tolist(), "warning" in said) == ([10, 0], False)


@pytest.mark.parametrize("pressures", [[990, 1020, 999], [999, 990, 1020]])
def test_a_usual_code_is_spared_where_it_lies_among_the_values(pressures):
    text = pd.DataFrame({"direction": [10, 999, 350], "pressure": pressures}).to_csv(index=False)
    assert "give --na=direction=999." in exported("-", stdin=text)[1]


def test_more_stations_than_a_table_has_columns_are_still_watched():
    table = pd.DataFrame(1.5, hours(1200).index, [f"v{j}" for j in range(100)])
    table.iloc[-1, 0] = -999
    text = table.assign(station=[f"s{n}" for n in range(1200)]).to_csv()
    assert '1 time in "v0", first on line 1201' in exported("-", "--every=1d", stdin=text)[1]


def test_a_station_with_several_files_is_named_once_for_its_code(tmp_path):
    north = winds("gust").assign(station="north")
    saved(north[:20], tmp_path / "early.csv")
    saved(north[20:], tmp_path / "late.csv")
    saved(winds("gust", first=90), tmp_path / "south.csv")
    said = exported(tmp_path, "--join")[1]
    assert re.findall("10 times in (.*), first .* give (.*)", said) == [
        ('"north"', "--na=north=99.")
    ]


def test_an_excluded_file_gets_no_warning_of_codes(tmp_path):
    for name, first in ("ash", 0.5), ("elm", 90), ("oak", 90):
        saved(winds("gust", first=first), tmp_path / f"{name}.csv")
    assert "warning" not in exported(tmp_path, "--join", "--exclude=ash")[1]


def test_a_position_that_is_also_a_station_is_told_from_it():
    text = pd.concat(hours(30).assign(station=n) for n in (1, 2, 3)).to_csv()
    found, said = exported("-", "--join", "--exclude=2", stdin=text)
    assert list(found) == ["1", "2", "3"]
    assert (
        'not the station or file of that name. For that, name its variables too, as in "2 b"'
        in said
    )
    found, said = exported("-", "--join", "--exclude=2 a,2 b", stdin=text)
    assert (list(found), "warning" in said) == (["1 a", "1 b", "3 a", "3 b"], False)


@pytest.mark.parametrize("key", ["host", "station"])
def test_periods_do_not_mix_series_of_offset_clocks_in_silence(key):
    web, db = hours(48, step="10min"), hours(48, "2021-01-01 00:01", "10min", seed=1)
    text = pd.concat([web.assign(**{key: "web"}), db.assign(**{key: "db"})]).sort_index().to_csv()
    said = exported("-", "--every=1h:mean", stdin=text)[1]
    assert 'There are rows of "web" and of "db"' in said
    assert "--join sets the stations side by side" in said
    found, said = exported("-", "--every=1h:mean", "--join", stdin=text)
    assert (list(found), "warning" in said) == (["web a", "web b", "db a", "db b"], False)
    np.testing.assert_allclose(found[["db a", "db b"]], db.resample("60min").mean(), atol=1e-9)
    assert "warning" not in exported("-", "--every=1h", f"--where={key}=db", stdin=text)[1]


def test_a_join_that_lacks_a_column_of_its_session_says_only_that(server, tmp_path):
    for name in "ash", "elm", "oak":
        saved(hours(10)[["a"]], tmp_path / f"{name}.csv")
    words = "append", tmp_path, "--join", "--session", "s", "--server", server.address
    run_cotail(*words)
    assert 'it lacks "oak" (see' in run_cotail(*words, "--exclude=oak", status=1).stderr


@pytest.mark.parametrize(("other", "end"), [(0.5, "--na=99.\n"), (90, "as a true value.\n")])
def test_a_code_that_no_list_can_name_is_advised_once_for_all_files(tmp_path, other, end):
    saved(winds("gust"), tmp_path / "ash, upper.csv")
    saved(winds("gust", first=other), tmp_path / "elm.csv")
    said = exported(tmp_path, "--join")[1]
    assert (said.count("warning"), said.count("--na=99"), end in said) == (1, 1, True)


def test_a_code_may_be_for_a_column_that_only_some_joined_files_have(tmp_path):
    saved(winds("rain"), tmp_path / "ash.csv")
    stations = [winds("gust", "mean").assign(station=name) for name in ("north", "south")]
    saved(pd.concat(stations), tmp_path / "north.csv")
    found, said = exported(tmp_path, "--join", "--na=rain=99,north gust=99,south=99,oak=99")
    assert found.isna().sum().to_dict() == {
        "ash rain": 10,
        "north gust": 10,
        "north mean": 0,
        "south gust": 10,
        "south mean": 10,
    }
    assert re.findall('"(.*)" names no column', said) == ["oak=99"]


@pytest.mark.parametrize(
    ("exclude", "left"),
    [
        ("ash", ["north a", "north b", "south a", "south b"]),
        ("ash,north a,oak", ["north b", "south a", "south b"]),
        ("ash,south", ["a", "b"]),
        ("b,ash", ["north", "south"]),
    ],
)
@pytest.mark.parametrize("flags", [["--join"], ["--join", "--every=1h"]])
def test_exclude_takes_the_names_that_a_join_makes(tmp_path, exclude, left, flags):
    north, south = hours(30, seed=1), hours(30, seed=2)
    saved(hours(30, "2020-01-01 00:02")[["a"]], tmp_path / "ash.csv")
    saved(
        pd.concat([north.assign(station="north"), south.assign(station="south")]),
        tmp_path / "two.csv",
    )
    found, said = exported(tmp_path, *flags, f"--exclude={exclude}")
    assert (list(found), len(found)) == (left, 30)
    assert found.iloc[:, 0].tolist() == north["b" if "north a" in exclude else "a"].tolist()
    warnings = ['There is no column "oak" to exclude.'] if "oak" in exclude else []
    assert re.findall("warning: (.*)", said) == warnings


def test_append_leaves_a_period_until_it_is_over(server, tmp_path):
    table = hours(24 * 5)
    where = "--session", "s", "--server", server.address
    for rows, added in (60, 2), (70, 0), (120, 3):
        path = saved(table[:rows], tmp_path / "t.csv")
        assert run_json("append", path, "--every=1d:sum", *where)["appended_rows"] == added
    np.testing.assert_allclose(exported(*where)[0], table.resample("D").sum(), atol=1e-9)
    assert "are for files" in run_cotail("chi", *where, "--every=1w", status=2).stderr


def test_an_open_period_is_taken_by_label_as_advised(server, tmp_path):
    words = "append", saved(hours(66), tmp_path / "t.csv"), "--every=1d", "--server", server.address
    assert "made with --by-label takes it now" in run_cotail(*words, "--session=s").stderr
    assert run_json(*words, "--session=t", "--by-label")["appended_rows"] == 3


def test_new_rows_of_either_tail_get_the_summaries_that_work(tmp_path):
    history = saved(hours(900, step="480min"), tmp_path / "t.csv")
    words = "score", "-", "--history", history, "-k2", "--tail=either"
    new = hours(9, "2022-01-01", "480min").to_csv()
    said = run_cotail(*words, "--every=1d", stdin=new, status=1).stderr
    assert re.findall(r"--every ([\w:]+)", said) == ["1d:max", "1d:min"]
    assert "of 3 new rows" in run_cotail(*words, "--every=1d:min", stdin=new).stdout


def test_corrections_by_label_are_offered_only_for_a_table_with_labels(server):
    for name, labelled in ("s", True), ("t", False):
        words = "append", "-", "--session", name, "--server", server.address
        table = hours(5)
        run_cotail(*words, stdin=table.to_csv(index=labelled))
        table.iloc[2] = 7
        said = run_cotail(*words, stdin=table.to_csv(index=labelled), status=1).stderr
        assert "--writer" in said
        assert ("--by-label" in said) == labelled


def test_a_live_pipe_is_scored_by_the_tail_of_its_fit(tmp_path):
    history, fit = saved(hours(900, step="480min"), tmp_path / "t.csv"), tmp_path / "fit"
    run_cotail("cluster", history, "-k2", "--every=1d", "--tail=lower", "--write-fit", fit)
    new = hours(10, "2022-01-01", "480min") * 0 + 0.5
    new.iloc[4] = -9
    with start_cotail("score", "-", "--fit-file", fit, "--every=1d", "--format=jsonl") as process:
        feed(process, new.to_csv())
        scores = [json.loads(process.stdout.readline()) for _ in range(3)]
    assert [score["extreme"] for score in scores] == [False, True, False]
    assert scores[1]["label"] == "2022-01-02"


def test_a_live_pipe_says_that_it_lost_the_autumn_hour(tmp_path):
    history, fit = saved(hours(300), tmp_path / "t.csv"), tmp_path / "fit"
    run_cotail("cluster", history, "-k2", "--write-fit", fit)
    new = hours(12, "2021-10-31", "15min")
    with start_cotail("score", "-", "--fit-file", fit, "--every=15m", "--format=jsonl") as process:
        feed(process, new.to_csv())
        for _ in range(11):
            process.stdout.readline()
        said = process.communicate(new[8:].to_csv(header=False), timeout=60)[1]
    assert 'Left out rows from "2021-10-31 02:00:00" on' in said


def midnights(zone, count):
    return "time,q\n" + "".join(f"2022-01-{n + 1:02} 00:00{zone},{n}.5\n" for n in range(count))


def test_days_join_by_date_whatever_their_zone(server, tmp_path):
    where = "--session", "s", "--server", server.address
    for count, added in (20, 20), (25, 5):
        folder = tmp_path / str(count)
        folder.mkdir()
        folder_of(folder, ash=midnights("-05:00", count), elm=midnights("+09:00", count))
        assert run_json("append", folder, "--join", *where)["appended_rows"] == added
    found, _ = exported(*where)
    assert found.index[0] == "2022-01-01"
    assert found.ash.tolist() == found.elm.tolist() == [n + 0.5 for n in range(25)]


def test_joins_that_the_last_release_stored_go_on_as_it_read_them(start_server, tmp_path):
    server = start_server("--data-dir", tmp_path / "data")
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("g\\ash.csv", midnights("-05:00", 5))
        archive.writestr("g\\elm.csv", midnights("+00:00", 5))
    stored = "cotail_label,g\\ash,g\\elm\n" + "".join(
        f"2022-01-0{n + 1} 00:00+00:00,,{n}.5\n2022-01-0{n + 1} 00:00-05:00,{n}.5,\n"
        for n in range(4)
    )
    where = "--session", "s", "--server", server.address
    run_cotail("append", "-", "--session", "copy", *where[2:], stdin=stored)
    copy_session(server, "copy", "s", rules=0)
    done = run_json("append", tmp_path / "t.zip", "--join", *where)
    assert (done["skipped_rows"], done["appended_rows"]) == (8, 2)


def test_a_join_that_the_last_release_stored_keeps_what_exclude_left_in(start_server, tmp_path):
    server = start_server("--data-dir", tmp_path / "data")
    files = [saved(hours(10)[["a"]], tmp_path / f"{name}.csv") for name in ("ash", "elm", "oak")]
    stored = "".join(run_cotail("export", *files, "--join").stdout.splitlines(True)[:9])
    where = "--session", "s", "--server", server.address
    run_cotail("append", "-", "--session", "copy", *where[2:], stdin=stored)
    copy_session(server, "copy", "s", rules=0)
    done = run_json("append", *files, "--join", "--exclude=oak", *where)
    assert (done["skipped_rows"], done["appended_rows"]) == (8, 2)


def test_a_backslash_in_a_zip_ends_a_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("gauges\\old\\", "")
        for name in "north", "south":
            archive.writestr(f"gauges\\{name}.csv", midnights("", 5))
    assert list(exported(tmp_path / "t.zip", "--join")[0]) == ["north", "south"]
    for member in "south.csv", "gauges\\south.csv":
        assert run_json("inspect", tmp_path / "t.zip", "--member", member)["files"][0]["rows"] == 5


@pytest.mark.parametrize(
    ("name", "every", "rows"),
    [
        ("join_offset", "5m", 200),
        ("join_steps", "1d", 120),
        ("join_zone", "1h:local", 200),
        ("join_dst", "1h", 59),
        ("join_daily_zones", None, 60),
        ("zone_word", None, 60),
    ],
)
def test_case(shared, name, every, rows):
    words = [shared / "cases/joins" / name, "--join"]
    said = run_cotail("export", *words, status=None).stderr
    assert re.findall(r"--every ([\w:]+)", said) == ([every] if every else [])
    words += ["--every", every] if every else []
    found, said = exported(*words)
    assert (len(found), found.isna().sum().sum(), "warning" in said) == (rows, 0, False)
    if found.shape[1] == 4:
        assert groups_of(run_json("groups", *words)) == [list(found)]
