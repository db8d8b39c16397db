"""Reading a scenario file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Final

from blocknet.errors import BadInput
from blocknet.files import read_text
from blocknet.layout.load import load_layout
from blocknet.layout.model import Layout
from blocknet.post.machine import SHIFT_STARTS_MS
from blocknet.post.words import Words
from blocknet.sim.steps import Step, parse_step

MAX_STEPS: Final = 50_000
MAX_PROBLEMS: Final = 50


@dataclass(frozen=True)
class Scenario:
    name: str  # its file, for messages
    layout: Layout
    steps: tuple[Step, ...]
    start_ms: float = SHIFT_STARTS_MS


def load_scenario(path: Path) -> Scenario:
    return parse_scenario(read_text(path), str(path), path.parent)


def parse_scenario(text: str, name: str = "scenario", beside: Path = Path()) -> Scenario:
    """Raises BadInput with every line's problem at once."""
    numbered = enumerate(text.split("\n"), 1)
    lines = [(number, line) for number, line in numbered if line.partition("#")[0].strip()]
    if len(lines) > MAX_STEPS:
        raise BadInput(f"{name}: more than the limit of {MAX_STEPS:,} steps. Split it up.")
    number, first = lines[0] if lines else (1, "")
    try:
        words = Words(first.partition("#")[0])
        if not words.accept("layout") or not words:
            raise BadInput("A scenario starts with its layout, as in: layout line")
        layout = load_layout(words.rest(), beside)
    except BadInput as error:
        raise BadInput(*(f"{name}:{number}: {problem}" for problem in error.problems)) from None
    steps, problems = [], []
    for number, line in lines[1:]:
        try:
            steps.append(parse_step(layout, line, number))
        except BadInput as error:
            problems.append(f"{name}:{number}: {error}")
            if len(problems) == MAX_PROBLEMS:
                problems.append(f"{name}: stopped after {MAX_PROBLEMS} problems.")
                break
    if problems:
        raise BadInput(*problems)
    return Scenario(name, layout, tuple(filter(None, steps)))
