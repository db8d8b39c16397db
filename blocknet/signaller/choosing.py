"""Which of a signal's routes a train is to take.

The post at the head of the chain of permits chooses; the others follow what they are given.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Final

from blocknet.post.machine import Post
from blocknet.railway.booking import Booking
from blocknet.railway.crossings import turns_back
from blocknet.railway.journeys import ways_for
from blocknet.railway.network import Network
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.train import Sighting
from blocknet.signaller.outlook import Outlook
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
    if (shunt := seen.booking.shunt) and signal.place == (shunt.post, shunt.start):
        return (
            f"Keep {signal.name} at stop: train {seen.number} is to be shunted to {shunt.siding}."
        )
    if turns_back(view.post.network, signal.place, seen.booking):
        return f"Train {seen.number} is booked to reverse at {signal.name}."
    if signal.is_stop and not view.has_come(seen.leaves_ms - LEAD_MS):
        return f"Train {seen.number} is booked to stop until {clock_time(seen.leaves_ms)}."
    return ""


def send_by(post: Post, number: str, uses: Iterable[Use]) -> None:
    """Leave a post no choice of route for a train: a booking cannot name every route."""
    for signal, route in uses:
        if len(signal.routes) > 1:
            post.memo[f"route {number} {signal.place}"] = signal.routes.index(route)


def choices(view: Outlook, signal: Signal, seen: Sighting) -> list[Route]:
    """Of the routes that lead where the train is going: what is under way, then what has been
    given; else the booked track, or main line first."""
    routes, booking = list(signal.routes), seen.booking
    if len(routes) < 2:
        return routes
    if (index := view.memo.get(f"route {seen.number} {signal.place}")) is not None:
        return [routes[index]]
    network, running = view.post.network, view.post.territory.trains.get(seen.number)
    length_m = running.train.length_m if running else 0.0

    def leading(routes: list[Route], booking: Booking) -> list[Route]:
        return [route for route in routes if route in _leading(network, signal, booking, length_m)]

    onward = booking._replace(track="", tracks=())
    routes = leading(routes, onward) or leading(routes, Booking(to=booking.to)) or routes
    begun = [route for route in routes if is_begun(view, route)]
    offered = begun or [route for route in routes if _is_given(view, route)] or routes
    routes = leading(offered, booking._replace(track="")) or offered
    booked = leading(routes, booking) if booking.track else []
    routes = [r for r in booked if not _is_shut_out(view, r)] or sorted(
        routes, key=lambda route: _is_shut_out(view, route)
    )
    if not network.has_two_way_track:
        return routes
    crossings = view.crossings
    if network.stretches[signal.place].opposing and all(crossings.is_barred(r.way) for r in routes):
        routes = offered  # or each would wait for the other
    fitting = [r for r in routes if _holds(network, r, length_m)] or routes
    return sorted(fitting, key=lambda route: bool(crossings.is_wanted(route.way)))


@lru_cache(maxsize=1024)
def _leading(network: Network, signal: Signal, booking: Booking, length_m: float) -> list[Route]:
    ways = ways_for(network, signal.place, booking, length_m)
    return [route for route in signal.routes if route.way in ways]


def _holds(network: Network, route: Route, length_m: float) -> bool:
    """Whether a train stands clear of the points at the end of a route, where that matters."""
    end = network.stretches[route.end]
    return not end.opposite or length_m + STAND_OFF_M <= end.length_m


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


def _is_given(view: Outlook, route: Route) -> bool:
    permits = [permit for part in our_parts(view, route) for permit in part.permits]
    return bool(permits) and all(
        view.box.fields[permit].rod_up and f"used {permit}" not in view.memo for permit in permits
    )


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
