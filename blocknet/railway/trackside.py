"""What a train works as it passes: signals, release rails, and the joint to the next post."""

from collections.abc import Callable
from typing import Final

from blocknet.apparatus.circuits import Circuits
from blocknet.railway import incidents
from blocknet.railway.dangers import Dangers
from blocknet.railway.lookout import Lookout
from blocknet.railway.messages import Handover
from blocknet.railway.movements import (
    Gone,
    Handed,
    Passed,
    Passes,
)
from blocknet.railway.running import Running
from blocknet.railway.sections import Sections
from blocknet.railway.surroundings import Surroundings
from blocknet.railway.track import Stretch
from blocknet.railway.train import Train

GONE: Final = "(gone)"  # among the signals that a train has passed, once it has left the line


class Trackside:
    """`remember` takes a train's number and a signal that it has passed."""

    def __init__(
        self,
        post: Surroundings,
        lookout: Lookout,
        circuits: Circuits,
        trains: dict[str, Running],
        orders: dict[str, str],
        remember: Callable[[str, str], None],
    ) -> None:
        self._post, self._lookout, self._track = post, lookout, lookout.track
        self._circuits, self._box = circuits, circuits.box
        self._trains, self._orders, self._remember = trains, orders, remember
        self.announced: dict[str, str] = {}  # train → our stretch that ends its section
        self.last_passed: dict[str, tuple[str, bool]] = {}  # signal → train, and its lamp
        self.dangers = Dangers(post, lookout, trains)
        self.sections = Sections(post, lookout, trains, self.announced)

    def head_runs_on(self, number: str) -> None:
        while not (running := self._trains[number]).overhangs:
            if running.head_m <= running.end_m(self._track):
                return
            stretch = self._track[running.path[-1]]
            if place := self._lookout.beyond(stretch):
                running = running.heading(self._post.network.stretches[place])
            if place is not None and place.post == self._post.name:
                self._trains[number] = running._replace(path=(*running.path, place.stretch))
                self.dangers.runs_onto(number, self._track[place.stretch], stretch.name)
            elif place is None and stretch.end:
                self.dangers.runs_off(number, stretch)
                return
            else:
                self._trains[number] = running._replace(overhangs=True, onward=place)
            if stretch.signal:
                self._passes_signal(number, stretch)
            if stretch.first_axle:
                self._release(stretch)

    def _passes_signal(self, number: str, stretch: Stretch) -> None:
        running, signal = self._trains[number], stretch.signal
        train = running.train._replace(at_sight=False)
        authority, remark = "signal", ""
        ordered = self._orders.get(number) == signal
        if ordered:
            del self._orders[number]
        if not self._box.levers[signal].clear:
            if running.shunt_to:
                authority, remark = "shunt", ", shunting"
            elif ordered:
                authority, remark = "order", " on a written order"
                train = train._replace(at_sight=True)
            else:
                authority, remark = "none", " AT STOP"
                train = incidents.after(train, "overran")
        self._trains[number] = running._replace(train=train, distant="")
        if self._box.spec.levers[signal].arm_drop:
            self._box.drop_arm(signal)
        self.sections.enter(number, self._lookout.section_of(self._trains[number]))
        text = f"Train {number} passes {signal}{remark}"
        self._post.note(text, Passes(*self._where(number), signal, authority))

    def tail_runs_on(self, number: str, from_m: float) -> None:
        running = self._trains[number]
        signal = ""
        for stretch, end_m in running.ends_m(self._track):
            if from_m < end_m <= running.tail_m:
                if not stretch.first_axle:
                    self._release(stretch)
                if signal:
                    self._has_passed(running.train, signal)
                if stretch.name == running.path[-1]:
                    self.leave(running)
            signal = stretch.signal

    def _release(self, stretch: Stretch) -> None:
        for item in stretch.releases:
            self._circuits.rail_current(item)

    def _has_passed(self, train: Train, signal: str) -> None:
        self._remember(train.number, signal)
        self.last_passed[signal] = (train.number, train.lamp)
        lamp = "with its tail lamp" if train.lamp else "with NO TAIL LAMP"
        text = f"Train {train.number} has passed {signal}, {lamp}"
        self._post.note(text, Passed(*self._where(train.number), signal, train.lamp))

    def leave(self, running: Running) -> None:
        number = running.train.number
        if running.onward:
            self._post.note("", Handed(*self._where(number), str(running.onward)))
            self._post.send(running.onward.post, Handover(running.train, running.onward.stretch))
        else:
            self._post.note(f"Train {number} has left the line", Gone(*self._where(number)))
            self._remember(number, GONE)
        del self._trains[number]

    def _where(self, number: str) -> tuple[str, str, float]:
        return self._trains[number].where(self._track)
