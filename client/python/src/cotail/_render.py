"""Running `cotail render`, whose records client/cli/analyses/render.cc describes."""

import contextlib
import csv
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import pandas as pd
from google.protobuf.message import Message

from cotail._cells import name_of
from cotail._errors import CotailError, InvalidArgumentError, warn
from cotail._schema import message_class

# A kind and its bytes.
Record = tuple[str, bytes]
Locations = str | os.PathLike[str] | pd.DataFrame
# Runs a further analysis that a page needs, and returns the parts of its reply.
Further = Callable[[Any], Sequence[Message]]


def text_record(kind: str, text: str) -> Record:
    return kind, text.encode(errors="backslashreplace")


def message_record(message: Message) -> Record:
    return message.DESCRIPTOR.full_name, message.SerializeToString()


def render_json(program: str, records: Iterable[Record]) -> str:
    with _running([program, "render", "--format=json"]) as (sent, received):
        _send(sent, records)
        text = received.read()
    return text.decode()


def render_page(
    program: str, records: Iterable[Record], ask: Further, locations: Locations | None
) -> str:
    """Where `ask` raises a CotailError, the page says what it lacks and why."""
    command = [program, "render", "--format=html"]
    with _locations_file(locations) as (folder, path):
        if path is not None:
            command.append(f"--locations={path}")
        with _running(command, folder, path) as (sent, received):
            _send(sent, records)
            kind, content = _receive(received)
            while kind.endswith("Request"):
                try:
                    answer = list(map(message_record, ask(message_class(kind).FromString(content))))
                except CotailError as error:
                    answer = [text_record("error", str(error))]
                _send(sent, answer)
                kind, content = _receive(received)
    if kind != "page":
        raise CotailError(f"{program} gave no page; it must be of this package's version")
    return content.decode(errors="replace")


@contextlib.contextmanager
def _locations_file(locations: Locations | None) -> Iterator[tuple[str | None, str | None]]:
    """The folder to run in, and the file's path from there, by which messages name it."""
    if not isinstance(locations, pd.DataFrame):
        if not isinstance(locations, str | os.PathLike | None) or locations == "":
            raise InvalidArgumentError(
                f"locations is {locations!r:.60}; it must be a DataFrame or a file's path",
                field="locations",
            )
        yield None, None if locations is None else os.fspath(locations)
        return
    index = locations.index
    if index.name is not None or not pd.api.types.is_integer_dtype(index.dtype):
        heading = index.name or "column"
        if heading not in locations.columns:
            locations = locations.copy()
            locations.insert(0, heading, [name_of(key) for key in index])
    with tempfile.TemporaryDirectory(prefix="cotail-") as folder:
        locations.to_csv(Path(folder, "locations"), index=False, quoting=csv.QUOTE_NONNUMERIC)
        yield folder, "locations"


@contextlib.contextmanager
def _running(
    command: list[str], folder: str | None = None, locations: str | None = None
) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """Gives the program's input and output. Afterwards, passes on its warnings or its error."""
    program, *arguments = command
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(
            [os.path.abspath(program), *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            cwd=folder,
        ) as process:
            assert process.stdin
            assert process.stdout
            try:
                yield process.stdin, process.stdout
            except BrokenPipeError:
                pass  # The program has ended, and its log says why.
            except BaseException:
                process.kill()
                raise
            finally:
                with contextlib.suppress(BrokenPipeError):
                    process.stdin.close()
        log.seek(0)
        lines = log.read().decode(errors="replace").splitlines()
    if process.returncode:
        fault = lines[-1].removeprefix("error: ") if lines else f"status {process.returncode}"
        if "unknown command 'render'" in fault:
            raise CotailError(f"{program} is older than this package, and cannot render results")
        if locations is not None and locations in fault:
            raise InvalidArgumentError(fault, field="locations")
        raise CotailError(f"{program} render failed: {fault}")
    for line in lines:
        if line.startswith("warning: "):
            warn(line.removeprefix("warning: "))


def _send(stream: IO[bytes], records: Iterable[Record]) -> None:
    for kind, content in records:
        stream.write(f"{kind} {len(content)}\n".encode())
        stream.write(content)
    stream.write(b"end 0\n")
    stream.flush()


def _receive(stream: IO[bytes]) -> Record:
    """Of no kind once the program has ended."""
    kind, _, length = stream.readline().decode(errors="replace").strip().partition(" ")
    return (kind, stream.read(int(length))) if length.isdecimal() else ("", b"")
