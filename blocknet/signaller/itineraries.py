"""A few journeys that between them take every route, and the routes that none can take."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from blocknet.apparatus.parts import REVERSED
from blocknet.layout.model import Layout
from blocknet.railway.crossings import is_running_line
from blocknet.railway.track import BUFFER_STOP, Place
from blocknet.signaller.routes import Route, Signal, why_no_route
from blocknet.signaller.survey import Use, survey


class Itinerary(NamedTuple):
    uses: tuple[Use, ...]  # from an entry to where the train leaves the layout
    stops: tuple[str, ...]  # the posts where it reverses at a signal
    is_endless: bool = False  # it has gone twice round a ring where no run can end


def itineraries(layout: Layout) -> list[Itinerary]:
    reached, taken, found = _reached(layout), set[Route](), []
    for signal in reached:
        for route in (route for route in signal.routes if route not in taken):
            uses = [(signal, route)]
            while before := reached[uses[0][0]]:
                uses.insert(0, before)
            is_endless = _run_out(layout, uses, taken)
            taken.update(each for _, each in uses)
            turns = pairwise(uses)
            stops = (
                r.end.post for (_, r), (s, _) in turns if r.ends_at_signal and r.end != s.place
            )
            ahead = _signal_at(layout, uses[-1][1].end)
            if not ahead or ahead.routes:  # or else `dead_ends` tells of that signal
                found.append(Itinerary(tuple(uses), tuple(stops), is_endless))
    return found


def _run_out(layout: Layout, uses: list[Use], taken: set[Route]) -> bool:
    """Add the rest of a journey, by routes not yet taken if it can. True if it has no end."""
    while (ahead := _signal_at(layout, uses[-1][1].end)) and ahead.routes:
        used = [route for _, route in uses]
        route = min(ahead.routes, key=lambda route: (used.count(route), route in taken))
        if route in used and (rest := _nearest_end(layout, uses[-1])) is not None:
            uses += rest
            break
        if used.count(route) > 1:
            return True
        uses.append((ahead, route))
    return False


def _nearest_end(layout: Layout, last: Use) -> list[Use] | None:
    """The fewest further routes after which a train leaves the layout or can end its run."""
    pending, seen = [(last[1], list[Use]())], {last[1]}
    for route, rest in pending:
        ahead = _signal_at(layout, route.end)
        if ahead is None or route.end in layout.network.last_stops:
            return rest
        pending += [(each, [*rest, (ahead, each)]) for each in ahead.routes if each not in seen]
        seen.update(ahead.routes)
    return None


def dead_ends(layout: Layout) -> Iterator[str]:
    """What keeps the locking from giving a route that the track or a route handle promises."""
    network, reached = layout.network, _reached(layout)
    ends = {route.end for signal in reached for route in signal.routes}
    for signal in reached:
        box, at = layout.posts[signal.post].box, f"{signal.post}.{signal.name}"
        ways = [w for w in network.ways_from(signal.place) if w.path and w.end in ("", BUFFER_STOP)]
        handles, told = box.levers[signal.name].routes, False
        for handle in handles or ("",):
            if why := why_no_route(layout, signal.place, handle, ways):
                told = True
                yield f"A train sticks at {at}{handle and f', on route {handle}'}.\n  {why}"
        keyed = {(lever, REVERSED) for lock in box.key_locks.values() for lever in lock.opens}
        for way in () if told else ways:
            is_siding = not is_running_line(network, way) or keyed & {lie[1:] for lie in way.lies}
            if not (is_siding or way.path[-1] in ends):
                end = f"{way.path[-1].post}.{network.stretches[way.path[-1]].piece}"
                whys = (why_no_route(layout, signal.place, h, [way]) for h in handles or ("",))
                yield f"No train gets from {at} to {end}.\n  {next(whys)}"


def stand_offs(layout: Layout) -> Iterator[str]:
    """Posts where trains cannot cross, and which at rest can keep neither side from sending one."""
    for post, own in survey(layout).items():
        fields = layout.posts[post].box.fields
        pairs = ((one, other) for one, beyond in own.needed_beyond.items() for other in beyond)
        away = next((pair for pair in pairs if all(fields[f].blocked_at_rest for f in pair)), None)
        if away:
            peers = " and ".join(sorted(own.wires[field].peer for field in away))
            yield (
                f"Trains from {peers} can meet at {post}, where they cannot cross.\n"
                f"  Let {post} hold {' or '.join(sorted(away))} at rest."
            )


def out_of_reach(layout: Layout) -> list[Signal]:
    """The signals that no train gets to by signals alone."""
    reached = _reached(layout)
    return [s for own in survey(layout).values() for s in own.signals.values() if s not in reached]


def _signal_at(layout: Layout, place: Place) -> Signal | None:
    return survey(layout)[place.post].signals.get(layout.network.stretches[place].signal)


def _reached(layout: Layout) -> dict[Signal, Use | None]:
    """Each signal that a train can get to, with the route before it. Reversing is a last resort."""
    network = layout.network
    entries = (_signal_at(layout, place) for place, s in network.stretches.items() if s.entry)
    reached: dict[Signal, Use | None] = dict.fromkeys(filter(None, entries))
    pending, turned = list(reached), list[tuple[Signal, Use]]()
    while pending or turned:
        if not pending:
            signal, use = turned.pop(0)
            if signal in reached:
                continue
            reached[signal] = use
        else:
            signal = pending.pop(0)
        for route in signal.routes:
            end = network.stretches[route.end]
            if (ahead := _signal_at(layout, route.end)) and ahead not in reached:
                reached[ahead] = signal, route
                pending.append(ahead)
            may_stop = route.end in network.stopping_places
            if end.signal and network.comes_round(route.end):
                continue  # a train that can run on does not reverse
            if may_stop and route.end in network.ways_back:
                back = _signal_at(layout, network.ways_back[route.end][-1])
                turned += [(back, (signal, route))] if back else []
    return reached
