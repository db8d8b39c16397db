"""`blocknet check`, `show` and `new`: the commands for those who write layouts."""

import sys
from pathlib import Path
from typing import Final

from blocknet.cli.completers import LayoutWord
from blocknet.shell import shell_word
from blocknet.text import plain

_MAX_COLUMNS: Final = 100
_PIPED_COLUMNS: Final = 80
# For output that is not Unicode, as a pipe's is on Windows.
_ASCII: Final = str.maketrans(
    "│─━═╌├┤╭╮╯╰┬┴┼╪◆◇▼▲▽△↓↑↕┊╷╵░▶◀→·", "|-==-++++++==X#*XVAVAv^I:,'%><>."
)


def check(layout: LayoutWord, /) -> int:
    """Check a layout's files, apply the fitting rules, and send a train over every route.

    The exit status is 2 if it cannot be loaded, and 1 if it breaks a fitting rule or a train
    sticks.

    Parameters
    ----------
    layout
        A shipped layout's name, or a folder.
    """
    from blocknet.layout.fitting.check import check_layout
    from blocknet.signaller.regulation.areas import areas
    from blocknet.virtual.trial_runs import try_routes

    loaded, findings = check_layout(layout)
    for finding in findings:
        _say(finding)
    routes, faults, untried = try_routes(loaded)
    for line in "\n".join(faults).splitlines():
        _say(line)
    if findings or faults:
        amiss = ["is not fitted by the rules"] * bool(findings)
        amiss += ["a train cannot get over every route"] * bool(faults)
        _say(f"{loaded.name} loads and can be run, but {', and '.join(amiss)}.")
        return 1
    boxes = [post.box for post in loaded.posts.values()]
    counts = {
        "post": len(boxes),
        "field": sum(len(box.fields) for box in boxes),
        "lever": sum(len(box.levers) for box in boxes),
        "key": sum(len(box.keys) for box in boxes),
    }
    parts = ", ".join(f"{n} {noun}{'s' * (n != 1)}" for noun, n in counts.items() if n)
    _say(f"{loaded.name} is in order: {parts}.")
    if routes:
        _say(f"A train got over {routes} route{'s' * (routes != 1)}.")
    for area in dict.fromkeys(areas(loaded).values()):
        posts = ", ".join(name for name in loaded.posts if name in area.posts)
        _say(f"Trains could bar each other's way at {posts}, so {area.regulator} regulates them.")
    if untried:
        _say(f"No signal leads a train to {', '.join(untried)}, so none was sent from there.")
    return 0


def show(layout: LayoutWord, /) -> int:
    """Print a layout's track diagram, block diagram, locking table and key table.

    Parameters
    ----------
    layout
        A shipped layout's name, or a folder.
    """
    from rich.console import Console, Group

    from blocknet.layout.load import load_layout
    from blocknet.layout.show.overview import overview

    loaded = load_layout(layout)
    console = Console(highlight=False)
    console.width = min(console.width, _MAX_COLUMNS) if console.is_terminal else _PIPED_COLUMNS
    with console.capture() as capture:
        console.print(Group(*overview(loaded, console)))
    try:
        lines = (line.rstrip() for line in capture.get().splitlines())
        print(_encodable("\n".join(lines)), flush=True)
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        console.on_broken_pipe()
    return 0


def new(directory: Path, /, *, posts: int = 3) -> int:
    """Start a layout: a commented double line, with a scenario that works a train along it.

    Parameters
    ----------
    directory
        The folder to write. No file that exists is overwritten.
    posts
        How many posts, with the two ends of the line.
    """
    from blocknet.files import write_new
    from blocknet.layout.json_schema import schema_files
    from blocknet.layout.starter import SCENARIO_FILE, starter_files

    write_new(directory, starter_files(posts) | schema_files())
    folder, scenario = (shell_word(p.as_posix()) for p in (directory, directory / SCENARIO_FILE))
    _say(f"Wrote a layout of {posts} posts to {directory}. Start with its layout.toml, and try:")
    for command in (f"show {folder}", f"check {folder}", f"run {scenario}", f"play {folder}"):
        _say(f"  blocknet {command}")
    return 0


def _say(line: str) -> None:
    print(_encodable(plain(line)))


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    if encoding.lower().startswith("utf"):
        return text
    return text.translate(_ASCII).encode(encoding, "replace").decode(encoding)
