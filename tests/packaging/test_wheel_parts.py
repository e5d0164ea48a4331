"""The wheel's launcher and notices. scripts/test-wheel tries the whole wheel."""

import re
import shutil
import sys
from pathlib import Path

import pytest

from deploy.wheel import notices
from deploy.wheel.assemble import bundled_libraries
from deploy.wheel.notices import NoticeError, write_notices
from tests.harness.programs import COTAIL, COTAIL_SERVER, ROOT, run
from tests.harness.tables import grouped_frame


def system_library(name):
    return Path(run("g++", f"-print-file-name={name}").stdout.strip()).resolve()


def test_the_launcher_becomes_the_program(tmp_path):
    package = tmp_path / "cotail_programs"
    package.mkdir()
    shutil.copy(ROOT / "deploy/wheel/launcher.py", package / "__init__.py")
    (package / "cotail").symlink_to("/bin/sh")
    script = "import os, cotail_programs as p; print(os.getpid(), flush=True); p.command()"
    shell = 'echo $$ "$0"; kill -PIPE $$'
    done = run(sys.executable, "-c", script, "-c", shell, "two words", cwd=tmp_path, status=-13)
    process, seen = done.stdout.splitlines()
    assert seen == f"{process} two words"


def test_every_linked_library_has_a_notice(tmp_path):
    linked = run("ldd", COTAIL, COTAIL_SERVER, system_library("libnetcdf.so")).stdout
    libraries = {Path(path).name: Path(path).resolve() for path in re.findall(r"=> (/\S+)", linked)}
    write_notices(tmp_path, libraries, [Path("/usr/include/eigen3/Eigen/Core")])
    index = (tmp_path / "README.md").read_text()
    assert all(name in index for name in libraries)
    assert re.search(r"libmicrohttpd12 \| libmicrohttpd=\S+ \| LGPL", index)
    assert "Mozilla Public License" in (tmp_path / "libeigen3-dev/copyright").read_text()
    assert "LESSER GENERAL PUBLIC" in (tmp_path / "common-licenses/LGPL-2.1").read_text()


def test_a_library_without_a_notice_is_refused(tmp_path, monkeypatch):
    library, wheel = system_library("libzip.so"), tmp_path / "wheel"
    wheel.mkdir()
    copy = Path(shutil.copy(library, wheel / "libzip-0123abcd.so.4"))
    assert bundled_libraries(wheel, {"libzip.so.4": library}) == {copy.name: library}
    with pytest.raises(NoticeError, match=f"{copy.name} is of unknown origin"):
        bundled_libraries(wheel, {})
    with pytest.raises(NoticeError, match="from no Debian package"):
        write_notices(tmp_path, {copy.name: copy}, [])
    with pytest.raises(NoticeError, match="add bash to licences"):
        write_notices(tmp_path, {}, [Path("/usr/bin/bash")])
    monkeypatch.setattr(notices, "_DOCUMENTS", tmp_path / "absent")
    with pytest.raises(NoticeError, match="libzip4 has no notice"):
        write_notices(tmp_path, {copy.name: library}, [])


def test_a_netcdf_file_that_needs_a_plug_in_is_not_called_damaged(tmp_path):
    """The wheel has no plug-ins, and nor has a plain Debian."""
    path = tmp_path / "flow.nc"
    flow = grouped_frame().rename_axis(index="time", columns="station").stack().rename("flow")
    flow.to_xarray().to_netcdf(path, encoding={"flow": {"compression": "zstd"}})
    done = run(COTAIL, "chi", path, env={"HDF5_PLUGIN_PATH": tmp_path}, status=1)
    assert "needs a plug-in of the NetCDF library; save it again with zlib" in done.stderr
