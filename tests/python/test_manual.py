"""The examples of the pages on Python run, and print what the pages quote."""

import pytest

from tests.harness.pages import blocks, run_page
from tests.harness.programs import ROOT


@pytest.mark.parametrize("page", ["python.md", "scikit-learn.md"])
def test_the_examples_run_as_one_program(page, tmp_path):
    found = blocks((ROOT / "docs" / page).read_text())

    def of(language):
        return [block for block in found if block[0] == language]

    program = "\n".join(code for _, code in of("python"))
    run_page([*of("sh"), ("python", program), *of("text")], tmp_path)
