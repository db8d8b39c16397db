"""The trains on one post's track: how they come to it, and when each of them moves."""

from bisect import bisect_right
from math import ceil, inf
from typing import Final

from blocknet.apparatus.circuits import Circuits
from blocknet.apparatus.refusal import Refusal
from blocknet.railway import incidents, journeys, shunting
from blocknet.railway.driving import TICK_MS, Driving
from blocknet.railway.entries import Entries
from blocknet.railway.lookout import Lookout
from blocknet.railway.movements import (
    Appears,
    Arrives,
    Removed,
)
from blocknet.railway.open_line import OpenLine
from blocknet.railway.running import STAND_OFF_M, Running, Track
from blocknet.railway.surroundings import Surroundings, may_be_entered
from blocknet.railway.trackside import GONE, Trackside
from blocknet.railway.train import Train

TRAINS_REMEMBERED: Final = 500


class Territory:
    """Trains move in ticks that fall on multiples of `TICK_MS`, and only while one can move."""

    def __init__(self, post: Surroundings, track: Track, circuits: Circuits) -> None:
        self.post, self.track = post, track
        self.trains: dict[str, Running] = {}
        self.booked: tuple[tuple[Train, str], ...] = ()  # not yet on their entry stretch
        self.orders: dict[str, str] = {}  # train → the signal that it may pass at stop
        self.history: dict[str, tuple[str, ...]] = {}  # train → signals ever passed, and GONE
        self.due_ms = inf
        self.lookout = Lookout(post.name, post.network, circuits.box, self.orders)
        self._open_line = OpenLine(self.lookout, self.trains)
        side = Trackside(post, self.lookout, circuits, self.trains, self.orders, self._remember)
        self.announced, self.last_passed = side.announced, side.last_passed
        self._dangers, self._sections = side.dangers, side.sections
        self._driving = Driving(post, self.lookout, side, self.trains, self.orders)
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
            self._driving.reverse(running)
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
                self._driving.step(number)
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
                self._driving.turn_back(self.trains[train.number])
        return must_watch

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
