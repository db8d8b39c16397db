"""Judging a shift's events against the rules that are left to people."""

from blocknet.assessment.authors import BY_LESSON
from blocknet.assessment.duties.bells import BellDuty
from blocknet.assessment.duties.destinations import Destinations
from blocknet.assessment.duties.duty import Book
from blocknet.assessment.duties.mishaps import Mishaps
from blocknet.assessment.duties.reports import Reports
from blocknet.assessment.duties.routes import RouteDuty
from blocknet.assessment.duties.sections import BlockingBack, BlockingForward, HandWorking
from blocknet.assessment.duties.signals import Signals
from blocknet.assessment.duties.strokes import StrokeDuty
from blocknet.assessment.hindsight import Hindsight
from blocknet.assessment.outages import Outages
from blocknet.assessment.rules import Breach
from blocknet.post.commands import Command
from blocknet.post.events import (
    CallHeard,
    CommandBegun,
    Event,
    SeatTaken,
)


class RuleWatch:
    """Show it each event before `line` sees it: it judges by how things stood until then."""

    def __init__(self, line: Hindsight, outages: Outages) -> None:
        self._book = Book(line, outages)
        kinds = (
            BlockingBack,
            BlockingForward,
            HandWorking,
            Signals,
            RouteDuty,
            Destinations,
            Reports,
            StrokeDuty,
            BellDuty,
            Mishaps,
        )
        self._duties = [kind(self._book) for kind in kinds]
        self.authors = self._book.authors

    def see(self, event: Event, command: Command | None) -> None:
        book, post, fact = self._book, event.post, event.fact
        if command:
            book.authors.see(event, command)
        if isinstance(fact, SeatTaken):
            book.authors.seat(post, fact.name)
        if isinstance(fact, CallHeard):
            book.calls.hear(post, fact.peer, fact.words, event.time_ms)
        done = command if isinstance(fact, CommandBegun) else None
        if done and done.verb == "phone":
            book.calls.say(post, done.item, done.other, event.time_ms)
        for duty in self._duties:
            if done:
                duty.command(event, done)
            else:
                duty.event(event)

    def finish(self, end_ms: float) -> list[Breach]:
        for duty in self._duties:
            duty.finish(end_ms)
        counted = (breach for breach in self._book.breaches if breach.by != BY_LESSON)
        return sorted(counted, key=lambda breach: breach.time_ms)
