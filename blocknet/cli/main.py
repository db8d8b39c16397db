"""The `blocknet` command. Each subcommand is imported only when it is run."""

import os
import sys
from io import TextIOWrapper
from typing import Final, NoReturn

from cyclopts import App, CycloptsError

from blocknet.errors import BadInput
from blocknet.text import plain

BAD_INPUT: Final = 2
INTERRUPTED: Final = 130
NO_READER: Final = 141

# Each function returns its exit status.
_COMMANDS: Final = {
    "play": "play:play",
    "host": "host:host",
    "join": "join:join",
    "post": "post:post",
    "send": "send:send",
    "run": "run:run",
    "list": "listing:listing",
    "check": "layouts:check",
    "show": "layouts:show",
    "new": "layouts:new",
    "verify": "verify:verify",
    "soak": "soak:soak",
    "replay": "replay:replay",
    "debrief": "debrief:debrief",
}


def _version() -> str:
    from importlib.metadata import version

    return version("blocknet")


def run(arguments: list[str]) -> int:
    app = App(
        name="blocknet",
        help="Siemens & Halske block working, each signal post its own process.",
        version=_version,
        result_action="return_value",
    )
    for order, (name, function) in enumerate(_COMMANDS.items()):
        app.command(f"blocknet.cli.{function}", name=name, sort_key=order)
    try:
        return int(app(arguments, exit_on_error=False, print_error=False) or 0)
    except CycloptsError as error:
        problems = [" ".join(str(error).split()) + " See blocknet --help."]
    except BadInput as error:
        problems = list(error.problems)
    except KeyboardInterrupt:
        return INTERRUPTED
    for problem in problems:
        print(f"blocknet: {plain(problem)}", file=sys.stderr)
    return BAD_INPUT


def main() -> NoReturn:
    if sys.getfilesystemencoding() == "ascii":  # no folder or argument could be named Brøndby
        env = {"PYTHONIOENCODING": "ascii", **os.environ, "PYTHONUTF8": "1"}
        os.execve(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]], env)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that lacks a letter shows "?"
    try:
        status = run(sys.argv[1:])
        print(end="", flush=True)
    except BrokenPipeError:  # as under `| head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = NO_READER
    sys.exit(status)
