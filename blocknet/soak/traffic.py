"""Where the trains are, and what lies ahead of each. This is all that soak knows of track."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Final, NamedTuple

from blocknet.apparatus.box import Box
from blocknet.errors import BadInput
from blocknet.layout.model import Layout
from blocknet.post.commands import parse_command
from blocknet.post.events import Event
from blocknet.post.machine import Post
from blocknet.railway.booking import Booking
from blocknet.railway.journeys import journey
from blocknet.railway.movements import Arrives, Handed, Passes
from blocknet.railway.track import Place, Stretch
from blocknet.railway.train import MAX_LENGTH_M

_AS_THEY_ARE: Final[Mapping[str, Box]] = {}


class StartingPlace(NamedTuple):
    """A place where trains can be put on the line."""

    place: Place
    words: str  # as they follow the train's number in a scenario
    is_first: bool  # no track leads to it
    returns: tuple[str, ...] = ()  # the bookings that make a train from here reverse at a signal
    ends: tuple[str, ...] = ()  # and those that make it end its run at one
    goes_round: bool = False  # for ever, if it has none of those


class TrainPosition(NamedTuple):
    number: str
    under: tuple[Place, ...]  # from tail to head
    is_leaving: bool = False  # its head is beyond the end of the layout
    is_moving: bool = False  # or it will be without anyone's doing, once it has changed ends
    is_stalled: bool = False
    has_run: bool = True  # it is not where it was put on


@lru_cache(8)
def entries(layout: Layout) -> list[StartingPlace]:
    """Those that a scenario can name."""
    return [
        _starting_place(layout, place, words)
        for place, stretch in layout.network.stretches.items()
        if stretch.entry and (words := _words_for(layout, place, stretch))
    ]


def _starting_place(layout: Layout, place: Place, words: str) -> StartingPlace:
    network = layout.network
    posts = sorted({stop.post for stop in network.last_stops})
    ends = (
        f"to {to}"
        for to in posts
        if journey(network, place, Booking(to=to, is_round_trip=to == place.post), MAX_LENGTH_M)
    )
    unbooked = journey(network, place, Booking()) if network.rings else None
    return StartingPlace(
        place,
        words,
        not network.behind[place],
        tuple(_returns(layout, place)),
        tuple(ends),
        bool(unbooked and not network.stretches[unbooked.path[-1]].is_exit),
    )


def _words_for(layout: Layout, place: Place, stretch: Stretch) -> str:
    plain = f"{stretch.direction} at {place.post}"
    for words in (plain, f"{plain} track {stretch.track}".partition("#")[0]):
        with suppress(BadInput):
            if (
                parse_command(layout, place.post, f"train 1 {words} length 10m").other
                == place.stretch
            ):
                return words
    return ""


def _returns(layout: Layout, entry: Place) -> Iterator[str]:
    network = layout.network
    for stop, track in network.tracks.items():
        if any(s.signal and (stop, s.name) in network.ways_back for s in track.values()):
            for to in network.tracks:
                found = journey(network, entry, Booking(via=(stop,), to=to), MAX_LENGTH_M)
                if found and found.reversals:
                    yield f"stop {stop} to {to}"


class Traffic:
    """`posts` has every post, and one that has crashed as it last stood."""

    def __init__(self, layout: Layout, posts: Mapping[str, Post]) -> None:
        self.layout, self.posts = layout, posts
        self._in_streams: dict[str, Place] = {}  # train → where it will arrive
        self._have_run: set[str] = set()

    def watch(self, post: Post, events: list[Event]) -> None:
        """A post's own memory will not tell, for a train may come to it more than once."""
        for fact in (event.fact for event in events):
            if isinstance(fact, Handed):
                self._in_streams[fact.train] = Place(*fact.to.split(".", 1))
            elif isinstance(fact, Arrives):
                self._in_streams.pop(fact.train, None)
            elif isinstance(fact, Passes):
                self._have_run.add(fact.train)

    def stretch(self, place: Place) -> Stretch:
        return self.layout.posts[place.post].track[place.stretch]

    def trains(self) -> list[TrainPosition]:
        found: dict[str, TrainPosition] = {}
        for name, post in self.posts.items():
            territory = post.territory
            for number, running in territory.trains.items():
                under = [Place(name, stretch) for stretch in running.spans(territory.track)]
                under += [running.onward] if running.onward else []
                found[number] = TrainPosition(
                    number,
                    tuple(under),
                    running.overhangs and not running.onward,
                    running.train.speed_ms > 0 or running.stands_until_ms > post.now_ms,
                    running.train.mishap == "stalls",
                    under[-1:] != [Place(name, running.path[0])] or number in self._have_run,
                )
        for number, place in self._in_streams.items():
            found.setdefault(number, TrainPosition(number, (place,)))
        return list(found.values())

    def fouled_by(self, trains: Iterable[TrainPosition]) -> set[Place]:
        """The stretches under them, with those that share a piece or a diamond with one."""
        conflicts = self.layout.network.conflicts
        return {each for train in trains for place in train.under for each in conflicts(place)}

    def occupied(self) -> set[Place]:
        """The stretches with a train on them, or with one that is shown as about to be put on."""
        return self.fouled_by(self.trains()) | {
            place
            for name, post in self.posts.items()
            for entry in post.territory.entries.claims
            for place in self.layout.network.conflicts(Place(name, entry))
        }

    def is_taken(self, entry: StartingPlace) -> bool:
        """Whether a train stands at an entry, or waits to be put on there."""
        territory = self.posts[entry.place.post].territory
        return any(stretch == entry.place.stretch for _, stretch in territory.booked) or any(
            running.path[-1] == entry.place.stretch and not running.overhangs
            for running in territory.trains.values()
        )

    def ahead_of(self, train: TrainPosition) -> list[Place]:
        """From the stretch that its head is on, to the one where its next signal stands."""
        return [] if train.is_leaving else list(self._up_to_signal(train.under[-1]))

    def open_to(self, train: TrainPosition) -> list[Place]:
        """The stretches that it may run onto as the signals stand."""
        way = self.ahead_of(train)
        while way and self.stretch(way[-1]).signal and self.is_clear(way[-1]):
            if way[-1] in way[:-1]:  # every signal round a ring is off
                break
            way += self.beyond(way[-1])
        return way[1:]

    def beyond(self, signal_at: Place, boxes: Mapping[str, Box] = _AS_THEY_ARE) -> list[Place]:
        """The stretches that a signal admits to; or would, with some boxes worked like these."""
        return list(self._up_to_signal(self._next(signal_at, boxes), boxes))

    def is_clear(self, signal_at: Place) -> bool:
        return self.posts[signal_at.post].box.levers[self.stretch(signal_at).signal].clear

    def _up_to_signal(
        self, place: Place | None, boxes: Mapping[str, Box] = _AS_THEY_ARE
    ) -> Iterator[Place]:
        while place:
            yield place
            place = None if self.stretch(place).signal else self._next(place, boxes)

    def _next(self, place: Place, boxes: Mapping[str, Box]) -> Place | None:
        """Where a stretch leads as its points lie."""
        stretch = self.stretch(place)
        box = boxes.get(place.post) or self.posts[place.post].box
        if stretch.facing and box.levers[stretch.points].travel > 50:
            return stretch.to_reversed
        return stretch.to
