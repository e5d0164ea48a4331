"""The commands that the wheel puts on the PATH. Each becomes the program beside this file.

This is a package of its own, cotail_programs, since importing cotail would load pandas first.
"""

import os
import signal
import sys
from typing import NoReturn


def command() -> NoReturn:
    _become("cotail")


def server() -> NoReturn:
    _become("cotail-server")


def _become(name: str) -> NoReturn:
    # Python ignores these two, and the program would inherit that.
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), name), sys.argv)
