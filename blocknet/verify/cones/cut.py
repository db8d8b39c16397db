"""A cone cut out of its layout: smaller boxes, which the ordinary apparatus code can work."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from dataclasses import field as default
from functools import partial
from typing import Final, NamedTuple, TypeVar

from blocknet.apparatus.parts import BoxSpec
from blocknet.layout.duties import Release
from blocknet.railway.track import DIRECTIONS, Place, Stretch
from blocknet.verify.cones.depths import held_at
from blocknet.verify.cones.lemmas import ANYTHING, Known, Lemma, worth_watching
from blocknet.verify.cones.topography import Joint
from blocknet.verify.cones.web import Cone, Web
from blocknet.verify.terms import FIELD, KEY, KEY_LOCK, LEVER, LOCK, TRACK, Component, Transition

_T = TypeVar("_T")
_NOTHING: Final[Known] = {}


@dataclass(frozen=True, eq=False)
class Site:
    """What a cone has of one post."""

    name: str
    box: BoxSpec
    buttons: Mapping[str, tuple[str, ...]]  # by the first field of the whole button → our fields
    loose: tuple[str, ...]  # buttons that a pawl outside the cone may hold half-way
    unwatched: tuple[str, ...]  # wires whose far end is outside the cone
    leaky: tuple[str, ...]  # wires that a third field outside the cone may open to a pulse
    faults: tuple[Transition, ...]
    has_stiff_loop: bool
    delicate: Mapping[str, tuple[int, ...]] = default(default_factory=dict)  # button → depths
    broken_ratchet: bool = False

    @property
    def actors(self) -> list[Component]:
        """What a signaller takes hold of. A key is worked in its lock."""
        box = self.box
        lone_locks = [name for name, lock in box.button_locks.items() if not lock.field]
        kinds = {LEVER: box.levers, KEY_LOCK: box.key_locks, LOCK: lone_locks, FIELD: self.buttons}
        return [Component(self.name, kind, name) for kind in kinds for name in kinds[kind]]


class Section(NamedTuple):
    leads: tuple[Place, ...]  # the stretches before its end from which trains can go nowhere else
    opposed: Place | None  # on a single line: the end of the section the other way


@dataclass(frozen=True, eq=False)
class Cut:
    """All that a search reads. What moves nothing is wiped, so that like cones have one shape."""

    sites: tuple[Site, ...]
    stretches: Mapping[Place, Stretch] = default(default_factory=dict)
    yards: Mapping[Place, Place] = default(default_factory=dict)  # the component of each
    feeds: tuple[Joint, ...] = ()  # where trains come in from outside the cone
    platforms: tuple[Place, ...] = ()
    # Section → the button that goes down between two trains.
    promises: Mapping[Place, Place] = default(default_factory=dict)
    lamp_checks: tuple[Joint, ...] = ()  # a button, and the first-axle rail that frees it
    sections: Mapping[Place, Section] = default(default_factory=dict)  # by their ends
    turns: tuple[Joint, ...] = ()  # where trains reverse
    last_stops: tuple[Place, ...] = ()  # where they are taken off
    meetings: Mapping[Place, tuple[Joint, ...]] = default(default_factory=dict)  # see `Topography`
    releases: tuple[Release, ...] = ()
    lemmas: tuple[Lemma, ...] = ()  # all that might be shown, with what is known already


class Cutter:
    def __init__(self, web: Web) -> None:
        self.web = web
        self._sites: dict[tuple[Cone, tuple[str, ...]], Site] = {}

    def cut(self, cone: Cone, promises: Collection[Place] = (), known: Known = _NOTHING) -> Cut:
        web, topography = self.web, self.web.topography
        by_post: dict[str, set[Component]] = defaultdict(set)
        for component in cone:
            by_post[component.post].add(component)
        # In the order of running, so that like cones of the two directions have one shape.
        yards = (
            Place(component.post, component.name) for component in cone if component.kind == TRACK
        )
        runs_up = {web.track[place].direction for place in yards} == {DIRECTIONS[1]}
        posts = sorted(by_post, key=web.order.__getitem__, reverse=runs_up)
        track = {
            Place(post, name): replace(stretch, from_m=0.0, track="", distant="", shunt_signal="")
            for post in posts
            for name, stretch in web.layout.posts[post].track.items()
            if web.yard(Place(post, name)) in cone
        }
        sites = {post: self._site(post, frozenset(by_post[post]), cone) for post in posts}
        ends = {at: self._button(at.post, web.end_fields[at]) for at in track if at in promises}
        behind = web.layout.network.behind
        sections = dict.fromkeys(end for at in track for end in topography.sections_at(at))
        return Cut(
            tuple(sites.values()),
            track,
            {at: Place(at.post, web.yard(at).name) for at in track},
            tuple((rear, at) for at in track for rear in behind[at] if rear not in track),
            tuple(at for at in track if at in web.platforms),
            {at: end for at, end in ends.items() if end.stretch in sites[at.post].buttons},
            tuple(
                (self._button(at.post, field), at) for at, field in web.lamp_checks if at in track
            ),
            {
                end: Section(_only(topography.leads[end], track), web.track[end].opposing)
                for end in sections
            },
            tuple(turn for turn in topography.turns.items() if not track.keys().isdisjoint(turn)),
            _only(tuple(track), topography.last_stops),
            {
                at: tuple(end for end in topography.meetings[at] if end[0] in track)
                for at in _only(tuple(track), topography.meetings)
            },
            tuple(
                duty._replace(stretches=_only(duty.stretches, track), signals=signals)
                for duty in web.releases
                if (duty.field.post, FIELD, duty.field.stretch) in cone
                for signals in [tuple(s for s in duty.signals if (s[0], LEVER, s[1]) in cone)]
            ),
            tuple(
                Lemma(at, about, known.get((at, about), ANYTHING))
                for at, stretch in track.items()
                if stretch.signal
                for about in worth_watching(web.layout.network, sites[at.post].box, at)
                if about.kind == FIELD or Place(about.post, about.name) in track
            ),
        )

    def _button(self, post: str, field: str) -> Place:
        return Place(post, self.web.layout.posts[post].box.fields[field].button[0])

    def _site(self, post: str, components: Cone, cone: Cone) -> Site:
        web, whole = self.web, self.web.layout.posts[post].box
        unwatched = tuple(
            name
            for name, wire in whole.wires.items()
            if (post, FIELD, wire.field) in components
            and (wire.peer, FIELD, wire.far_field) not in cone
        )
        if (components, unwatched) not in self._sites:
            box = cut_box(whole, components)
            buttons = {
                whole.fields[name].button[0]: spec.button
                for name, spec in box.fields.items()
                if not spec.follows
            }
            self._sites[components, unwatched] = Site(
                post,
                box,
                buttons,
                tuple(name for name, ours in buttons.items() if ours != whole.fields[name].button),
                unwatched,
                tuple(
                    name
                    for name, wire in box.wires.items()
                    if box.wiring.in_series[wire.field] != whole.wiring.in_series[wire.field]
                ),
                tuple(f for f in web.faults if f.post == post and f.item in box.fields),
                any("stiff" in web.loop_defects(post, name) for name in box.fields),
                {n: at for n in buttons if (at := held_at(whole, n, partial(web.defects, post)))},
                any("broken-ratchet" in web.defects(post, name) for name in whole.fields),
            )
        return self._sites[components, unwatched]


def cut_box(box: BoxSpec, components: Collection[Component]) -> BoxSpec:
    """The box with only these components. Whatever held them from outside is gone."""
    names: dict[str, set[str]] = defaultdict(set)
    for component in components:
        names[component.kind].add(component.name)
    own_fields, levers, key_locks = names[FIELD], names[LEVER], names[KEY_LOCK]
    magnets = own_fields | names[LOCK]
    return replace(
        box,
        fields={
            name: replace(
                spec,
                label="",
                colours=("", ""),
                raises_flap="",
                button=_only(spec.button, own_fields),
                holds=_among(spec.holds, levers),
                proves=_among(spec.proves, levers),
                holds_jointly=_only(spec.holds_jointly, levers),
                needs_at_rest=_only(spec.needs_at_rest, own_fields),
            )
            for name, spec in _among(box.fields, own_fields).items()
        },
        levers={
            name: replace(
                spec,
                label="",
                needs=_among(spec.needs, levers),
                routes=_only(spec.routes, levers),
                conflicts=_only(spec.conflicts, levers),
                bolts=_among(spec.bolts, levers),
                other_way="",
                is_down_way=False,
            )
            for name, spec in _among(box.levers, levers).items()
        },
        button_locks={
            name: replace(spec, label="")
            for name, spec in _among(box.button_locks, names[LOCK]).items()
        },
        keys=_among(box.keys, names[KEY]),
        key_locks={
            name: replace(
                spec,
                label="",
                field=spec.field if spec.field in own_fields else "",
                opens=_only(spec.opens, levers),
                needs=_only(spec.needs, key_locks),
                through=tuple(pair for pair in spec.through if pair[0] in own_fields),
                releases=_only(spec.releases, magnets),
            )
            for name, spec in _among(box.key_locks, key_locks).items()
        },
        wires={name: wire for name, wire in box.wires.items() if wire.field in own_fields},
    )


def _only(names: tuple[_T, ...], kept: Collection[_T]) -> tuple[_T, ...]:
    return tuple(name for name in names if name in kept)


def _among(table: Mapping[str, _T], kept: Collection[str]) -> dict[str, _T]:
    return {name: value for name, value in table.items() if name in kept}
