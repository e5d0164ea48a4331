"""Stores with unfinished writers and saved fits, and what a server makes of them later."""

import gzip
import json

import cotail

from tests.harness.programs import run, run_cotail
from tests.harness.server import Server
from tests.release.results import FREE, ask, csv_columns, example, plain

# Each writer has ROWS rows of the example, of which the store holds the first HELD.
ROWS, HELD = 80, 60
COMMAND_WRITERS = ["", "--writer named"]
# With the offset at which the writer's last upload began.
PYTHON_WRITERS = {"whole": 0, "continued": 20}
# Of version 1, 2 and 3, the last for clusters and for groups.
FITS = {
    "clusters": "cluster -k 3 --count 30 --tail lower --months 1-9",
    "groups": "groups",
    "prepared": "cluster -k 3 --count 30 --changes log --season weekday",
    "prepared-groups": "groups --season 4 --tail cedar_dam=lower",
}


def sources():
    """For each writer, its rows."""
    frame, writers = example(), [*COMMAND_WRITERS, *PYTHON_WRITERS]
    return {writer: frame[n * ROWS : (n + 1) * ROWS] for n, writer in enumerate(writers)}


def append(server, writer, rows):
    """Returns what the writer is told, or that it was refused for its rows."""
    if writer in PYTHON_WRITERS:
        offset = PYTHON_WRITERS[writer]
        with cotail.connect(server.address) as client:
            try:
                return client.append("s", rows[offset:], writer=writer, offset=offset)
            except cotail.FailedPreconditionError:
                return "refused"
    words = f"append - --session s --server {server.address} --format json {writer}".split()
    done = run_cotail(*words, stdin=rows.to_csv(), status=None)
    return "refused" if done.returncode == 1 else json.loads(done.stdout)


def fill(server):
    with cotail.connect(server.address) as client:
        session = client.create_session("s", example().columns)
        for writer, rows in sources().items():
            if offset := PYTHON_WRITERS.get(writer):
                session.append(rows[:offset], writer=writer)
            append(server, writer, rows[:HELD])
    ask("cluster --session s -k 3 --count 30 --save-fit f", server.folder, server)
    fill_revised(server)


def fill_revised(server):
    """A session by label, whose fits were made from rows since replaced and trimmed."""
    folder, frame = server.folder, example()[:400]
    frame.to_csv(folder / "first.csv")
    (2 * frame[350:360]).to_csv(folder / "revised.csv")
    lines = [
        "append first.csv --session revised --by-label",
        *(f"{line} --session revised --save-fit {name}" for name, line in FITS.items()),
        "append revised.csv --session revised",
        "sessions trim revised --keep-rows 60",
        "sessions update revised --add-column inflow",
    ]
    for line in lines:
        ask(line, folder, server)


def resume_revised(server):
    folder, frame = server.folder, example()
    (frame[400:412] ** 2).to_csv(folder / "next.csv")
    frame[330:405].to_csv(folder / "again.csv")
    lines = [
        "sessions show revised",
        *(f"fits show {name} --session revised" for name in FITS),
        *(f"score next.csv --session revised --fit {name}" for name in FITS),
    ]
    found = {line: ask(line, folder, server) for line in lines}
    exported = run_cotail("export", "--session", "revised", "--server", server.address)
    found["revised rows"] = csv_columns(exported.stdout)
    found["revised again"] = ask("append again.csv --session revised", folder, server)
    return found


def resume(server):
    """Reads all that `fill` stored, then lets each writer try altered rows and its own."""
    folder = server.folder
    example()[-8:].to_csv(folder / "new.csv")
    score = "score new.csv --session s --fit f"
    lines = ["sessions show s", "fits show f --session s", score]
    found = {line: ask(line, folder, server) for line in lines}
    for writer, rows in sources().items():
        altered = rows.copy()
        altered.iloc[HELD - 1, 0] += 1
        found[f"writer '{writer}' with a changed cell"] = append(server, writer, altered)
        found[f"writer '{writer}' with more rows"] = append(server, writer, rows)
    found["the same fit after more rows"] = ask(score, folder, server)
    # With every row extreme, the assignments read the session back.
    every_row = "cluster --session s -k 1 --margins given --fraction 1"
    assignments = ask(every_row, folder, server)["assignments"]
    found["rows"] = {key: [each[key] for each in assignments] for key in ("label", "norm")}
    if len(ask("sessions list", folder, server)["sessions"]) > 1:  # Format 1 had no such session.
        found |= resume_revised(server)
    return plain(found, FREE)


def write_sqlite(release, folder, _postgres):
    with Server(folder, "--data-dir", folder) as server:
        fill(server)
    (release / "sqlite.db.gz").write_bytes(gzip.compress((folder / "cotail.db").read_bytes()))


def open_sqlite(release, folder, _postgres):
    (folder / "cotail.db").write_bytes(gzip.decompress((release / "sqlite.db.gz").read_bytes()))
    return Server(folder, "--data-dir", folder)


def write_postgres(release, folder, postgres):
    url = postgres.create_database()
    with Server(folder, "--store", url) as server:
        fill(server)
    run(postgres.bin / "pg_dump", "--format=custom", "--file", release / "postgres.dump", url)


def open_postgres(release, folder, postgres):
    url = postgres.create_database()
    run(postgres.bin / "pg_restore", "--no-owner", "--dbname", url, release / "postgres.dump")
    return Server(folder, "--store", url)


STORES = {"sqlite": (write_sqlite, open_sqlite), "postgres": (write_postgres, open_postgres)}
