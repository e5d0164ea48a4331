"""The commands that the wheel puts on the PATH. Each becomes the program beside this file.

This is a package of its own, cotail_programs, since importing cotail would load pandas first.
"""

import os
import signal
import sys


def command() -> None:
    _become("cotail")


def server() -> None:
    _become("cotail-server")


def _become(name: str) -> None:
    # Python ignores these two, and the program would inherit that.
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), name), sys.argv)
