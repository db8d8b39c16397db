"""The trains on one post's track: how they obey its signals, and what they work as they pass."""

from itertools import combinations
from math import inf
from typing import Any, Final, Protocol

from blocknet.apparatus.circuits import Circuits, Message
from blocknet.railway.running import Running, Track
from blocknet.railway.track import Place, Stretch
from blocknet.railway.train import SETTING_BACK_MS, Train, run

TICK_MS: Final = 500
STAND_OFF_M: Final = 10.0  # how far short of a signal a train stops
DWELL_MS: Final = 30_000  # the shortest booked stop
TRAINS_REMEMBERED: Final = 500
GONE: Final = "(gone)"


class Surroundings(Protocol):
    """The post that a territory belongs to."""

    name: str
    now_ms: float

    def note(self, kind: str, text: str, **data: Any) -> None: ...
    def send(self, peer: str, message: Message) -> None: ...
    def alarm(self, kind: str, text: str) -> None: ...


class Territory:
    """Alarms are judged here, from where the trains really are.

    A block section spans two posts. The one at its entry announces each train that it admits,
    and the one at its end judges: the announcement cannot overtake what caused it, so a
    train found there then was truly in the section with the newcomer.
    """

    def __init__(self, post: Surroundings, track: Track, circuits: Circuits) -> None:
        self.post, self.track, self.circuits = post, track, circuits
        self.box = circuits.box
        self.trains: dict[str, Running] = {}
        self.booked: tuple[tuple[Train, str], ...] = ()  # not yet on their entry stretch
        self.announced: dict[str, str] = {}  # train → our stretch that ends its section
        self.orders: dict[str, str] = {}  # train → the signal that it may pass at stop
        self.history: dict[str, tuple[str, ...]] = {}  # train → signals passed, and GONE
        self.last_passed: dict[str, tuple[str, bool]] = {}  # signal → train, and its lamp
        self.due_ms = inf

    def knows(self, number: str) -> bool:
        """Whether the train is here, or booked to start from here."""
        return number in self.trains or any(train.number == number for train, _ in self.booked)

    def wake(self) -> None:
        """Something that a standing train may care about has changed."""
        if self.trains or self.booked:
            self.due_ms = min(self.due_ms, (self.post.now_ms // TICK_MS + 1) * TICK_MS)

    def book(self, train: Train, stretch: str) -> None:
        self.booked = tuple(sorted((*self.booked, (train, stretch)), key=lambda b: b[0].due_ms))
        self._admit_booked()
        self.wake()

    def announce(self, number: str, stretch: str) -> None:
        self.announced[number] = stretch
        self._judge_section(stretch)

    def arrive(self, train: Train, stretch: str) -> None:
        """Take over a train whose tail has just left the post in rear."""
        self.announced.pop(train.number, None)
        head_m = min(train.length_m, self.track[stretch].length_m - STAND_OFF_M)
        self.trains[train.number] = Running(train, (stretch,), head_m)
        self._report(train.number, "arrives", "")
        self._check_points(train.number, self.track[stretch], "")
        self._judge_section(stretch)
        self._judge_collisions()
        self.wake()

    def befall(self, number: str, incident: str) -> None:
        """Let one of `INCIDENTS` happen to a train that is here."""
        if incident == "removed":
            self._remove(number)
        elif number in self.trains:
            running = self.trains[number]
            self.trains[number] = running._replace(train=_after(running.train, incident))
        else:
            self.booked = tuple(
                (_after(train, incident) if train.number == number else train, stretch)
                for train, stretch in self.booked
            )
        self.wake()

    def points_moved(self, lever: str) -> None:
        for number, running in self.trains.items():
            if any(self.track[name].points == lever for name in running.spans(self.track)):
                self._derail(number, f"{self.post.name}.{lever} moved under train {number}")

    def tick(self) -> None:
        before = self.trains.copy()
        for number in before:
            self._step(number)
        self._admit_booked()
        self._judge_collisions()
        now_ms = self.post.now_ms
        awaited = [train.due_ms for train, _ in self.booked]
        awaited += [ms for running in self.trains.values() for _, ms in running.train.stops]
        next_ms = min((ms for ms in awaited if ms > now_ms), default=inf)
        self.due_ms = now_ms + TICK_MS if self.trains != before else next_ms

    def _admit_booked(self) -> None:
        for booking in self.booked:
            train, name = booking
            if train.due_ms > self.post.now_ms:
                return
            if any(name in running.spans(self.track) for running in self.trains.values()):
                continue
            stretch = self.track[name]
            self.booked = tuple(other for other in self.booked if other is not booking)
            head_m = stretch.length_m - STAND_OFF_M
            self.trains[train.number] = Running(train, (name,), head_m, stretch.signal)
            self._remember(train.number)
            text = f"Train {train.number} stands at {stretch.signal}"
            self._report(train.number, "appears", text, signal=stretch.signal, due_ms=train.due_ms)

    def _step(self, number: str) -> None:
        running = self._keep_time(self.trains[number])
        train = running.train
        if train.mishap == "wrecked":
            return
        if train.mishap == "sets back":
            self._set_back(running)
            return
        room_m, signal = self._room(running)
        speed_ms, run_m = run(train, room_m, TICK_MS / 1000)
        waiting_at = signal if speed_ms == 0 and run_m >= room_m else ""
        moved = running._replace(
            train=train._replace(speed_ms=speed_ms),
            head_m=running.head_m + run_m,
            waiting_at=waiting_at,
        )
        self.trains[number] = moved
        if waiting_at and not running.waiting_at:
            self._comes_to_stand(moved)
        elif (train.speed_ms == 0) != (speed_ms == 0):
            what = "starts" if speed_ms else "halts"
            self._report(number, what, "" if speed_ms else f"Train {number} has come to a halt")
        self._head_runs_on(number)
        self._tail_runs_on(number, running.tail_m)
        if train.mishap == "divides" and number in self.trains:
            self._divide(self.trains[number])

    def _keep_time(self, running: Running) -> Running:
        """A booked stop is over once its time has come."""
        train = running.train
        if not (running.waiting_at and train.stops):
            return running
        post, now_ms = self.post.name, self.post.now_ms
        stops = tuple(stop for stop in train.stops if stop[0] != post or stop[1] > now_ms)
        return running._replace(train=train._replace(stops=stops))

    def _comes_to_stand(self, running: Running) -> None:
        train, signal = running.train, running.waiting_at
        earliest_ms = self.post.now_ms + DWELL_MS
        stops = tuple(
            (post, max(ms, earliest_ms) if post == self.post.name else ms)
            for post, ms in train.stops
        )
        self.trains[train.number] = running._replace(train=train._replace(stops=stops))
        text = f"Train {train.number} waits at {signal}"
        leaves_ms = dict(stops).get(self.post.name, 0.0)
        self._report(train.number, "waits", text, signal=signal, leaves_ms=leaves_ms)

    def _room(self, running: Running) -> tuple[float, str]:
        """How far the train may run, and the signal that it must then stand at, if any."""
        train = running.train
        ends = list(running.ends_m(self.track))
        if train.mishap == "overran":
            return self._overrun_m(running, ends) - running.head_m, ""
        stretch, end_m = ends[-1]
        while not running.overhangs:
            if train.at_sight and (tail_m := self._tail_ahead(running, stretch, end_m)) < inf:
                return tail_m - 2 * STAND_OFF_M - running.head_m, ""
            if stretch.signal and not self._may_pass(train, stretch.signal):
                return end_m - STAND_OFF_M - running.head_m, stretch.signal
            place = self._next(stretch)
            if place is None or place.post != self.post.name:
                break
            stretch = self.track[place.stretch]
            end_m += stretch.length_m
        return inf, ""

    def _overrun_m(self, running: Running, ends: list[tuple[Stretch, float]]) -> float:
        """It halts with its tail just past the release rail, or just on it where our track ends."""
        behind = max((i for i, (stretch, _) in enumerate(ends[:-1]) if stretch.signal), default=-1)
        rail, end_m = ends[behind + 1]
        beyond = self._next(rail)
        ours = beyond is not None and beyond.post == self.post.name
        return end_m + running.train.length_m + (STAND_OFF_M if ours else -STAND_OFF_M)

    def _tail_ahead(self, running: Running, stretch: Stretch, end_m: float) -> float:
        start_m = end_m - stretch.length_m
        spans = (other.spans(self.track).get(stretch.name) for other in self.trains.values())
        tails_m = (start_m + span[0] for span in spans if span)
        return min((tail_m for tail_m in tails_m if tail_m > running.head_m), default=inf)

    def _may_pass(self, train: Train, signal: str) -> bool:
        if train.mishap == "overruns":
            return True
        if train.stops and any(post == self.post.name for post, _ in train.stops):
            return False
        return self.box.levers[signal].clear or self.orders.get(train.number) == signal

    def _next(self, stretch: Stretch) -> Place | None:
        if stretch.to_reversed and self.box.levers[stretch.points].travel > 50:
            return stretch.to_reversed
        return stretch.to

    def _head_runs_on(self, number: str) -> None:
        while not (running := self.trains[number]).overhangs:
            *_, (stretch, end_m) = running.ends_m(self.track)
            if running.head_m <= end_m:
                return
            place = self._next(stretch)
            if place is not None and place.post == self.post.name:
                self.trains[number] = running._replace(path=(*running.path, place.stretch))
                self._check_points(number, self.track[place.stretch], stretch.name)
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
            if ordered:
                authority, remark = "order", " on a written order"
                train = train._replace(at_sight=True)
            else:
                authority, remark = "none", " AT STOP"
                train = train._replace(mishap="overran")
        self.trains[number] = running._replace(train=train)
        if self.box.spec.levers[signal].arm_drop:
            self.box.drop_arm(signal)
        if stretch.enters:
            self.post.send(stretch.enters.post, ("entered", number, stretch.enters.stretch))
        text = f"Train {number} passes {signal}{remark}"
        self._report(number, "passes", text, signal=signal, authority=authority)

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
        self._report(train.number, "passed", text, signal=signal, lamp=train.lamp)

    def _leave(self, running: Running) -> None:
        number = running.train.number
        if running.onward:
            self._report(number, "handed", "", to=str(running.onward))
            self.post.send(running.onward.post, ("train", running.train, running.onward.stretch))
        else:
            self._report(number, "gone", f"Train {number} has left the line")
            self._remember(number, GONE)
        del self.trains[number]

    def _set_back(self, running: Running) -> None:
        """Reverse until the head is in rear of a signal, or our track runs out."""
        number = running.train.number
        ends = list(running.ends_m(self.track))
        head_m = running.head_m - SETTING_BACK_MS * TICK_MS / 1000
        done = head_m <= running.train.length_m  # its tail is at the start of our track
        path = tuple(s.name for s, end_m in ends if end_m - s.length_m < head_m) or running.path[:1]
        for stretch, end_m in ends:
            if stretch.signal and head_m <= end_m < running.head_m:
                done = True
                if stretch.enters:
                    self.post.send(stretch.enters.post, ("withdrawn", number))
        train = running.train._replace(speed_ms=0.0, mishap="" if done else "sets back")
        overhangs = head_m > ends[-1][1]
        onward = running.onward if overhangs else None
        self.trains[number] = Running(train, path, head_m, "", overhangs, onward)
        if done:
            self._report(number, "set back", f"Train {number} has set back")
        for name in self.trains[number].spans(self.track):
            self._judge_section(name)

    def _divide(self, running: Running) -> None:
        """The coupling parts once the whole train is within a block section's last stretch."""
        spans = running.spans(self.track)
        if len(spans) != 1 or not self.track[next(iter(spans))].section:
            return
        train, half_m = running.train, running.train.length_m / 2
        front = train._replace(length_m=half_m, lamp=False, mishap="")
        rear = Train(f"{train.number}-rear", train.direction, half_m, lamp=train.lamp)
        rear = rear._replace(mishap="stalls", part_of=train.number)
        self.trains[train.number] = running._replace(train=front)
        self.trains[rear.number] = Running(rear, running.path, running.head_m - half_m - 1)
        self._report(rear.number, "divided", "", part_of=train.number)

    def _remove(self, number: str) -> None:
        self.booked = tuple(booking for booking in self.booked if booking[0].number != number)
        self.orders.pop(number, None)
        if number in self.trains:
            self._report(number, "removed", f"Train {number} is taken off the line")
            for name in self.trains.pop(number).path:
                if enters := self.track[name].enters:
                    self.post.send(enters.post, ("withdrawn", number))
        self._remember(number, GONE)

    def _check_points(self, number: str, stretch: Stretch, came_from: str) -> None:
        if not stretch.points:
            return
        lies = self.box.levers[stretch.points].word
        if lies == "part-way" or stretch.trailed_from.get(came_from, lies) != lies:
            text = f"train {number} ran onto {self.post.name}.{stretch.points}, which lay {lies}"
            self._derail(number, text)

    def _derail(self, number: str, text: str) -> None:
        self.post.alarm("points-under-train", text)
        self._wreck(number)

    def _wreck(self, number: str) -> None:
        running = self.trains[number]
        train = running.train._replace(mishap="wrecked", speed_ms=0.0)
        self.trains[number] = running._replace(train=train)

    def _judge_section(self, stretch: str) -> None:
        if not self.track[stretch].section:
            return
        inside = {number for number, name in self.announced.items() if name == stretch}
        inside.update(
            running.train.part_of or number
            for number, running in self.trains.items()
            if stretch in running.spans(self.track)
        )
        if len(inside) > 1:
            section = f"the {self.track[stretch].direction} section to {self.post.name}"
            self.post.alarm("two-trains", f"trains {' and '.join(sorted(inside))} in {section}")

    def _judge_collisions(self) -> None:
        for (first, one), (second, other) in combinations(self.trains.items(), 2):
            if one.train.direction != other.train.direction:
                continue
            ours, theirs = one.spans(self.track), other.spans(self.track)
            if any(
                ours[name][0] < theirs[name][1] and theirs[name][0] < ours[name][1]
                for name in ours.keys() & theirs.keys()
            ):
                text = f"trains {first} and {second} collided at {self.post.name}"
                self.post.alarm("collision", text)
                self._wreck(first)
                self._wreck(second)

    def _remember(self, number: str, *marks: str) -> None:
        history = self.history.copy()  # never changed in place, so a saved state can share it
        history[number] = (*history.get(number, ()), *marks)
        if len(history) > TRAINS_REMEMBERED:
            del history[next(iter(history))]
        self.history = history

    def _report(self, number: str, what: str, text: str, **data: Any) -> None:
        running = self.trains[number]
        line_m, direction = round(running.line_m(self.track)), running.train.direction
        self.post.note(
            "train", text, train=number, what=what, direction=direction, line_m=line_m, **data
        )


def _after(train: Train, incident: str) -> Train:
    if incident == "loses lamp":
        return train._replace(lamp=False)
    if train.mishap == "wrecked":
        return train
    return train._replace(mishap="" if incident == "goes on" else incident)
