"""Sending a train over every route of a layout, with the automatic signallers at all posts."""

import re
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from blocknet.apparatus.box import Box
from blocknet.layout.model import Layout
from blocknet.post.commands import Command
from blocknet.post.events import CommandBegun, Event
from blocknet.post.machine import Post
from blocknet.railway.booking import Booking
from blocknet.railway.movements import Gone, Movement, Passes
from blocknet.railway.running import STAND_OFF_M, Running
from blocknet.railway.train import Train
from blocknet.signaller.automatic import IDLE, next_move
from blocknet.signaller.choosing import send_by
from blocknet.signaller.itineraries import (
    Itinerary,
    dead_ends,
    itineraries,
    out_of_reach,
    stand_offs,
)
from blocknet.signaller.routes import permissions
from blocknet.signaller.survey import Use
from blocknet.virtual.line import VirtualLine

STUCK_MS: Final = 10 * 60_000  # a train that has not moved for so long has stuck
SETTLE_MS: Final = 5 * 60_000  # between two trains
SPEED_MS: Final = 40.0
MAX_HINTS: Final = 4


class Outcome(NamedTuple):
    routes: int  # that a train was sent over
    faults: list[str]
    untried: list[str]  # signals that no train gets to


def try_routes(layout: Layout) -> Outcome:
    """One train follows another, so that what one leaves locked holds up the next.

    If one leaves anything out of its place, every route is taken twice more.
    """
    planned = itineraries(layout)
    faults = dict.fromkeys((*dead_ends(layout), *stand_offs(layout)))
    runs, judged = None, {frozenset[str]()}
    for itinerary in planned:
        runs = runs or _Runs(layout)
        fault = runs.send(itinerary)
        if itinerary.is_endless:
            runs = None  # its train is still going round
        elif not fault and (left := runs.not_at_rest()) not in judged:
            judged.add(left)
            ending = (each for each in (itinerary, *planned) if not each.is_endless)
            again = (runs.send(each) for each in ending for _ in range(2))
            fault = next(filter(None, again), "")
        if fault:
            faults[fault], runs = None, None
    routes = {route for each in planned for _, route in each.uses}
    untried = [f"{signal.post}.{signal.name}" for signal in out_of_reach(layout)]
    return Outcome(len(routes), list(faults), untried)


class _Runs:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.line = layout, VirtualLine(layout)
        self._sent = 0
        self._is_gone, self._moved_ms, self._ordered = False, 0.0, ""
        self._itinerary, self._to_come = Itinerary((), ()), list[Use]()
        self._unreleased: dict[tuple[str, str], str] = {}  # by post and part: why it is left locked
        self.line.watchers.append(self._see)
        for name in layout.posts:
            self.line.command(name, "auto")

    def send(self, itinerary: Itinerary) -> str:
        """Where and why the train sticks; empty if it gets through."""
        line, start = self.line, itinerary.uses[0][0]
        self._sent += 1
        self._itinerary, self._to_come = itinerary, list(itinerary.uses)
        train = self._train(itinerary)
        self._prescribe(train.number)
        self._is_gone, self._moved_ms = False, line.now_ms
        line.command(start.post, Command("train", train.number, start.stretch, train=train))
        while not line.run_until(self._is_over, STUCK_MS):
            is_running = any(running.train.speed_ms for running in self._trains())
            if not is_running and line.now_ms >= self._moved_ms + STUCK_MS:
                return self._stuck(itinerary, train.number)
        if line.alarms:
            where = self._where(itinerary, train.number)
            return f"A train raises an alarm {where}: {line.alarms[0].text}."
        if self._ordered:
            return f"A train cannot pass {self._ordered} without a written order."
        line.run_for(0 if itinerary.is_endless else SETTLE_MS)
        self._unreleased = dict(self._left_locked(itinerary.uses))
        return ""

    def _left_locked(self, uses: Sequence[Use]) -> Iterator[tuple[tuple[str, str], str]]:
        """The route fields that a train has not freed. It may be a later one that sticks."""
        stretches = self.layout.network.stretches
        for name, post in self.line.posts.items():
            for field, spec in post.box.spec.fields.items():
                if spec.kind != "dc" or spec.fed_by or not post.box.fields[field].latched:
                    continue
                if why := self._unreleased.get((name, field)):
                    yield (name, field), why
                for signal, route in uses:
                    handles = {lever for lever, _ in route.parts[0].levers} & {*spec.locks_route}
                    rails = (stretches[at].releases for at in route.way.path if at.post == name)
                    if signal.post == name and handles and not any(field in r for r in rails):
                        why = f"No rail on route {min(handles)} frees {field}"
                        yield (name, field), f"{why}. Name it in the releases of a stretch there."

    def _prescribe(self, number: str) -> None:
        """A signal that is to be passed twice is given its earlier route."""
        for post in self.line.posts.values():
            send_by(post, number, reversed(self._to_come))

    def _destination(self) -> str:
        """None as long as the train has to pass a signal at which its run would end."""
        to, last_stops = self._itinerary.uses[-1][1].end.post, self.layout.network.last_stops
        passes = any(
            signal.post == to and signal.place in last_stops for signal, _ in self._to_come
        )
        return "" if passes or self._itinerary.is_endless else to

    def _passes(self, post: Post, number: str, signal: str) -> None:
        if not self._to_come or self._to_come[0][0].name != signal:
            return
        del self._to_come[0]
        self._is_gone |= self._itinerary.is_endless and not self._to_come
        self._prescribe(number)
        running, to = post.territory.trains.get(number), self._destination()
        if running and running.train.booking.to != to:
            train = running.train._replace(track=running.train.booking._replace(to=to).text)
            post.territory.trains[number] = running._replace(train=train)

    def not_at_rest(self) -> frozenset[str]:
        found = set[str]()
        for name, post in self.line.posts.items():
            box, rest = post.box, Box(post.box.spec)
            moved = [
                n for n, field in box.fields.items() if field.latched != rest.fields[n].latched
            ]
            moved += [n for n, lock in box.button_locks.items() if lock != rest.button_locks[n]]
            found.update(f"{name}.{n}" for n in moved if n not in permissions(self.layout, name))
        return frozenset(found)

    def _train(self, itinerary: Itinerary) -> Train:
        stretches, first = self.layout.network.stretches, itinerary.uses[0][0]
        berths = [
            stretches[at] for signal, route in itinerary.uses for at in (signal.place, route.end)
        ]
        room_m = [berth.length_m - STAND_OFF_M for berth in berths if berth.opposite]
        booking = Booking(via=itinerary.stops, to=self._destination())
        return Train(
            str(self._sent),
            stretches[first.place].direction,
            min((Train._field_defaults["length_m"], *room_m)),
            SPEED_MS,
            track=booking.text,
            stops=tuple((post, 0.0) for post in itinerary.stops),
        )

    def _see(self, post: Post, events: list[Event]) -> None:
        for event in events:
            if isinstance(fact := event.fact, Movement):
                self._moved_ms = event.time_ms
                self._is_gone |= isinstance(fact, Gone)
                if isinstance(fact, Passes):
                    self._passes(post, fact.train, fact.signal)
            elif isinstance(fact, CommandBegun) and fact.verb == "order":
                self._ordered = f"{post.name}.{post.parse(fact.line).other}"

    def _is_over(self) -> bool:
        return self._is_gone or bool(self.line.alarms or self._ordered)

    def _trains(self) -> Iterator[Running]:
        return (r for post in self.line.posts.values() for r in post.territory.trains.values())

    def _where(self, itinerary: Itinerary, number: str) -> str:
        for post in self.line.posts.values():
            if running := post.territory.trains.get(number):
                for signal, route in (*self._to_come, *itinerary.uses):
                    if (signal.post, signal.name) == (post.name, running.waiting_at):
                        end = self.layout.network.stretches[route.end].piece
                        return f"at {post.name}.{signal.name} on its way to {route.end.post}.{end}"
                return f"on {post.name}.{post.spec.track[running.path[-1]].piece}"
        return f"at {itinerary.uses[0][0].post}"

    def _stuck(self, itinerary: Itinerary, number: str) -> str:
        posts = sorted(self.line.posts.values(), key=lambda p: number not in p.territory.trains)
        hints = ((post.name, next_move(post).reason) for post in posts)
        said = [f"  {name}: {hint}" for name, hint in hints if hint != IDLE][:MAX_HINTS]
        taken = itinerary.uses[: len(itinerary.uses) - len(self._to_come)]
        for (name, field), why in dict(self._left_locked(taken)).items():
            said += [f"  {name}: {why}"] * any(field in hint for hint in said)
        text = "\n".join((f"A train sticks {self._where(itinerary, number)}.", *said))
        return re.sub(rf"\b([Tt])rain {number}\b", r"\1he train", text)
