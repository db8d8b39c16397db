"""The permission of a single line: when to use it, to ask for it and to hand it over.

Each end sees the trains at the other. While both have one that could go, they take turns.
"""

from collections.abc import Iterator

from blocknet.railway.track import Place
from blocknet.railway.train import Sighting
from blocknet.signaller import strokes
from blocknet.signaller.choosing import choices, is_begun, why_stays
from blocknet.signaller.outlook import Moves, Outlook, wait
from blocknet.signaller.regress import Held, Plan
from blocknet.signaller.routes import Route, Signal
from blocknet.signaller.survey import Use


def why_not_send(view: Outlook, signal: Signal, route: Route, seen: Sighting) -> str:
    """Why a train may not go onto a single line yet. It asks for the permission if that is all."""
    field, is_set = route.permission, is_begun(view, route)
    end = None if is_set else route.single_line
    if end and (why := view.crossings.why_no_room(end, seen)):
        return why
    if not field:
        return ""
    peer = view.own.wires[field].peer
    if not view.box.fields[field].rod_up:
        view.asks.append((field, signal, seen))
        return strokes.failure(view, field).rstrip(".") or f"{peer} has the permission"
    # Where trains cannot cross, this one has been let in already, and the other could not come.
    gives_way = not is_set and f"turn {field}" in view.memo and not _needed_beyond(view, field)
    if gives_way and view.reaches(peer) and _wanted(view, field):
        return f"it is the turn of {peer} to send a train"
    return ""


def hand_over(view: Outlook) -> Moves:
    """The permission that has been here longest goes first.

    Where trains cannot cross, one is let in only with the line beyond in hand. That line's
    permission is fetched, and kept, as soon as the train is due.
    """
    held = [field for field in view.own.permissions if view.box.fields[field].rod_up]
    kept: set[str] = set()
    for field in sorted(held, key=lambda field: view.memo.get(f"since {field}", 0.0)):
        is_due = f"wanted {field}" in view.memo or any(_due(view, _far_uses(view, field)))
        if field in kept or not is_due:
            continue
        beyond = _needed_beyond(view, field)
        kept.update(beyond)
        if away := [other for other in beyond if other not in held]:
            view.asks.append((away[0], None, None))
            yield wait(f"Keep {field}: trains cannot cross here, so {away[0]} must be free first.")
        else:
            yield from _hand_over(view, field)


def _hand_over(view: Outlook, field: str) -> Moves:
    peer, purpose = view.own.wires[field].peer, _wanted(view, field)
    is_our_turn = f"turn {field}" not in view.memo and _ready(view, view.own.permissions[field])
    if is_our_turn or not purpose:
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
    """What the other end wants the permission for; empty if it does not."""
    if number := _ready(view, _far_uses(view, field)):
        return f"for train {number}"
    return "which has asked for it" if f"wanted {field}" in view.memo else ""


def _due(view: Outlook, uses: list[Use]) -> Iterator[tuple[Place, Sighting]]:
    """The trains that are to go by one of these routes, each with the end of its single line."""
    for signal, route in uses:
        seen = view.train_for(signal)
        wants_to_go = seen and not why_stays(view, signal, seen)
        if seen and wants_to_go and route.single_line and route in choices(view, signal, seen)[:1]:
            yield route.single_line, seen


def _ready(view: Outlook, uses: list[Use]) -> str:
    """A train that would go, if its end had the permission."""
    room = (seen for end, seen in _due(view, uses) if not view.crossings.why_no_room(end, seen))
    return next((seen.number for seen in room), "")


def _why_in_use(view: Outlook, field: str) -> str:
    """Not every layout has contacts that see to this."""
    for signal, route in view.own.permissions[field]:
        if number := view.train_on({*route.path[-2:], *_last_two(view, route)}):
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


def _last_two(view: Outlook, route: Route) -> list[str]:
    return [str(p) for place in route.way.path[-2:] for p in view.post.network.conflicts(place)]


def _needed_beyond(view: Outlook, field: str) -> list[str]:
    """Our permissions for the onward way of a train from this line, if it cannot cross here."""
    stretches = view.post.network.stretches
    ends = {route.single_line for _, route in _far_uses(view, field)}
    ours = (end for end in ends if end and end.post == view.post.name)
    onward = {stretches[end].direction for end in ours if not view.crossings.can_cross(end)}
    permissions = view.own.permissions.items()
    return [name for name, uses in permissions if stretches[uses[0][0].place].direction in onward]
