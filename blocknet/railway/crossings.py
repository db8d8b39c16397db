"""Room for trains to cross on a single line.

The block keeps trains apart, but not from standing in each other's way for good. Two rules do:
a train enters a single line only if a track is free for it at the far end, and trains that leave
a station one way never take all the tracks that a train from the other way could use.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache

from blocknet.railway.booking import Booking
from blocknet.railway.journeys import journey, ways_for
from blocknet.railway.network import Network, Way
from blocknet.railway.sidings import why_siding_taken
from blocknet.railway.track import BUFFER_STOP, Place, can_reverse
from blocknet.railway.train import Sighting


@lru_cache(maxsize=1024)
def ways_in(network: Network, signal: Place) -> tuple[Way, ...]:
    """The ways from a signal that lead to no siding, trap or sand drag."""
    ways = [w for w in network.ways_from(signal) if w.path and w.end in ("", BUFFER_STOP)]
    return tuple(way for way in ways if is_running_line(network, way)) or tuple(ways[:1])


def is_running_line(network: Network, way: Way) -> bool:
    last = network.stretches[way.path[-1]]
    is_numbered = any(network.stretches[place].track for place in way.path)
    return bool(last.signal) or is_numbered or can_reverse(network.tracks[way.path[-1].post], last)


@lru_cache(maxsize=4096)
def berth(network: Network, way: Way) -> frozenset[str]:
    """Where a train stands at the end of a way, whichever way it faces. A section is no berth."""
    places: list[Place] = []
    for place in () if way.section else reversed(way.path):
        if places and network.stretches[place].points:
            break
        places += network.conflicts(place)
    return frozenset(map(str, places))


@lru_cache(maxsize=1024)
def single_lines_to(network: Network, places: frozenset[str]) -> tuple[Place, ...]:
    """The ends of the single lines from which a train can be let onto one of these places."""
    ends = (place for place, stretch in network.stretches.items() if stretch.opposing)
    return tuple(e for e in ends if any(berth(network, w) & places for w in ways_in(network, e)))


def turns_back(network: Network, place: Place, booking: Booking) -> bool:
    """Whether a train that comes to a stand here is to leave the way it came."""
    stretch = network.stretches[place]
    if not stretch.opposite:
        return False
    if stretch.end == BUFFER_STOP:
        return booking.to != place.post or bool(booking.shunt)
    found = journey(network, place, booking._replace(track="", tracks=()))
    return found is not None and found.path[1:2] == (Place(place.post, stretch.opposite),)


class Crossings:
    """`usable` gives the ways that a signal can be cleared for."""

    def __init__(
        self,
        network: Network,
        trains: Iterable[Sighting],
        usable: Callable[[Place], Sequence[Way]] | None = None,
    ) -> None:
        self._network, self._trains = network, list(trains)
        self._usable = usable or (lambda signal: ways_in(network, signal))

    def occupant(self, way: Way) -> Sighting | None:
        places = berth(self._network, way)
        on_it = (t for t in self._trains if t.stretch in places or t.tail_stretch in places)
        return next(on_it, None)

    def booked_ways(self, signal: Place, booking: Booking) -> list[Way]:
        usable, booked = self._usable(signal), ways_for(self._network, signal, booking)
        return [way for way in usable if way in booked] or list(usable)

    def why_no_room(self, end: Place, seen: Sighting) -> str:
        """Why a train may not be sent into the single line that ends there."""
        if ahead := self.coming_to(end, seen.number):
            return f"train {ahead[0].number} has yet to get into {end.post}"
        whys = [self._why_not(way, seen) for way in self.booked_ways(end, seen.booking)]
        return whys[0] if whys and all(whys) else ""

    def why_kept(self, way: Way, seen: Sighting) -> str:
        """Why an empty track must stay empty for a train from the other way."""
        if turns_back(self._network, way.path[-1], seen.booking):
            return ""
        direction = self._network.stretches[way.path[-1]].direction
        for end in self._facing(way):
            others = self._others(end, way)
            if others and all(self._leaves(other) == direction for other in others):
                return f"the last track at {end.post} is kept for a train from the other way"
        return ""

    def why_siding_taken(self, way: Way, seen: Sighting) -> str:
        """Why a train may not draw up for its shunt yet: it would shut another into the siding."""
        return why_siding_taken(self._network, way.path[-1], seen, self._trains)

    def is_wanted(self, way: Way) -> str:
        """A train from the other way that is booked for this track and no other."""
        places = berth(self._network, way)
        for end in self._facing(way):
            for other in self.coming_to(end):
                if all(
                    berth(self._network, w) & places for w in self.booked_ways(end, other.booking)
                ):
                    return other.number
        return ""

    def is_barred(self, way: Way) -> bool:
        """Whether the train on this track can leave only over the line that the way comes from."""
        return self._leaves(way) not in ("", self._network.stretches[way.path[-1]].direction)

    def can_cross(self, end: Place) -> bool:
        """Whether a train from this single line can get out of the way of an opposing one."""
        for way in self._usable(end):
            if way.section and self._network.stretches[way.section].opposing:
                continue
            if all(self._others(facing, way) for facing in self._facing(way)):
                return True
        return False

    def is_last(self, end: Place, places: Collection[str]) -> bool:
        """Whether these places are all that is left for a train from a single line."""
        ways = (w for w in self._usable(end) if berth(self._network, w).isdisjoint(places))
        return all(map(self.occupant, ways))

    def coming_to(self, end: Place, apart_from: str = "") -> list[Sighting]:
        """The trains in a section, or between its end and their berths."""
        network, places = self._network, {str(end)}
        for way in self._usable(end):
            if not way.section:
                places |= set(map(str, way.path)) - berth(network, way)
        if start := network.stretches[end].opposing:
            places.add(f"{start.post}.{network.stretches[start].opposite}")
        return [t for t in self._trains if t.stretch in places and t.number != apart_from]

    def _why_not(self, way: Way, seen: Sighting) -> str:
        post = way.path[-1].post
        if occupant := self.occupant(way):
            return f"{post} has no room for it while train {occupant.number} is there"
        for end in self._facing(way):
            for other in self.coming_to(end):
                if self.is_wanted(way) or self.is_last(end, berth(self._network, way)):
                    return f"{post} needs the track for train {other.number}"
        return self.why_siding_taken(way, seen) or self.why_kept(way, seen)

    def _facing(self, way: Way) -> list[Place]:
        stretches, ends = self._network.stretches, berth(self._network, way)
        direction = stretches[way.path[-1]].direction
        return [
            end
            for end in single_lines_to(self._network, ends)
            if stretches[end].direction != direction
            and any(berth(self._network, other) & ends for other in self._usable(end))
        ]

    def _others(self, end: Place, way: Way) -> list[Way]:
        places = berth(self._network, way)
        return [w for w in self._usable(end) if berth(self._network, w).isdisjoint(places)]

    def _leaves(self, way: Way) -> str:
        """The direction in which the train on a track will leave it; empty if there is none."""
        seen = self.occupant(way)
        if seen is None:
            return ""
        place = Place(*seen.stretch.split(".", 1))
        if turns_back(self._network, place, seen.booking):
            return "up" if seen.direction == "down" else "down"
        return seen.direction
