"""What `cmake --install` and CPack give works outside the checkout."""

import json
import shutil
from pathlib import Path

from tests.harness.programs import BIN, ROOT, run
from tests.harness.tables import GROUPS, grouped_frame

BUILD = BIN.parent


def test_an_outside_project_uses_the_installed_libraries(tmp_path, server):
    prefix, source, build = tmp_path / "prefix", tmp_path / "source", tmp_path / "build"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    for package_file in prefix.rglob("*.cmake"):
        assert str(ROOT) not in package_file.read_text()
    shutil.copytree(Path(__file__).parent / "consumer", source)
    run("cmake", "-S", source, "-B", build, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", build, "--target", "consumer")

    append = ["append", "-", "--session", "seen", "--server", server.address]
    run(prefix / "bin/cotail", *append, stdin="a,b\n1,2\n")
    printed = run(build / "consumer", server.address).stdout
    assert set(printed.splitlines()) == {"face 0 1 2", "face 3 4", "session seen"}


def test_the_debian_package_holds_working_programs(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, timeout=300)
    (package,) = tmp_path.glob("cotail_*.deb")
    assert "libgrpc++" in run("dpkg-deb", "--field", package, "Depends").stdout
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    programs = tmp_path / "root/usr/bin"
    assert "--listen" in run(programs / "cotail-server", "--help").stdout
    words = ["cluster", "-", "-k", 3, "--format", "json"]
    result = run(programs / "cotail", *words, stdin=grouped_frame().to_csv(), cwd=tmp_path)
    faces = [set(cluster["face"]) for cluster in json.loads(result.stdout)["clusters"]]
    assert sorted(faces, key=min) == GROUPS

    (libraries,) = tmp_path.glob("cotail-dev_*.deb")
    assert "cotail-config.cmake" in run("dpkg-deb", "--contents", libraries).stdout
