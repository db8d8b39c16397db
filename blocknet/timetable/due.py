"""The trains that are due at a post: from where, on which track, when, and how late.

A train is booked at its start and its stops. Everywhere else its booked time is the one at
which it would come if no signal ever held it.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from blocknet.errors import BadInput
from blocknet.layout.model import Layout
from blocknet.post.commands import parse_command
from blocknet.post.events import CommandBegun, Event
from blocknet.post.machine import Post
from blocknet.railway.booking import Booking
from blocknet.railway.driving import DWELL_MS
from blocknet.railway.journeys import is_way_out, journey
from blocknet.railway.track import Place, Stretch
from blocknet.railway.train import ACCELERATION_MS2, Train

_Path = tuple[Place, ...]


class DueTrain(NamedTuple):
    number: str
    direction: str
    comes_from: str  # the post where it starts; if that is not known, the one where it is seen
    track: str
    booked_ms: float | None  # at this post's last signal
    expected_ms: float | None  # if nothing holds it any more; None once it is past
    post: str  # where it is; empty before it is put on the line
    stands: bool = False
    is_unseen: bool = False  # it should have started, at a post that cannot be seen from here

    @property
    def late_ms(self) -> float | None:
        if self.booked_ms is None or self.expected_ms is None:
            return None
        return max(0.0, self.expected_ms - self.booked_ms)


class _Whereabouts(NamedTuple):
    train: Train
    place: Place  # of its head
    to_run_m: float  # to the end of that stretch
    post: str
    stands: bool
    is_known: bool = True  # or else only sighted, and its speed and length are guesses


class TrainList:
    """A running train sheds its stops, so each booking is remembered as it was first seen."""

    def __init__(self) -> None:
        self._starts: dict[str, tuple[Train, Place]] = {}
        self._stops: dict[tuple[str, str], float] = {}  # train and post → booked departure
        self._recalled: set[str] = set()
        self._sighted: set[str] = set()

    def recall(self, layout: Layout, bookings: Iterable[str]) -> None:
        """Take in lines that `booking_line` has made. One that makes no sense is passed over."""
        for booking in bookings:
            post, _, line = booking.partition(" ")
            if booking not in self._recalled and post in layout.posts:
                self._recalled.add(booking)
                with suppress(BadInput):
                    if train := (command := parse_command(layout, post, line)).train:
                        self._starts[train.number] = train, Place(post, command.other)

    def learn(self, posts: Mapping[str, Post]) -> None:
        for name, post in posts.items():
            territory = post.territory
            for train, stretch in territory.booked:
                self._starts[train.number] = train, Place(name, stretch)
            for running in territory.trains.values():
                train, first = running.train, running.path[0]
                if territory.track[first].entry and not _is_fed(post.layout, Place(name, first)):
                    self._starts.setdefault(train.number, (train, Place(name, first)))
                for at, leaves_ms in train.stops:
                    self._stops.setdefault((train.number, at), leaves_ms)
            for seen in post.trains_in_sight():
                self._sighted.add(seen.number)
                if seen.leaves_ms:
                    at = seen.stretch.partition(".")[0]
                    self._stops.setdefault((seen.number, at), seen.leaves_ms)

    def due_at(self, name: str, posts: Mapping[str, Post], now_ms: float) -> list[DueTrain]:
        """As far as `posts` know, the soonest first."""
        self.learn(posts)
        layout, due = posts[name].layout, []
        for train, place, to_run_m, post, stands, is_known in _trains(posts):
            start = self._starts.get(train.number)
            way = _way(layout, place, train, name)
            if post == name and _goes_round(layout, way):
                way = ()  # it is due again once it has left
            if not way and post != name:
                continue
            booked_ms = expected_ms = None
            if way:
                from_ms = now_ms if post else max(now_ms, train.due_ms)
                expected_ms = _time_at(layout, way, train, from_ms, to_run_m, stands)
                to_come = _path(layout, place, train.booking, train.length_m)[len(way) :]
                booked_ms = self._booked_ms(posts[name], train.number, way[-1], to_come)
            if booked_ms is not None and not (is_known or stands):
                expected_ms = max(booked_ms, now_ms + _run_ms(layout, way[1:], train))
            origin = start[1].post if start else post if post != name else ""
            track = _track_number(layout, (start[0] if start else train).booking, name)
            direction = _direction(layout, train, way)
            row = (train.number, direction, origin, track, booked_ms, expected_ms)
            due.append(DueTrain(*row, post, stands))
        due += self._booked_elsewhere(posts[name], posts, now_ms)
        return sorted(due, key=lambda train: train.expected_ms or 0)

    def _booked_elsewhere(
        self, post: Post, posts: Mapping[str, Post], now_ms: float
    ) -> Iterator[DueTrain]:
        """Those that start out of sight and have not been seen. An office cannot know which went
        by before its signaller sat down, so there they are listed only until they are due."""
        layout, name = post.layout, post.name
        for number, (train, start) in self._starts.items():
            if start.post in posts or number in self._sighted or number in post.territory.history:
                continue
            way = _way(layout, start, train, name)
            to_come = _path(layout, start, train.booking, train.length_m)[len(way) :]
            booked_ms = self._booked_ms(post, number, way[-1], to_come) if way else None
            if booked_ms and (post.spec.track or booked_ms > now_ms):
                track = _track_number(layout, train.booking, name)
                row = (number, _direction(layout, train, way), start.post, track, booked_ms)
                yield DueTrain(*row, max(booked_ms, now_ms), "", is_unseen=train.due_ms < now_ms)

    def _booked_ms(self, post: Post, number: str, signal: Place, to_come: _Path) -> float | None:
        """`to_come` is the train's path beyond that signal, which tells what lap it is on."""
        layout, name = post.layout, post.name
        train, start = self._starts.get(number, (None, signal))
        direction = _stretch(layout, signal).direction
        if signal in layout.network.rings:
            whole = _path(layout, start, train.booking, train.length_m) if train else ()
            calls = _calls(layout, whole, signal)
            if not (train and whole and _is_last(layout, whole[-1], train.booking)):
                if post.territory.history.get(number) or not post.spec.track:
                    return None  # it goes round with no end, and only its first lap is booked
            elif (laps_run := len(calls) - 1 - len(_calls(layout, to_come, signal))) > 0:
                way = whole[: calls[laps_run] + 1]
                return _time_at(layout, way, train, train.due_ms, 0, True) if train.due_ms else None
        if train and (leaves_ms := dict(train.stops).get(signal.post)):
            return leaves_ms
        if train and train.due_ms and (way := _way(layout, start, train, name, direction)):
            return _time_at(layout, way, train, train.due_ms, 0, stands=True)
        return self._stops.get((number, signal.post))


def booking_line(post: str, line: str) -> str:
    return f"{post} {line}"


def bookings_in(events: Iterable[Event]) -> list[str]:
    """Those of a recorded shift."""
    return [
        booking_line(event.post, event.fact.line)
        for event in events
        if isinstance(event.fact, CommandBegun) and event.fact.verb == "train"
    ]


def _trains(posts: Mapping[str, Post]) -> Iterator[_Whereabouts]:
    known = set()
    for name, post in posts.items():
        for train, stretch in post.territory.booked:
            yield _Whereabouts(train, Place(name, stretch), 0, "", True)
        for number, running in post.territory.trains.items():
            known.add(number)
            train, place = running.train, Place(name, running.path[-1])
            to_run_m = running.end_m(post.territory.track) - running.head_m
            if running.onward:
                place = running.onward
                to_run_m += _stretch(post.layout, place).length_m
            elif running.overhangs:
                place = Place(name, "")
            yield _Whereabouts(train, place, to_run_m, name, not train.speed_ms)
    for post in posts.values():
        for seen in post.trains_in_sight():
            place = Place(*seen.stretch.partition(".")[::2])
            spec = post.layout.posts.get(place.post)
            if seen.number not in known and spec and place.stretch in spec.track:
                known.add(seen.number)
                stops = ((place.post, seen.leaves_ms),) if seen.leaves_ms else ()
                train = Train(seen.number, seen.direction, track=seen.track, stops=stops)
                to_run_m = 0 if seen.waiting else spec.track[place.stretch].length_m / 2
                yield _Whereabouts(train, place, to_run_m, place.post, seen.waiting, False)


def _time_at(
    layout: Layout,
    way: _Path,
    train: Train,
    from_ms: float,
    to_run_m: float,
    stands: bool,
) -> float:
    """When it can pass the signal that ends its way, with every stop before that made."""
    top_ms, stops = train.top_speed_ms, dict(train.stops)
    starting_ms = 500 * top_ms / ACCELERATION_MS2  # what it loses against running through
    braking_ms = 500 * top_ms / train.braking_ms2
    time_ms = from_ms
    for index, place in enumerate(way):
        stretch = _stretch(layout, place)
        turns = index and way[index - 1] == Place(place.post, stretch.opposite)
        run_m = stretch.length_m if index else to_run_m
        if not turns and (index or run_m > train.length_m / 2):
            time_ms += 1000 * run_m / top_ms + stands * starting_ms
            stands = False
        has_turned = not index and place in layout.network.runs_up
        if place.post in stops and (has_turned or place in layout.network.stopping_places):
            time_ms = max(time_ms + (not stands) * (braking_ms + DWELL_MS), stops.pop(place.post))
            stands = True
    return time_ms


def _direction(layout: Layout, train: Train, way: _Path) -> str:
    """Where it changes on the way, the one that the train will have here."""
    changes = way and layout.network.changes_of_direction
    return _stretch(layout, way[-1]).direction if changes else train.direction


def _goes_round(layout: Layout, way: _Path) -> bool:
    return bool(way) and way[-1] in layout.network.rings and len({at.post for at in way}) > 1


def _calls(layout: Layout, path: _Path, signal: Place) -> list[int]:
    """Where a path comes to a post's last signal, or to one like it on another track."""
    like = signal.post, _stretch(layout, signal).direction
    return [
        index
        for index, place in enumerate(path)
        if place in layout.network.stopping_places
        if (place.post, _stretch(layout, place).direction) == like
    ]


def _is_last(layout: Layout, place: Place, booking: Booking) -> bool:
    is_last_stop = place in layout.network.last_stops and place.post == booking.to
    return is_last_stop or is_way_out(_stretch(layout, place))


def _run_ms(layout: Layout, way: _Path, train: Train) -> float:
    return 1000 * sum(_stretch(layout, place).length_m for place in way) / train.top_speed_ms


def _way(layout: Layout, start: Place, train: Train, post: str, direction: str = "") -> _Path:
    return _way_to(layout, _path(layout, start, train.booking, train.length_m), post, direction)


@lru_cache(maxsize=4096)
def _way_to(layout: Layout, path: _Path, post: str, direction: str) -> _Path:
    """As far as the post's last signal. An office goes by the station tracks beside it."""
    spec, network = layout.posts[post], layout.network
    own = (post,) if spec.track else spec.neighbours
    ends = [
        index
        for index, place in enumerate(path)
        if place.post in own and place in network.stopping_places
        if direction in ("", network.stretches[place].direction)
    ]
    if not spec.track:
        ends.sort(key=lambda index: not network.stretches[path[index]].track)
    return path[: ends[0] + 1] if ends else ()


@lru_cache(maxsize=2048)
def _path(layout: Layout, start: Place, booking: Booking, length_m: float) -> _Path:
    """As it is booked, and from there straight on. It may be past its station track by now."""
    network = layout.network
    if start not in network.stretches:
        return ()
    found = (journey(network, start, b, length_m) for b in (booking, booking._replace(track="")))
    path = list(next((each.path for each in found if each), (start,)))
    while not (path[-1] in network.last_stops and path[-1].post == booking.to):
        legs = [to for _, to in network.stretches[path[-1]].legs if to and to not in path]
        if not legs:
            break
        path.append(min(legs, key=lambda to: bool(network.stretches[to].end)))
    return tuple(path)


def _track_number(layout: Layout, booking: Booking, post: str) -> str:
    numbers = dict(booking.tracks)
    near = (post, *layout.posts[post].neighbours)
    return next((numbers[name] for name in near if name in numbers), booking.track)


@lru_cache(maxsize=256)
def _is_fed(layout: Layout, place: Place) -> bool:
    """Whether a train that is found there may have come from another post."""
    others = (post for name, post in layout.posts.items() if name != place.post)
    return any(place in (s.to, s.to_reversed) for post in others for s in post.track.values())


def _stretch(layout: Layout, place: Place) -> Stretch:
    return layout.posts[place.post].track[place.stretch]
