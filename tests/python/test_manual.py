"""The examples of the page on Python run, and print what the page quotes."""

from tests.harness.pages import blocks, run_page
from tests.harness.programs import ROOT


def test_the_examples_run_as_one_program(tmp_path):
    found = blocks((ROOT / "docs/python.md").read_text())

    def of(language):
        return [block for block in found if block[0] == language]

    program = "\n".join(code for _, code in of("python"))
    run_page([*of("sh"), ("python", program), *of("text")], tmp_path)
