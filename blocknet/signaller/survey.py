"""What each post has to do for the routes of a layout, and what each of its fields is for."""

from collections.abc import Mapping
from dataclasses import dataclass
from dataclasses import field as default
from functools import lru_cache

from blocknet.apparatus.parts import NORMAL, REVERSED, WireSpec
from blocknet.layout.model import Layout
from blocknet.railway.crossings import can_cross
from blocknet.railway.track import Place
from blocknet.signaller.routes import Route, Signal, find_signal, permissions

Use = tuple[Signal, Route]


@dataclass
class Survey:
    """One post's share."""

    signals: dict[str, Signal] = default(default_factory=dict)  # its own
    served: list[Signal] = default(default_factory=list)  # and those that it gives fields for
    ends: dict[str, Signal] = default(default_factory=dict)  # field → where its section ends
    wires: dict[str, WireSpec] = default(default_factory=dict)  # field → its first circuit
    gifts: list[str] = default(default_factory=list)  # fields that it blocks to permit something
    returns: list[str] = default(default_factory=list)  # those that it is given, and gives back
    holding: dict[str, list[Signal]] = default(default_factory=dict)  # line field → those it holds
    # For each of these parts, the routes that it is for:
    permissions: dict[str, list[Use]] = default(default_factory=dict)
    locks: dict[str, list[Use]] = default(default_factory=dict)  # freed by another post
    releases: dict[str, list[Use]] = default(default_factory=dict)  # that free another's lock
    barriers: dict[str, list[Use]] = default(default_factory=dict)
    # permission → those that a train from its line needs next, if trains cannot cross here
    needed_beyond: dict[str, list[str]] = default(default_factory=dict)
    traps: list[str] = default(default_factory=list)  # points that no train runs over lying normal
    rivals: dict[str, list[str]] = default(
        default_factory=dict
    )  # signal → those it takes turns with

    def to_give(self, peer: str) -> list[str]:
        """The fields that a neighbour's request can mean."""
        fields = (*self.gifts, *self.permissions)
        asked = [field for field in fields if self.wires[field].peer == peer]
        return asked or [field for field in self.releases if self.wires[field].peer == peer]


@lru_cache(maxsize=8)
def survey(layout: Layout) -> Mapping[str, Survey]:
    surveys = {name: Survey() for name in layout.posts}
    for name, post in layout.posts.items():
        for wire in post.box.wires.values():
            surveys[name].wires.setdefault(wire.field, wire)
        for stretch in post.track.values():
            if stretch.signal:
                signal = find_signal(layout, Place(name, stretch.name))
                surveys[name].signals[signal.name] = signal
                for served in {name, *(p.post for route in signal.routes for p in route.parts)}:
                    surveys[served].served.append(signal)
    for own in surveys.values():
        for signal in own.signals.values():
            for route in signal.routes:
                _share_out(layout, surveys, signal, route)
    for name, own in surveys.items():
        known = {*own.holding, *own.locks, *own.releases, *permissions(layout, name)}
        for field in own.wires:
            at_rest = layout.posts[name].box.fields[field].blocked_at_rest
            if field not in known and not (at_rest and field in own.ends):
                (own.returns if at_rest else own.gifts).append(field)
        own.needed_beyond = {field: _beyond(layout, own, field) for field in own.permissions}
        own.traps = _traps(layout, name, own)
        for signal in own.signals.values():
            others = (other for other in own.signals.values() if other is not signal)
            own.rivals[signal.name] = [o.name for o in others if _are_rivals(layout, signal, o)]
    return surveys


def _share_out(layout: Layout, surveys: Mapping[str, Survey], signal: Signal, route: Route) -> None:
    own, use = surveys[signal.post], (signal, route)
    ahead = surveys[route.end.post].signals.get(layout.network.stretches[route.end].signal)
    for field in route.line_fields:
        own.holding.setdefault(field, []).append(signal)
        wire = own.wires[field]
        if ahead and ahead.post == wire.peer:
            surveys[wire.peer].ends[wire.far_field] = ahead
    if route.permission:
        own.permissions.setdefault(route.permission, []).append(use)
    if lock := route.parts[0].lock:
        own.locks.setdefault(lock, []).append(use)
        wire = own.wires[lock]
        surveys[wire.peer].releases.setdefault(wire.far_field, []).append(use)
    for part in route.parts:
        for barrier in part.barriers:
            surveys[part.post].barriers.setdefault(barrier, []).append(use)


def _beyond(layout: Layout, own: Survey, field: str) -> list[str]:
    stretches, far_end = layout.network.stretches, own.permissions[field][0][1].single_line
    end = stretches[far_end].opposing if far_end else None
    if end is None or can_cross(layout.network, end):
        return []
    at = {signal.place: signal for signal in own.signals.values()}
    routes = list(at[end].routes) if end in at else []
    for route in routes:
        routes += at[route.end].routes if route.end in at else ()
    return list({route.permission: None for route in routes if route.permission})


def _traps(layout: Layout, post: str, own: Survey) -> list[str]:
    routes = (route for signal in own.served for route in signal.routes)
    lies = {lie[1:] for route in routes for lie in route.way.lies if lie.post == post}
    levers = layout.posts[post].box.levers
    return [name for name in levers if (name, REVERSED) in lies and (name, NORMAL) not in lies]


def _are_rivals(layout: Layout, one: Signal, other: Signal) -> bool:
    """Whether their routes cross or oppose each other, or bring two lines together."""
    stretches = layout.network.stretches
    are_lines = stretches[one.place].section and stretches[other.place].section
    return any(
        (are_lines or ours.fouling) and layout.network.fouls(ours.way, theirs.way)
        for ours in one.routes
        for theirs in other.routes
    )
