"""What a signaller can see from the post at one moment."""

from collections.abc import Collection, Iterator
from functools import cached_property
from math import inf
from typing import NamedTuple

from blocknet.post.machine import Post
from blocknet.railway.journeys import ends_at_signal
from blocknet.railway.train import Sighting
from blocknet.signaller.regulation.rulings import Rulings
from blocknet.signaller.routes import Route, Signal
from blocknet.signaller.survey import survey

_AMISS = ("overran", "sets back", "wrecked")


class Move(NamedTuple):
    line: str  # a command of the post; empty to wait
    reason: str
    again_ms: float = inf  # when waiting: the time to think again, even if nothing has changed
    needs_a_person: bool = False  # then the hint gives this reason before other waits


Moves = Iterator[Move]


def wait(reason: str) -> Move:
    return Move("", reason)


def stuck(remedy: str) -> Move:
    return Move("", remedy, needs_a_person=True)


class Outlook:
    def __init__(self, post: Post, now_ms: float = 0.0) -> None:
        self.now_ms = max(now_ms, post.now_ms)
        self.post, self.box, self.memo = post, post.box, post.memo
        self.surveys = survey(post.layout)
        self.own = self.surveys[post.name]
        self.trains = post.trains_in_sight()
        self.bypassed = post.box.bypassed() if post.box.spec.wiring.contact_boxes else {}
        self.claimed: set[str] = set()  # levers that a more urgent goal needs where they are
        self.awaited: set[str] = set()  # permits that a goal needs
        self.recalled: dict[str, str] = {}  # permit → the train that is to go before its own
        self.asks: list[tuple[str, Signal | None, Sighting | None]] = []  # fields that hold one up
        self.shunted: set[str] = set()  # places that a shunting move needs
        self.again_ms = inf

    @cached_property
    def rulings(self) -> Rulings:
        return Rulings(self.post)

    @cached_property
    def under_trains(self) -> dict[str, str]:
        """Each place of ours that any part of a train is on, with that train."""
        territory = self.post.territory
        return {
            f"{self.post.name}.{name}": number
            for number, running in territory.trains.items()
            for name in running.spans(territory.track)
        }

    @cached_property
    def open_ways(self) -> set[str]:
        """Where trains can get to with no further move of ours."""
        territory = self.post.territory
        return set(map(str, territory.lookout.open_ways(territory.trains.values(), ())))

    def length_of(self, seen: Sighting) -> float:
        """0 if it is not known here."""
        if running := self.post.territory.trains.get(seen.number):
            return running.train.length_m
        reports = (r for each in self.post.bulletins.latest.values() for r in each.trains)
        return next((report.length_m for report in reports if report.number == seen.number), 0.0)

    def has_come(self, time_ms: float) -> bool:
        """Whether it is that late. If not, the signaller will look again then."""
        if time_ms > self.now_ms:
            self.again_ms = min(self.again_ms, time_ms)
        return time_ms <= self.now_ms

    def reaches(self, peer: str) -> bool:
        return self.post.links[peer].up and not self.post.streams[peer].is_backed_up

    def is_switched_out(self, signal: Signal) -> bool:
        return bool(self.bypassed) and any(field in self.bypassed for field in signal.fields)

    def train_for(self, signal: Signal) -> Sighting | None:
        """The next train to come to a signal. What was seen before a link fell does not count."""
        found = None
        for seen in self.trains:
            if seen.stretch in signal.calls_from and not self._is_not_for(seen, signal):
                found = seen if found is None or seen.waiting > found.waiting else found
        link = found and self.post.links.get(signal.post)
        return None if link and not link.up else found

    def _is_not_for(self, seen: Sighting, signal: Signal) -> bool:
        """A neighbour may still show a train that has since come and gone: as handed to us, or
        anywhere if it is out of reach. Otherwise one that has passed before is coming again."""
        territory = self.post.territory
        if ends_at_signal(self.post.network, signal.place, seen.booking):
            return True
        if running := territory.trains.get(seen.number):
            return running.stabled or bool(running.shunt_to)
        link = self.post.links.get(seen.tail_stretch.partition(".")[0])
        has_gone_by = signal.name in territory.history.get(seen.number, ())
        has_gone_by = has_gone_by and not (link and link.up)
        return signal.post == self.post.name and (has_gone_by or signal.awaits_handover)

    def train_on(self, places: Collection[str]) -> str:
        """A train that anyone in sight has there. An old sighting errs on the safe side: a train
        that we passed on stays in `handed` until the next post's sighting of it has come."""
        for sightings in (self.trains, *self.post.sightings.values()):
            for seen in sightings:
                if seen.stretch in places or seen.tail_stretch in places:
                    return seen.number
        return ""

    def why_not_empty(self, route: Route, whole: bool = False) -> str:
        """Check by eye the track that no block guards, or with `whole` all of the route."""
        if route.fouling:
            astride = (self.under_trains.get(place) for place in sorted(route.fouling))
            if number := self.train_on(route.fouling) or next(filter(None, astride), ""):
                return f"train {number} is in the way"
        places = route.path if whole else route.watched
        if not places:
            return ""
        if number := self.train_on(places):
            return f"train {number} is on {f'track {route.track}' if route.track else 'the line'}"
        if self.shunted.intersection(places):
            return "a shunting move is in the way"
        for peer, link in self.post.links.items():
            if peer in route.posts and not link.up:
                return f"the track at {peer} cannot be seen while the link is down"
        return ""

    def why_fouled(self, route: Route) -> str:
        """What no lock need prevent: that another train has been let onto the same track."""
        stretches = self.post.network.stretches
        points = (str(place) for place in route.way.path if stretches[place].points)
        if self.shunted.intersection(route.path):
            return "a shunting move is in the way"
        if (places := route.fouling.union(points)) and places & self.open_ways:
            return "another train has been let across its route"
        return ""

    def train_passing(self, signal: Signal) -> str:
        """A train of ours whose head is past the signal and whose tail is not yet past the rail."""
        territory = self.post.territory
        for number, running in territory.trains.items():
            beyond = running.overhangs or running.path[-1] != signal.stretch
            if beyond and signal.stretch in running.path:
                rail = running.path.index(signal.stretch) + 1
                if running.tail_stretch(territory.track) in running.path[: rail + 1]:
                    return number
        return ""

    def why_unsettled(self, signal: Signal) -> str:
        """Why nothing may be blocked yet behind the last train at one of our signals."""
        for number, running in self.post.territory.trains.items():
            if running.train.mishap in _AMISS and signal.stretch in running.path:
                return f"train {number} has come to grief at {signal.name} and may yet move back"
        number = self.train_passing(signal)
        return number and f"train {number} has not fully passed {signal.name}"

    def why_not_clear(self, signal: Signal) -> str:
        """Why the section that ends at one of our signals cannot be given up to the rear."""
        territory = self.post.territory
        if why := self.why_unsettled(signal):
            return why
        number, lamp = territory.last_passed.get(signal.name, ("", True))
        coming = self.train_on(signal.approach) or next(
            (train for train, end in territory.announced.items() if end == signal.stretch), ""
        )
        for shunted in territory.trains:
            if self.memo.get(f"siding {shunted}", ("",))[0] == signal.stretch and not coming:
                return f"train {shunted} will come back into the section from the siding"
        lacks_lamp = not lamp and self.memo.get(f"complete {signal.name}") != number
        if lacks_lamp and (not coming or coming.startswith(f"{number}-")):
            return f"train {number} had no tail lamp, so part of it may be in the section"
        return coming and f"train {coming} is in the section"
