"""The pieces of track as bits, so that a search can compare whole sets of them at once."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from blocknet.layout.model import Layout
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.track import Place
from blocknet.signaller.routes import Signal
from blocknet.signaller.survey import survey


class Bits:
    def __init__(self, layout: Layout) -> None:
        self._layout, self.network = layout, layout.network
        self.places = {str(place): place for place in self.network.stretches}
        self.signals: dict[Place, Signal] = {
            signal.place: signal
            for own in survey(layout).values()
            for signal in own.signals.values()
        }
        pieces: dict[Place, int] = {}
        self._bits = {
            place: pieces.setdefault(Place(place.post, stretch.piece), 1 << len(pieces))
            for place, stretch in self.network.stretches.items()
        }

    def of(self, places: Iterable[Place]) -> int:
        """A two-way piece is one bit."""
        bits = 0
        for place in places:
            bits |= self._bits[place]
        return bits

    def needed_for(self, path: Iterable[Place]) -> int:
        return self.of(clash for place in path for clash in self.network.conflicts(place))

    def under(self, path: Sequence[Place], length_m: float) -> tuple[Place, ...]:
        """The end of a path, as far back as a train reaches that has come to a stand there."""
        first, left_m = len(path), length_m + STAND_OFF_M
        while first and left_m > 0:
            first -= 1
            left_m -= self.network.stretches[path[first]].length_m
        return tuple(path[first:])

    def taken_by(self, under: Sequence[Place]) -> int:
        """With a section that cannot be blocked back before the tail has passed its rail."""
        bits = self.of(under)
        for place in under:
            stretch, ends = self.network.stretches[place], survey(self._layout)[place.post].ends
            locks = self._layout.posts[place.post].box.button_locks
            if not stretch.first_axle or place == under[-1]:
                fields = (locks[name].field for name in stretch.releases if name in locks)
                bits |= self.of(ends[field].place for field in fields if field in ends)
        return bits


@lru_cache(maxsize=8)
def bits_of(layout: Layout) -> Bits:
    return Bits(layout)


def each_bit(bits: int) -> Iterable[int]:
    while bits:
        yield (lowest := bits & -bits)
        bits ^= lowest
