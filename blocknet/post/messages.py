"""All that one post may say to another in their stream.

The apparatus and the track define their own messages. `admission` says which of them a given
neighbour may send, and `receiving` what each does.
"""

from dataclasses import dataclass
from typing import Final, get_args

from blocknet.apparatus.messages import BoltMessage, CircuitMessage, WireMessage
from blocknet.decoding import Tagged, Vocabulary
from blocknet.railway.bulletin import Bulletin
from blocknet.railway.messages import TrackMessage


@dataclass(frozen=True, slots=True)
class WireMended(WireMessage):
    """Take away the damage that was done from the receiver's end."""

    tag = "mend"


@dataclass(frozen=True, slots=True)
class AreYouFree(WireMessage):
    """The sender's field has just come free."""

    tag = "free"
    token: int


@dataclass(frozen=True, slots=True)
class AlsoFree(WireMessage):
    """So is the field that was asked."""

    tag = "also-free"
    token: int


@dataclass(frozen=True, slots=True)
class Beat(Tagged):
    """One stroke on the bell (wire rule 7)."""

    tag = "beat"
    time_ms: float  # on the sender's railway clock


# No stroke, but word that the code was cut short. Release 0.1.0 takes it for a beat that comes
# too late, and so does not act on that code either.
BROKEN_OFF: Final = Beat(-1e14)


@dataclass(frozen=True, slots=True)
class CodeEnded(Tagged):
    """The beats so far were one bell code."""

    tag = "rung"


@dataclass(frozen=True, slots=True)
class Call(Tagged):
    tag = "phone"
    words: str


@dataclass(frozen=True, slots=True)
class JournalLost(Tagged):
    """The receiver's journal is not the one that the sender knew (wire rule 6)."""

    tag = "lost"


@dataclass(frozen=True, slots=True)
class ResetAsked(Tagged):
    """The sender is being reset, and asks where its partners stand."""

    tag = "reset"


@dataclass(frozen=True, slots=True)
class Standing(WireMessage):
    tag = "standing"
    teeth: int


@dataclass(frozen=True, slots=True)
class BulletinsPassed(Tagged):
    """Only within a regulated area, which no layout of release 0.1.0 has."""

    tag = "bulletins"
    bulletins: tuple[Bulletin, ...]


Message = (
    CircuitMessage
    | BoltMessage
    | TrackMessage
    | WireMended
    | AreYouFree
    | AlsoFree
    | Beat
    | CodeEnded
    | Call
    | JournalLost
    | ResetAsked
    | Standing
    | BulletinsPassed
)
MESSAGES: Final[Vocabulary[Message]] = Vocabulary(*get_args(Message))
