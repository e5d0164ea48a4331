"""How near each method comes to known probabilities. No seed here played a part in tuning."""

import json
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from numpy.random import Generator

from tests.benchmarks.groups.methods import analyse
from tests.benchmarks.paper.samples import print_table
from tests.benchmarks.probability import floods, laws, peers, real, sets
from tests.benchmarks.probability.laws import Cells, Event
from tests.harness.programs import ROOT, SHARED, run_cotail

LAWS = laws.STEADY | laws.VARYING
EVENTS = laws.EVENTS + laws.UNEQUAL_EVENTS
# The laws under which joint extremes stay in proportion to single ones, however far out.
LASTING = ["logistic 0.5", "logistic 0.8", "t4", "t10", "shock", "market", "river"]
# The vine takes seconds, so it sees only the first tables of each kind.
TABLES_OF_VINE = 2
# A peer's simulation may find nothing. It then counts as this share of the truth.
LEAST_SHARE = 1e-3

# The truth, Cotail's estimate and interval, and each peer's estimate.
Case = dict[str, float]
# Truths and peers' estimates. Remove the folder after changing a law or a peer.
CACHE = joblib.Memory(ROOT / "build/benchmark-probability", verbose=0)


@dataclass(frozen=True)
class Plan:
    tables: int
    alone: bool


def _draw(*key: int) -> Generator:
    return np.random.default_rng([31_415, *key])


def _truths(name: str, events: Sequence[Event]) -> list[float]:
    return laws.count_truths(LAWS[name], events)


def _known(name: str) -> dict[Event, float]:
    truths = zip(EVENTS, CACHE.cache(_truths)(name, EVENTS), strict=True)
    return {event: truth for event, truth in truths if truth > 0}


def _cotail(cells: Cells, event: Event) -> Case:
    levels = ",".join(f"{j + 1}={1 - tail}" for j, tail in enumerate(event.tails))
    flags = "--level", levels, "--at-least", event.at_least
    (found,) = analyse("probability", cells[:, : len(event.tails)], *flags)["events"]
    return {"Cotail": found["probability"], "low": found["low"], "high": found["high"]}


def _peers(plan: Plan, table: int, cells: Cells, truths: dict[Event, float]) -> list[Case]:
    cases: list[Case] = [{"truth": truth} for truth in truths.values()]
    for name, copula in peers.PEERS.items():
        if plan.alone or (copula is peers.vine and table >= TABLES_OF_VINE):
            continue
        found = CACHE.cache(peers.estimate)(copula, cells, list(truths))
        for case, estimate in zip(cases, found, strict=True):
            case[name] = estimate or LEAST_SHARE * case["truth"]
    return cases


def _all_methods(plan: Plan, table: int, cells: Cells, truths: dict[Event, float]) -> list[Case]:
    cases = zip(_peers(plan, table, cells, truths), truths, strict=True)
    return [case | _cotail(cells, event) | {"equal": event in laws.EVENTS} for case, event in cases]


def _gather(work: Callable[[Any], list[Case]], kinds: Iterable[Any]) -> pd.DataFrame:
    """The cases of each kind, on all cores."""
    listed = list(kinds)
    done = joblib.Parallel(-1)(map(joblib.delayed(work), listed))
    frames = (pd.DataFrame(cases).assign(kind=k) for k, cases in zip(listed, done, strict=True))
    return pd.concat(frames, ignore_index=True)


def _mean_error(errors: "pd.Series[float]") -> str:
    return f"{errors.mean():.3f}"


def _print(
    title: str,
    rows: dict[str, pd.DataFrame],
    summary: Callable[["pd.Series[float]"], str] = _mean_error,
) -> None:
    def row(name: str, cases: pd.DataFrame) -> list[str]:
        truth = cases["truth"]
        errors = cases[methods].div(truth, axis=0).apply(np.log10).abs()
        errors = errors.div(cases.get("groups", 1), axis=0)
        return [
            name,
            *(summary(errors[method]) for method in methods),
            f"{truth.between(cases['low'], cases['high']).mean():.0%}",
            f"{(cases['high'] / cases['low']).median():.1f}",
            f"{(cases['Cotail'] < truth / 3).mean():.1%}",
            f"{len(cases)}",
        ]

    methods = [name for name in ["Cotail", *peers.PEERS] if name in next(iter(rows.values()))]
    header = ["", *methods, "its interval covers", "median width", "3 times too low", "cases"]
    print_table(title, header, [row(name, cases) for name, cases in rows.items()])


def _by_kind(cases: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(kind): each for kind, each in cases.groupby("kind", sort=False)}


def simulated(plan: Plan) -> None:
    def work(name: str) -> list[Case]:
        truths, number = _known(name), list(LAWS).index(name)
        tables = (LAWS[name](_draw(4, number, n), 3000) for n in range(plan.tables))
        return [case for each in enumerate(tables) for case in _all_methods(plan, *each, truths)]

    cases = _gather(work, LAWS)
    equal = cases[cases["equal"]]
    rows = _by_kind(equal) | {
        "the twelve steady laws": equal[equal["kind"].isin(laws.STEADY)],
        "the four of varying strength": equal[equal["kind"].isin(laws.VARYING)],
        "all, at unequal levels": cases[~cases["equal"]],
    }
    _print("The mean error in log10, from 3,000 rows, at the levels 0.999 and 0.9999", rows)


def independent_groups(plan: Plan) -> None:
    def work(table: int) -> list[Case]:
        groups = sets.groups(_draw(1, table), 3 + table % 4, unequal=table // 4 % 2 == 1)
        parts = (_peers(plan, table, cells, {event: truth})[0] for cells, event, truth in groups)
        products = {str(name): each for name, each in pd.DataFrame(parts).prod().items()}
        tails = tuple(tail for _, event, _ in groups for tail in event.tails)
        ours = _cotail(np.hstack([cells for cells, _, _ in groups]), Event(tails, len(tails)))
        return [products | ours | {"groups": len(groups)}]

    _print(
        "The mean error in log10 for each group, from 10,000 rows. The peers are told the groups",
        {"all of 30 to 60 columns in 3 to 6 groups": _gather(work, range(4 * plan.tables))},
    )


def real_tables(plan: Plan) -> None:
    def work(name: str) -> list[Case]:
        draw, cases = _draw(2, list(real.TABLES).index(name)), []
        for table, (cells, counts) in enumerate(real.samples(name, draw, 2 * plan.tables)):
            truths = {e: count for e, count in zip(real.EVENTS, counts, strict=True) if count > 0}
            cases += _all_methods(plan, table, cells, truths)
        return cases

    if not SHARED.exists():
        print(f"\nSkipped the real tables: {SHARED} is absent.")
        return
    cases = _gather(work, real.TABLES)
    _print(
        "The mean error in log10, from a tenth of the rows, beside the count in all",
        _by_kind(cases) | {"all real tables": cases},
    )


def _storm_share(flows: Cells, event: Event) -> Case:
    """Cotail's yearly rate, as a share of the storms."""
    days = pd.date_range("1980-01-01", periods=len(flows), name="day")
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "flows.csv"
        pd.DataFrame(flows[:, : len(event.tails)], days).add_prefix("gauge").to_csv(table)
        flags = "--return-period", f"{floods.PERIOD}y", "--at-least", event.at_least
        done = run_cotail("probability", table, *flags, "--threads", 1, "--format", "json")
    (found,) = json.loads(done.stdout)["events"]
    keys = {"Cotail": "return_period", "low": "return_period_high", "high": "return_period_low"}
    return {name: 1 / (floods.STORMS_A_YEAR * (found[key] or np.inf)) for name, key in keys.items()}


def lasting_floods(plan: Plan) -> None:
    def work(name: str) -> list[Case]:
        known, cases = _known(name), []
        events = [Event((floods.TAIL,) * width, m) for width, m in ((2, 2), (4, 4), (8, 4))]
        truths = {event: known[event] for event in events if event in known}
        for table in range(plan.tables):
            draw = _draw(3, list(LAWS).index(name), table)
            storms = LAWS[name](draw, draw.poisson(floods.YEARS * floods.STORMS_A_YEAR))
            flows = floods.flows(draw, storms)
            for case, event in zip(_peers(plan, table, storms, truths), truths, strict=True):
                cases.append(case | _storm_share(flows, event))
        return cases

    cases = _gather(work, laws.STEADY)
    lasts = cases["kind"].isin(LASTING)
    _print(
        "The median factor by which the return period is wrong, from 40 years of days, at 100-year "
        "levels. The peers are given the storms' peaks and their rate",
        {"dependence lasts": cases[lasts], "it fades": cases[~lasts], "all floods": cases},
        lambda errors: f"{10 ** errors.median():.2f}",
    )
