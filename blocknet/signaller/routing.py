"""Setting routes, giving permits, and working the signals.

Every post of a route sees the same train coming and does its own part.
"""

from math import inf

from blocknet.apparatus.parts import NORMAL, REVERSED
from blocknet.apparatus.refusal import Refusal
from blocknet.railway.driving import DWELL_MS
from blocknet.railway.train import Sighting
from blocknet.signaller import bells, calls, far_points, permission, precedence, strokes
from blocknet.signaller.choosing import (
    allowed,
    choices,
    first_open,
    goes_no_further,
    is_being_released,
    lies_set,
    our_parts,
    why_stays,
    why_taken,
)
from blocknet.signaller.outlook import Move, Moves, Outlook, wait
from blocknet.signaller.regress import IN_USE, Held, Plan, has_one_pull
from blocknet.signaller.routes import Route, RouteShare, Signal


def serve_trains(view: Outlook) -> Moves:
    """Trains that stand come first. Each goal claims its levers against those after it."""
    coming = [(signal, seen) for signal in view.own.served if (seen := view.train_for(signal))]
    coming.sort(key=lambda pair: (not pair[1].waiting, _overtaken_ms(view, pair[0])))
    for signal, seen in coming:
        if why := why_stays(view, signal, seen):
            _keep_route(view, signal, seen)
            yield wait(why)
        elif signal.post == view.post.name and view.is_switched_out(signal):
            if move := bells.announce(view, signal.routes, seen.number):
                yield move
        else:
            yield from _serve(view, signal, seen)
    for field in view.own.gifts:
        if f"wanted {field}" in view.memo:
            yield from _give_on_request(view, field)


def _keep_route(view: Outlook, signal: Signal, seen: Sighting) -> None:
    """A stop lengthens as the train comes to a stand, and its route may be set by then."""
    if signal.post == view.post.name and 0 < seen.leaves_ms - view.now_ms <= DWELL_MS:
        for route in choices(view, signal, seen)[:1]:
            if lies_set(view, route):
                view.claimed.update(lever for lever, _ in route.parts[0].levers)


def _overtaken_ms(view: Outlook, signal: Signal) -> float:
    is_ours = signal.post == view.post.name
    return float(view.memo.get(f"overtaken {signal.name}", inf)) if is_ours else inf


def claim_routes_in_use(view: Outlook) -> Moves:
    """The locking lets go of points that a train on a written order has still to run over."""
    orders = view.post.territory.orders
    ordered = [orders.get(seen.number) for seen in view.trains]
    for name, signal in view.own.signals.items():
        off = view.box.levers[name].clear
        coming = view.train_for(signal)
        if off and (coming or view.train_passing(signal)):
            view.claimed.add(name)
        for route in signal.routes:
            part = route.parts[0]
            if not (part.levers or part.barriers):
                continue
            if name in ordered or view.train_passing(signal):
                if all(view.box.stands(*points) for points in route.points):
                    standing = (lever for lever, lie in part.levers if view.box.stands(lever, lie))
                    view.claimed.update(standing, part.barriers)
            elif coming and lies_set(view, route) and route in choices(view, signal, coming):
                once = (lever for lever, _ in part.levers if has_one_pull(view.box.spec, lever))
                view.claimed.update(() if _used(view, signal, route) else once)
    territory = view.post.territory
    for stretch in territory.track.values():
        if stretch.points:
            place = f"{view.post.name}.{stretch.name}"
            paths = (r.path for s in view.own.served for r in s.routes if place in r.path)
            before = {place}.union(*(path[: path.index(place)] for path in paths))
            if place in view.under_trains or view.train_on(before):
                view.claimed.add(stretch.points)
    return iter(())


def _serve(view: Outlook, signal: Signal, seen: Sighting) -> Moves:
    routes = allowed(view, signal, seen)
    if not routes and choices(view, signal, seen):
        why = view.rulings.why_held(seen.number, signal.place)
        yield wait(f"Train {seen.number} must wait at {signal.name}: {why}.")
        return
    route = first_open(view, routes, seen)
    if route is None:
        why = why_taken(view, routes[0], seen) if routes else "the locking gives it no route"
        yield wait(f"Train {seen.number} must wait at {signal.name}: {why}.")
        return
    if first := precedence.goes_before(view, signal, route, seen):
        permits = (permit for part in our_parts(view, route) for permit in part.permits)
        view.recalled.update(dict.fromkeys(permits, first))
        goes = "goes" if seen.waiting else "may go"
        yield wait(f"Train {seen.number} must wait at {signal.name}: train {first} {goes} first.")
        return
    for part in our_parts(view, route):
        view.awaited.update(part.permits)
        if part is route.parts[0]:
            yield from _clear_signal(view, signal, route, seen)
        elif not part.gives:
            yield from far_points.set_for(view, part, _for(route, seen))
        elif view.box.fields[part.gives].rod_up:
            yield from _give(view, part, _for(route, seen), signal, seen)
        else:
            yield wait(f"You have given {part.gives}: wait for train {seen.number} to pass.")


def _used(view: Outlook, signal: Signal, route: Route) -> list[str]:
    """The fields that have yet to be blocked behind the last train."""
    return [field for field in signal.fields_of(route) if f"used {field}" in view.memo]


def _for(route: Route, seen: Sighting) -> str:
    return f"for train {seen.number}" + (f" into track {route.track}" if route.track else "")


def _give_on_request(view: Outlook, field: str) -> Moves:
    purpose = f"as {view.own.wires[field].peer} has asked"
    for signal in view.own.served:
        for route in signal.routes:
            for part in our_parts(view, route):
                if part.gives == field:
                    view.awaited.update(part.permits)
                    if why := view.why_not_empty(route) or precedence.why_not_give(
                        view, signal, route
                    ):
                        yield wait(f"Do not give {field} yet: {why}.")
                    else:
                        yield from _give(view, part, purpose, signal, None)
                    return
    yield from _give(view, RouteShare(view.post.name, field, (), ()), purpose, None, None)


def _give(
    view: Outlook, part: RouteShare, purpose: str, signal: Signal | None, seen: Sighting | None
) -> Moves:
    peer = view.own.wires[part.gives].peer
    if any(f"used {permit}" in view.memo for permit in part.permits):
        return
    if why := strokes.veto(view, part.gives):
        yield wait(f"Do not free {peer} yet: {why}.")
        return
    plan = Plan(view.box, view.claimed)
    try:
        part.follow(plan)
    except Held as held:
        yield _held_up(view, held.refusal, signal, seen)
        return
    held_levers = view.box.spec.fields[part.gives].holds
    _claim(view, plan, *held_levers, *part.barriers, *(lever for lever, _ in part.levers))
    if plan.steps:
        yield strokes.step(view, plan.steps[0], f"to give {part.gives} {purpose}")
    else:
        yield strokes.stroke(view, part.gives, f"to give it to {peer} {purpose}")


def _claim(view: Outlook, plan: Plan, *levers: str) -> None:
    view.claimed.update(levers, (step.part for step in plan.steps))
    for lever in levers:
        view.claimed.update(view.box.spec.levers[lever].needs)


def _clear_signal(view: Outlook, signal: Signal, route: Route, seen: Sighting) -> Moves:
    name, number, part = signal.name, seen.number, route.parts[0]
    if view.box.levers[name].clear or view.post.territory.orders.get(number) == name:
        _claim(view, Plan(view.box), name)
        if not view.train_passing(signal):
            if move := bells.announce(view, [signal.route_as_set(view.box) or route], number):
                yield move
            yield from _clear_distant(view, signal, number)
        yield wait(f"Wait for train {number} to pass {name}.")
        return
    if view.box.levers[name].travel == 100 or f"passed {name}" in view.memo:
        return
    used = _used(view, signal, route)
    unblocked = [field for field in used if field in signal.line_fields]
    if used != unblocked:
        return  # the last train's permit goes back first
    if why := view.why_unsettled(signal) or view.why_not_empty(route, whole=bool(unblocked)):
        yield wait(f"Keep {name} at stop: {why}.")
        return
    if is_being_released(view, part):
        return
    if route.single_line and (why := permission.why_not_send(view, signal, route, seen)):
        yield wait(f"Keep {name} at stop for train {number}: {why}.")
        return
    if move := far_points.await_them(view, route):
        yield move
        return
    for ahead in (view.own.signals[other] for other in part.after):
        if goes_no_further(view, ahead, seen):
            cause = f"{name} needs {ahead.name}, which the train is not to pass"
            yield from _by_written_order(view, signal, route, seen, cause=cause)
            return
        if view.train_for(ahead) or f"passed {ahead.name}" in view.memo:
            yield wait(f"Keep {name} at stop: it needs {ahead.name}, which is for another train.")
            return
        yield from _serve(view, ahead, seen)
        if not view.box.levers[ahead.name].clear:
            if view.post.territory.orders.get(number) == ahead.name:
                yield from _by_written_order(view, signal, route, seen)
            return
    plan = Plan(view.box, view.claimed)
    try:
        part.follow(plan, name)
    except Held as held:
        if held.refusal.rule == "L8" and plan.steps and not used:  # a far bolt takes its time
            _claim(view, plan, *(lever for lever, _ in part.levers))
            yield strokes.step(view, plan.steps[0], f"to set the route {_for(route, seen)}")
        elif not used and _is_spent(view, held.refusal):
            yield from _by_written_order(view, signal, route, seen, held.refusal.part)
        elif not used:  # or else what holds up the blocking of the last train says more
            yield _held_up(view, held.refusal, signal, seen)
        return
    if why := view.why_fouled(route):
        yield wait(f"Keep {name} at stop: {why}.")
        return
    if unblocked:
        peer = view.own.wires[unblocked[0]].peer
        if move := calls.ask_line_clear(view, peer, seen, "the last train was not blocked"):
            yield move
            return
    _claim(view, plan, name, *part.barriers, *(lever for lever, _ in part.levers))
    if len(plan.steps) > 1:
        yield strokes.step(view, plan.steps[0], f"to set the route {_for(route, seen)}")
        return
    where = "is waiting" if seen.waiting else "is coming"
    reason = f"Pull {name}: train {number} {where}, and the way is clear."
    yield bells.announce(view, [route], number) or Move(f"pull {name}", reason)


def _clear_distant(view: Outlook, signal: Signal, number: str) -> Moves:
    name, levers = signal.distant, view.box.levers
    if not name or levers[name].travel == 100 or not levers[signal.name].clear:
        return
    plan = Plan(view.box, view.claimed)
    try:
        plan.lever(name, REVERSED)
    except Held:  # it repeats a further signal too
        return
    if f"passed {signal.name}" not in view.memo:
        yield strokes.step(view, plan.steps[0], f"to show train {number} that {signal.name} is off")


def _is_spent(view: Outlook, refusal: Refusal) -> bool:
    """The signal has had its one pull, or its field has been blocked, and no train went."""
    return refusal.rule == "M3" or (refusal.rule == "M1" and f"idle {refusal.part}" in view.memo)


def _by_written_order(
    view: Outlook, signal: Signal, route: Route, seen: Sighting, field: str = "", cause: str = ""
) -> Moves:
    name, number, part = signal.name, seen.number, route.parts[0]
    specs = view.box.spec
    spent = {*specs.fields[field].lever_lock, *specs.fields[field].holds} if field else set()
    levers = [lever for lever in part.levers if lever[0] not in spent] if field else [*route.points]
    levers += [(barrier, REVERSED) for barrier in part.barriers]
    if why := view.why_not_empty(route, whole=True) or view.why_fouled(route):
        yield wait(f"Train {number} needs a written order, but {why}.")
        return
    for permit in part.permits if cause else ():
        if not view.box.fields[permit].rod_up:
            view.asks.append((permit, signal, seen))
            yield wait(f"Wait for {view.own.wires[permit].peer} to free {permit}.")
            return
    plan = Plan(view.box, view.claimed)
    try:
        plan.lever(name, NORMAL)
        for lever in levers:
            plan.lever(*lever)
    except Held as held:
        yield _held_up(view, held.refusal, signal, seen)
        return
    _claim(view, plan, *(lever for lever, _ in levers))
    cause = cause or f"{name} is locked although no train has passed"
    wire = view.own.wires.get(field)
    if plan.steps:
        yield strokes.step(view, plan.steps[0], f"to set the route {_for(route, seen)}")
    elif wire and (move := calls.ask_line_clear(view, wire.peer, seen, cause)):
        yield move
    else:
        reason = f"Give train {number} a written order: {cause}."
        yield bells.announce(view, [route], number) or Move(f"order {number} past {name}", reason)


def _held_up(view: Outlook, refusal: Refusal, signal: Signal | None, seen: Sighting | None) -> Move:
    name = refusal.part
    wire = view.own.wires.get(name)
    if wire and refusal.wants == "free" and view.box.fields[name].word == "blocked":
        view.asks.append((name, signal, seen))
        if failure := strokes.failure(view, name):
            return wait(failure)
        if name in view.own.holding and not view.box.spec.fields[name].blocked_at_rest:
            return wait(f"Wait for {wire.peer} to block back: the section ahead is not yet clear.")
        action = "return" if name in view.own.gifts else "free"
        return wait(f"Wait for {wire.peer} to {action} {name}.")
    if refusal.rule == "L2" and refusal.wants == "free":
        if number := _due_at_rail(view, name):
            return wait(f"Wait for train {number} to free {name}.")
        remedy = f"if none is coming, telephone for leave to unseal and release {name}"
        return wait(f"Wait for a train to free {name}; {remedy}.")
    if signal and seen and (why := _why_in_use(view, refusal)):
        return wait(f"Train {seen.number} must wait at {signal.name}: {why}.")
    return wait(str(refusal))


def _due_at_rail(view: Outlook, lock: str) -> str:
    signals = view.own.signals.values()
    return next(filter(None, (strokes.short_of_rail(view, each, [lock]) for each in signals)), "")


def _why_in_use(view: Outlook, refusal: Refusal) -> str:
    """The apparatus would advise putting a signal back in the face of its train."""
    name = refusal.part
    if (holder := view.own.signals.get(name)) and view.box.levers[name].travel:
        coming = view.train_for(holder)
        if number := view.train_passing(holder) or (coming.number if coming else ""):
            return f"{name} has been pulled for train {number}"
    return refusal.why.rstrip(".") if refusal.rule == IN_USE else ""
