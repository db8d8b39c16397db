"""Track, cut into stretches. Each is run over in one direction and simulated by one post.

A piece of track that is run over both ways is two stretches, each the other's `opposite`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Final, NamedTuple

from blocknet.apparatus.parts import NORMAL, REVERSED

DIRECTIONS: Final = ("down", "up")
UP_WAY: Final = ":up"  # ends the name of a two-way piece's up stretch; no piece's name has a colon

# What stands where a leg leads to no stretch. With none of these, trains leave the layout.
BUFFER_STOP: Final = "buffer-stop"
SAND_DRAG: Final = "sand-drag"
TRAP: Final = "trap"
WRONG_LINE: Final = "wrong-line"  # track that is run over only the other way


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
    to: Place | None = None  # None: see `end`
    signal: str = ""
    points: str = ""
    to_reversed: Place | None = None  # facing points lead here when reversed
    trailed_from: Mapping[str, str] = field(default_factory=dict)  # stretch → points' position
    releases: tuple[str, ...] = ()  # electric button locks and DC fields
    first_axle: bool = False  # the rail answers to the first axle, not to the last
    section: bool = False  # a block section ends with this stretch
    entry: bool = False  # trains can be put on the line here
    track: str = ""  # a station track's number
    sections: tuple[Place, ...] = ()  # the ends of the block sections that its signal can admit to
    from_m: float = 0.0  # where it starts, as trains run, from a line's end or a ring's closing
    facing: bool = False  # its points have two legs ahead, of which one may lead to `end`
    end: str = ""
    opposite: str = ""  # the same piece, run over the other way
    crosses: tuple[str, ...] = ()  # stretches of the same post that it meets on a diamond
    opposing: Place | None = None  # on a single line: the far end of the section that ends here
    distant: str = ""  # the lever of its signal's distant
    distant_m: float = 0.0  # how far in rear of the signal that stands
    shunt_signal: str = ""  # at its far end; only shunting moves obey it

    @property
    def piece(self) -> str:
        """The name of its table in the layout's files."""
        return self.name.removesuffix(UP_WAY)

    @property
    def enters(self) -> Place | None:
        """The first of `sections`: at a junction, the one over the normal legs."""
        return self.sections[0] if self.sections else None

    @property
    def is_exit(self) -> bool:
        """Whether any train that runs onto it leaves the layout, whatever it is booked to do."""
        is_platform = self.end == BUFFER_STOP and self.track and not self.opposite
        return not self.to and bool(is_platform or not self.end)

    @property
    def legs(self) -> tuple[tuple[str, Place | None], ...]:
        """Each way on, after how its points must lie for that; "" if they do not choose."""
        if self.facing:
            return (NORMAL, self.to), (REVERSED, self.to_reversed)
        return (("", self.to),)


def way_back(stretches: Mapping[Place, Stretch], place: Place) -> tuple[Place, ...]:
    """For a train that reverses here: from the same piece to the signal that it is to leave by.

    Empty if there is none. No signal protects the run, so it must lie within one platform track.
    """
    stretch = stretches[place]
    if not stretch.opposite:
        return ()
    way = [Place(place.post, stretch.opposite)]
    if stretches[way[0]].signal:
        return tuple(way)
    if not (stretch.signal or stretch.end == BUFFER_STOP):
        return ()
    for at in way:
        here = stretches[at]
        if not here.opposite or here.direction == stretch.direction:
            return ()
        other = stretches[Place(at.post, here.opposite)]
        if here.points or here.crosses or here.section or other.section:
            return ()
        if other.signal and other is not stretch:  # a second train could be let in as far as that
            return ()
        if here.signal:
            return tuple(way) if sum(a.post != b.post for a, b in pairwise(way)) < 2 else ()
        if here.to and here.to not in way:
            way.append(here.to)
    return ()


def is_stopping_place(stretches: Mapping[Place, Stretch], place: Place) -> bool:
    """A booked stop is made at the post's last signal, or at the buffer stop of a platform."""

    def holds_trains(at: Place) -> bool:
        here = stretches[at]
        is_platform = here.end == BUFFER_STOP and (here.track or way_back(stretches, at))
        return bool(here.signal or is_platform)

    ahead = [place]
    for at in ahead:
        if at != place and holds_trains(at):
            return False
        onward = (to for _, to in stretches[at].legs if to and to.post == place.post)
        ahead += [each for each in onward if each not in ahead]
    return holds_trains(place)
