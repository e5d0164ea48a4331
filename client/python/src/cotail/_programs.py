"""Where the programs `cotail` and `cotail-server` are."""

import shutil
from pathlib import Path

# The wheel from scripts/wheel installs this folder beside the package. The pure client lacks it.
_BUNDLE = Path(__file__).parent.with_name("cotail_programs")

_HOW_TO_GET_THEM = (
    "In a clone of Cotail, run scripts/wheel and pip install the wheel that it makes, which holds "
    "the programs; or run scripts/build and add build/bin to the PATH."
)


def find_program(name: str, beside: str | None = None) -> str:
    """The path of "cotail" or "cotail-server": from the folder of the program `beside`, or else
    the wheel's own copy, or else the one on the PATH.

    The wheel's copy is of this package's version, and is found even where the environment is not
    activated, as in a Jupyter kernel.
    """
    near = beside and shutil.which(str(Path(beside).with_name(name)))
    path = near or shutil.which(str(_BUNDLE / name)) or shutil.which(name)
    if path is not None:
        return path
    message = (
        f"{name} is not on the PATH, and this copy of the Python package came without it. "
        f"{_HOW_TO_GET_THEM}"
    )
    if name == "cotail-server":
        message += ' To use a server that runs elsewhere, call cotail.connect("HOST:PORT").'
    raise FileNotFoundError(message)


def how_to_start_a_server() -> str:
    """Advice for someone who has no server to connect to."""
    try:
        find_program("cotail-server")
    except FileNotFoundError:
        return (
            "To start a server you need cotail-server, and this copy of the Python package came "
            f"without it. {_HOW_TO_GET_THEM}"
        )
    return "To start a server, run cotail-server, or call cotail.local() for a private one."
