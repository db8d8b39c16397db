"""When a booked train may be put on the line: never in the way of one that has been let in.

A way is *open* to a stretch if a train could get there with no further act of a signaller. Each
post tells its neighbours which ways are open towards their entries. What it has told may be out
of date, so the entry's post first shows the train to those neighbours, and puts it on only when
they have taken that in and all that they had said by then has arrived. A signal that is pulled
later is pulled for a track that was seen to be taken.

A train does not take the last track that is left for one from a single line either, unless it can
get away before that one comes. For that, a way is open as soon as its route handle is turned.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from blocknet.railway import shunting
from blocknet.railway.crossings import Crossings, single_lines_to, ways_in
from blocknet.railway.journeys import ways_for
from blocknet.railway.lookout import Lookout
from blocknet.railway.messages import WayOpen
from blocknet.railway.running import Running
from blocknet.railway.surroundings import Surroundings, may_be_entered
from blocknet.railway.track import Place
from blocknet.railway.train import Sighting, Train


class Claim(NamedTuple):
    """A train that the neighbours have been shown on an entry, and that is not yet there."""

    sighting: Sighting
    marks: Mapping[str, int]  # neighbour → the number of the message that showed it


class Entries:
    def __init__(
        self,
        post: Surroundings,
        lookout: Lookout,
        trains: Mapping[str, Running],
        announced: Mapping[str, str],
    ) -> None:
        self._post, self._lookout, self._trains, self._announced = post, lookout, trains, announced
        self.heard_open: dict[str, tuple[str, ...]] = {}  # neighbour → our stretches
        self.told_open: dict[str, tuple[str, ...]] = {}  # neighbour → its stretches
        self.claims: dict[str, Claim] = {}  # by entry; made anew after a restart
        inlets = (inlet for each in post.network.inlets.values() for inlet in each)
        self._watched = list({place: None for rear, place in inlets if rear == post.name})
        stretches = post.network.stretches
        ends = [end for place, s in stretches.items() if s.entry for end in self._ends_for(place)]
        self._single_lines = [e for e in dict.fromkeys(ends) if self._far_post(e) == post.name]
        self.ends_single_line = any(end.post == post.name for end in ends)
        self._had_turn: set[Place] = set()  # single lines whose last train was put on here

    def hear(self, peer: str, way: WayOpen) -> None:
        if way.stretch in self._post.fed_by(peer):
            _record(self.heard_open, peer, way)

    def tell(self) -> None:
        """Tell the neighbours of each way towards their entries that has opened or shut."""
        if self._had_turn:
            self._had_turn -= {Place(self._post.name, end) for end in self._announced.values()}
        if not (self._watched or self._single_lines):
            return
        reached = self._reached() | (self._routes_set() if self._single_lines else set())
        for place in dict.fromkeys((*self._watched, *self._single_lines)):
            way = WayOpen(place.stretch, place in reached)
            if way.is_open != (place.stretch in self.told_open.get(place.post, ())):
                _record(self.told_open, place.post, way)
                self._post.send(place.post, way.wrapped())

    def forget(self, peer: str) -> None:
        """The streams to a neighbour have started afresh."""
        self.heard_open.pop(peer, None)
        self.told_open.pop(peer, None)
        self.claims.clear()

    def keep_claims(self, numbers: Iterable[str]) -> None:
        kept = set(numbers)
        self.claims = {
            e: claim for e, claim in self.claims.items() if claim.sighting.number in kept
        }

    def admits(self, train: Train, entry: str) -> bool:
        """Whether the train can be put on now. If the neighbours must see it first, they do."""
        post, place = self._post, Place(self._post.name, entry)
        peers = [rear for rear, inlet in post.network.inlets[place] if inlet.post == post.name]
        claim = self.claims.pop(entry, None)
        ends = self._last_track_for(place)
        peers += [peer for peer in map(self._far_post, ends) if peer not in peers]
        if self._is_taken(place) or not all(map(post.is_linked, peers)):
            return False
        if ends and self._would_bar(train, place, ends):
            # Two that claim the ends of one line at once would both give way, and try again.
            if claim and train.direction == "down" and self._is_tied(ends):
                self.claims[entry] = claim
            return False
        if peers and (claim is None or claim.sighting.number != train.number):
            claim = self.claims[entry] = Claim(train.sighting(place, place, waiting=True), {})
            claim = claim._replace(marks=post.show_trains(peers))
        if claim and not all(post.has_answered(*mark) for mark in claim.marks.items()):
            self.claims[entry] = claim
            return False
        self._had_turn.update(ends)
        return True

    def _ends_for(self, entry: Place) -> list[Place]:
        """The single lines that end at an entry's post, and whose trains can use its track."""
        network = self._post.network
        ends = single_lines_to(network, frozenset(map(str, network.conflicts(entry))))
        return [end for end in ends if end.post == entry.post]

    def _far_post(self, end: Place) -> str:
        far_end = self._post.network.stretches[end].opposing
        return far_end.post if far_end else ""

    def _last_track_for(self, entry: Place) -> list[Place]:
        network = self._post.network
        crossings = Crossings(network, self._post.trains_in_sight())
        places = [*map(str, network.conflicts(entry))]
        return [end for end in self._ends_for(entry) if crossings.is_last(end, places)]

    def _would_bar(self, train: Train, entry: Place, ends: list[Place]) -> bool:
        network, seen = self._post.network, self._post.trains_in_sight()
        crossings = Crossings(network, seen)
        for end in ends:
            if end in self._reached() or crossings.coming_to(end):
                return True
            if end in self._had_turn and any(self._waits_for(each, end) for each in seen):
                return True
        sighting = train.sighting(entry, entry)
        onward = (way.section for way in ways_for(network, entry, train.booking))
        lines = [end for end in onward if end and network.stretches[end].opposing]
        return bool(lines) and all(crossings.why_no_room(end, sighting) for end in lines)

    def _waits_for(self, seen: Sighting, end: Place) -> bool:
        if not seen.waiting or seen.leaves_ms > self._post.now_ms:
            return False
        ways = ways_for(self._post.network, Place(*seen.stretch.split(".", 1)), seen.booking)
        return bool(ways) and all(way.section == end for way in ways)

    def _is_tied(self, ends: list[Place]) -> bool:
        """Whether the only track at the far end has been claimed for a train towards us."""
        network, seen = self._post.network, self._post.trains_in_sight()
        crossings = Crossings(network, seen)
        for end in ends:
            far_end = network.stretches[end].opposing
            if not far_end or end in self._reached() or crossings.coming_to(end):
                return False
            rivals = [crossings.occupant(way) for way in ways_in(network, far_end)]
            places = [Place(*rival.stretch.split(".", 1)) for rival in rivals if rival]
            if not any(p.post == far_end.post and network.stretches[p].entry for p in places):
                return False
        return True

    def _routes_set(self) -> set[Place]:
        """The sections that a turned route handle leads into."""
        box, network, found = self._lookout.box, self._post.network, set()
        for name, stretch in self._lookout.track.items():
            handles = box.spec.levers[stretch.signal].routes if stretch.sections else ()
            if any(box.levers[handle].travel for handle in handles):
                for way in ways_in(network, Place(self._post.name, name)):
                    if way.section and all(box.stands(*lie[1:]) for lie in way.lies):
                        found.add(way.section)
        return found

    def _is_taken(self, entry: Place) -> bool:
        track, reached = self._lookout.track, self._reached()
        return any(
            place in reached
            or any(place.stretch in running.spans(track) for running in self._trains.values())
            or may_be_entered(self._post, track[place.stretch])
            for place in self._post.network.conflicts(entry)
        )

    def _reached(self) -> set[Place]:
        let_in = (*self._announced.values(), *sum(self.heard_open.values(), ()))
        reached = self._lookout.open_ways(self._trains.values(), let_in)
        for running in self._trains.values():
            reached.update(shunting.track_kept(self._post.network, self._post.name, running))
            if running.shunt_to and (
                move := shunting.find(self._lookout, running, running.shunt_to)
            ):
                reached.update(Place(self._post.name, name) for name in move.stretches)
        return reached


def _record(ways: dict[str, tuple[str, ...]], peer: str, way: WayOpen) -> None:
    others = tuple(name for name in ways.pop(peer, ()) if name != way.stretch)
    if now_open := (*others, way.stretch) if way.is_open else others:
        ways[peer] = now_open
