"""The terminal that a screen needs. Importing this does not load Textual."""

import os
import sys
import threading
from typing import Final

from blocknet.errors import BadInput

HUNG_UP: Final = 129
_CHECK_S: Final = 1.0


def needs_terminal(command: str, remedy: str) -> None:
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout and sys.stdout.isatty()):
        raise BadInput(f"There is no terminal for the screen. Run {command} in one. {remedy}")


def end_with_terminal(until: threading.Event) -> None:
    """End this process if its terminal goes, even where the hang-up signal is ignored.

    Textual would wait for ever to write to it. Nothing is lost by ending abruptly: each post has
    its own journal, and one that we started stops when our end of its pipe closes.
    """

    def watch() -> None:
        while not until.wait(_CHECK_S):
            if not os.isatty(0):
                os._exit(HUNG_UP)

    if os.isatty(0):
        threading.Thread(target=watch, daemon=True).start()
