"""What the watchers of all duties have in common."""

from collections.abc import Callable, Collection
from typing import Final, NamedTuple

from blocknet.assessment.authors import BY_LESSON, Authors
from blocknet.assessment.calls import CallLog, LoggedCall
from blocknet.assessment.hindsight import Hindsight, PostPart
from blocknet.assessment.outages import Outages
from blocknet.assessment.rules import Breach
from blocknet.post import telephone
from blocknet.post.commands import Command
from blocknet.post.events import Event
from blocknet.railway.movements import Passed

WORD_HOLDS_MS: Final = 15 * 60_000  # how long a word on the telephone is good for


class Fault(NamedTuple):
    """Why a section is not clear, and the rule against blocking back for that reason."""

    rule: str
    why: str


class Book:
    """The breaches so far, and what more than one duty needs to know."""

    def __init__(self, line: Hindsight, outages: Outages) -> None:
        self.line, self.outages = line, outages
        self.breaches: list[Breach] = []
        self.authors = Authors(line)
        self.calls = CallLog()
        self.open_seals: dict[PostPart, Breach] = {}  # what each will be if it stays open

    def draft(
        self, event: Event, rule: str, what: str, item: str = "", by: str | None = None
    ) -> Breach:
        """A breach at that event's post. Unless `by` is given, it is that of the last move."""
        if rule in self.authors.allowed[event.post]:
            by = BY_LESSON
        elif by is None:
            by = self.authors.of_last_move(event.post)
        return Breach(event.time_ms, event.post, rule, what, item, by)

    def word(
        self, now: Event, caller: str, says: Callable[[LoggedCall], bool]
    ) -> LoggedCall | None:
        """The caller's last call that says so, unless it is too old or has been taken back."""
        for call in reversed(self.calls.heard[now.post, caller]):
            age_ms = self.outages.working_ms(now.post, call.time_ms, now.time_ms)
            if age_ms > WORD_HOLDS_MS or call.meaning.sense in telephone.HOLD:
                break
            if says(call):
                return call
        return None

    def why_not_clear(self, end: PostPart, apart_from: Collection[str] = ()) -> Fault | None:
        inside = sorted(self.line.before[end].difference(apart_from))
        last = self.line.passages.get(end)
        if last and not last.lamp:
            unlit = f"although train {last.train} had passed without its tail lamp"
            if f"{last.train}-rear" in inside:
                return Fault("tail-lamp", f"{unlit}; its rear stood in the section")
            if not inside and not self._is_vouched_for(end.post, last.train, last.time_ms):
                return Fault("tail-lamp", unlit)
        if inside:
            return Fault("section-clear", f"while {name_trains(inside)} had not left the section")
        if train := self.line.overran.get(end):
            return Fault("overrun", f"while train {train} stood where it had overrun {end.name}")
        return None

    def _is_vouched_for(self, post: str, train: str, since_ms: float) -> bool:
        return any(
            call.time_ms >= since_ms and telephone.vouches_for(call.words, train)
            for peer in self.line.layout.posts[post].neighbours
            for call in self.calls.heard[post, peer]
        )


class Judged:
    """A stroke made in parts is one breach. It is another when the same train has come round."""

    def __init__(self) -> None:
        self._breaches: set[tuple[PostPart, str]] = set()
        self._laps: dict[str, set[PostPart]] = {}  # train → the signals passed on this lap

    def is_new(self, field: PostPart, what: str) -> bool:
        is_new = (field, what) not in self._breaches
        self._breaches.add((field, what))
        return is_new

    def see(self, event: Event) -> None:
        if isinstance(fact := event.fact, Passed):
            lap, signal = (
                self._laps.setdefault(fact.train, set()),
                PostPart(event.post, fact.signal),
            )
            if signal in lap:
                lap.clear()
                self._breaches = {b for b in self._breaches if fact.train not in b[1].split()}
            lap.add(signal)


class Duty:
    def __init__(self, book: Book) -> None:
        self.book, self.line = book, book.line
        self.posts = book.line.layout.posts

    def command(self, event: Event, command: Command) -> None:
        """A command has been accepted."""

    def event(self, event: Event) -> None:
        """Anything else has happened."""

    def finish(self, end_ms: float) -> None:
        """The shift is over."""

    def breach(self, event: Event, rule: str, what: str, item: str = "") -> None:
        self.book.breaches.append(self.book.draft(event, rule, what, item))

    def neglect(self, event: Event, rule: str, what: str, item: str = "") -> Breach:
        """The breach that it will be if what this event calls for is left undone."""
        return self.book.draft(event, rule, what, item, self.book.authors.on_duty(event.post))

    def cranked(self, post: str, command: Command) -> list[PostPart]:
        """The fields whose buttons are down as this command turns the crank."""
        fields = self.posts[post].box.fields
        if command.verb not in ("block", "crank"):
            return []
        pressed = fields[command.item].button if command.item in fields else ()
        parts = (PostPart(post, name) for name in fields)
        return [p for p in parts if p.name in pressed or self.line.words[p] == "pressed"]


def name_trains(numbers: list[str]) -> str:
    return f"train{'s' * (len(numbers) > 1)} {' and '.join(numbers)}"
