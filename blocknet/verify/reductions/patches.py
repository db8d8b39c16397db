"""The few parts of a box that one movement involves, as a box of their own.

A patch has all that the movement can move, and all that is named together with the moving parts.
As with a cone, whatever is left out could only have held them.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, MutableMapping
from dataclasses import fields, replace
from typing import Final, cast

from blocknet.apparatus.circuits import Circuits, Wire
from blocknet.apparatus.field import TEETH
from blocknet.apparatus.parts import BoxSpec, Parts
from blocknet.verify.cones.cut import Site, cut_box
from blocknet.verify.models.speeds import Speed
from blocknet.verify.models.stepper import Stepper
from blocknet.verify.models.track_rules import View
from blocknet.verify.reductions.classes import Face
from blocknet.verify.terms import FIELD, KEY, KEY_LOCK, LEVER, LOCK, Component, Grain

_STATES: Final = {
    FIELD: "fields",
    LEVER: "levers",
    LOCK: "button_locks",
    KEY: "keys",
    KEY_LOCK: "relays",
}
_UNNAMED: Final = ("name", "label", "kind", "loop_via", "freed_via")  # contacts are the classes'


class Patch(Stepper):
    """A stepper that forgets its teeth and wires, and is shown its fields' faces instead."""

    def __init__(self, site: Site, parts: Iterable[Component]) -> None:
        box = cut_box(site.box, set(parts))
        # Whether a sector's pawl holds the button is the class's affair.
        specs = {
            name: replace(spec, full_pawl=False, loop_via=(), freed_via=())
            for name, spec in box.fields.items()
        }
        self._ac = [name for name, spec in specs.items() if spec.kind == "ac"]
        super().__init__(replace(site, box=replace(box, fields=specs)), Grain.DELAYED)
        self.parts = tuple(
            Component(site.name, kind, name)
            for kind in _STATES
            for name in _table(self.states[0].box, kind)
        )
        self._seen: dict[tuple[Hashable, ...], int] = {}
        self._views: dict[int, View] = {}
        self._shown: dict[tuple[int, Face], int | None] = {}

    def number(self, circuits: Circuits) -> int:
        states = circuits.box.fields
        for name in self._ac:
            states[name] = states[name]._replace(teeth=TEETH * states[name].latched)
        circuits.wires = dict.fromkeys(circuits.wires, Wire())
        return super().number(circuits)

    def state_in(self, view: View) -> int:
        values = tuple([view[part] for part in self.parts])
        if values not in self._seen:
            circuits = self.states[0].copy()
            for part, value in zip(self.parts, values, strict=True):
                _table(circuits.box, part.kind)[part.name] = value
            self._seen[values] = super().number(circuits)
        return self._seen[values]

    def view_of(self, state: int) -> View:
        if state not in self._views:
            box = self.states[state].box
            self._views[state] = {part: _table(box, part.kind)[part.name] for part in self.parts}
        return self._views[state]

    def show(self, state: int, names: Iterable[str], face: Face) -> int | None:
        """The state with these pawls; None if its buttons do not stand as the face has them."""
        if (state, face) not in self._shown:
            circuits = self.states[state].copy()
            box, agrees = circuits.box, True
            # Current passes a third field last, and the rods' contacts act at each step.
            named = zip(names, face, strict=True)
            in_turn = sorted(named, key=lambda field: bool(box.spec.fields[field[0]].follows))
            for name, (button, latched, caught) in in_turn:
                agrees = agrees and box.fields[name].button == button
                box.fields[name] = box.fields[name]._replace(latched=latched, caught=caught)
                box.rock(name, 0)  # moves nothing but the contacts
            self._shown[state, face] = self.number(circuits) if agrees else None
        return self._shown[state, face]

    def _speeds_of(self, circuits: Circuits, field: str) -> list[Speed]:
        return []


class Patcher:
    """Which parts of a box are named in which other's settings, whatever the setting is."""

    def __init__(self, site: Site) -> None:
        self.site, box = site, site.box
        specs = {
            Component(site.name, kind, name): spec
            for kind in _STATES
            for name, spec in _specs(box, kind).items()
        }
        self._called: dict[str, list[Component]] = defaultdict(list)
        for part in specs:
            self._called[part.name].append(part)
        self._near: dict[Component, set[Component]] = {part: {part} for part in specs}
        self._tied: dict[Component, set[Component]] = defaultdict(set)  # never without these
        for part, spec in specs.items():
            for setting in (each.name for each in fields(spec) if each.name not in _UNNAMED):  # type: ignore[arg-type]
                for other in self.called(_texts(getattr(spec, setting))):
                    self._near[part].add(other)
                    self._near[other].add(part)
                    if setting in ("fed_by", "through", "key"):
                        self._tied[part].add(other)
                    if setting == "fed_by":
                        self._tied[other].add(part)
        self.everything = set(specs)

    def called(self, names: Iterable[str]) -> set[Component]:
        return {part for name in names for part in self._called.get(name, ())}

    def alone(self, parts: Iterable[Component]) -> Patch:
        """For a movement that nothing can refuse, and that moves others only over contacts."""
        found = list(parts)
        for part in found:
            found += self._tied[part].difference(found)
        return Patch(self.site, found)

    def for_commands(self, actor: Component) -> Patch:
        moving = self.called(self._moving(actor))
        near = {other for part in moving for other in self._near[part]}
        return self.alone(near | self.called(self._holding(moving, near)))

    def for_rail(self, item: str) -> Patch:
        """At a post that is switched out, the rail releases nothing."""
        box = self.site.box
        field = box.button_locks[item].field if item in box.button_locks else ""
        switches = (lock for lock in box.wiring.contact_boxes if field in _texts(lock.through))
        return self.alone(self.called([item, *(lock.name for lock in switches)]))

    def _moving(self, actor: Component) -> list[str]:
        box, name = self.site.box, actor.name
        if actor.kind == FIELD:
            return [*self.site.buttons[name]]
        if actor.kind == KEY_LOCK:
            lock = box.key_locks[name]
            return [name, lock.key, *_texts(lock.through)]
        return [name]

    def _holding(self, moving: set[Component], near: set[Component]) -> Iterator[str]:
        """What is involved by way of a third part."""
        box = self.site.box
        levers = {part.name for part in moving if part.kind == LEVER}
        handles = {handle for lever in levers for handle in box.levers[lever].routes}
        for name, field in box.fields.items():
            if handles.intersection(field.locks_route):
                yield name
            if levers.intersection(field.lever_lock):
                yield from field.lever_lock
        for part in near:
            for name in box.wiring.coupled.get(part.name, ()):
                yield from (name, *box.fields[name].holds_jointly)
        for handle, pinned in box.wiring.linked.items():
            if pinned and levers.intersection((handle, *pinned)):
                yield from (handle, *pinned, *box.levers[handle].needs)
                yield from (name for name, bolt in box.levers.items() if len(bolt.bolts) > 1)


def _table(parts: Parts, kind: str) -> MutableMapping[str, Hashable]:
    return cast(MutableMapping[str, Hashable], getattr(parts, _STATES[kind]))


def _specs(box: BoxSpec, kind: str) -> Mapping[str, object]:
    return box.key_locks if kind == KEY_LOCK else getattr(box, _STATES[kind])


def _texts(value: object) -> list[str]:
    """Those in a setting. Of a table it is the keys."""
    if isinstance(value, str):
        return [value]
    items = value if isinstance(value, tuple | Mapping) else ()
    return [text for item in items for text in _texts(item)]
