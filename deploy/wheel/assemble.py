"""Makes the wheel that holds the programs, from a finished build. scripts/wheel runs it.

Usage: python -m deploy.wheel.assemble BUILD_FOLDER OUTPUT_FOLDER
"""

import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from deploy.wheel.notices import NoticeError, write_notices

_ROOT = Path(__file__).resolve().parents[2]
_PROGRAMS = "cotail", "cotail-server"
_ENTRY_POINTS = """\
[console_scripts]
cotail = cotail_programs:command
cotail-server = cotail_programs:server
"""
# With the pure client's own version, pip would keep an installed client and pass over the wheel.
_VERSION_SUFFIX = "+programs"
# The libraries that auditwheel would leave out. The command loads libnetcdf only when it needs it,
# and manylinux expects libexpat of the system, though small images lack it.
_ALSO_BUNDLED = "libnetcdf.so", "libexpat.so"


def main(build: Path, output: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        _run("pyproject-build", "--wheel", "--no-isolation", "-o", work, _ROOT / "client/python")
        tree = _unpack(work)
        origins = _add_programs(tree, build)
        _describe_programs(tree)
        _run("wheel", "pack", tree, "-d", work)
        repaired = work / "repaired"
        _run("auditwheel", "repair", "-z", "0", "-w", repaired, *work.glob("*linux*.whl"))
        tree = _unpack(repaired)
        (metadata,) = tree.glob("*.dist-info")
        write_notices(metadata / "licenses", bundled_libraries(tree, origins), _compiled_in(build))
        _run("wheel", "pack", tree, "-d", output)


def bundled_libraries(tree: Path, origins: dict[str, Path]) -> dict[str, Path]:
    """Where each binary file in the unpacked wheel came from, but for our own programs."""
    bundled = {}
    for path in tree.rglob("*"):
        if path.is_dir() or path.name in _PROGRAMS or not path.read_bytes().startswith(b"\x7fELF"):
            continue
        name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", path.name)  # auditwheel adds a hash.
        if name not in origins:
            raise NoticeError(f"{path.name} is of unknown origin, so it has no notice")
        bundled[str(path.relative_to(tree))] = origins[name]
    return bundled


def _add_programs(tree: Path, build: Path) -> dict[str, Path]:
    """Returns the system's file for each name that a library may have in the wheel."""
    folder = tree / "cotail_programs"
    folder.mkdir()
    shutil.copy(Path(__file__).with_name("launcher.py"), folder / "__init__.py")
    origins = {}
    for name in _ALSO_BUNDLED:
        library = Path(_run("g++", f"-print-file-name={name}").strip()).resolve(strict=True)
        soname = _run("patchelf", "--print-soname", library).strip()
        shutil.copy(library, folder / soname)
        origins[soname] = library
    programs = [build / "bin" / name for name in _PROGRAMS]
    for linked in re.findall(r"=> (/\S+)", _run("ldd", *programs, *origins.values())):
        library = Path(linked).resolve()
        origins[library.name] = library
    for program in programs:
        _run("strip", "-o", folder / program.name, program)
        _run("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN", folder / program.name)
    return origins


def _describe_programs(tree: Path) -> None:
    """Turns the pure client's metadata into that of a wheel for this platform."""
    (folder,) = tree.glob("*.dist-info")
    (folder / "entry_points.txt").write_text(_ENTRY_POINTS)
    platform = sysconfig.get_platform().replace("-", "_")
    _edit(folder / "WHEEL", "Tag: .*", f"Tag: py3-none-{platform}")
    _edit(folder / "WHEEL", "Root-Is-Purelib: .*", "Root-Is-Purelib: false")
    _edit(folder / "METADATA", "Version: .*", rf"\g<0>{_VERSION_SUFFIX}")
    folder.rename(folder.with_stem(folder.stem + _VERSION_SUFFIX))


def _compiled_in(build: Path) -> set[Path]:
    """The system's headers and static libraries that the build of the programs read."""
    inputs = _run("ninja", "-C", build, "-t", "inputs", *_PROGRAMS).splitlines()
    objects = [name for name in inputs if name.endswith(".o")]
    headers = re.findall(r"^ +(.+)$", _run("ninja", "-C", build, "-t", "deps", *objects), re.M)
    archives = [name for name in inputs if name.endswith(".a")]
    paths = {(build / name).resolve() for name in {*headers, *archives}}
    return {path for path in paths if not {_ROOT, build.resolve()} & {*path.parents}}


def _edit(path: Path, line: str, replacement: str) -> None:
    path.write_text(re.sub(f"^{line}$", replacement, path.read_text(), count=1, flags=re.M))


def _unpack(folder: Path) -> Path:
    _run("wheel", "unpack", *folder.glob("*.whl"), "-d", folder / "unpacked")
    (tree,) = (folder / "unpacked").iterdir()
    return tree


def _run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}{done.stderr}scripts/wheel: {command[0]} failed")
    return done.stdout


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), Path(sys.argv[2]))
    except NoticeError as error:
        sys.exit(f"scripts/wheel: {error}")
