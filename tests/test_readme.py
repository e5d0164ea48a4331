"""The README's snippets run as they are written, but for the server's ports."""

from tests.harness.pages import blocks, run_page
from tests.harness.programs import COTAIL, ROOT


def test_the_snippets_run_as_one_script(tmp_path):
    (tmp_path / "scripts").mkdir()
    # The real scripts would build, and run this test. scripts/test-wheel tries the real wheel.
    (tmp_path / "scripts/run").symlink_to(COTAIL)
    for script in "test", "wheel":
        (tmp_path / "scripts" / script).symlink_to("/bin/true")
    no_install = ("sh", "pip() { true; }")
    run_page([no_install, *blocks((ROOT / "README.md").read_text())], tmp_path)
