"""The trains on one post's track: how they obey its signals, and what they work as they pass."""

from bisect import bisect_right
from math import ceil, inf
from typing import Final

from blocknet.apparatus.circuits import Circuits
from blocknet.apparatus.refusal import Refusal
from blocknet.railway import incidents, journeys, shunting
from blocknet.railway.dangers import Dangers
from blocknet.railway.entries import Entries
from blocknet.railway.lookout import Lookout
from blocknet.railway.messages import Handover
from blocknet.railway.movements import (
    Appears,
    Arrives,
    Divided,
    Gone,
    Halts,
    Handed,
    Passed,
    Passes,
    Removed,
    Reverses,
    SetBack,
    Starts,
    Waits,
)
from blocknet.railway.open_line import OpenLine
from blocknet.railway.running import HAIR_M, STAND_OFF_M, Running, Track
from blocknet.railway.sections import Sections
from blocknet.railway.surroundings import Surroundings, may_be_entered
from blocknet.railway.track import BUFFER_STOP, Stretch, can_reverse
from blocknet.railway.train import Train, run

TICK_MS: Final = 500
DWELL_MS: Final = 30_000  # the shortest booked stop
CHANGING_ENDS_MS: Final = 60_000  # Assumed.
TRAINS_REMEMBERED: Final = 500
GONE: Final = "(gone)"


class Territory:
    """Trains move in ticks that fall on multiples of `TICK_MS`, and only while one can move."""

    def __init__(self, post: Surroundings, track: Track, circuits: Circuits) -> None:
        self.post, self.track, self.circuits = post, track, circuits
        self.box = circuits.box
        self.trains: dict[str, Running] = {}
        self.booked: tuple[tuple[Train, str], ...] = ()  # not yet on their entry stretch
        self.announced: dict[str, str] = {}  # train → our stretch that ends its section
        self.orders: dict[str, str] = {}  # train → the signal that it may pass at stop
        self.history: dict[str, tuple[str, ...]] = {}  # train → signals ever passed, and GONE
        self.last_passed: dict[str, tuple[str, bool]] = {}  # signal → train, and its lamp
        self.due_ms = inf
        self.lookout = Lookout(post.name, post.network, self.box, self.orders)
        self._open_line = OpenLine(self.lookout, self.trains)
        self._dangers = Dangers(post, self.lookout, self.trains)
        self._sections = Sections(post, self.lookout, self.trains, self.announced)
        self.entries = Entries(post, self.lookout, self.trains, self.announced)

    def knows(self, number: str) -> bool:
        """Whether the train is here, or booked to start from here."""
        return number in self.trains or any(train.number == number for train, _ in self.booked)

    def wake(self) -> None:
        """Something that a standing train may care about has changed."""
        if self.trains or self.booked:
            self.due_ms = min(self.due_ms, (self.post.now_ms // TICK_MS + 1) * TICK_MS)

    def wake_at(self, time_ms: float) -> None:
        if time_ms < self.due_ms:
            self.due_ms = ceil(time_ms / TICK_MS) * TICK_MS

    def book(self, train: Train, stretch: str) -> None:
        at = bisect_right(self.booked, train.due_ms, key=_due_ms)
        self.booked = (*self.booked[:at], (train, stretch), *self.booked[at:])
        self.admit_booked()
        self.wake()

    def announce(self, number: str, stretch: str) -> None:
        self.announced[number] = stretch
        self._sections.judge(stretch)

    def arrive(self, train: Train, stretch: str) -> None:
        """Take over a train whose tail has just left the post in rear."""
        self.announced.pop(train.number, None)
        head_m = min(train.length_m, self.track[stretch].length_m - STAND_OFF_M)
        self.trains[train.number] = Running(train, (stretch,), head_m)
        self.post.note("", Arrives(*self._where(train.number), stretch))
        self._dangers.runs_onto(train.number, self.track[stretch], "")
        self._dangers.judge_arrival(train.number)
        self._sections.judge(stretch)
        self._dangers.judge_collisions(0.0)
        self.wake()

    def befall(self, number: str, incident: str) -> None:
        """Let one of `INCIDENTS` happen to a train that is here."""
        if incident == "removed":
            self._remove(number)
        elif number in self.trains:
            running = self.trains[number]
            self.trains[number] = running._replace(
                train=incidents.after(running.train, incident),
                stabled=running.stabled and incident not in ("goes on", "sets back"),
            )
        else:
            self.booked = tuple(
                (incidents.after(train, incident) if train.number == number else train, stretch)
                for train, stretch in self.booked
            )
        self.wake()

    def why_not_shunt(self, number: str, piece: str) -> Refusal | None:
        return shunting.why_not(self.lookout, number, self.trains.get(number), piece)

    def shunt(self, number: str, piece: str) -> None:
        running = self.trains[number]
        if not shunting.find(self.lookout, running, piece):
            self._reverse(running)
        self.trains[number] = shunting.begun(self.trains[number], piece)

    def points_moved(self, lever: str) -> None:
        self._dangers.points_moved(lever)
        self._sections.points_moved(lever)

    def tick(self) -> bool:
        """False if all that it did was to move trains along the open line."""
        now_ms, before = self.post.now_ms, self.trains.copy()
        is_eventful = not before or bool(self.booked and self.booked[0][0].due_ms <= now_ms)
        for number in before:
            if not self._open_line.runs_on(number, TICK_MS / 1000):
                self._step(number)
                self._open_line.look_ahead(number, now_ms)
                is_eventful = True
        must_watch = is_eventful and self.admit_booked()
        if len(self.trains) > 1:
            self._dangers.judge_collisions(TICK_MS / 1000)
        if must_watch or not is_eventful or self.trains != before:
            self.due_ms = (now_ms // TICK_MS + 1) * TICK_MS
            return is_eventful
        later = bisect_right(self.booked, now_ms, key=_due_ms)
        awaited = [train.due_ms for train, _ in self.booked[later : later + 1]]
        awaited += [ms for r in self.trains.values() for _, ms in r.train.stops if ms > now_ms]
        awaited += [r.stands_until_ms for r in self.trains.values() if r.stands_until_ms > now_ms]
        self.due_ms = ceil(min(awaited) / TICK_MS) * TICK_MS if awaited else inf
        return True

    def admit_booked(self) -> bool:
        """Put on the trains that are due. True if one is held for a train at another post."""
        must_watch, tried = False, set()
        for booking in self.booked:
            train, name = booking
            if train.due_ms > self.post.now_ms:
                break
            if name in tried:
                continue
            tried.add(name)
            stretch = self.track[name]
            if not self.entries.admits(train, name):
                must_watch |= may_be_entered(self.post, stretch)
                continue
            self.booked = tuple(other for other in self.booked if other is not booking)
            head_m = stretch.length_m - STAND_OFF_M
            train = train.out_of_turn(False)
            self.trains[train.number] = Running(train, (name,), head_m, stretch.signal)
            self._remember(train.number)
            text = f"Train {train.number} stands at {stretch.signal}"
            self.post.note(text, Appears(*self._where(train.number), stretch.signal, train.due_ms))
            if journeys.reverses_at_stop(self.lookout, self.trains[train.number]):
                self._reverse(self.trains[train.number])
        return must_watch

    def _step(self, number: str) -> None:
        running = journeys.ticked_off(self.lookout, self.trains[number], self.post.now_ms)
        self.trains[number] = running
        mishap = running.train.mishap
        if mishap == "wrecked" or running.stabled or running.stands_until_ms > self.post.now_ms:
            return
        if mishap == "sets back":
            self._set_back(running)
        elif running.shunt_to:
            self._shunt_on(running)
        elif running.stands_at_end(self.track) == BUFFER_STOP and not mishap:
            self._at_buffer_stop(running)
        elif self.lookout.ends_at(running.train, running.waiting_at) and not mishap:
            self._end_run(running)
        else:
            self._run_on(self.lookout.read_distant(running))

    def _run_on(self, running: Running) -> None:
        train, number = running.train, running.train.number
        room_m, signal = self.lookout.room(running, self.trains.values())
        speed_ms, run_m = run(train, room_m, TICK_MS / 1000, self.lookout.speed_limit_ms(running))
        waiting_at = signal if speed_ms == 0 and run_m >= room_m else ""
        if speed_ms != train.speed_ms:
            train = train._replace(speed_ms=speed_ms)
        moved = running._replace(train=train, head_m=running.head_m + run_m, waiting_at=waiting_at)
        self.trains[number] = moved
        if waiting_at and not running.waiting_at:
            self._comes_to_stand(moved)
            if journeys.reverses_at_stop(self.lookout, moved):
                self._tail_runs_on(number, running.tail_m)
                self._reverse(self.trains[number])
                return
        elif (running.train.speed_ms == 0) != (speed_ms == 0):
            text = "" if speed_ms else f"Train {number} has come to a halt"
            self.post.note(text, (Starts if speed_ms else Halts)(*self._where(number)))
        self._head_runs_on(number)
        self._tail_runs_on(number, running.tail_m)
        if train.mishap == "divides" and number in self.trains:
            self._divide(self.trains[number])

    def _shunt_on(self, running: Running) -> None:
        number, lookout = running.train.number, self.lookout
        move = shunting.find(lookout, running, running.shunt_to)
        if move and move.backwards:
            moved = shunting.backed(lookout, running, move, self.trains.values(), TICK_MS / 1000)
            self.trains[number] = moved
            for name in moved.spans(self.track):
                self._sections.judge(name)
        elif move:
            self._run_on(running)
        if move is None or shunting.has_arrived(self.track, self.trains[number]):
            self._end_shunt(self.trains[number], move)

    def _end_shunt(self, running: Running, move: shunting.ShuntingMove | None) -> None:
        number, piece = running.train.number, running.shunt_to
        self.trains[number] = shunting.ended(self.post.network, self.post.name, running)
        text = f"Train {number} has been shunted to {piece}"
        if move is None:
            text = f"Train {number} has stopped short: the points do not lie for {piece}"
        self.post.note(text, (SetBack if move and move.backwards else Halts)(*self._where(number)))
        self._sections.shunted(number)
        if shunting.must_change_ends(self.track, running):
            self._reverse(self.trains[number])

    def _at_buffer_stop(self, running: Running) -> None:
        """It ends its run here, or reverses, or else stays until it is shunted away."""
        stretch = self.track[running.path[-1]]
        if journeys.ends_at(self.post.name, stretch, running.train):
            self._end_run(running)
        elif can_reverse(self.track, stretch) and running.stands_on(self.track):
            self._reverse(running)

    def _end_run(self, running: Running) -> None:
        """It is taken off when its passengers have left it. A tail that is too long for the
        platform works the rails under it as it goes, or what they release would stay locked."""
        if running.stands_until_ms:
            number, room_m = running.train.number, self.track[running.path[-1]].length_m
            length_m = min(running.train.length_m, room_m - STAND_OFF_M - HAIR_M)
            self.trains[number] = running._replace(train=running.train._replace(length_m=length_m))
            self._tail_runs_on(number, running.tail_m)
            self.orders.pop(number, None)
            self._leave(running)
        else:
            booked_ms = dict(running.train.stops).get(self.post.name, 0.0)
            until_ms = max(booked_ms, self.post.now_ms + DWELL_MS)
            self.trains[running.train.number] = running._replace(stands_until_ms=until_ms)

    def _reverse(self, running: Running) -> None:
        number, turned = running.train.number, running.turned(self.track)
        assert turned
        self.trains[number] = turned._replace(stands_until_ms=self.post.now_ms + CHANGING_ENDS_MS)
        self.orders.pop(number, None)
        self.post.note(f"Train {number} reverses", Reverses(*self._where(number)))

    def _comes_to_stand(self, running: Running) -> None:
        train, signal = running.train, running.waiting_at
        leaves_ms = 0.0
        if self.lookout.stops_at(train, signal):
            stops = dict(train.stops)
            leaves_ms = max(stops[self.post.name], self.post.now_ms + DWELL_MS)
            stops[self.post.name] = leaves_ms
            self.trains[train.number] = running._replace(
                train=train._replace(stops=tuple(stops.items()))
            )
        text = f"Train {train.number} waits at {signal}"
        if self.lookout.ends_at(train, signal):
            text = f"Train {train.number} ends its run at {signal}"
            leaves_ms = max(leaves_ms, self.post.now_ms + DWELL_MS)
        self.post.note(text, Waits(*self._where(train.number), signal, leaves_ms))

    def _head_runs_on(self, number: str) -> None:
        while not (running := self.trains[number]).overhangs:
            if running.head_m <= running.end_m(self.track):
                return
            stretch = self.track[running.path[-1]]
            if place := self.lookout.beyond(stretch):
                running = running.heading(self.post.network.stretches[place])
            if place is not None and place.post == self.post.name:
                self.trains[number] = running._replace(path=(*running.path, place.stretch))
                self._dangers.runs_onto(number, self.track[place.stretch], stretch.name)
            elif place is None and stretch.end:
                self._dangers.runs_off(number, stretch)
                return
            else:
                self.trains[number] = running._replace(overhangs=True, onward=place)
            if stretch.signal:
                self._passes_signal(number, stretch)
            if stretch.first_axle:
                self._release(stretch)

    def _passes_signal(self, number: str, stretch: Stretch) -> None:
        running, signal = self.trains[number], stretch.signal
        train = running.train._replace(at_sight=False)
        authority, remark = "signal", ""
        ordered = self.orders.get(number) == signal
        if ordered:
            del self.orders[number]
        if not self.box.levers[signal].clear:
            if running.shunt_to:
                authority, remark = "shunt", ", shunting"
            elif ordered:
                authority, remark = "order", " on a written order"
                train = train._replace(at_sight=True)
            else:
                authority, remark = "none", " AT STOP"
                train = incidents.after(train, "overran")
        self.trains[number] = running._replace(train=train, distant="")
        if self.box.spec.levers[signal].arm_drop:
            self.box.drop_arm(signal)
        self._sections.enter(number, self.lookout.section_of(self.trains[number]))
        text = f"Train {number} passes {signal}{remark}"
        self.post.note(text, Passes(*self._where(number), signal, authority))

    def _tail_runs_on(self, number: str, from_m: float) -> None:
        running = self.trains[number]
        signal = ""
        for stretch, end_m in running.ends_m(self.track):
            if from_m < end_m <= running.tail_m:
                if not stretch.first_axle:
                    self._release(stretch)
                if signal:
                    self._has_passed(running.train, signal)
                if stretch.name == running.path[-1]:
                    self._leave(running)
            signal = stretch.signal

    def _release(self, stretch: Stretch) -> None:
        for item in stretch.releases:
            self.circuits.rail_current(item)

    def _has_passed(self, train: Train, signal: str) -> None:
        self._remember(train.number, signal)
        self.last_passed[signal] = (train.number, train.lamp)
        lamp = "with its tail lamp" if train.lamp else "with NO TAIL LAMP"
        text = f"Train {train.number} has passed {signal}, {lamp}"
        self.post.note(text, Passed(*self._where(train.number), signal, train.lamp))

    def _leave(self, running: Running) -> None:
        number = running.train.number
        if running.onward:
            self.post.note("", Handed(*self._where(number), str(running.onward)))
            self.post.send(running.onward.post, Handover(running.train, running.onward.stretch))
        else:
            self.post.note(f"Train {number} has left the line", Gone(*self._where(number)))
            self._remember(number, GONE)
        del self.trains[number]

    def _set_back(self, running: Running) -> None:
        number = running.train.number
        moved, regained = incidents.set_back(self.track, running, TICK_MS / 1000)
        self.trains[number] = moved
        if regained:
            self._sections.withdraw(number, regained.sections)
        if not moved.train.mishap:
            self.post.note(f"Train {number} has set back", SetBack(*self._where(number)))
        for name in moved.spans(self.track):
            self._sections.judge(name)

    def _divide(self, running: Running) -> None:
        number, parts = running.train.number, incidents.divided(self.track, running)
        if parts and (rear := parts[1].train.number) not in self.trains:
            self.trains[number], self.trains[rear] = parts
            self.post.note("", Divided(*self._where(rear), number))

    def _remove(self, number: str) -> None:
        self.booked = tuple(booking for booking in self.booked if booking[0].number != number)
        self.entries.keep_claims(train.number for train, _ in self.booked)
        self.orders.pop(number, None)
        if number in self.trains:
            self.post.note(f"Train {number} is taken off the line", Removed(*self._where(number)))
            del self.trains[number]
            self._open_line.forget(number)
            self._sections.withdraw(number)
        self._remember(number, GONE)

    def _remember(self, number: str, *marks: str) -> None:
        history = self.history.copy()  # never changed in place, so a saved state can share it
        history[number] = tuple(dict.fromkeys((*history.get(number, ()), *marks)))
        if len(history) > TRAINS_REMEMBERED:
            del history[next(iter(history))]
        self.history = history

    def _where(self, number: str) -> tuple[str, str, float]:
        return self.trains[number].where(self.track)


def _due_ms(booking: tuple[Train, str]) -> float:
    return booking[0].due_ms
