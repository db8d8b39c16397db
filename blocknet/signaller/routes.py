"""The routes from each signal: the ways over the track that the locking lets it be pulled for.

A *permit* is a field that is blocked at rest and must be freed by another post before a signal
can be pulled: an order, a consent, or the field of a normally closed block. They are found by
planning the route on a box at rest and noting each field that has to be assumed free.

The *permission* of a single line is a pair of fields that hold the signals at its two ends.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Final, NamedTuple

from blocknet.apparatus.box import Box
from blocknet.apparatus.parts import NORMAL, REVERSED, BoxSpec, Parts, WireSpec
from blocknet.apparatus.refusal import Refusal
from blocknet.layout.model import Layout
from blocknet.railway.circles import reached
from blocknet.railway.crossings import is_running_line
from blocknet.railway.network import Network, Way
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.track import BUFFER_STOP, Place
from blocknet.railway.train import MAX_LENGTH_M
from blocknet.signaller.assumptions import Assumptions
from blocknet.signaller.regress import Held, Plan

_OTHER_WAY: Final = "way"  # in place of a rule: the points would not lie for it
Setting = tuple[str, str]  # lever, position


class RouteShare(NamedTuple):
    """What one post does for a route: pull its signal, give a field, or set points."""

    post: str
    gives: str  # empty at the signal's own post, and at one that only sets points
    levers: tuple[Setting, ...]  # to be set first
    permits: tuple[str, ...]
    barriers: tuple[str, ...] = ()  # that it has to lower
    lock: str = ""  # the route lock that another post frees
    after: tuple[str, ...] = ()  # stop signals that have to be off first

    def follow(self, plan: Plan, signal: str = "") -> None:
        """Plan as far as a free button, or the signal off. Raises Held."""
        for lever, position in self.levers:
            plan.lever(lever, position)
        if self.gives:
            plan.free_button(self.gives)
        elif signal:
            plan.lever(signal, REVERSED)


@dataclass(frozen=True, eq=False)
class Route:
    """From a signal to the next one, to a buffer stop, or off the layout."""

    signal: str
    way: Way
    path: tuple[str, ...]  # places beyond the signal
    watched: frozenset[str]  # those that no block guards, so that they are checked by eye
    fouling: frozenset[str]  # the same track run over the other way, and what crosses it
    posts: frozenset[str]  # whose track the path is
    end: Place
    ends_at_signal: bool
    track: str
    parts: tuple[RouteShare, ...]  # the signal's own post first
    points: tuple[Setting, ...]  # those of that post
    turns: tuple[Setting, ...]  # the facing ones among them
    line_fields: tuple[str, ...]  # the line block fields that are blocked behind its train
    permission: str  # the field that has to be free for its single line
    single_line: Place | None  # the end of the section, if trains run through that both ways


@dataclass(frozen=True, eq=False)
class Signal:
    post: str
    name: str
    stretch: str
    approach: frozenset[str]  # places from which a train must come to this signal next
    calls_from: frozenset[str]  # those from which its route is set
    routes: tuple[Route, ...]  # the main line first
    line_fields: tuple[str, ...]  # those of all its routes
    fields: tuple[str, ...]  # all that are blocked behind a train: those, and its permits
    is_stop: bool  # booked stops at its post are made here
    rear: str  # the post that sends it trains
    distant: str
    awaits_handover: bool  # its route is set only for a train that its post has taken over

    @property
    def place(self) -> Place:
        return Place(self.post, self.stretch)

    def fields_of(self, route: Route | None) -> list[str]:
        """Without the line fields of its other routes."""
        own = route.line_fields if route else ()
        return [field for field in self.fields if field in own or field not in self.line_fields]

    def route_as_set(self, box: Parts) -> Route | None:
        """The one that its post's facing points lie for."""
        for route in self.routes:
            if all((box.levers[p].travel > 50) == (lie == REVERSED) for p, lie in route.turns):
                return route
        return None


def find_signal(layout: Layout, at: Place) -> Signal:
    network, box = layout.network, layout.posts[at.post].box
    stretch = network.stretches[at]
    approach = [at]
    for place in approach:
        for rear in network.behind[place]:
            behind = network.stretches[rear]
            is_on_line = rear in _running_track(network)
            if is_on_line and not (behind.facing or behind.signal or rear in approach):
                approach.append(rear)
    ways = [way for way in network.ways_from(at) if way.path and way.end in ("", BUFFER_STOP)]
    ways.sort(key=lambda way: sum(lie.position == REVERSED for lie in way.lies))
    routes = [route for way in ways if (route := _route(layout, at, way))]
    # A train is not turned into a siding merely because the main line is taken.
    running = [route for route in routes if is_running_line(network, route.way)]
    is_siding = routes and running and routes[0].way.end
    routes = [r for i, r in enumerate(routes) if r in running or not (i or is_siding)]
    permits = {permit for route in routes for permit in route.parts[0].permits}
    holders = _holders(box, {stretch.signal, *box.levers[stretch.signal].routes}, permits)
    line_fields = tuple({field: None for route in routes for field in route.line_fields})
    given = (w.field for w in holders if box.fields[w.field].blocked_at_rest)
    given = (field for field in given if field not in permissions(layout, at.post))
    # Booked stops are seen only at the post where the train is, so permits are not asked sooner.
    near = [place for place in approach if place.post == at.post or not permits]
    # Nor is its length; and whoever frees a route lock has to see the train that it is for.
    ends = [network.stretches[route.end] for route in routes if not route.way.section]
    is_short = any(end.opposite and end.length_m < MAX_LENGTH_M + STAND_OFF_M for end in ends)
    return Signal(
        at.post,
        stretch.signal,
        at.stretch,
        frozenset(map(str, approach)),
        frozenset(map(str, near)),
        tuple(routes),
        line_fields,
        tuple(dict.fromkeys((*line_fields, *given))),
        at in network.stopping_places,
        next((place.post for place in approach if place.post != at.post), ""),
        stretch.distant,
        is_short or any(route.parts[0].lock for route in routes),
    )


@lru_cache(maxsize=8)
def _running_track(network: Network) -> frozenset[Place]:
    """All that lies beyond some signal, as a siding that trails into the line does not."""
    stretches = network.stretches
    ahead = {place: [to for _, to in stretch.legs if to] for place, stretch in stretches.items()}
    return frozenset(reached(ahead, *(place for place in stretches if stretches[place].signal)))


@lru_cache(maxsize=64)
def permissions(layout: Layout, post: str) -> frozenset[str]:
    def barred(name: str, field: str) -> set[str]:
        """The directions in which a field keeps trains off a single line, as `post` calls them."""
        box, stretches = layout.posts[name].box, layout.network.stretches
        return {
            stretches[place].direction
            for stretch in layout.posts[name].track.values()
            for end in stretch.sections
            for place in (layout.network.behind[end] if name == post else [end])
            if stretches[end].opposite
            and _held_normal(box, field) & {stretch.signal, *box.levers[stretch.signal].routes}
        }

    wires = layout.posts[post].box.wires.values()
    ends = ((w.field, barred(post, w.field), barred(w.peer, w.far_field)) for w in wires)
    return frozenset(field for field, here, there in ends if here and there - here)


def _held_normal(box: BoxSpec, name: str) -> set[str]:
    """The levers that a field holds normal, by its own rod or one that goes down with it."""
    specs = [spec for spec in box.fields.values() if spec.name == name or name in spec.follows]
    held = {lever for spec in specs for lever, where in spec.holds.items() if where == NORMAL}
    return held.union(*(spec.holds_jointly for spec in specs))


def _holders(box: BoxSpec, levers: set[str], permits: set[str]) -> list[WireSpec]:
    wires = box.wires.values()
    return [w for w in wires if w.field in permits or levers & _held_normal(box, w.field)]


def why_no_route(layout: Layout, at: Place, handle: str, ways: Iterable[Way]) -> str:
    """Empty if the signal can be pulled with this handle, for one of these ways."""
    refusals = []
    for way in ways:
        try:
            _parts(layout, at.post, layout.network.stretches[at].signal, handle, way)
        except Held as held:
            refusals.append(held.refusal)
        else:
            return ""
    telling = min(refusals, key=lambda refusal: refusal.rule == _OTHER_WAY, default=None)
    return telling.why if telling else "No track that a train can use lies beyond it."


def _route(layout: Layout, at: Place, way: Way) -> Route | None:
    """None if the locking does not let the signal be pulled for this way."""
    network, post = layout.network, layout.posts[at.post]
    name, stretches = network.stretches[at].signal, [network.stretches[p] for p in way.path]
    found = []
    for handle in post.box.levers[name].routes or ("",):
        with suppress(Held):
            found.append(_parts(layout, at.post, name, handle, way))
    parts = min(found, key=lambda each: len(each[0].after), default=())
    if not parts:
        return None
    last, posts = stretches[-1], frozenset(place.post for place in way.path)
    elsewhere = {p.post for other in network.ways_from(at) for p in other.path} - posts
    levers = {name, *(lever for lever, _ in parts[0].levers)} - {lie.points for lie in way.lies}
    holders = _holders(post.box, levers, set(parts[0].permits))
    holders = [wire for wire in holders if wire.peer not in elsewhere]
    both_ways = permissions(layout, at.post)
    line_fields = (
        wire.field
        for wire in holders
        if wire.line_block or (last.section and wire.peer == way.path[-1].post)
        if wire.field not in both_ways
    )
    own = [network.stretches[place] for place in (at, *way.path) if place.post == at.post]
    points = tuple((lie.points, lie.position) for lie in way.lies if lie.post == at.post)
    single_line = way.section if way.section and network.stretches[way.section].opposite else None
    return Route(
        name,
        way,
        tuple(map(str, way.path)),
        frozenset(map(str, way.path[-1:] * last.entry if last.section else way.path)),
        frozenset(str(clash) for place in way.path for clash in network.conflicts(place)[1:]),
        posts,
        way.path[-1],
        bool(last.signal),
        next((stretch.track for stretch in stretches if stretch.track), ""),
        parts,
        points,
        tuple(lie for lie in points if any(s.facing and s.points == lie[0] for s in own)),
        tuple(dict.fromkeys(line_fields)),
        next((w.field for w in holders if single_line and w.field in both_ways), ""),
        single_line,
    )


def _parts(layout: Layout, post: str, signal: str, handle: str, way: Way) -> tuple[RouteShare, ...]:
    """Raises Held."""
    parts: list[RouteShare] = []
    goals = [(post, "")]
    stands: set[Setting] = set()  # the levers of the signal's post, once it is off
    for name, gives in goals:
        spec = layout.posts[name].box
        points = [(lever, position) for owner, lever, position in way.lies if owner == name]
        levers = (*points, *([(handle, REVERSED)] if handle and not gives else []))
        assumed = Assumptions(layout.posts[name], way)
        plan = Plan(Box(spec), assume=assumed.assume)
        try:
            RouteShare(name, gives, levers, ()).follow(plan, signal)
        except Held:
            if not gives:  # a giver may be held at rest by a lock that only a train releases
                raise
        for lever, position in levers:
            if not plan.box.stands(lever, position):
                why = f"The way needs {lever} {position} at {name}, and the locking forbids that."
                raise Held(Refusal(lever, position, _OTHER_WAY, why))
        moved = [step.part for step in plan.steps]
        stands = stands or {(n, lever.word) for n, lever in plan.box.levers.items()}
        permits = tuple(p for p in assumed.permits if p not in permissions(layout, name))
        barriers = (n for n in moved if n in spec.levers and spec.levers[n].kind == "barrier")
        locks = (n for n in moved if n in spec.wiring.wires and spec.fields[n].locks_route)
        parts.append(
            RouteShare(
                name,
                gives,
                (*levers, *((lever, REVERSED) for lever in assumed.arms)),
                permits,
                tuple(barrier for barrier in barriers if plan.box.stands(barrier, REVERSED)),
                next(locks, ""),
                tuple(assumed.signals),
            )
        )
        for permit in permits:
            wire = spec.wiring.wires[permit][0]
            if (wire.peer, wire.far_field) not in goals:
                goals.append((wire.peer, wire.far_field))
    asked = {part.post for part in parts}
    far_bolts = layout.posts[post].box.far_bolts.values()
    bolts = {(bolt.peer, bolt.far_lever): bolt for bolt in far_bolts if bolt.works_bolt}
    for owner, lever, position in way.lies:
        if bolt := bolts.get((owner, lever)):
            if bolt.position not in (position, "either") and (bolt.lever, bolt.shot) in stands:
                why = f"The way needs {owner}.{lever} {position}, where {bolt.lever} cannot bolt."
                raise Held(Refusal(lever, position, _OTHER_WAY, why))
            if owner not in asked:
                parts.append(RouteShare(owner, "", ((lever, position),), ()))
        elif position == REVERSED and owner not in asked:
            why = f"The way needs {owner}.{lever} reversed, and no field asks {owner} for that."
            raise Held(Refusal(lever, position, _OTHER_WAY, why))
    return tuple(parts)
