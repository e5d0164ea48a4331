"""The README's snippets run as they are written, but for the server's ports."""

from tests.harness.pages import blocks, run_page
from tests.harness.programs import BIN, COTAIL, ROOT


def test_the_snippets_run_as_one_script(tmp_path):
    for folder in "build", "scripts":
        (tmp_path / folder).mkdir()
    (tmp_path / "build/bin").symlink_to(BIN)
    # The real scripts would build, and run this test.
    (tmp_path / "scripts/run").symlink_to(COTAIL)
    (tmp_path / "scripts/test").symlink_to("/bin/true")
    run_page(blocks((ROOT / "README.md").read_text()), tmp_path)
