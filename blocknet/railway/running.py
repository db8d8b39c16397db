"""Where a train stands on one post's track."""

from collections.abc import Iterator, Mapping
from typing import Final, NamedTuple

from blocknet.railway.track import Place, Stretch
from blocknet.railway.train import Sighting, Train

Track = Mapping[str, Stretch]
STAND_OFF_M: Final = 10.0  # how far short of a signal a train stops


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

    @property
    def tail_m(self) -> float:
        return self.head_m - self.train.length_m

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

    def tail_stretch(self, track: Track) -> str:
        beyond_m = self.head_m - self.train.length_m
        for name in self.path:
            if (beyond_m := beyond_m - track[name].length_m) < 0:
                return name
        return self.path[-1]

    def sighting(self, post: str, track: Track) -> Sighting:
        head = self.onward or Place(post, self.path[-1])
        tail = Place(post, self.tail_stretch(track))
        return self.train.sighting(head, tail, bool(self.waiting_at))
