"""Where each train stands or is bound for, and which way it has been sent."""

from collections import Counter
from collections.abc import Callable, Container, Iterable
from contextlib import suppress
from typing import NamedTuple

from blocknet.errors import BadInput
from blocknet.layout.model import Layout
from blocknet.post.commands import parse_command
from blocknet.post.events import CommandBegun, Event
from blocknet.railway.booking import Booking
from blocknet.railway.journeys import ways_for
from blocknet.railway.movements import Appears, Movement, Passes, Waits
from blocknet.railway.network import Network, Way
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.track import BUFFER_STOP, Place

IsReversed = Callable[[str, str], bool]  # of a post's points


class Visit(NamedTuple):
    """A train at a signal. It may come to the same one many times."""

    train: str
    signal: Place
    passed_before: int


def way_as_set(network: Network, signal: Place, is_reversed: IsReversed) -> Way:
    """The facing points alone decide. Its `lies` are left out."""
    path, place = [], signal
    while True:
        stretch = network.stretches[place]
        turns = stretch.facing and is_reversed(place.post, stretch.points)
        onward = stretch.to_reversed if turns else stretch.to
        if onward:
            path.append(place := onward)
        if not onward or network.stretches[onward].signal:
            section = next((p for p in path if p in network.stretches[signal].sections), None)
            return Way(tuple(path), (), section, "" if onward else stretch.end)


def ways_taken(layout: Layout, events: Iterable[Event]) -> dict[Visit, Way]:
    """For each train, at each signal where the points may have lain for another while it stood.

    For one that never got away, it is the way that it was booked.
    """
    network = layout.network
    choices = {
        (place.post, stretch.signal): place
        for place, stretch in network.stretches.items()
        if len(stretch.sections) > 1 or (stretch.signal and network.has_two_way_track)
    }
    over: set[tuple[str, str]] = set()
    taken, booked = {}, dict[str, Booking]()
    passed = Counter[tuple[str, Place]]()
    for event in events if choices else ():
        match event.fact:
            case CommandBegun(verb="pull", item=lever):
                over.add((event.post, lever))
            case CommandBegun(verb="restore", item=lever):
                over.discard((event.post, lever))
            case CommandBegun(verb="train", item=train, line=line):
                with suppress(BadInput):
                    if put_on := parse_command(layout, event.post, line).train:
                        booked[train] = put_on.booking
            case Waits(train, signal=signal) | Appears(train, signal=signal) if (
                place := choices.get((event.post, signal))
            ):
                whole = booked.get(train, Booking())
                ways = ways_for(network, place, whole) or ways_for(
                    network, place, Booking(to=whole.to)
                )
                if len(ways) == 1:
                    taken[Visit(train, place, passed[train, place])] = ways[0]
            case Passes(train, signal=signal) if place := choices.get((event.post, signal)):
                way = way_as_set(network, place, lambda *points: points in over)
                taken[Visit(train, place, passed[train, place])] = way
                passed[train, place] += 1
    return taken


class Whereabouts:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.places: dict[str, Place] = {}  # by train: the end of the last way that it was given

    def against(self, way: Way) -> list[str]:
        """The trains that face one on this way, and those at the buffer stop that ends it."""
        places = {clash for place in way.path for clash in self._network.conflicts(place)[1:]}
        places.update(way.path[-1:] if way.end == BUFFER_STOP else ())
        return sorted(train for train, place in self.places.items() if place in places)

    def turn(self, train: str, recorded: Container[str]) -> Place | None:
        """It is bound for the signal that it leaves by. Only a recorded post tells of it there."""
        if (place := self.places.get(train)) and (back := self._network.stretches[place].opposite):
            self.places[train] = self._network.ways_back.get(place, [Place(place.post, back)])[-1]
            if self.places[train].post not in recorded:
                del self.places[train]
        return self.places.get(train)

    def is_at_buffer_stop(self, movement: Movement) -> bool:
        place = self.places.get(movement.train)
        if place is None or (stretch := self._network.stretches[place]).end != BUFFER_STOP:
            return False
        return movement.line_m + 1 >= stretch.from_m + stretch.length_m - STAND_OFF_M
