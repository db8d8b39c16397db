"""What the verifier works out from the track alone."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf

from blocknet.railway.network import Network
from blocknet.railway.track import BUFFER_STOP, DIRECTIONS, Place

Joint = tuple[Place, Place]  # from and to


class Topography:
    def __init__(self, network: Network, platforms: frozenset[Place]) -> None:
        self._network, self._platforms, track = network, platforms, network.stretches
        self.admitted_by: dict[Place, list[Place]] = defaultdict(list)  # section → signals
        for place, stretch in track.items():
            for end in stretch.sections:
                self.admitted_by[end].append(place)
        # For each section, the stretches beyond its signals that lead nowhere else.
        self.leads = {end: self._leads(end) for end, stretch in track.items() if stretch.section}
        self._led_to = {at: end for end, leads in self.leads.items() for at in (*leads, end)}
        # Where a train can reverse, and the stretch that it is then on.
        self.turns = {
            place: way[0]
            for place, way in network.ways_back.items()
            if track[place].end == BUFFER_STOP or place in network.stopping_places
        }
        # Where a train can be taken off.
        self.last_stops = network.last_stops | {p for p, s in track.items() if s.end == BUFFER_STOP}
        # For one end of a two-way platform track: where trains come onto it from the other.
        self.meetings = {
            place: ends
            for place in track
            if place in platforms and self._begins_platform(place) and (ends := self._ends(place))
        }
        self.yards = self._yards()  # the first stretch of the yard that each belongs to

    def sections_at(self, place: Place) -> Iterator[Place]:
        """Those that a stretch is in, or leads straight into."""
        near = (place, *(to for _, to in self._network.stretches[place].legs if to))
        return (self._led_to[at] for at in near if at in self._led_to)

    def signals_before(self) -> dict[Place, float]:
        """The fewest signals that a train must pass to come to each stretch."""
        track = self._network.stretches
        before = dict.fromkeys(track, inf)
        queue = sorted((0, place) for place, stretch in track.items() if stretch.entry)
        while queue:
            passed, place = heappop(queue)
            if passed < before[place]:
                before[place], stretch = passed, track[place]
                for to in filter(None, (stretch.to, stretch.to_reversed)):
                    heappush(queue, (passed + bool(stretch.signal), to))
                if place in self.turns:
                    heappush(queue, (passed, self.turns[place]))
        return before

    def _leads(self, end: Place) -> tuple[Place, ...]:
        network, signals = self._network, self.admitted_by.get(end, ())
        beyond = {at for signal in signals for way in network.ways_from(signal) for at in way.path}
        found = [end]
        for place in found:
            for rear in network.behind[place]:
                stretch = network.stretches[rear]
                is_new = rear in beyond and rear not in found and rear.post != end.post
                is_bound = all(to in found for _, to in stretch.legs)
                if is_new and is_bound and not (stretch.signal or stretch.section):
                    found.append(rear)
        return tuple(found[1:])

    def _begins_platform(self, place: Place) -> bool:
        """Whether a train comes here from where nobody who lets one in the other way looks.

        One end of the track will do, so that of down trains is taken. But where the direction
        changes on it, both ends may be those of up trains.
        """
        track = self._network.stretches
        stretch = track[place]
        ends_other_way = stretch.opposite and track[Place(place.post, stretch.opposite)].signal
        directions = {track[at].direction for at in self._platform_from(place)}
        return DIRECTIONS[0] in directions and any(
            ends_other_way
            or rear not in self._platforms
            or track[rear].signal
            or not track[rear].opposite
            for rear in self._network.behind[place]
        )

    def _platform_from(self, first: Place) -> list[Place]:
        """A platform track goes on as far as its signal, perhaps over several pieces."""
        track, pieces = self._network.stretches, [first]
        while (to := track[pieces[-1]].to) in self._platforms and not track[pieces[-1]].signal:
            assert to
            pieces.append(to)
        return pieces

    def _ends(self, first: Place) -> tuple[Joint, ...]:
        track, pieces = self._network.stretches, self._platform_from(first)
        back = [Place(at.post, track[at].opposite) for at in pieces if track[at].opposite]
        behind = self._network.behind
        return tuple(
            (rear, at)
            for at in back
            for rear in behind[at]
            if rear not in back or track[rear].signal
        )

    def _yards(self) -> dict[Place, Place]:
        """Trains come to a platform track and leave it as they please, so it divides the track."""
        track = self._network.stretches
        joined = {place: [place] for place in track}
        for place, stretch in track.items():
            near = [
                to
                for _, to in stretch.legs
                if to and to.post == place.post and not (to in self._platforms and track[to].signal)
            ]
            for other in near:
                if joined[other] is not joined[place]:
                    both = joined[place] + joined[other]
                    joined.update(dict.fromkeys(both, both))
        return {place: min(yard, key=lambda at: track[at].from_m) for place, yard in joined.items()}
