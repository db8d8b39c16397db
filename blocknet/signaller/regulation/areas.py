"""Where trains could bar each other's way for good, and the post that regulates them there.

A train that stands on one piece waits for the pieces of its next route. If that never leads back
to the piece, as on a double line, the foremost train can always go, and nothing is regulated.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from blocknet.layout.model import Layout
from blocknet.railway.track import Place
from blocknet.railway.train import MAX_LENGTH_M
from blocknet.signaller.regulation.pieces import Bits, bits_of, each_bit
from blocknet.signaller.routes import Route, Signal


@dataclass(frozen=True, eq=False)
class Area:
    regulator: str
    posts: frozenset[str]
    bits: Bits
    pieces: int  # on which a train can be part of a deadlock
    routes: frozenset[Route]  # that bring a train to a stand on one of those
    signals: frozenset[Place]  # that have such a route
    watched: frozenset[Place]  # where a train is reported

    def has(self, place: Place) -> bool:
        return bool(self.bits.of([place]) & self.pieces)


@lru_cache(maxsize=8)
def areas(layout: Layout) -> Mapping[str, Area]:
    """By post, for those that belong to one."""
    if not (layout.network.has_two_way_track or layout.network.rings):
        return {}
    bits = bits_of(layout)
    taken = _taken_at_ends(bits)
    circling = _on_circles(_waits(bits, taken))
    groups: list[tuple[set[str], list[Signal]]] = []
    for signal in bits.signals.values():
        touched = [bits.of([signal.place]), *(taken[route] for route in signal.routes)]
        if any(each & circling for each in touched):
            inward = [route for route in signal.routes if taken[route] & circling]
            posts = {signal.post}.union(*(route.posts for route in inward))
            posts.update(part.post for route in inward for part in route.parts)
            signals = [signal]
            for group in [group for group in groups if group[0] & posts]:
                groups.remove(group)
                posts, signals = posts | group[0], group[1] + signals
            groups.append((posts, signals))
    found = (_area(layout, posts, signals, taken, circling) for posts, signals in groups)
    return {post: area for area in found for post in area.posts}


def _taken_at_ends(bits: Bits) -> dict[Route, int]:
    """What the longest train takes up at the end of each route, if it reverses there too."""
    return {
        route: bits.taken_by(bits.under((signal.place, *route.way.path), MAX_LENGTH_M))
        | bits.of(bits.network.ways_back.get(route.end, ()))
        for signal in bits.signals.values()
        for route in signal.routes
    }


def _waits(bits: Bits, taken: Mapping[Route, int]) -> dict[int, int]:
    """For each piece, the others that a train on it may be waiting for."""
    at_signal = {place: bits.of([place]) for place in bits.signals}
    for route in (route for route in taken if route.end in at_signal):
        at_signal[route.end] |= taken[route]
    for way in bits.network.runs_up.values():
        at_signal[way[-1]] |= bits.of(way)
    waits: dict[int, int] = defaultdict(int)
    for place, signal in bits.signals.items():
        needs = bits.needed_for(each for route in signal.routes for each in route.way.path)
        for piece in each_bit(at_signal[place]):
            waits[piece] |= needs & ~piece
    return waits


def _on_circles(waits: Mapping[int, int]) -> int:
    circling = 0
    for piece, ahead in waits.items():
        reached = 0
        while ahead and not ahead & piece:
            reached, last, ahead = reached | ahead, ahead, 0
            for each in each_bit(last):
                ahead |= waits.get(each, 0) & ~reached
        circling |= ahead & piece
    return circling


def _area(
    layout: Layout,
    posts: set[str],
    signals: list[Signal],
    taken: Mapping[Route, int],
    circling: int,
) -> Area:
    bits = bits_of(layout)
    own = [place for place in layout.network.stretches if place.post in posts]
    pieces = circling & bits.of(own)
    routes = [route for signal in signals for route in signal.routes if taken[route] & pieces]
    leading_in = [signal for signal in signals if not set(signal.routes).isdisjoint(routes)]
    watched = {place for place in own if bits.of([place]) & pieces}
    inner = {place.post for place in watched}
    watched.update(place for route in routes for place in (route.end, *route.way.path))
    watched.update(bits.places[name] for signal in leading_in for name in signal.approach)
    candidates = (name for name in layout.posts if name in inner)
    return Area(
        min(candidates, key=lambda name: _furthest(layout, name, posts)),
        frozenset(posts),
        bits,
        pieces,
        frozenset(routes),
        frozenset(signal.place for signal in leading_in),
        frozenset(watched),
    )


def _furthest(layout: Layout, start: str, posts: Iterable[str]) -> int:
    """How many links lie between a post and the last of some others."""
    links, reached, left = 0, {start}, set(posts) - {start}
    while reached and left:
        reached = {peer for name in reached for peer in layout.posts[name].neighbours} & left
        links, left = links + 1, left - reached
    return links
