"""The lever frame against the track: does each signal hold what its train will run over?"""

from collections.abc import Generator, Iterator
from itertools import combinations
from typing import NamedTuple

from blocknet.apparatus.parts import NORMAL, REVERSED, BoxSpec
from blocknet.layout.fitting.finding import Finding
from blocknet.layout.model import Layout, PostLayout
from blocknet.layout.schema import EITHER, LeverTable, PostFile
from blocknet.layout.track_plan import TrackPlan
from blocknet.railway.booking import Booking
from blocknet.railway.journeys import journey
from blocknet.railway.network import Network
from blocknet.railway.track import BUFFER_STOP, UP_WAY, Place, Stretch


class _Route(NamedTuple):
    signal: str
    handle: str
    stretches: list[Stretch]  # the post's own, beyond the signal


def findings(file: PostFile, post: PostLayout) -> Iterator[Finding]:
    for lever in file.levers.values():
        yield from _lever(lever, post.box)
    routes = []
    for stretch in post.track.values():
        if stretch.signal:
            for handle in post.box.levers[stretch.signal].routes or (stretch.signal,):
                route = _Route(stretch.signal, handle, [])
                onward = yield from _follow(file.levers[handle], post, stretch, route.stretches)
                if onward in stretch.sections and onward:
                    yield from _block(file.levers[stretch.signal], handle, post.box, onward)
                routes.append(route)
    yield from _fouling(file, post.box, routes)


def _demands(box: BoxSpec, *levers: str) -> dict[str, set[str]]:
    """How the frame must stand for these levers to be over, through all that they need."""
    demands = {lever: {REVERSED} for lever in levers}
    pending = list(demands)
    while pending:
        for name, position in box.levers[pending.pop()].needs.items():
            if position == REVERSED and REVERSED not in demands.get(name, ()):
                pending.append(name)
            demands.setdefault(name, set()).add(position)
    return demands


def _lever(lever: LeverTable, box: BoxSpec) -> Iterator[Finding]:
    spec = box.levers[lever.name]
    first = _demands(box, *(name for name, lie in spec.needs.items() if lie == REVERSED))
    demands = _demands(box, lever.name)
    over = {name for name, positions in demands.items() if REVERSED in positions}
    torn = [name for name in demands if len(demands[name]) > 1]
    torn += [name for name in demands if name in over and over & set(box.levers[name].conflicts)]
    if torn or REVERSED in first.get(lever.name, ()):
        why = f"{torn[-1]} both normal and reversed" if torn else "a lever that needs it"
        text = f"{lever.name} can never be pulled: it needs {why}. Take out one demand."
        yield Finding(lever.where("needs"), "L1", text)
    if lever.kind == "bolt" and not (lever.bolts or lever.bolts_afar):
        yield Finding(lever.origin, "L4", f"{lever.name} bolts nothing. Give it bolts.")
    for bolt in (box.levers[name] for name, lie in lever.needs.items()):
        only_overrun = bolt.bolts.keys() & lever.overrun and not bolt.bolts.keys() & lever.points
        if only_overrun and lever.needs[bolt.name] == bolt.shot:
            text = (
                f"{lever.name} needs {bolt.name}, but points held only against an overrun are "
                "not bolted. Take it out of needs."
            )
            yield Finding(lever.where("needs", bolt.name), "L3", text)


def _follow(
    handle: LeverTable, post: PostLayout, start: Stretch, path: list[Stretch]
) -> Generator[Finding, None, Place | None]:
    """Follow a train from its signal, adding to `path`. Returns where it comes to another post."""
    box = post.box
    held = {name: min(lies) for name, lies in _demands(box, start.signal, handle.name).items()}
    bolted = {
        points: lie
        for bolt in box.levers.values()
        if held.get(bolt.name) == bolt.shot
        for points, lie in bolt.bolts.items()
    }
    key_locked = {lever for lock in box.key_locks.values() for lever in lock.opens}
    lies = dict.fromkeys(key_locked, NORMAL) | {p: v for p, v in bolted.items() if v != EITHER}
    lies |= held
    rear, place = start, start.to
    while place and place.post == post.name:
        stretch = post.track[place.stretch]
        path.append(stretch)
        points, at = stretch.points, handle.where("points", stretch.points)
        if points and points not in lies:
            text = f"{handle.name} sends trains over {points} without holding them."
            yield Finding(at, "L1", f'{text} Add points = {{ {points} = "normal" }}, or reversed.')
            return start.enters
        if points and (wanted := stretch.trailed_from.get(rear.name, lies[points])) != lies[points]:
            text = f"{handle.name} holds {points} {lies[points]}, but a train from {rear.name}"
            yield Finding(at, "L1", f"{text} needs them {wanted}. Change one.")
        if stretch.facing and points not in bolted and points not in key_locked:
            text = (
                f"{handle.name} sends trains over the facing points {points} unbolted. Give them "
                f"a bolt lever that bolts them {lies[points]}, and name them under points."
            )
            yield Finding(at, "L3", text)
        if stretch.signal:
            return None
        turns_off = stretch.facing and lies[points] == REVERSED
        rear, place = stretch, stretch.to_reversed if turns_off else stretch.to
    if place is None and rear.end not in ("", BUFFER_STOP):
        text = f"{handle.name} leads to the {rear.end.replace('-', ' ')} at {rear.piece}."
        yield Finding(handle.where("points", rear.points), "L1", f"{text} Check its points.")
    return place


def _fouling(file: PostFile, box: BoxSpec, routes: list[_Route]) -> Iterator[Finding]:
    """Routes that cross or oppose each other may need the same points, and then need more."""
    for one, other in combinations([route for route in routes if _can_be_fouled(route)], 2):
        names = {stretch.name for stretch in other.stretches}
        shared = [s for s in one.stretches if not names.isdisjoint((s.opposite, *s.crosses))]
        if not shared:
            continue
        demands = _demands(box, one.signal, one.handle, other.signal, other.handle)
        over = {name for name, positions in demands.items() if REVERSED in positions}
        if all(len(lies) == 1 for lies in demands.values()) and not any(
            over.intersection(box.levers[name].conflicts) for name in over
        ):
            text = (
                f"The frame lets {one.handle} and {other.handle} be set together, and their "
                f'trains meet on {shared[0].piece}. Add conflicts = ["{other.handle}"].'
            )
            yield Finding(file.levers[one.handle].where("conflicts"), "L1", text)


def _can_be_fouled(route: _Route) -> bool:
    return any(stretch.opposite or stretch.crosses for stretch in route.stretches)


def _block(signal: LeverTable, handle: str, box: BoxSpec, section: Place) -> Iterator[Finding]:
    over = {name for name, lies in _demands(box, signal.name, handle).items() if REVERSED in lies}
    for field in box.fields.values():
        held = (*field.holds_jointly, *(n for n, lie in field.holds.items() if lie == NORMAL))
        if over.intersection(held):
            return
    text = (
        f"No field holds {signal.name}, which admits trains to the section to "
        f'{section.post}. Give its start field holds = {{ {signal.name} = "normal" }}.'
    )
    yield Finding(signal.origin, "M1", text)


def _hidden_entries(plan: TrackPlan, network: Network) -> Iterator[Finding]:
    def stops_from(entry: Place) -> set[str]:
        return {post for post in network.tracks if journey(network, entry, Booking(via=(post,)))}

    for entry, twin in network.twin_entries.items():
        if stops_from(entry) <= stops_from(twin):
            name, first = (network.stretches[place].piece for place in (entry, twin))
            text = f"No train can start on {name}: whatever suits it is put on {first}."
            remedy = "Give each a track number of its own."
            yield Finding(plan.where(entry, "entry"), "track", f"{text} {remedy}")


def _unmarked_sections(plan: TrackPlan, layout: Layout) -> Iterator[Finding]:
    """Line block guards the way from a signal to the next post, but no section ends there."""
    stretches, ends = layout.network.stretches, {}
    for place, stretch in stretches.items():
        box = layout.posts[place.post].box
        for way in layout.network.ways_from(place) if stretch.signal else ():
            if way.path and not way.section and stretches[end := way.path[-1]].signal:
                levers = {stretch.signal, *box.levers[stretch.signal].routes}
                for wire in box.wires.values():
                    guards = wire.line_block and levers & set(box.fields[wire.field].holds)
                    if guards and wire.peer == end.post:
                        ends[end] = place.post
    for end, rear in ends.items():
        setting = "up_section" if end.stretch.endswith(UP_WAY) else "section"
        text = f"Line block guards the way from {rear}, but two trains in it would raise no alarm."
        remedy = f"Give {end.post}.{stretches[end].piece} {setting} = true."
        yield Finding(plan.table(end).origin, "track", f"{text} {remedy}")


def track_findings(plan: TrackPlan, layout: Layout) -> Iterator[Finding]:
    order = {name: index for index, name in enumerate(layout.posts)}
    entered = {end for stretch in layout.network.stretches.values() for end in stretch.sections}
    stretches, rears = plan.network.stretches, plan.network.behind
    yield from _hidden_entries(plan, layout.network)
    yield from _unmarked_sections(plan, layout)
    for place, stretch in stretches.items():
        name, behind, is_up_way = stretch.piece, rears[place], place.stretch.endswith(UP_WAY)
        ways = [Place(place.post, each) for each in (stretch.name, stretch.opposite) if each]
        both = [stretches[way] for way in ways]
        is_siding = any(s.end == BUFFER_STOP for s in both) and any(s.to for s in both)
        if not (is_siding or any(rears[way] or stretches[way].entry for way in ways)):
            text = f"No train can reach {name}. Lead a stretch to it, or give it entry = true."
            if stretch.to and stretch.name in stretches[stretch.to].trailed_from:
                text += " A siding to set back into is two-way, with a buffer stop."
            yield Finding(plan.table(place).origin, "track", text)
        elif stretch.section and place not in entered:
            text = (
                f"A section ends with {name}, but no signal of the post in rear leads into it, "
                "so two trains in it could go unnoticed. Put a signal there."
            )
            yield Finding(plan.where(place, "section"), "track", text)
        for rear in behind if stretch.trailed_from else ():
            if rear.post != place.post or rear.stretch not in stretch.trailed_from:
                text = f"trailed_from does not say how {stretch.points} must lie for {rear}."
                remedy = f"Name there each stretch in rear, all of them at {place.post}."
                if is_up_way:
                    text = f"{rear} leads to {name}, but is no leg of the points {stretch.points}."
                    remedy = "Name it as to or as to_reversed."
                yield Finding(plan.table(place).where("trailed_from"), "track", f"{text} {remedy}")
        legs = (("to", stretch.to), ("to_reversed", stretch.to_reversed))
        for leg, onward in () if plan.network.is_winding else legs:
            step = order[onward.post] - order[place.post] if onward else 0
            if onward and step and (step > 0) != (stretch.direction == "down") and not is_up_way:
                text = f"{name} runs {stretch.direction} to {onward.post}, against the order of"
                remedy = "posts in layout.toml. List the posts in the down direction."
                yield Finding(plan.where(place, leg), "track", f"{text} {remedy}")
