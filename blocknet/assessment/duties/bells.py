"""Announcing trains, and answering the bell."""

from collections import Counter, defaultdict
from typing import Final, NamedTuple

from blocknet.assessment.authors import BY_LESSON
from blocknet.assessment.duties.duty import Book, Duty
from blocknet.assessment.hindsight import PostPart
from blocknet.assessment.rules import Breach
from blocknet.post.commands import Command
from blocknet.post.events import (
    CallHeard,
    CodeBroken,
    CodeHeard,
    Event,
)
from blocknet.post.telephone import Sense
from blocknet.railway.movements import (
    Passes,
    Waits,
)
from blocknet.text import fold

ANSWER_WITHIN_MS: Final = 2 * 60_000
_NAMING_A_TRAIN: Final = (Sense.OFFER, Sense.DEPARTED, Sense.QUERY)


class _Unanswered(NamedTuple):
    breach: Breach
    code: str


class BellDuty(Duty):
    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self._unanswered: dict[tuple[str, str], _Unanswered] = {}  # by (post, ringer)
        self._rung: dict[tuple[str, str], str] = {}  # a post's code, which may be repeated back
        self._announced: Counter[tuple[str, str]] = Counter()
        self._named: dict[tuple[str, str], set[str]] = defaultdict(set)  # trains, by telephone
        self._coming: dict[str, Breach] = {}  # by train: dated at its entry into the section

    def command(self, event: Event, command: Command) -> None:
        self.finish(event.time_ms)
        if command.verb in ("ring", "beat", "phone"):
            self._unanswered.pop((event.post, command.item), None)
            self._rung[event.post, command.item] = command.other
        fields = {field.name for field in self.cranked(event.post, command)}
        for wire in self.posts[event.post].box.wires.values():
            bell = self._unanswered.get((event.post, wire.peer))
            if bell and wire.field in fields and not self._means(bell.code, "announce"):
                del self._unanswered[event.post, wire.peer]  # the stroke is the answer

    def event(self, event: Event) -> None:
        self.finish(event.time_ms)
        match fact := event.fact:
            case CallHeard(peer):
                sense, train = self.book.calls.heard[event.post, peer][-1].meaning
                if sense in _NAMING_A_TRAIN:
                    self._named[event.post, peer].add(train)
            case CodeBroken(peer, code, own=True) if self._means(code, "announce"):
                if self.book.outages.ends_at(event.post, event.time_ms):  # by a crash
                    self._announced[peer, event.post] = max(1, self._announced[peer, event.post])
            case CodeHeard():
                self._hear(event, fact)
            case Waits() | Passes():
                self._reaches_signal(event, fact)

    def finish(self, end_ms: float) -> None:
        for (post, peer), bell in list(self._unanswered.items()):
            since_ms = bell.breach.time_ms
            is_old = end_ms > since_ms + ANSWER_WITHIN_MS
            if (
                is_old
                and self.book.outages.working_ms(post, since_ms, end_ms, peer) > ANSWER_WITHIN_MS
            ):
                del self._unanswered[post, peer]
                by = BY_LESSON if bell.breach.by == BY_LESSON else self.book.authors.on_duty(post)
                self.book.breaches.append(bell.breach._replace(by=by))

    def _means(self, code: str, meaning: str) -> bool:
        return code == self.line.layout.bells.get(meaning, "")

    def _hear(self, event: Event, bell: CodeHeard) -> None:
        ends = (event.post, bell.peer)
        if self._means(bell.code, "announce"):
            self._announced[ends] += 1
        elif self._means(bell.code, "request"):
            self._announced[ends] = max(1, self._announced[ends])
        repeated = self._rung.pop(ends, "") == bell.code
        answer = repeated or self._means(bell.code, "acknowledge")
        if not (answer or bell.late or event.post in self.line.switched_out):
            what = f"Did not answer {bell.code} from {bell.peer}"
            breach = self.neglect(event, "answer-bell", what, bell.peer)
            self._unanswered.setdefault(ends, _Unanswered(breach, bell.code))

    def _reaches_signal(self, event: Event, movement: Waits | Passes) -> None:
        train = movement.train
        entry = self._coming.get(train)
        if entry and entry.post != event.post:
            del self._coming[train]
            ends = (event.post, entry.post)
            if self._announced[ends]:
                self._announced[ends] -= 1
            elif not (
                fold(train) in self._named[ends]
                or self.line.switched_out.intersection(ends)
                or self.book.outages.interrupted(entry.post, entry.time_ms, event.time_ms)
            ):
                self.book.breaches.append(entry)
            self._named[ends].discard(fold(train))  # it may come this way again
        let_in = isinstance(movement, Passes) and movement.authority in ("signal", "order")
        section = self.line.way(PostPart(event.post, movement.signal)).section
        if let_in and section and section.post in self.line.recorded:
            ahead = section.post
            what = f"Sent train {train} to {ahead} without announcing it"
            self._coming[train] = self.neglect(event, "announce", what, ahead)
