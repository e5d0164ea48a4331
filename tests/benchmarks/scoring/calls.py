"""What the parts share: fitting a history on a server, and asking it for probabilities."""

import contextlib
import tempfile
from collections.abc import Iterator
from typing import Any

import cotail
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tests.harness.server import Server

Table = NDArray[np.float64]


@contextlib.contextmanager
def fresh_client() -> Iterator[cotail.Client]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        cotail.connect(server.address) as client,
    ):
        yield client


def probabilities(
    client: cotail.Client, history: pd.DataFrame, new: pd.DataFrame, **options: Any
) -> Table:
    """NaN for a dropped row. With `groups=True`, of a fit of groups."""
    client.append("history", history)
    session = client.session("history")
    if options.pop("groups", False):
        session.groups(save="fit", **options)
    else:  # The clusters have no part in a probability.
        session.cluster(k=1, restarts=1, refine=0, save="fit", **options)
    found: Table = session.fit("fit").score(new)["exceedance_probability"].to_numpy(float)
    session.delete()
    return found


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*cells: str) -> None:
    print_row(*cells)
    print("|" + "---|" * len(cells))
