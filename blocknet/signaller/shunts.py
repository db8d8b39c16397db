"""Shunting: a booked move into a siding and out again, and the shunting signals for any move."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from blocknet.apparatus.box import Box
from blocknet.apparatus.parts import REVERSED
from blocknet.layout.model import PostLayout
from blocknet.railway import shunting
from blocknet.railway.network import Lie
from blocknet.railway.running import Running
from blocknet.railway.sidings import Access, Leg, accesses
from blocknet.railway.track import Place
from blocknet.signaller import strokes
from blocknet.signaller.choosing import is_begun
from blocknet.signaller.outlook import Move, Moves, Outlook, wait
from blocknet.signaller.regress import Held, Plan
from blocknet.signaller.routes import Route, Setting, Signal
from blocknet.text import clock_time


class _Opening(NamedTuple):
    levers: tuple[Setting, ...]  # derailers first
    keys: tuple[str, ...]  # that leave their place for it


def shunt_trains(view: Outlook) -> Moves:
    post, trains = view.post, view.post.territory.trains
    for running in trains.values():
        if kept := shunting.track_kept(post.network, post.name, running):
            view.shunted.update(view.post.network.with_conflicts(kept))
    for running in [running for running in trains.values() if running.shunt_to]:
        yield from _protect(view, running)
    done_with = []
    for number, running in trains.items():
        if not (on := running.stands_on(post.spec.track)):
            continue
        access = shunting.booked_access(post.network, post.name, running)
        if access and running.stabled and on.piece in access.halts:
            legs = access.way_back if running.siding else access.legs
            yield from _move(view, number, legs[[leg.start for leg in legs].index(on.piece) :])
        elif access and on.name == access.start and not running.siding:
            if running.waiting_at and not view.box.levers[on.signal].travel:
                yield from _begin(view, number, access, access.legs)
        elif visit := view.memo.get(f"siding {number}"):
            start, siding, until_ms = visit
            used = accesses(post.network, post.name, siding)[start]
            if on.piece == siding:
                yield from _fetch(view, number, used, until_ms)
            if on.piece == siding or not (running.stabled or access):
                done_with.append((used, siding))
    for used, siding in done_with:  # last, for another train may need the key
        yield from _lock_up(view, used, siding)


def _fetch(view: Outlook, number: str, access: Access, until_ms: float) -> Moves:
    post, start = view.post, view.post.spec.track[access.start]
    place = Place(post.name, start.name)
    if not view.has_come(until_ms):
        yield wait(f"Train {number} stays in the siding until {clock_time(until_ms)}.")
    elif not view.rulings.may_come_onto(number, place):
        yield wait(f"Keep train {number} in the siding: {view.rulings.why_held(number, place)}.")
    else:
        yield from _begin(view, number, access, access.way_back)


def _begin(view: Outlook, number: str, access: Access, legs: Sequence[Leg]) -> Moves:
    if view.shunted & view.post.network.with_conflicts(access.path):
        yield wait(f"Train {number} cannot be shunted yet: another shunting move is in the way.")
    else:
        yield from _move(view, number, legs)


def _move(view: Outlook, number: str, legs: Sequence[Leg]) -> Moves:
    """The first of the movements that are left, if there is room for them all."""
    piece, path = legs[0].end, [place for leg in legs for place in leg.path]
    if why := _why_not_free(view, number, path) or _why_not_halt(view, number, legs):
        yield wait(f"Train {number} cannot be shunted to {piece} yet: {why}.")
        return
    plan, levers = Plan(view.box, view.claimed), _opening(view.post.spec, legs[0].lies).levers
    try:
        for lever in levers:
            plan.lever(*lever)
    except Held as held:
        yield wait(f"Train {number} cannot be shunted to {piece} yet: {held.refusal.why}")
        return
    view.claimed.update(lever for lever, _ in levers)
    view.shunted.update(view.post.network.with_conflicts(path))
    if plan.steps:
        yield strokes.step(view, plan.steps[0], f"to shunt train {number} to {piece}")
    elif refusal := view.post.territory.why_not_shunt(number, piece):
        yield wait(str(refusal))
    else:
        why = f"on its way to {legs[-1].end}" if legs[1:] else "as booked"
        yield Move(f"shunt {number} to {piece}", f"Shunt train {number} to {piece}, {why}.")


def _why_not_halt(view: Outlook, number: str, legs: Sequence[Leg]) -> str:
    """A halt beyond an exit signal is in the block section, which must be as clear as for a train.

    The single line that the train has come by, and has not left yet, is its own.
    """
    post = view.post
    access = shunting.booked_access(post.network, post.name, post.territory.trains[number])
    came_by = access and post.spec.track[access.start].opposing
    halts = view.post.network.with_conflicts(Place(post.name, leg.end) for leg in legs[:-1])
    for signal in view.own.signals.values():
        for route in signal.routes:
            is_entered = route.way.section not in (None, came_by) and halts.intersection(route.path)
            if is_entered and (why := _why_not_enter(view, number, route)):
                return why
    return ""


def _why_not_enter(view: Outlook, number: str, route: Route) -> str:
    peer, box = route.end.post, view.box
    beyond = view.post.network.with_conflicts(
        place for place in route.way.path if place.post == peer
    )
    if (other := view.train_on(beyond)) and other != number:
        return f"train {other} is in the section to {peer}"
    for field in route.line_fields:
        is_blocked = not (box.fields[field].rod_up or box.spec.fields[field].blocked_at_rest)
        if is_blocked or f"used {field}" in view.memo:
            return f"{peer} has not blocked back"
    if peer in view.post.links and not view.reaches(peer):
        return f"the link to {peer} is down"
    if route.permission and not box.fields[route.permission].rod_up:
        view.asks.append((route.permission, None, None))
        return f"{peer} has the permission"
    return ""


def _lock_up(view: Outlook, access: Access, siding: str) -> Moves:
    if view.shunted.intersection(map(str, access.path)):
        return
    plan = Plan(view.box, view.claimed)
    try:
        for leg in reversed(access.legs):
            for key in _opening(view.post.spec, leg.lies).keys:
                plan.key_home(key)
    except Held:
        return
    if plan.steps:
        yield strokes.step(view, plan.steps[0], f"to lock up {siding}")


@lru_cache(maxsize=64)
def _opening(post: PostLayout, lies: tuple[Lie, ...]) -> _Opening:
    """A derailer is on no stretch. It is known by the key that the points' key has to pass."""
    box, points = post.box, [lie[1:] for lie in lies]
    plan = Plan(Box(box))
    try:
        for lie in points:
            plan.lever(*lie)
    except Held:
        return _Opening(tuple(points), ())
    moved = [name for name, key in box.keys.items() if plan.box.keys[name] != key.home]
    opened = (box.key_locks[lock].opens for key in moved if (lock := plan.box.keys[key]))
    on_track = {stretch.points for stretch in post.track.values()}
    derailers = (n for each in opened for n in each if box.levers[n].kind == "hand")
    levers = (*((name, REVERSED) for name in derailers if name not in on_track), *points)
    return _Opening(levers, tuple(key for key in moved if box.keys[key].home))


def _protect(view: Outlook, running: Running) -> Moves:
    """Keep everything off the way of a move, and clear its shunting signals."""
    post, track, number = view.post, view.post.spec.track, running.train.number
    move = shunting.find(post.territory.lookout, running, running.shunt_to)
    if move is None:
        return
    names = (*move.stretches, *running.spans(track))
    places = [Place(post.name, name) for name in names]
    view.shunted.update(view.post.network.with_conflicts(places))
    view.claimed.update(track[name].points for name in names)
    discs = (stretch.shunt_signal for stretch in track.values() if stretch.shunt_signal)
    view.claimed.update(disc for disc in discs if view.box.levers[disc].clear)
    if move.backwards:
        faced = [track[name].opposite for name in (running.tail_stretch(track), *move.stretches)]
    else:
        faced = [running.path[-1], *move.stretches]
    for stretch in (track[name] for name in faced if name):
        disc = stretch.shunt_signal
        if disc and stretch.piece != running.shunt_to and not view.box.levers[disc].clear:
            if why := _why_not_free(view, number, places):
                yield wait(f"Keep {disc} at stop: {why}.")
            else:
                yield _clear_disc(view, disc, number)
    yield wait(f"Wait until train {number} has been shunted to {running.shunt_to}.")


def _clear_disc(view: Outlook, disc: str, number: str) -> Move:
    why = ""
    for handle in view.box.spec.levers[disc].routes or (disc,):
        plan = Plan(view.box, view.claimed)
        try:
            plan.lever(handle, REVERSED)
            plan.lever(disc, REVERSED)
        except Held as held:
            why = why or str(held.refusal)
            continue
        if plan.steps:
            view.claimed.update((handle, disc))
            return strokes.step(view, plan.steps[0], f"for the shunting move of train {number}")
    return wait(why)


def _is_idle(view: Outlook, signal: Signal, number: str) -> bool:
    """One of ours at stop, with no other train for it. A route locked for it only holds points."""
    if signal.post != view.post.name or view.box.levers[signal.name].travel:
        return False
    coming = view.train_for(signal)
    return coming is None or coming.number == number


def _why_not_free(view: Outlook, number: str, path: Iterable[Place]) -> str:
    places, territory = view.post.network.with_conflicts(path), view.post.territory
    for seen in view.trains:
        if seen.number != number and (seen.stretch in places or seen.tail_stretch in places):
            return f"train {seen.number} is in the way"
    others = [running for other, running in territory.trains.items() if other != number]
    reached = set(map(str, territory.lookout.open_ways(others, territory.announced.values())))
    reached.update(place for place, other in view.under_trains.items() if other != number)
    routes = (r for s in view.own.served if not _is_idle(view, s, number) for r in s.routes)
    if places & reached or any(places.intersection(r.path) and is_begun(view, r) for r in routes):
        return "another train has a route over that track"
    return ""
