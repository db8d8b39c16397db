"""The permission of a single line: when to use it, to ask for it and to hand it over.

Each end sees the trains at the other. While both have one that could go, they take turns.
"""

from collections.abc import Iterator
from typing import Final

from blocknet.apparatus.mechanical_locks import hook_is_on_disc
from blocknet.railway.train import Sighting
from blocknet.signaller import strokes
from blocknet.signaller.choosing import choices, goes_no_further, is_begun, may_take, why_stays
from blocknet.signaller.outlook import Moves, Outlook, stuck, wait
from blocknet.signaller.preference import Preference
from blocknet.signaller.regress import Held, Plan
from blocknet.signaller.routes import Route, Signal
from blocknet.signaller.survey import Use

_BY_HAND: Final = "telephone, then unseal and release"


def why_not_send(view: Outlook, signal: Signal, route: Route, seen: Sighting) -> str:
    """Why a train may not go onto a single line yet. It asks for the permission if that is all."""
    field, is_set = route.permission, is_begun(view, route)
    if not is_set and (why := _why_no_room(view, route, seen)):
        return why
    if not field:
        return ""
    peer = view.own.wires[field].peer
    if not view.box.fields[field].rod_up:
        view.asks.append((field, signal, seen))
        return strokes.failure(view, field).rstrip(".") or f"{peer} has the permission"
    gives_way = not is_set and f"turn {field}" in view.memo and view.reaches(peer)
    if (
        gives_way
        and all(view.box.fields[other].rod_up for other in _needed_beyond(view, field))
        and _wanted(view, field)
    ):
        return f"it is the turn of {peer} to send a train"
    return ""


def hand_over(view: Outlook) -> Moves:
    """The permission that has been here longest goes first.

    A person may send a train that the regulator would hold. So while there is one in the area,
    and where trains cannot cross, one is let in only with the line beyond in hand.
    """
    held = [field for field in view.own.permissions if view.box.fields[field].rod_up]
    kept: set[str] = set()
    for field in sorted(held, key=lambda field: view.memo.get(f"since {field}", 0.0)):
        if field in kept or not (purpose := _wanted(view, field)):
            continue
        beyond = _needed_beyond(view, field)
        kept.update(beyond)
        if away := [other for other in beyond if other not in held]:
            view.asks.append((away[0], None, None))
            yield wait(f"Keep {field}: trains cannot cross here, so {away[0]} must be free first.")
        else:
            yield from _hand_over(view, field, purpose)


def _hand_over(view: Outlook, field: str, purpose: str) -> Moves:
    peer = view.own.wires[field].peer
    if f"turn {field}" not in view.memo and _ready(view, view.own.permissions[field]):
        return
    if remedy := _how_to_take_back(view, field):
        yield stuck(f"{peer} wants the permission, but {remedy}.")
        return
    if why := _why_in_use(view, field):
        yield wait(f"Do not hand {field} over to {peer} yet: {why}.")
        return
    plan = Plan(view.box, view.claimed)
    try:
        plan.free_button(field)
    except Held as held:
        yield wait(str(held.refusal))
        return
    if plan.steps:
        yield strokes.step(view, plan.steps[0], f"so that {field} can be handed over")
    else:
        yield strokes.stroke(view, field, f"to hand the permission to {peer}, {purpose}")


def _far_uses(view: Outlook, field: str) -> list[Use]:
    wire = view.own.wires[field]
    return view.surveys[wire.peer].permissions.get(wire.far_field, [])


def _wanted(view: Outlook, field: str) -> str:
    """What the other end wants the permission for; empty if it does not, or had better not."""
    uses = _far_uses(view, field)
    if number := _ready(view, uses):
        return f"for train {number}"
    if f"wanted {field}" not in view.memo:
        return ""
    is_held = any(view.rulings.holding(seen.number, use[0].place) for use, seen in _due(view, uses))
    return "" if is_held and not _may_be_needed(view, field) else "which has asked for it"


def _may_be_needed(view: Outlook, field: str) -> bool:
    """Whether a move that the regulator counts on may be waiting for the other end to get it."""
    rulings, wire = view.rulings, view.own.wires[field]
    is_fetched = any(
        wire.far_field in each for each in view.surveys[wire.peer].needed_beyond.values()
    )
    return bool(
        rulings.train_over(route for _, route in _far_uses(view, field))
        or rulings.has_shunt_at(wire.peer)
        or (is_fetched and any(ruling.reserved for ruling in rulings.all))
    )


def _due(view: Outlook, uses: list[Use]) -> Iterator[tuple[Use, Sighting]]:
    """The trains that are to go by one of these routes."""
    for signal, route in uses:
        seen = view.train_for(signal)
        if seen and why_stays(view, signal, seen):
            continue
        seen = seen or _held_in_rear(view, signal)
        if seen and route in choices(view, signal, seen)[:1]:
            yield (signal, route), seen


def _held_in_rear(view: Outlook, signal: Signal) -> Sighting | None:
    """A train that comes to a signal which can be pulled only after this one."""
    for rear in view.surveys[signal.post].signals.values():
        routes = {route for route in rear.routes if signal.name in route.parts[0].after}
        seen = view.train_for(rear) if routes else None
        if not seen or goes_no_further(view, signal, seen) or why_stays(view, rear, seen):
            continue
        if routes.intersection(choices(view, rear, seen)[:1]):
            return seen
    return None


def _ready(view: Outlook, uses: list[Use]) -> str:
    """A train that would go, if its end had the permission."""
    for (signal, route), seen in _due(view, uses):
        if may_take(view, signal, route, seen) and not _why_no_room(view, route, seen):
            return seen.number
    return ""


def _why_no_room(view: Outlook, route: Route, seen: Sighting) -> str:
    """A train that stood at the far end's home signal would keep the line from all others."""
    end = route.single_line
    home = end and view.surveys[end.post].signals.get(view.post.network.stretches[end].signal)
    if not home or view.rulings.regulates(route):
        return ""
    onward = Preference(view.post.network, home, seen.booking, view.length_of(seen)).booked()
    there = [view.train_on(each.watched) for each in onward]
    is_full = there and all(there)
    return f"{home.post} has no room for it while train {there[0]} is there" if is_full else ""


def _how_to_take_back(view: Outlook, field: str) -> str:
    """A way onto the line that was opened for a train which has since gone elsewhere."""
    box, uses = view.box, view.own.permissions[field]
    for signal, route in uses:
        seen, is_used = view.train_for(signal), any(f"used {f}" in view.memo for f in signal.fields)
        is_coming = not goes_no_further(view, signal, seen) if seen else signal.name in view.claimed
        if is_used or view.train_on(route.path) or (is_coming and is_begun(view, route)):
            return ""
    for signal, route in (use for use in uses if is_begun(view, use[1])):
        if box.levers[signal.name].travel:
            return f"{signal.name} is off: restore it, if no train is to pass it"
        levers = dict(route.parts[0].levers)
        for lock, spec in box.spec.fields.items():
            is_ours = lock not in view.own.locks and not levers.keys().isdisjoint(spec.locks_route)
            if is_ours and box.fields[lock].latched:
                return f"the route is locked: if no train is to take it, {_BY_HAND} {lock}"
    for start in (start for _, route in uses for start in route.line_fields):
        spec = box.spec.fields[start]
        if box.fields[start].rod_up and hook_is_on_disc(spec, box.fields[start]):
            return f"the lever lock is in: {_BY_HAND} {spec.lever_lock[0]}"
    return ""


def _why_in_use(view: Outlook, field: str) -> str:
    """Not every layout has contacts that see to this."""
    for signal, route in view.own.permissions[field]:
        if number := view.train_on(
            {*route.path[-2:], *view.post.network.with_conflicts(route.way.path[-2:])}
        ):
            return f"train {number} is on the single line"
        if view.shunted.intersection(route.path[-2:]):
            return "a shunting move needs the single line"
        is_ordered = signal.name in view.post.territory.orders.values()
        is_going = is_ordered or view.train_on(route.path)
        if is_begun(view, route) or (is_going and signal.route_as_set(view.box) is route):
            return f"the route from {signal.name} is set for the single line"
        for start in route.line_fields:
            if f"used {start}" in view.memo or not view.box.fields[start].rod_up:
                return "the last train has not been blocked back"
    peer = view.own.wires[field].peer
    for end in (end for end in view.own.ends if view.own.wires[end].peer == peer):
        if view.box.spec.fields[end].blocked_at_rest and not view.box.fields[end].latched:
            return f"{end} is not yet blocked"
    return ""


def _needed_beyond(view: Outlook, field: str) -> list[str]:
    """Our permissions for the onward way of a train from this line, if it cannot cross here."""
    rulings, beyond = view.rulings, view.own.needed_beyond.get(field)
    if not (beyond and rulings.has_people()):
        return []
    if not _may_be_needed(view, field):
        return beyond
    # The regulator has allowed for a train on such a line, which may be waiting for this one.
    return [name for name in beyond if not _has_train(view, name)]


def _has_train(view: Outlook, field: str) -> bool:
    routes = [route for _, route in _far_uses(view, field)]
    is_on_it = any(view.train_on(route.path[-2:]) for route in routes)
    return is_on_it or bool(view.rulings.train_over(routes))
