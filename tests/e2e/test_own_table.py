"""The command keeps its own table by columns, in chunks, and answers as a server does."""

import pandas as pd
import pytest

from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_values


@pytest.fixture(scope="module")
def long_table(tmp_path_factory):
    """Newest first, with a gap and an empty column."""
    frame = pd.DataFrame(grouped_values(12_000, [10, 10, 10])).round(3).add_prefix("v")
    frame.index = pd.date_range("1980-01-01", periods=len(frame), name="day")[::-1]
    frame.iloc[7000, 3] = frame["v12"] = float("nan")
    path = tmp_path_factory.mktemp("long") / "table.csv"
    frame.to_csv(path)
    return path


@pytest.mark.parametrize(
    "words",
    [
        ("groups", "--months", "2,7"),
        ("chi", "--last", 9000, "--changes", "diff"),
        ("cluster", "-k", 3, "--restarts", 2, "--margins", "given"),
        ("cluster", "-k", 3, "--restarts", 2, "--bootstrap", 2),
        ("probability", "--above", "v0=30,v1=30"),
    ],
    ids=lambda words: " ".join(map(str, words)),
)
def test_one_chunk_or_several_give_what_a_server_does(words, long_table, server):
    line = [*words, long_table, "--threads", 1, "--format", "json"]
    remote = run_cotail(*line, "--server", server.address).stdout
    assert run_cotail(*line).stdout == remote
    assert run_cotail(*line, "--memory-budget", "20MiB").stdout == remote


def test_an_export_has_the_cells_also_beyond_the_budget(long_table):
    exported = run_cotail("export", long_table).stdout
    assert exported.count("\n") == 12_001
    assert run_cotail("export", long_table, "--memory-budget", "12MiB").stdout == exported
