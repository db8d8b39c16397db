"""One step of one train: running, stopping, reversing, shunting, and ending its run."""

from itertools import chain
from typing import Final

from blocknet.railway import incidents, journeys, shunting
from blocknet.railway.lookout import Lookout
from blocknet.railway.movements import (
    Divided,
    Halts,
    Reverses,
    SetBack,
    Starts,
    Waits,
)
from blocknet.railway.running import HAIR_M, STAND_OFF_M, Running
from blocknet.railway.surroundings import Surroundings
from blocknet.railway.track import BUFFER_STOP, Place
from blocknet.railway.trackside import Trackside
from blocknet.railway.train import run

TICK_MS: Final = 500
DWELL_MS: Final = 30_000  # the shortest booked stop
CHANGING_ENDS_MS: Final = 60_000  # Assumed.


class Driving:
    def __init__(
        self,
        post: Surroundings,
        lookout: Lookout,
        trackside: Trackside,
        trains: dict[str, Running],
        orders: dict[str, str],
    ) -> None:
        self._post, self._lookout, self._track = post, lookout, lookout.track
        self._trackside, self._sections = trackside, trackside.sections
        self._trains, self._orders = trains, orders

    def step(self, number: str) -> None:
        running = journeys.ticked_off(self._lookout, self._trains[number], self._post.now_ms)
        self._trains[number] = running
        mishap = running.train.mishap
        if mishap == "wrecked" or running.stabled or running.stands_until_ms > self._post.now_ms:
            return
        if mishap == "sets back":
            self._set_back(running)
        elif running.shunt_to:
            self._shunt_on(running)
        elif running.stands_at_end(self._track) == BUFFER_STOP and not mishap:
            self._at_buffer_stop(running)
        elif self._lookout.ends_at(running.train, running.waiting_at) and not mishap:
            self._end_run(running)
        elif not self._waits_to_run_up(running):
            self._run_on(self._lookout.read_distant(running))

    def _waits_to_run_up(self, running: Running) -> bool:
        """It makes its booked stop where it has changed ends. No signal stands between it and the
        rest of the platform, so the driver also waits until no other train is seen there."""
        post, way = self._post, journeys.run_up(self._lookout, running)
        if not way:
            return False
        if post.name in dict(running.train.stops):
            return True
        places = post.network.with_conflicts(way)
        here = (other.sighting(post.name, self._track) for other in self._trains.values())
        return any(
            seen.number != running.train.number and places & {seen.stretch, seen.tail_stretch}
            for seen in chain(here, post.handed.values(), *post.sightings.values())
        )

    def _run_on(self, running: Running) -> None:
        train, number = running.train, running.train.number
        room_m, signal = self._lookout.room(running, self._trains.values())
        speed_ms, run_m = run(train, room_m, TICK_MS / 1000, self._lookout.speed_limit_ms(running))
        waiting_at = signal if speed_ms == 0 and run_m >= room_m else ""
        if speed_ms != train.speed_ms:
            train = train._replace(speed_ms=speed_ms)
        moved = running._replace(train=train, head_m=running.head_m + run_m, waiting_at=waiting_at)
        self._trains[number] = moved
        if waiting_at and not running.waiting_at:
            self._comes_to_stand(moved)
            if journeys.reverses_at_stop(self._lookout, moved):
                self._trackside.tail_runs_on(number, running.tail_m)
                self.turn_back(self._trains[number])
                return
        elif (running.train.speed_ms == 0) != (speed_ms == 0):
            text = "" if speed_ms else f"Train {number} has come to a halt"
            self._post.note(text, (Starts if speed_ms else Halts)(*self._where(number)))
        self._trackside.head_runs_on(number)
        self._trackside.tail_runs_on(number, running.tail_m)
        if train.mishap == "divides" and number in self._trains:
            self._divide(self._trains[number])

    def _shunt_on(self, running: Running) -> None:
        number, lookout = running.train.number, self._lookout
        move = shunting.find(lookout, running, running.shunt_to)
        if move and move.backwards:
            moved = shunting.backed(lookout, running, move, self._trains.values(), TICK_MS / 1000)
            self._trains[number] = moved
            for name in moved.spans(self._track):
                self._sections.judge(name)
        elif move:
            self._run_on(running)
        if move is None or shunting.has_arrived(self._track, self._trains[number]):
            self._end_shunt(self._trains[number], move)

    def _end_shunt(self, running: Running, move: shunting.ShuntingMove | None) -> None:
        number, piece = running.train.number, running.shunt_to
        self._trains[number] = shunting.ended(self._post.network, self._post.name, running)
        text = f"Train {number} has been shunted to {piece}"
        if move is None:
            text = f"Train {number} has stopped short: the points do not lie for {piece}"
        self._post.note(text, (SetBack if move and move.backwards else Halts)(*self._where(number)))
        self._sections.shunted(number)
        if shunting.must_change_ends(self._track, running):
            self.reverse(self._trains[number])

    def _at_buffer_stop(self, running: Running) -> None:
        """It ends its run here, or reverses, or else stays until it is shunted away."""
        stretch = self._track[running.path[-1]]
        can_reverse = Place(self._post.name, stretch.name) in self._post.network.ways_back
        if journeys.ends_at(self._post.name, stretch, running.train.booking):
            self._end_run(running)
        elif can_reverse and running.stands_on(self._track):
            self.turn_back(running)

    def _end_run(self, running: Running) -> None:
        """It is taken off when its passengers have left it. A tail that is too long for the
        platform works the rails under it as it goes, or what they release would stay locked."""
        if running.stands_until_ms:
            number, room_m = running.train.number, self._track[running.path[-1]].length_m
            length_m = min(running.train.length_m, room_m - STAND_OFF_M - HAIR_M)
            self._trains[number] = running._replace(train=running.train._replace(length_m=length_m))
            self._trackside.tail_runs_on(number, running.tail_m)
            self._orders.pop(number, None)
            self._trackside.leave(running)
        else:
            booked_ms = dict(running.train.stops).get(self._post.name, 0.0)
            until_ms = max(booked_ms, self._post.now_ms + DWELL_MS)
            self._trains[running.train.number] = running._replace(stands_until_ms=until_ms)

    def turn_back(self, running: Running) -> None:
        """Where it leaves by a signal further back, its stop here has no more say in its way."""
        network, train = self._post.network, running.train
        place = Place(self._post.name, running.path[-1])
        if len(network.ways_back[place]) > 1:
            train = train._replace(track=journeys.left_beyond(network, [place], train.booking).text)
        self.reverse(running._replace(train=train))

    def reverse(self, running: Running) -> None:
        number, turned = running.train.number, running.turned(self._track)
        assert turned
        self._trains[number] = turned._replace(stands_until_ms=self._post.now_ms + CHANGING_ENDS_MS)
        self._orders.pop(number, None)
        self._post.note(f"Train {number} reverses", Reverses(*self._where(number)))

    def _comes_to_stand(self, running: Running) -> None:
        train, signal = running.train, running.waiting_at
        leaves_ms = 0.0
        if self._lookout.stops_at(train, signal):
            stops = dict(train.stops)
            leaves_ms = max(stops[self._post.name], self._post.now_ms + DWELL_MS)
            stops[self._post.name] = leaves_ms
            self._trains[train.number] = running._replace(
                train=train._replace(stops=tuple(stops.items()))
            )
        text = f"Train {train.number} waits at {signal}"
        if self._lookout.ends_at(train, signal):
            text = f"Train {train.number} ends its run at {signal}"
            leaves_ms = max(leaves_ms, self._post.now_ms + DWELL_MS)
        self._post.note(text, Waits(*self._where(train.number), signal, leaves_ms))

    def _set_back(self, running: Running) -> None:
        number = running.train.number
        moved, regained = incidents.set_back(self._track, running, TICK_MS / 1000)
        self._trains[number] = moved
        if regained:
            self._sections.withdraw(number, regained.sections)
        if not moved.train.mishap:
            self._post.note(f"Train {number} has set back", SetBack(*self._where(number)))
        for name in moved.spans(self._track):
            self._sections.judge(name)

    def _divide(self, running: Running) -> None:
        number, parts = running.train.number, incidents.divided(self._track, running)
        if parts and (rear := parts[1].train.number) not in self._trains:
            self._trains[number], self._trains[rear] = parts
            self._post.note("", Divided(*self._where(rear), number))

    def _where(self, number: str) -> tuple[str, str, float]:
        return self._trains[number].where(self._track)
