"""What the command and the Python client answer for the example table, as plain values."""

import contextlib
import csv
import datetime
import json
import os
from unittest import mock

import cotail
import numpy as np
import pandas as pd
from cotail.sklearn import ExtremeClustering

from tests.harness.programs import ROOT, run_cotail
from tests.harness.server import Server

EXAMPLE = ROOT / "examples" / "simulated_rivers.csv"
# The example's groups. With more clusters, rounding decides among nearly equal fits.
GROUPS = 3
# Only the type of these is kept: prose, and a count that depends on the instruction set.
FREE = {"reason", "k_reason", "warnings", "message", "notes", "descents_at_best"}
# Likewise, where a session is made anew.
FRESH = FREE | {"uid", "create_time", "update_time", "expire_time"}

FEW = "-k 3 --count 30"
LOCAL = [
    "cluster example.csv",
    f"cluster example.csv {FEW} --method kmeans --select cost --face-level 0.3 --seed 5",
    f"cluster example.csv {FEW} --face-share 0.5 --decluster 3 --restarts 50 --refine 0",
    f"cluster example.csv {FEW} --margins given --tail both --last 900 --exclude 2 --threads 1",
    "cluster example.csv -k 3 --fraction 0.05 --face-angle 0.25 --bootstrap 4 --block-rows 5",
    "sweep example.csv --min-k 2 --max-k 3 --method both --face-angles 0.15,0.3",
    "chi example.csv",
    "chi gaps.csv --level 0.8 --tail lower --columns 2-4 --na gap",
    "chi gaps.csv --missing not-extreme --columns 2-4 --na gap --label date",
    "damex example.csv",
    "damex example.csv --count 20 --share 0.3 --curve-shares 0.2,0.9",
    "score new.csv --history example.csv -k 3",
    "simulate --group 1-3 --group 4-5 --chi 0.6 --moments",
    "groups example.csv --last 600 --bootstrap 3 --block-rows 5d --seed 2",
    "groups gaps.csv --na gap --max-missing 0.5 --changes log --tail lower,cedar_dam=upper",
    f"cluster example.csv {FEW} --season month --decluster 2d --from 2016 --to 2019-06",
    "chi example.csv --columns 2-4 --season 7 --months 11-2 --changes diff",
    "score new.csv --history example.csv --groups",
    "inspect gaps.csv --na gap",
]
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
REMOTE = [
    "append example.csv --session s --ttl 30d",
    "append example.csv --session s",
    f"cluster --session s {FEW} --save-fit f",
    "score new.csv --session s --fit f",
    "fits list --session s",
    "fits show f --session s",
    "fits delete f --session s",
    "sessions list",
    "sessions show s",
    "groups --session s --save-fit g",
    "fits show g --session s",
    "score new.csv --session s --fit g",
    "fits delete g --session s",
    "sessions update s --keep-rows 3000 --ttl 90d --add-column inflow",
    "sessions trim s --before 2016",
    "sessions delete s",
    "append example.csv --session l --by-label",
    "append gaps.csv --session l --na gap",
]
TO_CSV = [
    "score new.csv --history example.csv -k 3 --format csv",
    f"cluster example.csv {FEW} --assignments out.csv",
    "chi example.csv --columns 2-4 --matrix out.csv",
    "score new.csv --history example.csv --groups --format csv",
    "export example.csv --columns 2-4 --months 2 --last 3",
    "simulate --group 1-2 --columns 3 --rows 3 --start-date 2001-12-31 -o out.csv",
    "simulate --group 1-2 --model logistic --rows 3 --seed 7 --names a,b",
    "simulate --group 1-2 --model max-linear --rows 3 --truth out.csv",
]


def plain(value, free):
    """JSON's types, with nine digits of each number."""
    if isinstance(value, pd.DataFrame):
        return plain({"index": list(value.index), **value.to_dict("list")}, free)
    if isinstance(value, pd.Series):
        return plain({"index": list(value.index), "values": value.tolist()}, free)
    if isinstance(value, np.ndarray):
        return plain(value.tolist(), free)
    if isinstance(value, dict):
        if "dependence_explained" in value and isinstance(value["k"], int) and value["k"] > GROUPS:
            free = set(value) - {"k", "method"}
        return {
            str(key): f"any {type(each).__name__}" if key in free else plain(each, free)
            for key, each in value.items()
        }
    if isinstance(value, list | tuple):
        return [plain(each, free) for each in value]
    if isinstance(value, float):
        return None if pd.isna(value) else float(f"{value:.9g}")
    if value is pd.NA:
        return None
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, range | datetime.datetime):
        return str(value)
    return plain({key: each for key, each in vars(value).items() if key[0] != "_"}, free)


def csv_columns(text):
    """By position and name, so that a column may be added only at the end."""

    def cell(text):
        with contextlib.suppress(ValueError):
            return float(text)
        return text

    columns = enumerate(zip(*csv.reader(text.splitlines()), strict=True))
    return {f"{at} {name}": list(map(cell, cells)) for at, (name, *cells) in columns}


def ask(line, folder, server=None):
    env = {"COTAIL_SERVER": server.address} if server else {}
    return json.loads(run_cotail(*line.split(), "--format", "json", cwd=folder, env=env).stdout)


def example():
    """Parsed exactly by any version of pandas, since the stored checksums cover each bit."""
    return pd.read_csv(EXAMPLE, index_col="date", dtype=str).map(float)


def command_results(folder):
    frame = example()
    frame.to_csv(folder / "example.csv")
    frame[:5].to_csv(folder / "new.csv")
    frame[:300].mask(frame[:300] < 0.2).to_csv(folder / "gaps.csv", na_rep="gap")
    found = {line: ask(line, folder) for line in LOCAL}
    for word, mark in DELIMITERS.items():
        frame.iloc[:100, :2].to_csv(folder / "marked.csv", sep=mark)
        line = f"chi marked.csv --delimiter {word}"
        found[line] = ask(line, folder)
    with Server(folder) as server:
        found |= {line: ask(line, folder, server) for line in REMOTE}
    for line in TO_CSV:
        printed = run_cotail(*line.split(), cwd=folder).stdout
        found[line] = csv_columns((folder / "out.csv").read_text() if "out." in line else printed)
    line = "score new.csv --history example.csv -k 3 --format jsonl --extremes-only"
    found[line] = list(map(json.loads, run_cotail(*line.split(), cwd=folder).stdout.splitlines()))
    return plain(found, FRESH)


def python_results(folder):
    frame = example()
    with Server(folder) as server, cotail.connect(server.address) as client:
        appended = client.append("s", frame, ttl=3600)
        session = client.session("s")
        found = {
            "append": appended,
            "session": session,
            "info": session.info(),
            "sessions": client.sessions(),
            "cluster": client.cluster(frame, 3, fraction=0.05, bootstrap=4),
            "cluster and save": session.cluster(3, count=60, method="kmeans", save="f"),
            "sweep": session.sweep(max_k=3, methods=["kpc", "kmeans"], face_angles=[0.2]),
            "chi": session.chi(level=0.8, rows=range(100, 900), columns=list(frame)[3:7]),
            "damex": session.damex(count=20, curve_shares=[0.2, 0.9]),
            "fits": session.fits(),
            "fit": session.fit("f"),
            "score": session.fit("f").score(frame[:5]),
            "groups and save": session.groups(last=600, bootstrap=3, save="g"),
            "score by groups": session.fit("g").score(frame[:5]),
            "prepared": session.chi(changes="log", season="weekday", from_time=2016, months=[1, 2]),
            "trim": session.trim(keep_rows=100),
            "export": session.export(last=3),
        }
        assert client.address == server.address
        with mock.patch.dict(os.environ, COTAIL_SERVER=server.address):
            estimator = ExtremeClustering(n_clusters=3, random_state=0).fit(frame)
            found["estimator"] = {
                "centres": estimator.cluster_centers_,
                "faces": estimator.faces_,
                "predict": estimator.predict(frame[:20]),
                "transform": estimator.transform(frame[:2]),
            }
            del estimator  # It removes its session, while the server still runs.
    return plain(found, FRESH)


RESULTS = [command_results, python_results]
