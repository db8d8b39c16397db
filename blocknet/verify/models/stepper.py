"""One post's apparatus, worked by the product's own code. Each step is worked out only once."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from blocknet.apparatus import button, frame, keys
from blocknet.apparatus.box import Box
from blocknet.apparatus.circuits import FOREIGN_MA, WIRE_DEFECTS, Circuits, Damage
from blocknet.apparatus.field import DOWN, STIFF_MA, SURE_MA, TEETH, UP
from blocknet.apparatus.messages import (
    CircuitMessage,
    ContactMoved,
    Pulse,
)
from blocknet.apparatus.parts import IN_HAND, WireSpec
from blocknet.apparatus.stroke import BUTTON_NOTCHES, RIGHT_DOWN
from blocknet.post.commands import WEAK_OHM
from blocknet.verify.cones.cut import Site
from blocknet.verify.cones.depths import dabs
from blocknet.verify.models.speeds import Speed, bands
from blocknet.verify.terms import (
    AGAIN,
    EASED,
    FIELD,
    KEY_LOCK,
    LEVER,
    LOCK,
    PART_WAY,
    Component,
    Grain,
    Transition,
)


class Packet(NamedTuple):
    """A change of contact, or the two half-waves of one cycle, on its way to `peer`."""

    peer: str
    wire: str
    messages: tuple[CircuitMessage, ...]

    @property
    def is_pulse(self) -> bool:
        return isinstance(self.messages[0], Pulse)

    @property
    def opens(self) -> bool:
        return self.messages == (ContactMoved(self.wire, False),)


Step = tuple[int, tuple[Packet, ...]]


class Stepper:
    """States are numbered as they are met; the one at rest is 0."""

    def __init__(self, site: Site, grain: Grain) -> None:
        self.site, self.grain = site, grain
        self.states: list[Circuits] = []
        self._actors = site.actors
        self._numbers: dict[Hashable, int] = {}
        self._transitions: dict[int, dict[Transition, None]] = {}
        self._steps: dict[tuple[int, Transition | Packet], Step] = {}
        self._speeds: dict[str, list[Speed]] = {}
        self._free_ends: dict[int, list[WireSpec]] = {}
        self.number(Circuits(Box(site.box)))

    def number(self, circuits: Circuits) -> int:
        number = self._numbers.setdefault(circuits.frozen(), len(self.states))
        if number == len(self.states):
            self.states.append(circuits)
        return number

    def transitions(self, state: int) -> dict[Transition, None]:
        """The commands that nothing refuses."""
        if state not in self._transitions:
            found = [each for actor in self._actors for each in self.commands(state, actor)]
            self._transitions[state] = dict.fromkeys((*found, *self._stray(self.states[state])))
        return self._transitions[state]

    def allows(self, state: int, command: Transition) -> bool:
        if state in self._transitions or command.verb in ("current", "swing", "beat"):
            return command in self.transitions(state)
        name = command.other if command.verb in ("take", "put") else command.item
        return any(command in self.commands(state, a) for a in self._actors if a.name == name)

    def commands(self, state: int, actor: Component) -> Iterator[Transition]:
        """Those for one of the site's actors."""
        circuits, name = self.states[state], actor.name
        box = circuits.box
        if actor.kind == LEVER:
            yield from self._pulls(box, name)
        elif actor.kind == FIELD:
            yield from self._strokes(circuits, name, self.site.buttons[name])
        elif actor.kind == KEY_LOCK:
            yield from self._turns(circuits, name)
        if actor.kind == LOCK or (actor.kind == KEY_LOCK and name in box.relays):
            held = box.button_locks[name].pulled if actor.kind == LOCK else box.relays[name].pushed
            if held or not button.why_not_press(box, name):
                yield Transition("letgo" if held else "press", actor.post, name)

    def free_ends(self, state: int) -> list[WireSpec]:
        """The wires whose field here is free, and not switched out."""
        if state not in self._free_ends:
            circuits = self.states[state]
            free = circuits.wires_of(*(n for n, f in circuits.box.fields.items() if f.rod_up))
            self._free_ends[state] = [wire for wire in free if not circuits.onward(wire)]
        return self._free_ends[state]

    def can_miss(self, state: int, wire: str) -> bool:
        """Whether a touch on a free field's button could lose it a pulse from this wire."""
        box = self.states[state].box
        fields = [box.fields[n] for n in box.spec.wiring.in_series[box.spec.wires[wire].field]]
        is_free = any(field.button == UP and not field.latched for field in fields)
        return is_free and any(field.teeth for field in fields)

    def step(self, state: int, cause: Transition | Packet) -> Step:
        """The state after one movement, one cycle or one packet, and what it sends."""
        step = self._steps.get((state, cause))
        if step is None:
            circuits = self.states[state].copy()
            if isinstance(cause, Packet):
                for message in cause.messages:
                    circuits.hear(message)
                    circuits.settle()
            else:
                self.perform(circuits, cause)
                circuits.settle()
            packets = tuple(p for p in _packets(circuits) if p.wire not in self.site.unwatched)
            step = self._steps[state, cause] = self.number(circuits), packets
        return step

    def perform(self, circuits: Circuits, transition: Transition) -> None:
        box, item = circuits.box, transition.item
        fields = self.site.buttons.get(item, (item,))
        match transition.verb:
            case "pull" | "restore":
                box.move(item, transition.amount)
                if transition.amount == EASED:
                    box.move(item, PART_WAY)
            case "press":
                box.press(fields[0], transition.amount or RIGHT_DOWN)
            case "letgo" | "hold":
                self._let_go(box, transition)
            case "swing":
                circuits.swing_crank(item)
            case "crank":
                for polarity in (1, -1):
                    circuits.half_wave(fields[0], polarity, transition.hz, transition.missed)
            case "current":
                for polarity in (1, -1):
                    circuits.hear(Pulse(item, polarity, 1.0, FOREIGN_MA, False))
            case "beat":
                for wire in box.spec.wires.values():
                    if wire.peer == item:
                        box.bell_current(wire.field)
            case "take":
                box.take(item)
            case "put":
                box.put(item, transition.other)
            case "drop":
                box.drop_arm(item)
            case "rail":
                circuits.rail_current(item)
            case "fault" if transition.other in WIRE_DEFECTS:
                for wire in circuits.wires_of(item):
                    circuits.damage(
                        wire, _damaged(circuits.wires[wire.name].near, transition.other)
                    )
            case "fault":
                box.set_defects(item, {*box.fields[item].defects, transition.other})

    def _let_go(self, box: Box, transition: Transition) -> None:
        fields = self.site.buttons.get(transition.item)
        if not fields:
            box.let_go(transition.item)
            return
        is_notched = box.fields[fields[0]].depth >= BUTTON_NOTCHES[0]
        box.let_go(fields[0], transition.verb == "hold" and is_notched)
        if BUTTON_NOTCHES[1] not in self.site.delicate.get(transition.item, ()):
            for name in fields:
                # Only a signal can tell on which notch such a button rests.
                if box.fields[name].reach and not box.spec.fields[name].locks_route:
                    box.fields[name] = box.fields[name]._replace(reach=0)

    def _pulls(self, box: Box, name: str) -> Iterator[Transition]:
        stands = box.levers[name].travel
        for travel in (0, 100) if self.grain == Grain.WHOLE else (0, 100, PART_WAY):
            if travel != stands and not frame.why_not_move(box, name, travel):
                verb = "pull" if travel > stands else "restore"
                yield Transition(verb, self.site.name, name, amount=travel)
        if stands == PART_WAY and not frame.why_not_move(box, name, EASED):
            yield Transition("restore", self.site.name, name, amount=EASED)

    def _turns(self, circuits: Circuits, name: str) -> Iterator[Transition]:
        box, lock = circuits.box, circuits.box.spec.key_locks[name]
        if box.has_key(name):
            verb, refusal = "take", keys.why_not_take(box, lock.key)
        elif box.keys[lock.key] == IN_HAND:
            verb, refusal = "put", keys.why_not_put(box, lock.key, name)
        else:
            return
        if not (refusal or (lock.through and circuits.why_not_switch(name))):
            yield Transition(verb, self.site.name, lock.key, name)

    def _stray(self, circuits: Circuits) -> Iterator[Transition]:
        """Current that comes with no stroke in the cone."""
        box, post = circuits.box, self.site.name
        for wire in self.site.unwatched:
            yield from (
                Transition("current", post, wire, amount=cycles) for cycles in self._lengths()
            )
        for peer in dict.fromkeys(
            w.peer for w in box.spec.wires.values() if self.site.broken_ratchet
        ):
            yield from (Transition("swing", post, peer, amount=beats) for beats in self._lengths())
        symmetric = (n for n, field in box.fields.items() if "symmetric-teeth" in field.defects)
        for peer in dict.fromkeys(wire.peer for wire in circuits.wires_of(*symmetric)):
            yield from (Transition("beat", post, peer, amount=beats) for beats in self._lengths())

    def _strokes(
        self, circuits: Circuits, name: str, fields: tuple[str, ...]
    ) -> Iterator[Transition]:
        box, post = circuits.box, self.site.name
        field = box.fields[fields[0]]
        stands, depth = field.button, field.depth
        if field.is_under_hand:
            yield Transition("letgo", post, name)
        elif button.why_not_press(box, fields[0]):
            return
        again = "" if depth < BUTTON_NOTCHES[0] else AGAIN
        if depth < RIGHT_DOWN and self.grain != Grain.WHOLE:
            yield Transition("press", post, name, again)
            is_delicate = name in self.site.delicate
            for to in self.site.delicate.get(name) or dabs(box.spec, fields):
                if to > depth:
                    verb, other = (
                        "press" if is_delicate else "dab",
                        AGAIN * (to < BUTTON_NOTCHES[0]),
                    )
                    yield Transition(verb, post, name, again or other, amount=to)
        if self.grain == Grain.DELAYED and stands != DOWN:
            return
        verb = "crank" if stands == DOWN else "block"
        if verb == "block":
            yield Transition(verb, post, name, again, amount=TEETH, hz=box.spec.profile.normal_hz)
        if self.grain != Grain.WHOLE:
            for speed in self._speeds_of(circuits, fields[0]):
                yield from (
                    Transition(verb, post, name, again * (verb == "block"), "", n, *speed)
                    for n in self._lengths()
                )

    def _lengths(self) -> range:
        first = TEETH if self.grain == Grain.WHOLE else 1
        return range(1 if self.grain == Grain.DELAYED else TEETH, first - 1, -1)

    def _speeds_of(self, circuits: Circuits, field: str) -> list[Speed]:
        """One speed of the crank for each thing that a cycle can do in this button's loop."""
        if circuits.why_open(field):
            return []
        if field not in self._speeds:
            self._speeds[field] = bands(
                circuits.box.spec.profile,
                lambda hz: circuits.copy().half_wave(field, 1, hz).current_ma,
                (SURE_MA, STIFF_MA) if self.site.has_stiff_loop else (SURE_MA,),
            )
        return self._speeds[field]


def _damaged(damage: Damage, kind: str) -> Damage:
    if kind == "weak":
        return damage._replace(added_ohm=WEAK_OHM)
    return damage._replace(cut=True) if kind == "cut" else damage._replace(crossed=True)


def _packets(circuits: Circuits) -> list[Packet]:
    packets: list[Packet] = []
    halves: dict[str, Pulse] = {}
    for peer, message in circuits.outgoing:
        wire = message.wire
        if not isinstance(message, Pulse):
            packets.append(Packet(peer, wire, (message,)))
        elif wire in halves:
            packets.append(Packet(peer, wire, (halves.pop(wire), message)))
        else:
            halves[wire] = message
    assert not halves
    circuits.outgoing.clear()
    return packets
