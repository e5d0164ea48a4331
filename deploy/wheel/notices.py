"""The licence notices of what the wheel takes from Debian's packages."""

import re
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

import tomllib

_DOCUMENTS = Path("/usr/share/doc")
_COMMON_LICENCES = Path("/usr/share/common-licenses")

_INTRODUCTION = """\
# Other people's code in this wheel

The programs use the libraries below, as Debian built them. Only the libraries' names and search
paths were changed. Each package's notice is in the folder of its name. Where a notice refers to
/usr/share/common-licenses, the text is in common-licenses here.

If you pass this wheel on, keep these notices, and make the source of the libraries under the LGPL
and the MPL available with it. On Debian, `apt-get source SOURCE=VERSION` fetches a library's
source, and Debian's snapshot archive keeps the versions that have been replaced.

Each library under the LGPL is a separate file, which a user may replace with another build. That
licence does not let you forbid such a change, or the reverse engineering needed to debug it.

| package | source | licence | files |
|---|---|---|---|
"""


class NoticeError(Exception):
    """Something in the wheel has no notice."""


def write_notices(folder: Path, bundled: Mapping[str, Path], compiled_in: Iterable[Path]) -> None:
    """Fills `folder` with an index, and a notice for each package that gave a file.

    `bundled` maps each library's path in the wheel to the file that it was copied from.
    `compiled_in` are the headers and static libraries that went into the programs.
    """
    compiled_in = list(compiled_in)
    owners = _owners([*bundled.values(), *compiled_in])
    files: dict[str, list[str]] = {package: [] for package in owners.values()}
    for name, origin in sorted(bundled.items()):
        files[owners[origin]].append(name)

    licences = tomllib.loads(Path(__file__).with_name("licences.toml").read_text())
    index = _INTRODUCTION
    for package, names in sorted(files.items()):
        fields = "--showformat=${source:Package} ${source:Version}"
        source, version = _query("--show", fields, package).split()
        if source not in licences:
            raise NoticeError(
                f"{package} is new to the wheel: read {_DOCUMENTS / package}/copyright, "
                f"and add {source} to licences.toml"
            )
        _copy_notice(package, folder)
        what = ", ".join(names) or "compiled into the programs"
        index += f"| {package} | {source}={version} | {licences[source]} | {what} |\n"
    (folder / "README.md").write_text(index)


def _owners(paths: list[Path]) -> dict[Path, str]:
    """The package of each file."""
    # dpkg knows some files of /usr/lib by their older names, in /lib.
    spellings = {
        name: path for path in paths for name in (str(path), str(path).removeprefix("/usr"))
    }
    owners = {}
    for package, name in re.findall(r"^([^\s:,]+)\S*: (.*)$", _query("--search", *spellings), re.M):
        owners[spellings[name]] = package
    for path in paths:
        if path not in owners:
            raise NoticeError(f"{path} is from no Debian package, so it has no notice")
    return owners


def _copy_notice(package: str, folder: Path) -> None:
    notice = _DOCUMENTS / package / "copyright"
    if not notice.is_file():
        raise NoticeError(f"{package} has no notice: {notice} is missing")
    # The Apache licence asks for a NOTICE file to be passed on too.
    wanted = {package: [notice, *notice.parent.glob("NOTICE*")]}
    names = re.findall(r"common-licenses/([\w.-]*\w)", notice.read_text(errors="replace"))
    wanted["common-licenses"] = [_COMMON_LICENCES / name for name in names]
    for name, texts in wanted.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        for text in texts:
            shutil.copy(text, folder / name)


def _query(*words: str) -> str:
    """dpkg-query fails if it misses any one name, and still prints the others."""
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True).stdout
