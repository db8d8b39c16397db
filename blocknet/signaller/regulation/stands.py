"""Where a train can stand in an area, and how it can advance from there.

An advance is what the regulator reserves at one time: one route, or several where the train must
not be left standing between them.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Final, NamedTuple

from blocknet.railway import journeys
from blocknet.railway.booking import Booking
from blocknet.railway.bulletin import ONTO, Reserved
from blocknet.railway.sidings import accesses, dead_ends_for
from blocknet.railway.track import Place
from blocknet.signaller.preference import Preference
from blocknet.signaller.regulation.areas import Area
from blocknet.signaller.routes import Route


class Traits(NamedTuple):
    """All that the regulator minds about a train, but for where it is."""

    booking: Booking
    length_m: float
    prescribed: tuple[Reserved, ...] = ()  # by a trial run


class Advance(NamedTuple):
    reserved: tuple[Reserved, ...]  # empty if it needs nobody's leave
    needs: int  # the pieces that no other train may stand on meanwhile
    takes: int  # those that it may itself stand on, there or on the way
    to: "Stand | None"  # None: out of the area
    is_booked: bool = True


GOES: Final = Advance((), 0, 0, None)


class Stand:
    """Equal ones are mostly the same object, so that a search can remember what it has tried."""

    def __init__(self, area: Area, place: Place, takes: int, traits: Traits) -> None:
        self.area, self.place, self.takes, self.traits = area, place, takes, traits
        self.order = (takes, place, type(self).__name__, traits.length_m, traits.booking.text)

    @cached_property
    def advances(self) -> tuple[Advance, ...]:
        """The best first."""
        return tuple(self._advances())

    @cached_property
    def booked_advances(self) -> tuple[Advance, ...]:
        return tuple(advance for advance in self.advances if advance.is_booked)

    def _advances(self) -> Iterator[Advance]:
        """This one ends its run, or a person has to take it away."""
        yield GOES


class AtSignal(Stand):
    def __init__(self, area: Area, under: tuple[Place, ...], traits: Traits) -> None:
        super().__init__(area, under[-1], area.bits.taken_by(under), traits)
        self.under, self.signal = under, area.bits.signals[under[-1]]

    def _advances(self) -> Iterator[Advance]:
        found: dict[tuple[Reserved, ...], Advance] = {}
        for advance in sorted(self._chains(frozenset()), key=lambda each: not each.is_booked):
            found.setdefault(advance.reserved, advance)
        yield from found.values() or (GOES,)

    def _routes(self) -> Iterator[tuple[Route, bool]]:
        """Each with whether it is as booked."""
        signal, (booking, length_m, prescribed) = self.signal, self.traits
        if (index := dict(prescribed).get(str(self.place))) is not None:
            yield signal.routes[index], True
            return
        preference = Preference(self.area.bits.network, signal, booking, length_m)
        yield from ((route, True) for route in preference.booked())
        yield from ((route, False) for route in preference.instead())

    def _chains(self, owed: frozenset[str], may_go_on: bool = True) -> Iterator[Advance]:
        """`owed` are signals further on that have to be off before one in rear can be."""
        for route, is_booked in self._routes():
            there = self._at_end_of(route)
            first = self._over(route, there, is_booked)
            still_owed = (owed | set(route.parts[0].after)) - {self.signal.name}
            if not (isinstance(there, AtSignal) and there.place == route.end):
                yield first
            elif still_owed and there.signal.post == self.signal.post:
                yield from (_joined(first, on) for on in there._chains(still_owed, may_go_on))
            elif route.single_line and first.to and may_go_on:
                # It would block the line while it waited there, so it needs a track to go into.
                for on in there._chains(frozenset(), may_go_on=False):
                    if on.to and not there.signal.routes[on.reserved[0].route].way.section:
                        yield _joined(first, on)
                    else:
                        yield first._replace(is_booked=is_booked and on.is_booked)
                if not there.signal.routes:
                    yield first
            else:
                yield first

    def _at_end_of(self, route: Route) -> Stand:
        network, traits = self.area.bits.network, self.traits
        left = journeys.left_beyond(network, (self.place, *route.way.path[:-1]), traits.booking)
        return arriving(self.area, (*self.under, *route.way.path), traits._replace(booking=left))

    def _over(self, route: Route, there: Stand, is_booked: bool) -> Advance:
        reserved = Reserved(str(self.place), self.signal.routes.index(route))
        needs, takes = self.area.bits.needed_for(route.way.path), there.takes
        if not is_inside(there):
            return Advance((reserved,), needs, 0, None, is_booked)
        return Advance((reserved,), needs | takes, takes, there, is_booked)


class Due(Stand):
    """Off the line, and due at an entry."""

    def _advances(self) -> Iterator[Advance]:
        there = arriving(self.area, (self.place,), self.traits)
        needs = self.area.bits.needed_for([self.place]) | there.takes
        yield Advance((Reserved(str(self.place), ONTO),), needs, there.takes, there)


class BeforeShunt(Stand):
    """At the signal where its booked shunt begins. The siding is kept for it from now on."""

    def _advances(self) -> Iterator[Advance]:
        shunt = self.traits.booking.shunt
        assert shunt
        traits = self.traits._replace(booking=self.traits.booking._replace(shunt=None))
        there = in_siding(self.area, self.place, shunt.siding, traits)
        yield Advance((), there.needs, there.takes, there)


class InSiding(Stand):
    def __init__(self, area: Area, start: Place, siding: str, traits: Traits) -> None:
        bits, network = area.bits, area.bits.network
        keeps_section = [start] * network.stretches[start].section
        super().__init__(area, start, bits.of([Place(start.post, siding), *keeps_section]), traits)
        access = accesses(network, start.post, siding).get(start.stretch)
        self.needs = bits.needed_for(access.path if access else [start])
        halts = bits.of(Place(start.post, name) for name in (access.halts if access else ()))
        for route in (route for signal in bits.signals.values() for route in signal.routes):
            if route.way.section and halts & bits.of(route.way.path):  # all of it must be clear
                self.needs |= bits.needed_for(route.way.path)

    def _advances(self) -> Iterator[Advance]:
        there = arriving(self.area, (self.place,), self.traits)
        reserved = (Reserved(str(self.place), ONTO),)
        way_back = there.takes if there.place != self.place else 0
        yield Advance(reserved, self.needs | way_back, there.takes, there)


def is_inside(stand: Stand) -> bool:
    """A siding counts with the signal that it is worked from."""
    return bool(stand.takes & stand.area.pieces) or stand.area.has(stand.place)


def arriving(area: Area, path: Sequence[Place], traits: Traits) -> Stand:
    """A train that comes to the end of a path, and has turned round if it is to.

    It then takes all the platform back to its signal, for nobody can hold it short of that.
    """
    return _arriving(area, area.bits.under(path, traits.length_m), traits)


@lru_cache(maxsize=8192)
def _arriving(area: Area, under: tuple[Place, ...], traits: Traits) -> Stand:
    bits, place, booking = area.bits, under[-1], traits.booking
    if (shunt := booking.shunt) and booking.shunts_at(place):
        takes = bits.taken_by(under) | bits.of(dead_ends_for(bits.network, shunt))
        return BeforeShunt(area, place, takes, traits)
    left = journeys.left_beyond(bits.network, [place], booking)
    if journeys.reverses_at(bits.network, place, booking, traits.length_m):
        return _arriving(area, bits.network.ways_back[place], traits._replace(booking=left))
    if place in bits.signals and not journeys.ends_at_signal(bits.network, place, left):
        return AtSignal(area, under, traits)
    return Stand(area, place, bits.taken_by(under), traits)


@lru_cache(maxsize=1024)
def in_siding(area: Area, start: Place, siding: str, traits: Traits) -> InSiding:
    return InSiding(area, start, siding, traits)


@lru_cache(maxsize=1024)
def due(area: Area, entry: Place, traits: Traits) -> Stand:
    return Due(area, entry, 0, traits)


@lru_cache(maxsize=1024)
def left_to_a_person(area: Area, place: Place, takes: int) -> Stand:
    return Stand(area, place, takes, Traits(Booking(), 0.0))


def _joined(first: Advance, on: Advance) -> Advance:
    return Advance(
        first.reserved + on.reserved,
        first.needs | on.needs,
        first.takes | on.takes,
        on.to,
        first.is_booked and on.is_booked,
    )
