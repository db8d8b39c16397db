"""When a booked train may be put on the line: never in the way of one that has been let in.

A way is *open* to a stretch if a train could get there with no further act of a signaller. Each
post tells its neighbours which ways are open towards their entries. What it has told may be out
of date, so the entry's post first shows the train to those neighbours, and puts it on only when
they have taken that in and all that they had said by then has arrived. A signal that is pulled
later is pulled for a track that was seen to be taken.

Where trains could bar each other's way, it waits for the regulator too.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from blocknet.railway import journeys, shunting
from blocknet.railway.lookout import Lookout
from blocknet.railway.messages import WayOpen
from blocknet.railway.running import Running
from blocknet.railway.sidings import why_siding_taken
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

    def hear(self, peer: str, way: WayOpen) -> None:
        if way.stretch in self._post.fed_by(peer):
            _record(self.heard_open, peer, way)

    def tell(self) -> None:
        """Tell the neighbours of each way towards their entries that has opened or shut."""
        if not self._watched:
            return
        reached = self._reached()
        for place in self._watched:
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
        if self._is_taken(place) or not all(map(post.is_linked, peers)):
            return False
        if not (train.is_out_of_turn or self._has_room(train, place)):
            return False
        if peers and (claim is None or claim.sighting.number != train.number):
            claim = self.claims[entry] = Claim(train.sighting(place, place, waiting=True), {})
            claim = claim._replace(marks=post.show_trains(peers))
        if claim and not all(post.has_answered(*mark) for mark in claim.marks.items()):
            self.claims[entry] = claim
            return False
        return True

    def _has_room(self, train: Train, entry: Place) -> bool:
        """It must not wait there for a siding whose train has to come back that way."""
        post, track = self._post, self._lookout.track
        if train.booking.shunt:
            here = [running.sighting(post.name, track) for running in self._trains.values()]
            seen = train.sighting(entry, entry)
            if why_siding_taken(post.network, entry, seen, here, train.length_m):
                return False
        return post.has_room(train, entry.stretch)

    def _is_taken(self, entry: Place) -> bool:
        track, reached = self._lookout.track, self._reached()
        return any(
            place in reached
            or any(place.stretch in running.spans(track) for running in self._trains.values())
            or may_be_entered(self._post, track[place.stretch])
            for place in self._post.network.conflicts(entry)
        )

    def _routes_set_up(self) -> Iterator[str]:
        """The stretch beyond each signal that a train is coming to, if its route is set. That may
        be locked already, and a train put on its track could then bar it for good."""
        lookout = self._lookout
        for running in self._trains.values():
            stretch = next((each for each, _ in lookout.ahead(running) if each.signal), None)
            handles = lookout.box.spec.levers[stretch.signal].routes if stretch else ()
            is_set = any(lookout.box.levers[handle].travel for handle in handles)
            if stretch and is_set and (beyond := lookout.own_beyond(stretch)):
                yield beyond.name

    def _way_back(self, running: Running) -> tuple[Place, ...]:
        """The platform that it will run back over, if it is to reverse where it next stands."""
        network, train = self._post.network, running.train
        for stretch, _ in self._lookout.ahead(running) if network.runs_up else ():
            place = Place(self._post.name, stretch.name)
            if journeys.reverses_at(network, place, train.booking, train.length_m):
                return network.ways_back[place]
            if stretch.signal:
                break
        return ()

    def _reached(self) -> set[Place]:
        let_in = (*self._announced.values(), *sum(self.heard_open.values(), ()))
        reached = self._lookout.open_ways(self._trains.values(), (*let_in, *self._routes_set_up()))
        for running in self._trains.values():
            reached.update(shunting.track_kept(self._post.network, self._post.name, running))
            reached.update(self._way_back(running))
            if running.shunt_to and (
                move := shunting.find(self._lookout, running, running.shunt_to)
            ):
                reached.update(Place(self._post.name, name) for name in move.stretches)
        return reached


def _record(ways: dict[str, tuple[str, ...]], peer: str, way: WayOpen) -> None:
    others = tuple(name for name in ways.pop(peer, ()) if name != way.stretch)
    if now_open := (*others, way.stretch) if way.is_open else others:
        ways[peer] = now_open
