"""What if a lock were taken out, or a field had a fault? And the scenario that answers it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from blocknet.apparatus.circuits import WIRE_DEFECTS
from blocknet.apparatus.field import DEFECTS
from blocknet.errors import BadInput
from blocknet.layout.model import Layout
from blocknet.post.commands import parse_command
from blocknet.scenario.conditions import read_item
from blocknet.text import find, plain
from blocknet.verify.asking.locks import Lock, without
from blocknet.verify.budget import Budget
from blocknet.verify.findings.script import first_failure
from blocknet.verify.searches.prover import Memory
from blocknet.verify.terms import Transition
from blocknet.verify.verdict import Accident, Verdict, verify


class Question(NamedTuple):
    layout: Layout  # as it is built
    locks: tuple[Lock, ...] = ()  # to be taken out
    faults: tuple[Transition, ...] = ()

    @property
    def changes(self) -> list[str]:
        faults = (f"with {fault.other} on {fault.post}.{fault.item}" for fault in self.faults)
        return [*(f"without {lock.name}" for lock in self.locks), *faults]

    def altered(self) -> Layout:
        return without(self.layout, self.locks) if self.locks else self.layout

    def ask(self, budget: Budget, memory: Memory, *, thorough: bool = True) -> "Ruling":
        return Ruling(self, verify(self.altered(), self.faults, budget, memory, thorough=thorough))


class Ruling(NamedTuple):
    question: Question
    verdict: Verdict

    def scenario(self, layout_line: str) -> str:
        """The accident's file. `layout_line` is how it names the layout, as altered."""
        accident, layout = self.verdict.accident, self.question.layout
        assert accident
        subject = " ".join([f"Layout {plain(layout.name)}", *self.question.changes])
        lines = [f"# {subject}: alarm {accident.alarm.kind}.", f"layout {layout_line}", ""]
        lines += [f"say This layout lacks {lock.words}." for lock in self.question.locks]
        steps = list(accident.lines)
        if refused := self.refusal(accident):
            steps.insert(refused[0], f"say With the lock in place this is refused: {refused[1]}")
        return "\n".join([*lines, *steps]) + "\n"

    def refusal(self, accident: Accident) -> tuple[int, str] | None:
        """The step of the accident that the layout refuses as it is built, and why."""
        failure = (
            first_failure(self.question.layout, accident.lines) if self.question.locks else None
        )
        if not (failure and failure.found.startswith("refused: ")):
            return None
        return failure.step.number, failure.found.removeprefix("refused: ")


def read_faults(layout: Layout, texts: Sequence[str]) -> list[tuple[Transition, ...]]:
    """The sets of faults to try. A kind that names no field is tried on each field in turn."""
    choices = [_places_of(layout, text) for text in texts]
    if sum(len(places) > 1 for places in choices) > 1:
        raise BadInput("Only one --fault may leave its field open. Write KIND:POST.FIELD.")
    sets: list[tuple[Transition, ...]] = [()]
    for places in choices:
        sets = [(*earlier, fault) for earlier in sets for fault in places]
    return sets


def _places_of(layout: Layout, text: str) -> list[Transition]:
    word, *rest = re.split(r"[\s:=@]+(?:(?:on|at)\s+)?", text.strip(), maxsplit=1)
    kind = find(word.replace("_", "-"), [*WIRE_DEFECTS, *DEFECTS], "There is no kind of fault")

    def fault(post: str, field: str) -> Transition:
        return Transition(
            "fault", post, parse_command(layout, post, f"fault {kind} {field}").item, kind
        )

    if rest and rest[0]:
        if len(rest[0].split()) > 1:
            raise BadInput(f"Write a fault as KIND or KIND:POST.FIELD, not '{plain(text[:80])}'.")
        owner, field = read_item(layout, rest[0])
        return [fault(owner.name, field)]
    places = []
    for post in layout.posts.values():
        for field in post.box.fields:
            with suppress(BadInput):
                places.append(fault(post.name, field))
    if not places:
        raise BadInput(f"No field of layout {layout.name} can have the fault {kind}. Try another.")
    return places
