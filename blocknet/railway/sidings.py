"""How a booked shunt gets from a signal into a siding: its movements, and where it halts.

Between two movements all of the train stands on one piece without points, such as a headshunt
or the line beyond the exit signal. The way back is the same, movement for movement.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from typing import NamedTuple

from blocknet.railway.booking import Shunt
from blocknet.railway.journeys import turns_back
from blocknet.railway.network import Lie, Network
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.track import BUFFER_STOP, Place, Stretch
from blocknet.railway.train import MAX_LENGTH_M, Sighting


class Leg(NamedTuple):
    """One movement, forwards or back, from piece to piece."""

    start: str
    end: str
    path: tuple[Place, ...]  # with both of those
    lies: tuple[Lie, ...]


class Access(NamedTuple):
    start: str  # the stretch where the train stands at a signal
    legs: tuple[Leg, ...]  # into the siding

    @property
    def path(self) -> tuple[Place, ...]:
        """All the track that it uses, with the start and the siding."""
        return tuple(dict.fromkeys(place for leg in self.legs for place in leg.path))

    @property
    def halts(self) -> tuple[str, ...]:
        """The pieces where it stands between two movements."""
        return tuple(leg.end for leg in self.legs[:-1])

    @property
    def way_back(self) -> tuple[Leg, ...]:
        return tuple(leg._replace(start=leg.end, end=leg.start) for leg in reversed(self.legs))


@lru_cache(maxsize=64)
def accesses(network: Network, post: str, siding: str) -> dict[str, Access]:
    """By their start, those of the fewest movements first. Of these, one in a block section
    comes last, since a shunt keeps that occupied."""
    track = network.tracks[post]
    found = (_access(network, post, s, siding) for s in track.values() if s.signal)
    ranked = sorted(filter(None, found), key=lambda a: (len(a.legs), track[a.start].section))
    return {access.start: access for access in ranked}


def dead_ends_for(network: Network, shunt: Shunt) -> list[Place]:
    """The siding, and the headshunts on the way there."""
    access = accesses(network, shunt.post, shunt.siding).get(shunt.start)
    halts = (Place(shunt.post, name) for name in (access.halts if access else ()))
    return [Place(shunt.post, shunt.siding), *(h for h in halts if _is_dead_end(network, h))]


def why_siding_taken(
    network: Network, end: Place, seen: Sighting, trains: Sequence[Sighting], length_m: float
) -> str:
    """Why a train may not draw up to `end` for its shunt yet: it would shut in another, which
    has a siding or a headshunt that this one needs."""
    shunt = seen.booking.shunt
    if shunt and turns_back(network, end, seen.booking, length_m):
        end = network.ways_back[end][-1]
    if not (shunt and seen.booking.shunts_at(end)):
        return ""
    access = accesses(network, shunt.post, shunt.siding)[shunt.start]
    on_its_way = network.with_conflicts(access.path)
    for piece in dead_ends_for(network, shunt):
        inside = network.with_conflicts([piece])
        for other in (other for other in trains if other.number != seen.number):
            is_bound = other.booking.shunt and other.booking.shunt[:2] == piece
            if {other.stretch, other.tail_stretch} & (on_its_way if is_bound else inside):
                return f"train {other.number} must come out of {piece.stretch} first"
    return ""


def _access(network: Network, post: str, start: Stretch, siding: str) -> Access | None:
    """Other posts do not know a train's length, so this is the one that takes the longest."""
    track, barred = network.tracks[post], _open_to_trains(network, post, start)
    most_m = min(start.length_m, track[siding].length_m, MAX_LENGTH_M + STAND_OFF_M)
    rooms_m = {
        stretch.piece: min(stretch.length_m, most_m)
        for stretch in track.values()
        if not stretch.points
    }
    for room_m in sorted({most_m, *rooms_m.values()}, reverse=True):
        halts = {piece for piece, has_m in rooms_m.items() if has_m >= room_m}
        if legs := _fewest_legs(network, Place(post, start.piece), siding, halts, barred):
            return Access(start.name, legs)
    return None


def _open_to_trains(network: Network, post: str, start: Stretch) -> frozenset[str]:
    """The pieces of the block sections that end here, into which the post in rear may send a
    train at any time. It cannot into the one that the train is in, nor without the permission."""
    track = network.tracks[post]
    ends = (s for s in track.values() if s.section and not s.opposite and s is not start)
    pieces = [stretch.name for stretch in ends]
    for name in pieces:
        rear = (place.stretch for place in network.behind[Place(post, name)] if place.post == post)
        pieces += [each for each in rear if not (track[each].signal or each in pieces)]
    return frozenset(track[name].piece for name in pieces)


def _fewest_legs(
    network: Network, start: Place, siding: str, halts: set[str], barred: frozenset[str]
) -> tuple[Leg, ...]:
    """Then with the fewest halts on a running line, and then the shortest."""
    track, done = network.tracks[start.post], set()
    queue: list[tuple[int, int, float, str, tuple[Leg, ...]]] = [(0, 0, 0.0, start.stretch, ())]
    while queue:
        _, on_line, run_m, piece, legs = heappop(queue)
        if piece == siding:
            return legs
        if piece in done:
            continue
        done.add(piece)
        for leg in _legs_from(network, Place(start.post, piece), barred):
            if leg.end == siding or (leg.end in halts and leg.end not in done):
                is_on_line = not _is_dead_end(network, Place(start.post, leg.end))
                length_m = sum(track[place.stretch].length_m for place in leg.path)
                cost = (len(legs) + 1, on_line + is_on_line, run_m + length_m)
                heappush(queue, (*cost, leg.end, (*legs, leg)))
    return ()


def _is_dead_end(network: Network, piece: Place) -> bool:
    stretch = network.stretches[piece]
    ways = (stretch, network.tracks[piece.post].get(stretch.opposite, stretch))
    return any(way.end == BUFFER_STOP for way in ways)


@lru_cache(maxsize=1024)
def _legs_from(network: Network, piece: Place, barred: frozenset[str]) -> tuple[Leg, ...]:
    """To every piece that one movement reaches. On a two-way piece a train can change ends."""
    track, legs = network.tracks[piece.post], list[Leg]()
    for facing in filter(None, (piece.stretch, track[piece.stretch].opposite)):
        for backwards in (False, True):
            reached = {facing}
            walks = [Leg(piece.stretch, "", (Place(piece.post, facing),), ())]
            for walk in walks:
                for leg in _one_further(network, walk, backwards):
                    name = leg.path[-1].stretch
                    if name not in reached and leg.end not in barred:
                        reached.add(name)
                        walks.append(leg)
            legs += walks[1:]
    return tuple(legs)


def _one_further(network: Network, leg: Leg, backwards: bool) -> Iterator[Leg]:
    """Over the next joint, unless a lever would have to lie both ways."""
    here = leg.path[-1]
    onward = (to for _, to in network.stretches[here].legs)
    for place in network.behind[here] if backwards else onward:
        if place and place.post == here.post:
            rear, ahead = (place, here) if backwards else (here, place)
            lies = tuple(dict.fromkeys((*leg.lies, *_lies(network, rear, ahead))))
            if len({lie.points for lie in lies}) == len(lies):
                yield Leg(leg.start, network.stretches[place].piece, (*leg.path, place), lies)


def _lies(network: Network, rear: Place, ahead: Place) -> Iterator[Lie]:
    before, beyond = network.stretches[rear], network.stretches[ahead]
    for position, onward in before.legs:
        if position and onward == ahead:
            yield Lie(rear.post, before.points, position)
    if before.name in beyond.trailed_from:
        yield Lie(ahead.post, beyond.points, beyond.trailed_from[before.name])
