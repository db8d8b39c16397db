"""A layout as a web of components: which can move which, and which can only hold which.

A *cone* is a set of components that includes everything able to move one of them. Those outside
it can only hold those inside, so the cone on its own can do all that it can do in the layout.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Final

from blocknet.apparatus.contact import Contact
from blocknet.layout.duties import lamp_checks, releases_by_hand, station_track
from blocknet.layout.model import Layout, PostLayout
from blocknet.railway.track import Place
from blocknet.verify.cones.topography import Topography
from blocknet.verify.terms import (
    FIELD,
    KEY,
    KEY_LOCK,
    LEVER,
    LOCK,
    TRACK,
    Component,
    Hazard,
    Transition,
)

Cone = frozenset[Component]
_KINDS: Final = ("section", "track", "crossing", "platform")  # each may lean on those before


class Web:
    """`faults` are transitions that an instructor makes before anything else happens."""

    def __init__(self, layout: Layout, faults: tuple[Transition, ...] = ()) -> None:
        self.layout, self.faults = layout, faults
        self.order = {name: index for index, name in enumerate(layout.posts)}
        self.track = layout.network.stretches
        self.platforms = station_track(layout)
        self.lamp_checks = lamp_checks(layout)
        self.releases = releases_by_hand(layout)
        self.topography = Topography(layout.network, self.platforms)
        self._movers: dict[Component, set[Component]] = {}
        self._links: dict[Component, set[Component]] = defaultdict(set)
        for post in layout.posts.values():
            self._add_fields(post)
            self._add_frame(post)
            self._add_track(post)
        self.everything: Cone = frozenset(self._movers)
        self.end_fields = {
            place: field
            for place in self.topography.admitted_by
            if (field := self._end_field(place))
        }

    def cone(self, components: Iterable[Component], within: Cone = frozenset()) -> Cone:
        """`within`, a cone already, with these components and all that can move them."""
        found, pending = set(within), list(components)
        while pending:
            if (component := pending.pop()) not in found:
                found.add(component)
                pending += self._movers[component]
        return frozenset(found)

    def linked(self, component: Component) -> set[Component]:
        return self._links[component]

    def around(self, cone: Cone) -> set[Component]:
        return {other for component in cone for other in self._links[component]} - cone

    def hazards(self) -> dict[Hazard, Cone]:
        """All that must be proved, each with the least cone in which it can be judged."""
        circuits = {
            Hazard("circuit", "", wire.name): self.cone(self.ends(post.name, wire.field))
            for post in self.layout.posts.values()
            for wire in post.box.wires.values()
        }
        found: dict[Hazard, Cone] = {}
        for place in sorted(self.track, key=lambda place: self.track[place].from_m):
            for hazard, components in self._hazards_at(place):
                found[hazard] = self.cone(components, found.get(hazard, frozenset()))
        # A faulty circuit is soon judged alone, and slowly among trains.
        faulty = {h: cone for h, cone in circuits.items() if self.is_faulty(cone)}
        return (
            faulty | dict(sorted(found.items(), key=lambda h: _KINDS.index(h[0].kind))) | circuits
        )

    def _hazards_at(self, place: Place) -> Iterator[tuple[Hazard, Iterable[Component]]]:
        network, yard = self.layout.network, self.yard(place).name
        yield Hazard("track", place.post, yard), self._with_points(place)
        if self.track[place].section:
            yield Hazard("section", *place), self.of_section(place)
        if place not in self.platforms and len(near := network.conflicts(place)) > 1:
            yield Hazard("crossing", place.post, yard), self._with_all_points(near)
        if ends := self.topography.meetings.get(place):
            near = (place, *network.behind[place], *chain(*ends))
            yield Hazard("platform", *place), self._with_all_points(near)

    def _with_all_points(self, places: Iterable[Place]) -> Iterator[Component]:
        for post, _, first in set(map(self.yard, places)):
            for name in self.layout.posts[post].track:
                if self.yard(Place(post, name)).name == first:
                    yield from self._with_points(Place(post, name))

    def _with_points(self, place: Place) -> Iterator[Component]:
        """The route locks that hold them are sure to be needed, so they come at once."""
        post, points, yard = (
            self.layout.posts[place.post],
            self.track[place].points,
            self.yard(place),
        )
        yield yard
        if points:
            yield Component(post.name, LEVER, points)
            levers = post.box.levers
            signals = (
                s.signal for n, s in post.track.items() if self.yard(Place(post.name, n)) == yard
            )
            handles = {
                h
                for name in signals
                if name
                for h in levers[name].routes
                if points in levers[h].needs
            }
            locks = (
                name for name, field in post.box.fields.items() if handles & {*field.locks_route}
            )
            yield from _components(post.name, FIELD, locks)

    def of_section(self, end: Place) -> Iterator[Component]:
        """On a single line it is judged together with the section the other way."""
        for place in filter(None, (end, self.track[end].opposing)):
            yield from map(self.yard, (place, *self.topography.admitted_by.get(place, ())))
            if place in self.end_fields:
                field, locks = (
                    self.end_fields[place],
                    self.layout.posts[place.post].box.button_locks,
                )
                yield from self.ends(place.post, field)
                yield from _components(
                    place.post, LOCK, (n for n in locks if locks[n].field == field)
                )

    def yards_of(self, hazard: Hazard) -> set[Component]:
        """The track where it is. A section's is that at both its ends."""
        place = Place(hazard.post, hazard.name)
        signals = self.topography.admitted_by.get(place, ()) if hazard.kind == "section" else ()
        return set(map(self.yard, (place, *signals)))

    def fewest_pulls(self) -> dict[Hazard, float]:
        """How many signals must be cleared before a train can come to a section or a yard."""
        before, found = self.topography.signals_before(), {}
        for place, pulls in sorted(before.items(), key=lambda item: -item[1]):
            yard = self.yard(place).name
            found[Hazard("track", place.post, yard)] = pulls
            found[Hazard("crossing", place.post, yard)] = pulls
            found[Hazard("section", *place)] = found[Hazard("platform", *place)] = pulls
        return found

    def is_faulty(self, cone: Cone) -> bool:
        return any(
            self.defects(post, name) or not self.layout.posts[post].box.profile.miss_together
            for post, kind, name in cone
            if kind == FIELD
        )

    def ends(self, post: str, field: str) -> list[Component]:
        """A field, and then its partners."""
        wires = self.layout.posts[post].box.wiring.wires.get(field, ())
        return [
            Component(post, FIELD, field),
            *(Component(w.peer, FIELD, w.far_field) for w in wires),
        ]

    def _is_switched(self, field: Component) -> bool:
        boxes = self.layout.posts[field.post].box.wiring.contact_boxes
        return any(field.name in pair for lock in boxes for pair in lock.through)

    def yard(self, place: Place) -> Component:
        return Component(place.post, TRACK, self.topography.yards[place].stretch)

    def defects(self, post: str, field: str) -> set[str]:
        set_now = (
            fault.other for fault in self.faults if (fault.post, fault.item) == (post, field)
        )
        return {*self.layout.posts[post].box.fields[field].defects, *set_now}

    def loop_defects(self, post: str, field: str) -> set[str]:
        """Those of every field that current from this one's button can pass."""
        box = self.layout.posts[post].box
        own = box.fields[field].button
        found = {defect for name in own for defect in self.defects(post, name)}
        wires = [wire for name in own for wire in box.wiring.wires.get(name, ())]
        for wire in wires:
            far = self.layout.posts[wire.peer].box.wiring
            pairs = (p for lock in far.contact_boxes for p in lock.through if wire.far_field in p)
            through = [name for pair in pairs for name in pair if name != wire.far_field]
            for name in (*far.in_series[wire.far_field], *through):
                found |= self.defects(wire.peer, name)
            wires += (on for name in through for on in far.wires[name] if on not in wires)
        return found

    def _join(
        self,
        component: Component,
        movers: Iterable[Component] = (),
        holders: Iterable[Component] = (),
    ) -> None:
        movers = set(movers)
        self._movers.setdefault(component, set()).update(movers)
        for other in (*movers, *holders):
            self._links[component].add(other)
            self._links[other].add(component)

    def _add_fields(self, post: PostLayout) -> None:
        box, at = post.box, post.name
        for name, spec in box.fields.items():
            own, *partners = self.ends(at, name)
            fields = [*spec.follows]
            fields += [
                n for n, f in box.fields.items() if {*f.holds_jointly} & {*spec.holds_jointly}
            ]
            # The rest of its button moves a field that has no wire. With a stiff field every
            # winding of the loop counts, and with a crossed wire every contact.
            needs_loop = bool({"stiff", "crossed"} & self.loop_defects(at, name))
            if needs_loop or not partners:
                fields += spec.button
            # A post that switches out makes a cone dear. It is left out until it is needed, and
            # meanwhile current may come from it at any time.
            stands_alone = not (needs_loop or self._is_switched(own))
            afar = [*filter(self._is_switched, partners)] if stands_alone else []
            levers = (*spec.button_lock, *spec.lever_lock, *spec.locks_route, spec.cam28)
            movers = [
                *(set(partners) - set(afar)),
                *_components(at, FIELD, fields),
                *_components(at, LEVER, levers),
            ]
            movers += _contacts(post, (*spec.fed_by, *spec.loop_via, *spec.freed_via))
            held = _components(at, LEVER, (*spec.holds, *spec.proves, *spec.holds_jointly))
            held += _components(at, FIELD, spec.needs_at_rest)
            self._join(own, movers, [*held, *afar, *_components(at, FIELD, spec.button)])
        for name, lock in box.button_locks.items():
            movers = [*_components(at, FIELD, [lock.field]), *_contacts(post, lock.fed_by)]
            self._join(Component(at, LOCK, name), movers)

    def _add_frame(self, post: PostLayout) -> None:
        box, at = post.box, post.name
        for name, lever in box.levers.items():
            held = _components(at, LEVER, (*lever.needs, *lever.conflicts, *lever.bolts))
            handles = _components(at, LEVER, lever.routes)
            self._join(Component(at, LEVER, name), (), [*held, *handles])
            for handle in handles:  # any one of them will do, so a cone has all or none
                self._join(handle, handles)
        for name, key in box.keys.items():
            locks = [lock.name for lock in box.key_locks.values() if lock.key == name]
            movers = [*_components(at, KEY, key.ring), *_components(at, KEY_LOCK, locks)]
            self._join(Component(at, KEY, name), movers)
        for name, lock in box.key_locks.items():
            component = Component(at, KEY_LOCK, name)
            held = [*_components(at, FIELD, [lock.field]), *_components(at, LEVER, lock.opens)]
            held += _components(at, KEY_LOCK, lock.needs)
            self._join(
                component, [Component(at, KEY, lock.key), *_contacts(post, lock.fed_by)], held
            )
            for magnet in _magnets(post, lock.releases):
                self._join(magnet, [component])
            for pair in lock.through:
                for field in pair:
                    self._join(
                        Component(at, FIELD, field), [component, *_components(at, FIELD, pair)]
                    )

    def _add_track(self, post: PostLayout) -> None:
        for name, stretch in post.track.items():
            place = Place(post.name, name)
            yard = self.yard(place)
            near = (stretch.to, stretch.to_reversed, *self.layout.network.conflicts(place))
            held = [
                *map(self.yard, filter(None, near)),
                *_components(post.name, LEVER, [stretch.points]),
            ]
            self._join(yard, _components(post.name, LEVER, [stretch.signal]), held)
            for magnet in _magnets(post, stretch.releases):
                self._join(magnet, [yard])

    def _end_field(self, section: Place) -> str:
        """The field at a section's end whose partner holds the signals at its entry."""
        box = self.layout.posts[section.post].box
        for wire in box.wires.values():
            far = self.layout.posts[wire.peer].box.fields[wire.far_field]
            if not self._is_switched(Component(section.post, FIELD, wire.field)) and all(
                place.post == wire.peer and self._holds(place, {*far.holds, *far.holds_jointly})
                for place in self.topography.admitted_by[section]
            ):
                return wire.field
        return ""

    def _holds(self, signal_at: Place, levers: set[str]) -> bool:
        signal = self.layout.posts[signal_at.post].box.levers[self.track[signal_at].signal]
        return bool(levers & {signal.name, *signal.routes})


def _components(post: str, kind: str, names: Iterable[str]) -> list[Component]:
    return [Component(post, kind, name) for name in names if name]


def _magnets(post: PostLayout, names: Iterable[str]) -> Iterator[Component]:
    for name in names:
        yield Component(post.name, LOCK if name in post.box.button_locks else FIELD, name)


def _contacts(post: PostLayout, contacts: Iterable[Contact]) -> Iterator[Component]:
    box = post.box
    kinds = {FIELD: box.fields, LOCK: box.button_locks, LEVER: box.levers, KEY_LOCK: box.key_locks}
    for name, _ in contacts:
        kind = next(kind for kind, parts in kinds.items() if name in parts)
        yield Component(post.name, kind, name)
