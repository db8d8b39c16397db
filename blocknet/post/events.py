"""What a post reports: each event holds one fact. Those with a text make up its train register.

The facts about trains are in `railway.movements`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from math import isfinite
from typing import Any, Final, NamedTuple, get_type_hints

from blocknet.decoding import ProtocolError, Tagged, fits
from blocknet.railway.movements import MOVEMENTS, Movement

ALARMS: Final = ("two-trains", "both-free", "points-under-train", "collision")
# Who gave a command, if no person did. No seat can take these names.
BY_AUTO: Final = "auto"
BY_HINT: Final = "hint"
BY_INSTRUCTOR: Final = "instructor"


class Alarm(NamedTuple):
    kind: str
    text: str
    time_ms: float


@dataclass(frozen=True, slots=True)
class CommandBegun(Tagged):
    tag = "command"
    line: str
    verb: str
    item: str
    by: str


@dataclass(frozen=True, slots=True)
class CommandRefused(Tagged):
    tag = "refused"
    line: str
    by: str
    part: str
    rule: str
    why: str


@dataclass(frozen=True, slots=True)
class Warned(Tagged):
    """The event's text says of what."""

    tag = "warning"
    by: str = ""  # if it is a message from the instructor


@dataclass(frozen=True, slots=True)
class FieldChanged(Tagged):
    """A field's condition word has changed."""

    tag = "field"
    field: str
    word: str
    was: str


@dataclass(frozen=True, slots=True)
class LockChanged(Tagged):
    """An electric button lock has been released, or has locked again."""

    tag = "lock"
    lock: str
    released: bool


@dataclass(frozen=True, slots=True)
class BeatHeard(Tagged):
    tag = "beat"
    peer: str


@dataclass(frozen=True, slots=True)
class CodeHeard(Tagged):
    tag = "bell"
    peer: str
    code: str
    late: bool


@dataclass(frozen=True, slots=True)
class CodeBroken(Tagged):
    """A bell code was cut short: a neighbour's as far as it came, or our own as it was meant."""

    tag = "broken"
    peer: str
    code: str
    own: bool


@dataclass(frozen=True, slots=True)
class CallHeard(Tagged):
    tag = "phone"
    peer: str
    words: str


@dataclass(frozen=True, slots=True)
class Inspected(Tagged):
    tag = "inspected"
    field: str
    faults: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class LinkChanged(Tagged):
    tag = "link"
    peer: str
    up: bool


@dataclass(frozen=True, slots=True)
class AlarmRaised(Tagged):
    tag = "alarm"
    alarm: str
    what: str


@dataclass(frozen=True, slots=True)
class PostMoved(Tagged):
    """The post has been lent to another machine, or taken back."""

    tag = "moved"


@dataclass(frozen=True, slots=True)
class SeatTaken(Tagged):
    """That person answers for the post, unless the automatic signaller is on."""

    tag = "seat"
    name: str


@dataclass(frozen=True, slots=True)
class ExamBegun(Tagged):
    tag = "exam"


@dataclass(frozen=True, slots=True)
class StoodStill(Tagged):
    """Until now the post did not run: its machine slept, or it had crashed."""

    tag = "still"
    since_ms: float


@dataclass(frozen=True, slots=True)
class TrainHeld(Tagged):
    """A train at one of our signals waits for the regulator, or has stopped doing so."""

    tag = "held"
    train: str
    is_held: bool
    is_ruled: bool = False  # or else the regulator has not been heard from
    behind: str = ""  # a train that it is held for


@dataclass(frozen=True, slots=True)
class Unknown(Tagged):
    """A fact of a later release, kept as it came."""

    kind: str
    data: Mapping[str, object]


_FACTS: Final[dict[tuple[str, object], type[Tagged]]] = {
    **{
        (kind.tag, None): kind
        for kind in (
            *(CommandBegun, CommandRefused, Warned, FieldChanged, LockChanged, BeatHeard),
            *(CodeHeard, CallHeard, Inspected, LinkChanged, AlarmRaised, PostMoved),
            *(SeatTaken, ExamBegun),
            *(CodeBroken, StoodStill, TrainHeld),
        )
    },
    **{(kind.tag, kind.what): kind for kind in MOVEMENTS},
}


@dataclass(frozen=True, slots=True)
class Event:
    time_ms: float
    post: str
    text: str  # may hold other people's words, with no control characters
    fact: Tagged

    @property
    def kind(self) -> str:
        return self.fact.kind if isinstance(self.fact, Unknown) else self.fact.tag

    @property
    def data(self) -> Mapping[str, object]:
        """The fact as it is stored. A new field needs a default, and is left out at it."""
        fact = self.fact
        if isinstance(fact, Unknown):
            return fact.data
        kind: type = type(fact)
        data = {"train": fact.train, "what": fact.what} if isinstance(fact, Movement) else {}
        for name, _, default in _fields(kind):
            if (value := getattr(fact, name)) != default:
                data[name] = value
        return data

    def encoded(self) -> tuple[object, ...]:
        return (self.time_ms, self.post, self.kind, self.text, self.data)


def read_event(value: object) -> Event:
    """From decoded msgpack. What a later release has added is passed over."""
    match value:
        case (int(at_ms) | float(at_ms), str(post), str(tag), str(text), dict(data), *_) if (
            isfinite(at_ms)
        ):
            what = str(data.get("what")) if tag == Movement.tag else None
            kind = _FACTS.get((tag, what))
            return Event(at_ms, post, text, _read_fact(kind, data) if kind else Unknown(tag, data))
    raise ProtocolError("a malformed event")


def _read_fact(kind: type, data: Mapping[str, object]) -> Tagged:
    values = []
    for name, hint, default in _fields(kind):
        values.append(value := data.get(name, default))
        # A text here may be longer than one in a message.
        if not (type(value) is str if hint is str else fits(value, hint)):
            raise ProtocolError("a malformed event")
    fact: Tagged = kind(*values)
    return fact


@cache
def _fields(kind: Any) -> tuple[tuple[str, type, object], ...]:
    hints = get_type_hints(kind)
    return tuple((field.name, hints[field.name], field.default) for field in fields(kind))
