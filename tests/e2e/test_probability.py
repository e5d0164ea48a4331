"""`cotail probability` and Python's `probability`."""

import datetime
import json
import re

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import run_json, saved
from tests.harness.programs import COTAIL_SERVER, run_cotail
from tests.harness.wire import Wire, finish, refused

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")

YEARS = 20
DAYS = pd.date_range("2001-01-01", "2020-12-31", name="date")
# The part of an extreme of a, b or c that all three share.
SHARED = 0.5


@pytest.fixture(scope="module")
def frame():
    """Unit Frechet columns, so a value x is passed once in x days. x and y are alone."""
    shocks = 1 / np.random.default_rng(0).exponential(size=(len(DAYS), 6))
    joined = np.maximum(SHARED * shocks[:, :1], (1 - SHARED) * shocks[:, 1:4])
    return pd.DataFrame(np.hstack([joined, shocks[:, 4:]]), DAYS, list("abcxy")).round(4)


@pytest.fixture(scope="module")
def table(frame, tmp_path_factory):
    return saved(frame, tmp_path_factory.mktemp("probability") / "t.csv")


@pytest.fixture(scope="module")
def client():
    with cotail.local(program=COTAIL_SERVER) as connected:
        yield connected


def event_of(table, flags):
    (event,) = run_json("probability", table, *flags.split())["events"]
    return event


def text_of(table, flags=""):
    return " ".join(run_cotail("probability", table, *flags.split()).stdout.split())


def test_an_unseen_event_has_its_true_return_period_within_the_interval(table):
    event = event_of(table, "--columns a,b,c --return-period 100y")
    assert (event["columns"], event["at_least"], event["given"]) == (list("abc"), 3, [])
    assert event["return_period_low"] < 100 / SHARED < event["return_period_high"] < 1000
    assert event["low"] < SHARED / 36525 < event["high"]
    assert event["levels"] == pytest.approx([1 - 1 / 36525] * 3, abs=3e-6)
    assert event["independent_probability"] == pytest.approx(36525.0**-3, rel=0.3)
    assert event["dependent_return_period"] == pytest.approx(100, rel=0.01)
    assert event["observed_episodes"] == 0
    assert event["records"] == pytest.approx(event["return_period"] / YEARS, rel=0.01)


def test_the_text_opens_with_the_answer_in_few_digits(table):
    text = text_of(table, "--columns a,b,c --return-period 100y")
    sentence = r'"a", "b" and "c" pass their 100-year levels together about once in \d\d0 years \('
    assert re.match(sentence, text)
    assert "Never in 20 years" in text
    assert "times beyond the record" in text
    assert "Fully dependent ones: once in 100 years" in text
    assert "together over 99% of the time" in text_of(table, "--above a=0,b=0")


@pytest.mark.parametrize("value", [20, 2500])
def test_values_in_own_units_are_counted_as_they_stand(frame, table, value):
    event = event_of(table, f"--above a={value},b={value / 2}")
    assert event["values"] == [value, value / 2]
    assert event["observed_rows"] == ((frame.a > value) & (frame.b > value / 2)).sum()
    assert event["low"] < SHARED / value < event["high"]


def test_fitted_levels_cover_their_true_values_and_periods(client):
    draw = np.random.default_rng(1)
    frame = pd.DataFrame(draw.exponential(size=(2000, 100)))
    value = np.log(20_000)
    quantiles, values = (
        client.probability(frame, events=[{"columns": [j], **level} for j in frame]).thresholds
        for level in ({"level": 1 - 1 / 20_000}, {"above": value})
    )
    assert 0.8 <= quantiles.eval("value_low < @value < value_high").mean() <= 0.99
    assert values.eval("period_low < 20_000 < period_high").mean() >= 0.8
    assert quantiles["value"].median() == pytest.approx(value, rel=0.05)


def test_a_value_beyond_a_columns_end_gives_a_bound(client):
    frame = pd.DataFrame(np.random.default_rng(2).random((2000, 2)), columns=["a", "b"])
    found = client.probability(frame, above={"a": 3, "b": 0.5})
    assert found.events.is_bound[0]
    assert found.events.low[0] == 0
    assert "at most once in" in found.headline
    assert "no closer figure" in found.headline


def test_given_columns_count_only_where_they_are_chosen(table):
    inside = event_of(table, "--columns a,b --given a --level 0.999")
    outside = event_of(table, "--columns b --given 2 --level 0.999")
    assert (inside["columns"], inside["at_least"], inside["given"]) == (["a", "b"], 2, ["a"])
    assert (outside["columns"], outside["at_least"], outside["given"]) == (["b"], 1, ["a"])
    assert inside["probability"] == outside["probability"] == pytest.approx(SHARED, abs=0.15)
    assert inside["given_rows"] == 7
    assert event_of(table, "--columns a,b --given a --at-least 1 --level 0.9")["probability"] == 1


def test_given_alone_answers_for_each_other_column_at_levels_as_rare(table):
    events = run_json("probability", table, "--given", "a", "--above", "a=300")["events"]
    chances = {event["columns"][0]: event["probability"] for event in events}
    assert chances == pytest.approx({"b": SHARED, "c": SHARED, "x": 0, "y": 0}, abs=0.15)
    for own, given in (event["thresholds"] for event in events):
        assert own["period"] == pytest.approx(given["period"])
    assert text_of(table, "--given a").startswith('When "a" passes its 10-year level, the chance')


def test_with_no_columns_each_group_has_half_and_all_at_three_levels(frame, table, client):
    events = run_json("probability", table)["events"]
    assert {(event["group"], *sorted(event["columns"])) for event in events} == {
        ("Group 1", *"abc")
    }
    asked = [(event["at_least"], event["thresholds"][0]["period"]) for event in events]
    assert asked == [(needed, years) for needed in (2, 3) for years in (2, 10, 100)]
    untimed = client.probability(frame.to_numpy()).events
    assert [levels[0] for levels in untimed["levels"]] == [0.99, 0.999, 0.9999] * 2
    assert untimed["return_period"].isna().all()


def test_a_lower_tail_and_changes_keep_the_columns_own_units(frame, client):
    asked = {"columns": ["a", "b"], "level": 0.9999}
    plain = client.probability(frame[1:], **asked).events.iloc[0]
    turned = client.probability(-frame.cumsum(), tail="lower", changes="diff", **asked).events
    assert turned.probability[0] == pytest.approx(plain.probability, rel=0.02)
    assert turned["values"][0] == pytest.approx([-value for value in plain["values"]], rel=0.01)
    below = client.probability(-frame, above={"a": -20, "b": -20}, tail="lower").events
    assert below.observed_rows[0] == (frame[["a", "b"]] > 20).all(axis=1).sum()


def test_a_window_joins_delayed_extremes_and_keeps_the_levels(frame, client):
    delayed = frame.assign(b=frame.b.shift(2)).dropna()
    for level in {"level": 0.999}, {"return_period": 10}, {"above": 1000}:
        plain, apart, joined = (
            client.probability(rows, columns=["a", "b"], within=within, **level).events.iloc[0]
            for rows, within in [(frame, None), (delayed, None), (delayed, 2)]
        )
        assert joined["values"] == pytest.approx(plain["values"], rel=0.2)
        assert 0.5 < joined.return_period / plain.return_period < 2
        assert apart.return_period_low > 3 * joined.return_period


def test_a_missing_cell_is_unknown(frame, client):
    gaps = frame.assign(b=frame.b.mask(np.random.default_rng(3).random(len(frame)) < 0.5))
    event = client.probability(gaps, columns=["a", "b"], level=0.99).events.iloc[0]
    assert event.probability == pytest.approx(SHARED / 100, rel=0.3)


def test_years_are_those_of_the_calendar_that_have_rows(frame, client):
    asked = {"columns": ["a", "b"], "return_period": "10y"}
    assert client.probability(frame, months=[6, 7, 8], **asked).years == YEARS
    kept = frame[(frame.index.year < 2005) | (frame.index.year >= 2010)]
    assert client.probability(kept, **asked).years == pytest.approx(YEARS - 5, abs=0.01)


def test_each_annual_maximum_is_one_episode_and_one_year(client):
    years = pd.to_datetime([f"{year}-07-01" for year in range(1900, 2020) if year % 6])
    draw = np.random.default_rng(4)
    spells = np.repeat(draw.gumbel(size=(20, 1)), 5, axis=0) + draw.random((100, 2))
    found = client.probability(pd.DataFrame(spells, years), columns=[0, 1], return_period=2)
    event = found.events.iloc[0]
    assert (found.years, event.levels) == (100, [0.5, 0.5])
    assert event.observed_episodes == event.observed_rows
    assert event.return_period == pytest.approx(1 / event.probability)


def test_a_common_events_interval_holds_its_count_of_episodes(frame, client):
    lasting = np.log(frame).rolling(5).mean().dropna()
    event = client.probability(lasting, columns=["a", "b"], level=0.5).events.iloc[0]
    assert (
        event.return_period_low < YEARS / event.observed_episodes < 1.01 * event.return_period_high
    )


def test_a_level_among_nearly_equal_outliers_is_counted(frame, client):
    outliers = np.log(frame)
    outliers.iloc[::400, 0] = 50 + np.arange(19) / 1000
    found = client.probability(outliers, columns=["a", "b"], level=0.999).thresholds.iloc[0]
    assert 50 < found.value_low < found.value < found.value_high <= found.record


def test_low_and_high_levels_of_a_long_column_are_its_quantiles(frame, client):
    levels = [0.999, 0.8, 0.3]
    found = client.probability(-frame, columns=["x", "y"], level=levels, tail="lower")
    values = [each[0] for each in found.events["values"]]
    assert values[1:] == pytest.approx(-frame.x.quantile(levels[1:]), rel=1e-3)
    counted = client.probability(frame, above={"x": 0.5, "y": 50}).events.levels[0]
    assert counted == pytest.approx([(frame.x <= 0.5).mean(), (frame.y <= 50).mean()])


@pytest.mark.parametrize(
    ("growth", "caveat"),
    [(np.geomspace(1, 8, len(DAYS)), "drift over time"), (1 + 30 * (DAYS.month == 1), "a season")],
)
def test_a_trend_or_a_season_is_in_the_headline(frame, client, growth, caveat):
    asked = {"columns": ["x", "y"], "return_period": 10}
    assert caveat in client.probability(frame.mul(growth, axis=0), **asked).headline
    assert caveat not in client.probability(frame, **asked).headline


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--columns a,b --level 99", 2, "--above takes a value"),
        ("--level a=0.9,b=1", 2, "below 1"),
        ("--level =0.9", 2, "must name a column"),
        ("--return-period 6m", 2, "such as 100y"),
        ("--level 0.9 --return-period 10y", 2, "only one of"),
        ("--columns a,b --at-least 3", 1, "--at-least is 3, but the event has 2 columns"),
        ("--above a=3,b=4 --season month", 1, "leave --season out"),
        ("--above a=3,b=4 --tail either", 1, "use another --tail"),
        ("--columns a,b --above a=3", 1, '"b" has no level'),
        ("--columns a,b --level 0.9 --above c=3", 1, "in neither --columns nor --given"),
        ("--level a=0.9 --above a=3", 1, 'for "a" twice'),
        ("--given z", 1, '--given: there is no column "z"'),
        ("--columns a,b --return-period 1h", 1, "give a longer one"),
    ],
)
def test_an_event_without_a_meaning_is_refused_with_the_way_out(table, flags, status, words):
    assert words in " ".join(
        run_cotail("probability", table, *flags.split(), status=status).stderr.split()
    )


def test_a_return_period_needs_times_and_a_column_needs_to_vary(frame, client):
    with pytest.raises(cotail.CotailError, match=r"needs a time.*level=0\.999"):
        client.probability(frame.to_numpy(), return_period=10)
    with pytest.raises(cotail.CotailError, match='"x" is constant'):
        client.probability(frame.assign(x=1), columns=["a", "x"])


def test_the_server_refuses_what_the_clients_would_not_send(server):
    with Wire(server.address) as wire:
        for event, words in [
            ({"levels": [{}]}, "unset"),
            ({"levels": [{"quantile": 1}]}, "below 1"),
            ({"levels": [{"value": float("nan")}]}, "finite"),
            ({"columns": ["a", "a"]}, "twice"),
            ({"at_least": -1}, "at least 1"),
        ]:
            with refused("INVALID_ARGUMENT", words):
                finish(wire.Probability({"events": [event]}))


def test_a_session_reads_only_the_named_columns_and_answers_as_a_file_does(frame, table, server):
    run_cotail("append", table, "--session", "s", "--server", server.address)
    flags = ["--above", "a=900,b=700", "--given", "a"]
    kept = run_json("probability", "--session", "s", "--server", server.address, *flags)
    assert kept["columns"] == ["a", "b"]
    assert kept["events"] == run_json("probability", table, *flags, "--threads", 1)["events"]
    with cotail.connect(server.address) as connected:
        found = connected.session("s").probability(above={"a": 900, "b": 700}, given="a")
    assert json.loads(found.to_json())["events"] == kept["events"]


def test_python_has_a_row_for_each_event_and_repeats_from_its_options(frame, client):
    events = [{"at_least": 1}, {}, {"return_period": ["2y", datetime.timedelta(days=3652.425)]}]
    found = client.probability(frame, columns=list("abc"), level=0.999, events=events)
    assert found.events["asked"].tolist() == [0, 1, 2, 3]
    assert found.events["at_least"].tolist() == [1, 3, 3, 3]
    assert found.thresholds.loc[(3, "a"), "period"] == pytest.approx(10)
    assert found.events["answer"][0] in repr(found)
    pd.testing.assert_frame_equal(client.probability(frame, **found.options).events, found.events)
    assert len(found.plot().get_yticks()) == 4


def test_the_curve_rises_and_passes_by_the_observed_episodes(frame, client):
    found = client.probability(frame, columns=["a", "b"], return_period=10)
    curve = found.curve()
    assert curve["period"].is_monotonic_increasing
    assert (curve["period"] / curve["level_period"]).median() == pytest.approx(1 / SHARED, rel=0.3)
    levels, periods = found.plot().lines[-1].get_data()
    assert np.median(periods / levels) == pytest.approx(1 / SHARED, rel=0.3)
    assert "cotail.probability(data, return_period=10, columns=" in found.to_html()


def test_a_cap_is_in_the_headline_and_a_wandering_column_gets_the_levels_that_it_has(frame, client):
    capped = client.probability(frame.clip(upper=100), columns=["a", "b"], level=0.9999)
    assert "ties at the top" in capped.headline
    rising = frame[["a", "b"]].cumsum()
    assert client.probability(rising).thresholds["period"].min() > 2
