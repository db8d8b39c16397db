"""Which of a signal's routes a train is to take.

The post at the head of the chain of permits chooses; the others follow what they are given.
"""

from collections.abc import Iterable
from itertools import takewhile
from typing import Final

from blocknet.post.machine import Post
from blocknet.railway.journeys import ends_at_signal, turns_back
from blocknet.railway.sidings import why_siding_taken
from blocknet.railway.train import Sighting
from blocknet.signaller.occupation import left_blocked
from blocknet.signaller.outlook import Outlook
from blocknet.signaller.preference import Preference
from blocknet.signaller.regress import Held, Plan
from blocknet.signaller.routes import Route, RouteShare, Signal
from blocknet.signaller.survey import Use
from blocknet.text import clock_time

LEAD_MS: Final = 20_000  # a route is set this long before a booked departure


def our_parts(view: Outlook, route: Route) -> list[RouteShare]:
    """The furthest up the chain first."""
    return [part for part in reversed(route.parts) if part.post == view.post.name]


def lies_set(view: Outlook, route: Route) -> bool:
    return all(view.box.stands(*lever) for lever in route.parts[0].levers)


def why_stays(view: Outlook, signal: Signal, seen: Sighting) -> str:
    """Why a train that comes to a signal has no use for it yet, or none at all."""
    if seen.is_shunted:
        return f"Train {seen.number} is being shunted, and is not coming to {signal.name} yet."
    if (shunt := seen.booking.shunt) and seen.booking.shunts_at(signal.place):
        return (
            f"Keep {signal.name} at stop: train {seen.number} is to be shunted to {shunt.siding}."
        )
    if turns_back(view.post.network, signal.place, seen.booking, view.length_of(seen)):
        return f"Train {seen.number} is booked to reverse at {signal.name}."
    if signal.is_stop and not view.has_come(seen.leaves_ms - LEAD_MS):
        return f"Train {seen.number} is booked to stop until {clock_time(seen.leaves_ms)}."
    return ""


def goes_no_further(view: Outlook, signal: Signal, seen: Sighting) -> bool:
    """Whether the train is to reverse at this signal, to be shunted from it, or to end there."""
    network = view.post.network
    return (
        seen.booking.shunts_at(signal.place)
        or turns_back(network, signal.place, seen.booking, view.length_of(seen))
        or ends_at_signal(network, signal.place, seen.booking)
    )


def send_by(post: Post, number: str, uses: Iterable[Use]) -> None:
    """Leave a post no choice of route for a train: a booking cannot name every route."""
    for signal, route in uses:
        if len(signal.routes) > 1:
            post.memo[f"route {number} {signal.place}"] = signal.routes.index(route)


def choices(view: Outlook, signal: Signal, seen: Sighting) -> list[Route]:
    """Of the routes that lead where the train is going: what is under way, then what has been
    given; else the reserved one, the booked track, or main line first."""
    routes, booking = list(signal.routes), seen.booking
    if len(routes) < 2:
        return routes
    if (index := view.memo.get(f"route {seen.number} {signal.place}")) is not None:
        return [routes[index]]
    preference = Preference(view.post.network, signal, booking, view.length_of(seen))
    routes = preference.usable()
    routes = [route for route in routes if not left_blocked(view, route)] or routes
    begun = [route for route in routes if is_begun(view, route)]
    offered = begun or [route for route in routes if _is_given(view, route)] or routes
    routes = preference.by_station_track(offered)
    booked = [r for r in preference.by_plain_track(routes) if not _is_shut_out(view, r)]
    routes = preference.fitting(booked or sorted(routes, key=lambda r: _is_shut_out(view, r)))
    reserved = view.rulings.route_for(seen.number, signal.place)
    if reserved and reserved in offered and any(map(view.rulings.regulates, (reserved, routes[0]))):
        return [reserved]
    return routes


def may_take(view: Outlook, signal: Signal, route: Route, seen: Sighting) -> bool:
    """As far as the regulator goes. A person may have chosen another track than its own."""
    rulings = view.rulings
    if not rulings.regulates(route) or is_begun(view, route):
        return True
    reserved = rulings.route_for(seen.number, signal.place)
    return reserved is route or (reserved is not None and _is_given(view, route))


def allowed(view: Outlook, signal: Signal, seen: Sighting) -> list[Route]:
    wanted = choices(view, signal, seen)
    return list(takewhile(lambda route: may_take(view, signal, route, seen), wanted))


def first_open(view: Outlook, routes: list[Route], seen: Sighting) -> Route | None:
    return next((r for r in routes if is_begun(view, r) or not why_taken(view, r, seen)), None)


def why_taken(view: Outlook, route: Route, seen: Sighting) -> str:
    if (why := view.why_not_empty(route)) or not seen.booking.shunt:
        return why
    return why_siding_taken(view.post.network, route.end, seen, view.trains, view.length_of(seen))


def is_begun(view: Outlook, route: Route) -> bool:
    box = view.box
    for part in our_parts(view, route):
        if part.gives:
            return not box.fields[part.gives].rod_up
        if part is not route.parts[0] or is_being_released(view, part):
            return False
        locks = (spec for spec in box.spec.fields.values() if spec.locks_route)
        return lies_set(view, route) and (
            box.levers[route.signal].travel > 0
            or any(
                box.fields[spec.name].latched and lever in spec.locks_route
                for spec in locks
                for lever, _ in part.levers
            )
        )
    return False


def is_being_released(view: Outlook, part: RouteShare) -> bool:
    """Another post may free its lock at any moment, so it protects no further train."""
    return f"used {part.lock}" in view.memo or f"sought {part.lock}" in view.memo


def permits_in_hand(view: Outlook, route: Route) -> list[bool]:
    """For each permit that we need for a route, whether it has been given and not yet used."""
    permits = (permit for part in our_parts(view, route) for permit in part.permits)
    return [view.box.fields[name].rod_up and f"used {name}" not in view.memo for name in permits]


def _is_given(view: Outlook, route: Route) -> bool:
    in_hand = permits_in_hand(view, route)
    return bool(in_hand) and all(in_hand)


def _is_shut_out(view: Outlook, route: Route) -> bool:
    """Whether it waits for a route that someone has locked with no train to free it."""
    if not any(
        is_begun(view, other) and not view.train_on({*signal.approach, *other.path[:-1]})
        for signal in view.own.signals.values()
        if signal.name != route.signal
        for other in signal.routes
    ):
        return False
    try:
        for part in our_parts(view, route):
            part.follow(Plan(view.box), route.signal if part is route.parts[0] else "")
    except Held as held:
        return held.refusal.rule in ("L1", "L2")  # by its signal, or by its route field
    return False
