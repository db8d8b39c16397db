"""Where posts and trains are drawn on the distance axis: 0 is the top, and 1 the bottom."""

from typing import Final, Protocol

from blocknet.layout.model import Layout, PostLayout
from blocknet.layout.schematic.bearings import Bearings
from blocknet.railway.network import Network
from blocknet.railway.track import Stretch

_BAND: Final = 0.9  # of the room between two rows, for the track of one post


class Axis(Protocol):
    is_continuous: bool  # where one post's track ends, the next one's begins

    def share(self, post: str, direction: str, line_m: float) -> float: ...
    def skips(self, one: str, other: str) -> bool:
        """Whether the rows of another line lie between two posts."""


def axis_for(layout: Layout) -> Axis:
    network = layout.network
    joined = {(p.post, to.post) for p, s in network.stretches.items() for _, to in s.legs if to}
    order = list(network.tracks)
    is_row = all(abs(order.index(one) - order.index(other)) < 2 for one, other in joined)
    is_plain = is_row and not (network.has_two_way_track or network.is_winding)
    return _ToScale(layout) if is_plain else _ByPost(layout)


class _ToScale:
    """For a plain double line."""

    is_continuous = True

    def __init__(self, layout: Layout) -> None:
        stretches = layout.network.stretches.values()
        self._lengths_m = {
            way: max((s.from_m + s.length_m for s in stretches if s.direction == way), default=1.0)
            for way in ("down", "up")
        }

    def share(self, post: str, direction: str, line_m: float) -> float:
        share = line_m / self._lengths_m[direction]
        return share if direction == "down" else 1 - share

    def skips(self, one: str, other: str) -> bool:
        return False


class _ByPost:
    """Each post has a band of its own. A branch and its main line cover the same distances."""

    is_continuous = False

    def __init__(self, layout: Layout) -> None:
        posts = [post for post in layout.posts.values() if post.track]
        self._rows = {post.name: row for row, post in enumerate(posts)}
        self._turned_m = {post.name: _turned_m(layout.network, post) for post in posts}
        self._upside_down = Bearings(layout.network).turned
        self._spans_m = {}
        for post in posts:
            ends = ((s, at_m) for s in post.track.values() for at_m in (s.from_m, _end_m(s)))
            along_m = [self._along_m(post.name, s.direction, at_m) for s, at_m in ends]
            self._spans_m[post.name] = min(along_m), max(along_m)

    def share(self, post: str, direction: str, line_m: float) -> float:
        low_m, high_m = self._spans_m[post]
        within = (self._along_m(post, direction, line_m) - low_m) / (high_m - low_m)
        within = min(1.0, max(0.0, within))
        return (self._rows[post] + 0.5 + _BAND * (within - 0.5)) / len(self._rows)

    def skips(self, one: str, other: str) -> bool:
        return abs(self._rows[one] - self._rows[other]) > 1

    def _along_m(self, post: str, direction: str, line_m: float) -> float:
        along_m = line_m if direction == "down" else self._turned_m[post] - line_m
        return -along_m if post in self._upside_down else along_m


def _end_m(stretch: Stretch) -> float:
    return stretch.from_m + stretch.length_m


def _turned_m(network: Network, post: PostLayout) -> float:
    """The sum of a spot's distances along the two directions, which count from opposite ends."""
    track = post.track.values()
    both_ways = [stretch for stretch in track if stretch.opposite]
    if piece := max(both_ways, key=lambda s: (bool(s.track), s.length_m), default=None):
        return _end_m(piece) + post.track[piece.opposite].from_m
    for rear, onward in sorted(network.changes_of_direction):
        if rear.post == onward.post == post.name:
            return _end_m(network.stretches[rear]) + network.stretches[onward].from_m
    signals = ([_end_m(s) for s in track if s.signal and s.direction == w] for w in ("down", "up"))
    return sum(sum(at_m) / len(at_m) for at_m in signals if at_m)
