"""The paths by which a train can do what it is booked to do.

A train reverses only at a buffer stop or at a booked stop, with all of it on one two-way piece
that has a way back to a signal. Of two paths, the one with fewer reversals is the better, and
then the shorter. Where the track winds, the one through fewer posts comes before the shorter.
Every circle passes through two posts, so no train is sent round one for nothing.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import Final, NamedTuple

from blocknet.railway.booking import Booking
from blocknet.railway.crossings import ways_in
from blocknet.railway.lookout import Lookout
from blocknet.railway.network import Network, Way
from blocknet.railway.running import STAND_OFF_M, Running
from blocknet.railway.track import BUFFER_STOP, Place, Stretch

_ANY_EXIT: Final = "(any)"  # in place of a `to`


class Journey(NamedTuple):
    path: tuple[Place, ...]  # where it reverses, a stretch is followed by its opposite
    reversals: int


class _Progress(NamedTuple):
    place: Place
    left: Booking  # what was still to be done as the train ran onto it


class _Reached(NamedTuple):
    place: Place
    left: Booking  # what is still to be done beyond it
    reversals: int
    before: "_Reached | None"

    @property
    def journey(self) -> Journey:
        path, step = [self.place], self.before
        while step:
            path.append(step.place)
            step = step.before
        return Journey(tuple(reversed(path)), self.reversals)


@lru_cache(maxsize=1024)
def journey(
    network: Network, start: Place, booking: Booking, length_m: float = 0.0
) -> Journey | None:
    """The best path, as far as the last thing that is booked. A plain track must be used once.

    With no `to`, it leaves the train nowhere that it is too long to get away from, and before a
    dead end only if there is no other way. On a layout where it could run for ever, it goes on
    to the nearest way out, if there is one.
    """
    booking = _aimed(network, start, booking, length_m)
    is_too_long = False  # for a place where a shorter train would have done
    stranded = None
    for reached in _explore(network, start, booking, length_m):
        if reached.left != Booking(to=booking.to):
            continue
        place = reached.place
        stretch = network.stretches[place]
        if booking.to == _ANY_EXIT:
            is_there = stretch.is_exit
        elif booking.to:
            is_there = place.post == booking.to and _can_end_run(network, place)
        elif _is_stranded(network, place, length_m):
            is_too_long = is_too_long or not _is_stranded(network, place, 0.0)
            is_there, stranded = False, stranded or reached
        else:
            is_there = True
        if is_there:
            return reached.journey
    return stranded.journey if stranded and not is_too_long else None


def dead_ends(network: Network, found: Journey, booking: Booking) -> list[str]:
    """The posts where a train with no `to` could end its run, if it cannot do otherwise.

    That of the main line comes first.
    """
    last = found.path[-1]
    if booking.to or not _is_stranded(network, last, 0.0):
        return []
    ends = [each.place for each in _explore(network, last, Booking(), 0.0)]
    while onward := network.stretches[last].to:
        last = onward
    buffers = (end for end in (last, *ends) if network.stretches[end].end == BUFFER_STOP)
    return list(dict.fromkeys(end.post for end in buffers))


def ways_for(
    network: Network, signal: Place, booking: Booking, length_m: float = 0.0
) -> tuple[Way, ...]:
    """The ways from a signal that a train should be given. Empty if it has been sent astray."""
    firm, costs = _aimed(network, signal, booking._replace(track=""), length_m), {}
    counts_posts = network.is_winding and firm != Booking()
    for way in network.ways_from(signal):
        if way.path and way.end in ("", BUFFER_STOP):
            left = _after(network, (signal, *way.path[:-1]), firm)
            if left is not None and (found := journey(network, way.path[-1], left, length_m)):
                path = (signal, *way.path, *found.path) if counts_posts else ()
                strands = not firm.to and _is_stranded(network, found.path[-1], 0.0)
                posts = sum(a.post != b.post for a, b in pairwise(path))
                costs[way] = strands, found.reversals, posts
    least = min(costs.values(), default=None)
    ways = tuple(way for way, cost in costs.items() if cost == least)
    if not booking.track:
        return ways
    numbers = {way: {network.stretches[place].track for place in way.path} for way in ways}
    on_it = tuple(way for way in ways if booking.track in numbers[way])
    ahead = ((way, journey(network, way.path[-1], Booking(booking.track))) for way in ways)
    return on_it or tuple(way for way, found in ahead if found and not found.reversals) or ways


def deciding(network: Network, start: Place, booking: Booking) -> Booking:
    """A booking without the stops and the destination that the train cannot miss anyway.

    On a plain line that leaves only the track number, which release 0.1.0 understands too.
    """
    if network.has_two_way_track or network.is_winding or not (booking.via or booking.to):
        return booking
    reached = _explore(network, start, booking, 0.0)
    ends = [each for each in reached if is_way_out(network.stretches[each.place])]
    missed = {post for end in ends if not end.left.track for post in end.left.via}
    stays_on = any(network.stretches[end.place].end for end in ends)
    is_moot = not stays_on and all(end.place.post == booking.to for end in ends)
    via = tuple(post for post in booking.via if post in missed)
    return booking._replace(via=via, to="" if is_moot else booking.to)


def left_beyond(network: Network, path: Iterable[Place], booking: Booking) -> Booking:
    """What a train's booking will be beyond a path, whichever tracks that takes it through."""
    for place in path:
        booking = booking.left(place.post, network.stretches[place].track, booking.via)
        if place.post in booking.via and place in network.stopping_places:
            booking = booking._replace(via=tuple(p for p in booking.via if p != place.post))
    return booking


def is_way_out(stretch: Stretch) -> bool:
    """Whether a train's run can end with this stretch."""
    return stretch.end == BUFFER_STOP or not (stretch.end or stretch.to)


def ends_at(post: str, stretch: Stretch, booking: Booking) -> bool:
    """Whether a train at this buffer stop has run its course, as it has at a one-way platform."""
    is_done = booking.ends_at(post) and not booking.tracks
    return is_done or bool(stretch.track and not stretch.opposite)


def ends_at_signal(network: Network, place: Place, booking: Booking) -> bool:
    """Whether a train is taken off when it has drawn up to this signal, as it can be on a ring."""
    return place in network.last_stops and booking.ends_at(place.post)


def reverses_at_stop(lookout: Lookout, running: Running) -> bool:
    """Whether a train that has come to a stand at a signal is booked to go back from there."""
    train, stretch = running.train, running.stands_on(lookout.track)
    if not (stretch and stretch.opposite and lookout.stops_at(train, stretch.signal)):
        return False
    here = Place(lookout.post, stretch.name)
    return turns_back(lookout.network, here, train.booking, train.length_m)


def turns_back(network: Network, place: Place, booking: Booking, length_m: float) -> bool:
    """Whether a train that comes to a stand at this signal is to leave the way it came."""
    stretch = network.stretches[place]
    if not stretch.opposite or booking.shunts_at(place):
        return False
    left = booking.left(place.post, stretch.track, booking.via)._replace(track="")
    found = journey(network, place, left, length_m)
    return found is not None and found.path[1:2] == (Place(place.post, stretch.opposite),)


def reverses_at(network: Network, place: Place, booking: Booking, length_m: float) -> bool:
    """The same for a train that is on its way there, and for a buffer stop too."""
    stretch = network.stretches[place]
    if place not in network.ways_back or length_m + STAND_OFF_M > stretch.length_m:
        return False
    if stretch.end == BUFFER_STOP:
        return not ends_at(place.post, stretch, left_beyond(network, [place], booking))
    return turns_back(network, place, booking, length_m)


def run_up(lookout: Lookout, running: Running) -> tuple[Place, ...]:
    """The way to its signal, for a train that has reversed short of that and not yet set off."""
    if not running.stands_until_ms or running.train.speed_ms or running.shunt_to:
        return ()
    return lookout.network.runs_up.get(Place(lookout.post, running.path[-1]), ())


def ticked_off(lookout: Lookout, running: Running, now_ms: float) -> Running:
    """Without a booked track that it has reached, and a stop whose time is over.

    A stop at the signal where a booked shunt begins is made after that shunt.
    """
    train, post = running.train, lookout.post
    is_stopping = train.stops and (
        lookout.stops_at(train, running.waiting_at) or run_up(lookout, running)
    )
    if is_stopping and not train.booking.shunts_at((post, running.path[-1])):
        stops = tuple(stop for stop in train.stops if stop[0] != post or stop[1] > now_ms)
        train = train._replace(stops=stops)
    if train.track and ((booking := train.booking).tracks or booking.via or booking.is_round_trip):
        number = lookout.track[running.path[-1]].track
        train = train._replace(track=booking.left(post, number, dict(train.stops)).text)
    shunt = train.booking.shunt if running.stabled else None
    if shunt and shunt[:2] == (post, lookout.track[running.path[-1]].piece):
        train = train._replace(track=train.booking._replace(shunt=None).text)
    if running.stands_until_ms and train.speed_ms:
        running = running._replace(stands_until_ms=0.0)
    return running if train is running.train else running._replace(train=train)


def _aimed(network: Network, start: Place, booking: Booking, length_m: float) -> Booking:
    """A train with no `to` does not go round, or to and fro, if it can leave the layout."""
    if booking.to or not (network.rings or _has_shuttles(network)):
        return booking
    leaving = booking._replace(to=_ANY_EXIT)
    return leaving if journey(network, start, leaving, length_m) else booking


def _can_end_run(network: Network, place: Place) -> bool:
    """No signal is cleared for a siding. Nor is a train that can end its run at a station's
    signal sent on to a dead end there."""
    stretch = network.stretches[place]
    if not is_way_out(stretch):
        return place in network.last_stops
    if stretch.track or place in network.ways_back:
        return True
    return place not in _sidings(network) and all(s.post != place.post for s in network.last_stops)


@lru_cache(maxsize=8)
def _sidings(network: Network) -> frozenset[Place]:
    """The ends of the ways that are no signal's main line."""
    signals = [place for place, stretch in network.stretches.items() if stretch.signal]
    ends = {way.path[-1] for place in signals for way in network.ways_from(place) if way.path}
    return frozenset(ends - {way.path[-1] for place in signals for way in ways_in(network, place)})


@lru_cache(maxsize=8)
def _has_buffer_stops(network: Network) -> bool:
    return any(stretch.end == BUFFER_STOP for stretch in network.stretches.values())


def _is_stranded(network: Network, place: Place, length_m: float) -> bool:
    may_be = network.has_two_way_track or _has_buffer_stops(network)
    return may_be and not _runs_on(network, place, length_m)


@lru_cache(maxsize=1024)
def _runs_on(network: Network, start: Place, length_m: float) -> bool:
    """Whether such a train can leave the layout, or go round, or to and fro between buffers."""
    buffers = []
    for reached in _explore(network, start, Booking(), length_m):
        stretch = network.stretches[reached.place]
        if stretch.end == BUFFER_STOP and (stretch.opposite or not stretch.track):
            buffers.append(reached.place)
        elif is_way_out(stretch) or reached.place in network.rings:
            return True
    return any(_comes_back(network, place, length_m) for place in buffers)


@lru_cache(maxsize=8)
def _has_shuttles(network: Network) -> bool:
    ends = (place for place, stretch in network.stretches.items() if stretch.end == BUFFER_STOP)
    return any(_comes_back(network, place, 0.0) for place in ends)


def _comes_back(network: Network, place: Place, length_m: float) -> bool:
    return any(
        onward == place
        for reached in _explore(network, place, Booking(), length_m)
        for _, onward in network.stretches[reached.place].legs
    )


def _after(network: Network, path: Iterable[Place], booking: Booking) -> Booking | None:
    """What is left to do beyond a path. None if it takes another track than the booked one."""
    for place in path:
        if booking.is_round_trip and place.post != booking.to:
            booking = booking._replace(is_round_trip=False)
        if number := network.stretches[place].track:
            if dict(booking.tracks).get(place.post, number) != number:
                return None
            booking = booking.left(place.post, number, booking.via)
            if number == booking.track:
                booking = booking._replace(track="")
        if booking.shunts_at(place):
            booking = booking._replace(shunt=None)
        if place.post in booking.via and place in network.stopping_places:
            booking = booking._replace(via=tuple(p for p in booking.via if p != place.post))
    return booking


def _explore(
    network: Network, start: Place, booking: Booking, length_m: float
) -> Iterator[_Reached]:
    """Everywhere that the train can get to, best path first."""
    order, seen = count(), set()
    queue: list[tuple[int, int, float, int, _Progress, _Reached | None]]
    queue = [(0, 0, 0.0, next(order), _Progress(start, booking), None)]
    while queue:
        reversals, posts, run_m, _, progress, before = heappop(queue)
        place, stretch = progress.place, network.stretches[progress.place]
        if progress in seen or (left := _after(network, [place], progress.left)) is None:
            continue
        seen.add(progress)
        yield (reached := _Reached(place, left, reversals, before))
        if ends_at_signal(network, place, left):
            continue
        steps = [(onward, 0) for _, onward in stretch.legs if onward]
        stands = stretch.end == BUFFER_STOP or (stretch.signal and left.via != progress.left.via)
        fits = length_m + STAND_OFF_M <= stretch.length_m
        if stands and fits and place in network.ways_back:
            steps.append((Place(place.post, stretch.opposite), 1))
        for onward, turns in steps:
            is_handed_on = network.is_winding and onward.post != place.post
            cost = (reversals + turns, posts + is_handed_on, run_m + stretch.length_m, next(order))
            heappush(queue, (*cost, _Progress(onward, left), reached))
