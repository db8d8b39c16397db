"""Track, cut into stretches. Each is run over in one direction and simulated by one post."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

DIRECTIONS: Final = ("down", "up")


class Place(NamedTuple):
    post: str
    stretch: str

    def __str__(self) -> str:
        return f"{self.post}.{self.stretch}"


@dataclass(frozen=True, slots=True)
class Stretch:
    """Its signal and its release rail are at its far end; points fill the whole of it."""

    name: str
    direction: str
    length_m: float
    to: Place | None = None  # None: trains leave the layout here
    signal: str = ""
    points: str = ""
    to_reversed: Place | None = None  # facing points lead here when reversed
    trailed_from: Mapping[str, str] = field(default_factory=dict)  # stretch → points' position
    releases: tuple[str, ...] = ()  # electric button locks and DC fields
    first_axle: bool = False  # the rail answers to the first axle, not to the last
    section: bool = False  # a block section ends with this stretch
    entry: bool = False  # trains can be put on the line here
    track: str = ""  # a station track's number
    enters: Place | None = None  # the end of the block section that its signal admits to
    from_m: float = 0.0  # where it starts, along the line in its own direction


def is_stopping_place(post: str, track: Mapping[str, Stretch], stretch: Stretch) -> bool:
    """A booked stop is made at the post's last signal: at the platform, not at the home signal."""
    pending = [stretch]
    while pending:
        here = pending.pop()
        if here.signal and here is not stretch:
            return False
        pending += [
            track[to.stretch] for to in (here.to, here.to_reversed) if to and to.post == post
        ]
    return bool(stretch.signal)
