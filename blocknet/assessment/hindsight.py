"""How the line stood at each moment of a shift, worked out from its events alone."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from blocknet.apparatus.field import at_rest
from blocknet.assessment.whereabouts import Whereabouts, way_as_set
from blocknet.errors import BadInput
from blocknet.layout.model import Layout
from blocknet.post.commands import Command, parse_command
from blocknet.post.events import (
    CommandBegun,
    CommandRefused,
    Event,
    FieldChanged,
)
from blocknet.railway.movements import (
    Appears,
    Arrives,
    AtSignal,
    Divided,
    Gone,
    Halts,
    Movement,
    Passed,
    Passes,
    Removed,
    Reverses,
    SetBack,
    Starts,
    Waits,
    Wrecked,
)
from blocknet.railway.network import Way
from blocknet.railway.track import Place
from blocknet.signaller.routes import permissions
from blocknet.signaller.survey import survey


class PostPart(NamedTuple):
    """A signal, lever, field or lock. A signal also stands for the track that leads up to it."""

    post: str
    name: str

    def __str__(self) -> str:
        return f"{self.post}.{self.name}"


class Passage(NamedTuple):
    train: str
    time_ms: float
    lamp: bool


class Hindsight:
    def __init__(self, layout: Layout, recorded: Collection[str]) -> None:
        self.layout, self.recorded = layout, recorded
        self.signals = {
            PostPart(name, stretch.signal): stretch
            for name, post in layout.posts.items()
            for stretch in post.track.values()
            if stretch.signal
        }
        self.start_fields: dict[PostPart, PostPart] = {}  # → the signal that ends their section
        self.end_fields: dict[PostPart, PostPart] = {}
        for signal, stretch in self.signals.items():
            for section in stretch.sections:
                self._find_section_fields(signal, section)
        self.words = {
            PostPart(name, field): at_rest(spec).word
            for name, post in layout.posts.items()
            for field, spec in post.box.fields.items()
        }
        self.travel: dict[PostPart, float] = defaultdict(float)
        self.before: dict[PostPart, set[str]] = defaultdict(set)  # trains not wholly past a signal
        self.passing: dict[str, PostPart] = {}  # the signal that a train's head has last passed
        self.passages: dict[PostPart, Passage] = {}  # the last train wholly past each signal
        self.standing: dict[str, PostPart | None] = {}  # at a signal, or else on the open line
        self.overran: dict[PostPart, str] = {}
        self.left_off: dict[PostPart, str] = {}  # signals still off behind a train
        self.switched_out: set[str] = set()
        self.freed: set[PostPart] = set()  # sections given back by current, and not entered since
        self.blocked_empty: set[PostPart] = set()  # blocked with no train sent in
        self.whereabouts = Whereabouts(layout.network)
        self.shunted: dict[str, PostPart | None] = {}  # trains, and the signal that they left
        self.unreleased: set[PostPart] = set()  # route locks whose train has passed the signal
        self._entered: set[PostPart] = set()
        self._rocked: set[PostPart] = set()

    def command(self, event: Event) -> Command | None:
        if isinstance(event.fact, CommandBegun | CommandRefused):
            return self.parse(event.post, event.fact.line)
        return None

    def parse(self, post: str, line: str) -> Command | None:
        with suppress(BadInput):
            return parse_command(self.layout, post, line)
        return None

    def through(self, end: PostPart) -> list[PostPart]:
        """A section's end, and those that it runs on to where posts are switched out."""
        ends = [end]
        while end.post in self.switched_out and (onward := self.ahead(end)) and onward not in ends:
            ends.append(end := onward)
        return ends

    def place_of(self, signal: PostPart) -> Place:
        """The stretch at whose far end it stands."""
        return Place(signal.post, self.signals[signal].name)

    def way(self, signal: PostPart) -> Way:
        """As the points lie now."""
        place = self.place_of(signal)
        return way_as_set(self.layout.network, place, lambda *p: self.travel[PostPart(*p)] > 50)

    def ahead(self, signal: PostPart) -> PostPart | None:
        """The next signal that a train would come to."""
        return self.signal_at(*self.way(signal).path[-1:])

    def signal_at(self, place: Place | None = None) -> PostPart | None:
        name = place and self.layout.network.stretches[place].signal
        return PostPart(place.post, name) if place and name else None

    def on_single_line(self, permission: PostPart) -> list[str]:
        """The trains in the section that this field is the permission for, either way."""
        uses = survey(self.layout)[permission.post].permissions.get(permission.name, [])
        ends = {route.single_line for _, route in uses if route.single_line}
        both = (*ends, *(self.layout.network.stretches[end].opposing for end in ends))
        signals = filter(None, map(self.signal_at, both))
        return sorted({train for signal in signals for train in self.before[signal]})

    def in_the_way(self, signal: PostPart) -> list[str]:
        """The trains that one let past `signal` could run into."""
        ahead = self.ahead(signal)
        if ahead is None:
            return []
        trains = self.before[ahead] - self.before[signal]
        return sorted(n for n in trains if self.passing.get(n) != ahead or n in self.standing)

    def awaits_no_train(self, section: PostPart) -> bool:
        """Whether it is known that none has been sent in, and it has not been blocked so yet."""
        is_used = section in self._entered or self.before[section] or section in self.blocked_empty
        return section.post in self.recorded and not is_used

    def see(self, event: Event, command: Command | None) -> None:
        post, fact = event.post, event.fact
        if isinstance(fact, FieldChanged):
            self._see_field(PostPart(post, fact.field), fact.word)
        elif isinstance(fact, Movement):
            self._see_train(event, fact)
        elif isinstance(fact, CommandBegun) and command:
            locks = self.layout.posts[post].box.key_locks
            if command.verb in ("pull", "restore"):
                self.travel[PostPart(post, command.item)] = command.amount
                self.left_off.pop(PostPart(post, command.item), None)
            elif command.verb == "shunt":
                self._see_shunt(post, command.item, command.other)
            elif command.verb in ("rock", "battery"):
                self._rocked.add(PostPart(post, command.item))
            elif command.verb == "put" and locks[command.other].through:
                self.switched_out.add(post)
            elif command.verb == "take" and any(
                lock.through and lock.key == command.item for lock in locks.values()
            ):
                self.switched_out.discard(post)

    def _see_shunt(self, post: str, train: str, piece: str) -> None:
        self.shunted.setdefault(train, self.standing.get(train))
        track, was = self.layout.posts[post].track, self.whereabouts.places.get(train)
        facing = self.layout.network.stretches[was].direction if was else ""
        ways = (stretch for stretch in track.values() if stretch.piece == piece)
        stretch = max(ways, key=lambda stretch: stretch.direction == facing)
        self.whereabouts.places[train] = Place(post, stretch.name)

    def _see_field(self, field: PostPart, word: str) -> None:
        if word == "free":
            self.unreleased.discard(field)
        was, self.words[field] = self.words[field], word
        section = self.start_fields.get(field)
        if section and word == "blocked":
            if section not in self._entered:
                self.blocked_empty.add(section)
            self._entered.discard(section)
            self._rocked.discard(field)
        elif section and (was, word) == ("blocked", "free"):
            self.blocked_empty.discard(section)
            if field not in self._rocked:
                self.freed.add(section)

    def _see_train(self, event: Event, movement: Movement) -> None:
        train, direction = movement.train, movement.direction
        signal = PostPart(event.post, movement.signal if isinstance(movement, AtSignal) else "")
        match movement:
            case Appears() | Waits():
                self.before[signal].add(train)
                self.standing[train] = signal
                self.whereabouts.places[train] = self.place_of(signal)
            case Reverses() if train not in self.shunted:
                self._stand_at(train, self.whereabouts.turn(train, self.recorded))
            case SetBack() if train in self.shunted:
                self._stand_at(train, self.whereabouts.places.get(train))
            case Arrives(stretch=on) if section := self._section_to(event.post, direction, on):
                self.whereabouts.places[train] = self.place_of(section)
                self.before[section].add(train)
            case Divided(part_of=whole) if section := self._section_of(
                whole, event.post, direction
            ):
                self.before[section].add(train)
                self.standing[train] = None
            case Halts() | Wrecked():
                self.standing[train] = None
            case Starts():
                self.standing.pop(train, None)
                self._forget_overrun(train)
            case Passes(authority=authority):
                self.passing[train] = signal
                self.before[signal].add(train)
                if (ahead := self.ahead(signal)) and ahead.post in self.recorded:
                    self.before[ahead].add(train)
                    self._entered.add(ahead)
                    self.freed.discard(ahead)
                    self.blocked_empty.discard(ahead)
                lever = self.layout.posts[signal.post].box.levers[signal.name]
                if authority == "signal" and not lever.arm_drop:
                    self.left_off[signal] = train
                if authority != "shunt":
                    self._see_sent(train, signal)
                if authority == "none":
                    self.overran[signal] = train
            case Passed(lamp=lamp):
                self.before[signal].discard(train)
                self.passages[signal] = Passage(train, event.time_ms, lamp)
            case SetBack() if (last := self.passing.get(train)) and last.post == event.post:
                self._forget(train)
                self.before[last].add(train)
                self.whereabouts.places[train] = self.place_of(last)
            case Gone() | Removed():
                self._forget(train)
                self.whereabouts.places.pop(train, None)
                self.shunted.pop(train, None)

    def _see_sent(self, train: str, signal: PostPart) -> None:
        self.shunted.pop(train, None)
        self.whereabouts.places.pop(train, None)
        if (path := self.way(signal).path) and path[-1].post in self.recorded:
            self.whereabouts.places[train] = path[-1]
        for lock, uses in survey(self.layout)[signal.post].locks.items():
            is_ours = any(route.signal == signal.name for _, route in uses)
            if is_ours and self.words[PostPart(signal.post, lock)] == "blocked":
                self.unreleased.add(PostPart(signal.post, lock))

    def _stand_at(self, train: str, place: Place | None) -> None:
        self._forget(train)
        self.standing[train] = signal = self.signal_at(place)
        if signal:
            self.before[signal].add(train)

    def _forget(self, train: str) -> None:
        for trains in self.before.values():
            trains.discard(train)
        self.passing.pop(train, None)
        self.standing.pop(train, None)
        self._forget_overrun(train)

    def _forget_overrun(self, train: str) -> None:
        self.overran = {signal: n for signal, n in self.overran.items() if n != train}

    def _section_of(self, train: str, post: str, direction: str) -> PostPart | None:
        place = self.whereabouts.places.get(train)
        on = place.stretch if place and place.post == post else ""
        return self._section_to(post, direction, on) or self._section_to(post, direction)

    def _section_to(self, post: str, direction: str, on: str = "") -> PostPart | None:
        track = self.layout.posts[post].track
        for stretch in [track[on]] if on in track else track.values():
            if stretch.section and stretch.signal and stretch.direction == direction:
                return PostPart(post, stretch.signal)
        return None

    def _find_section_fields(self, signal: PostPart, end: Place) -> None:
        box = self.layout.posts[signal.post].box
        levers = {signal.name, *box.levers[signal.name].routes}
        section = PostPart(end.post, self.layout.posts[end.post].track[end.stretch].signal)
        for wire in box.wires.values():
            spec = box.fields[wire.field]
            acts_on = {*spec.holds, *spec.holds_jointly, *spec.lever_lock, *spec.button_lock}
            is_permission = wire.field in permissions(self.layout, signal.post)
            if wire.peer == end.post and levers & acts_on and not is_permission:
                self.start_fields[PostPart(signal.post, wire.field)] = section
                self.end_fields[PostPart(wire.peer, wire.far_field)] = section
