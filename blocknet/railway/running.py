"""Where a train stands on one post's track."""

from collections.abc import Iterator, Mapping
from typing import Final, NamedTuple

from blocknet.railway.track import Place, Stretch
from blocknet.railway.train import Sighting, Train

Track = Mapping[str, Stretch]
STAND_OFF_M: Final = 10.0  # how far short of a signal a train stops
HAIR_M: Final = 0.01  # positions that differ by less are the same
_SPEED: Final = Train._fields.index("speed_ms")


class Running(NamedTuple):
    """`head_m` counts from the start of `path`, the stretches that the head has entered here.

    A post keeps a train until its tail has left the post's last stretch. Until then the head
    overhangs `onward`, or the end of the layout.
    """

    train: Train
    path: tuple[str, ...]
    head_m: float
    waiting_at: str = ""  # the signal that it stands at
    overhangs: bool = False
    onward: Place | None = None
    distant: str = ""  # how it found the distant of the signal ahead: on or off
    shunt_to: str = ""  # the piece that it is being shunted to
    stabled: bool = False  # shunting has left it where no signal can start it
    stands_until_ms: float = 0.0  # while it changes ends, or before it is taken off at a terminus
    siding: str = ""  # that of its booked shunt, from when it is in it until it is back
    back_to: str = ""  # the stretch where that shunt began

    @property
    def tail_m(self) -> float:
        return self.head_m - self.train.length_m

    def moved(self, head_m: float, speed_ms: float) -> "Running":
        """Built by hand, because `_replace` would take as long as the rest of a tick."""
        train = self.train
        if speed_ms != train.speed_ms:
            train = Train._make((*train[:_SPEED], speed_ms, *train[_SPEED + 1 :]))
        return tuple.__new__(Running, (train, self.path, head_m) + self[3:])  # noqa: RUF005

    def ends_m(self, track: Track) -> Iterator[tuple[Stretch, float]]:
        """Each stretch of the path, with where it ends."""
        end_m = 0.0
        for name in self.path:
            end_m += track[name].length_m
            yield track[name], end_m

    def end_m(self, track: Track) -> float:
        """Where the last of them ends."""
        return sum([track[name].length_m for name in self.path])

    def spans(self, track: Track) -> dict[str, tuple[float, float]]:
        """For each stretch under the train, from where to where within it the train reaches."""
        spans = {}
        for stretch, end_m in self.ends_m(track):
            start_m = end_m - stretch.length_m
            if self.tail_m < end_m and self.head_m > start_m:
                spans[stretch.name] = (self.tail_m - start_m, self.head_m - start_m)
        return spans

    def line_m(self, track: Track) -> float:
        """How far the head is along the whole line, in the train's own direction."""
        stretch = track[self.path[-1]]
        return stretch.from_m + stretch.length_m + self.head_m - self.end_m(track)

    def where(self, track: Track) -> tuple[str, str, float]:
        """What every `Movement` begins with."""
        return self.train.number, track[self.path[-1]].direction, round(self.line_m(track))

    def heading(self, stretch: Stretch) -> "Running":
        """With the direction of the stretch that its head is on."""
        if self.train.direction == stretch.direction:
            return self
        return self._replace(train=self.train._replace(direction=stretch.direction))

    def drawn_back(self, track: Track) -> "Running":
        """The same, after a step in reverse."""
        return self if self.overhangs else self.heading(track[self.path[-1]])

    def stands_on(self, track: Track) -> Stretch | None:
        """The stretch that all of it stands on, if it does."""
        stretch = track[self.path[-1]]
        moves = self.train.speed_ms or self.shunt_to or self.train.mishap == "sets back"
        fits = self.tail_m + HAIR_M > self.end_m(track) - stretch.length_m
        return stretch if fits and not (moves or self.overhangs) else None

    def stands_at_end(self, track: Track) -> str:
        """The buffer stop or other `Stretch.end` that it has drawn up to."""
        end = track[self.path[-1]].end
        if not end or self.train.speed_ms or self.overhangs:
            return ""
        return end if self.head_m + STAND_OFF_M + HAIR_M > self.end_m(track) else ""

    def trimmed(self, track: Track) -> "Running":
        """Without the stretches that its tail has left."""
        left = [end_m for _, end_m in self.ends_m(track) if end_m < self.tail_m + HAIR_M]
        left = left[: len(self.path) - 1]
        return self._replace(
            path=self.path[len(left) :], head_m=self.head_m - max(left, default=0.0)
        )

    def turned(self, track: Track) -> "Running | None":
        """Facing the other way on the same spot, if all the track under it is two-way."""
        under = self.trimmed(track)
        path = tuple(track[name].opposite for name in reversed(under.path))
        if self.overhangs or not all(path):
            return None
        train = self.train._replace(direction=track[path[0]].direction, at_sight=False)
        head_m = under.end_m(track) - max(0.0, under.tail_m)
        return Running(train, path, head_m, siding=self.siding, back_to=self.back_to)

    def reach_on(self, track: Track, stretch: Stretch) -> tuple[float, float] | None:
        """From where to where it takes up a stretch, whichever way it faces on that piece."""
        spans = self.spans(track)
        if span := spans.get(stretch.opposite):
            span = stretch.length_m - span[1], stretch.length_m - span[0]
        elif not spans.keys().isdisjoint(stretch.crosses):
            span = 0.0, stretch.length_m
        elif not (span := spans.get(stretch.name)):
            return None
        return max(0.0, span[0]), min(stretch.length_m, span[1])

    def tail_stretch(self, track: Track) -> str:
        beyond_m = self.head_m - self.train.length_m
        for name in self.path:
            if (beyond_m := beyond_m - track[name].length_m) < 0:
                return name
        return self.path[-1]

    def sighting(self, post: str, track: Track) -> Sighting:
        head = self.onward or (post, self.path[-1])
        seen = self.train.sighting(head, (post, self.tail_stretch(track)), bool(self.waiting_at))
        return seen.shunted() if self.shunt_to or self.stabled else seen
