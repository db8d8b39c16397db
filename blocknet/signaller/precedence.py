"""Which of two routes is set first, where each could get what the other still needs.

A route that several posts work is set post by post. Two that exclude each other at two posts, and
come to those in opposite order, could each be left half set for good. Every post ranks such
routes alike, by what it sees of their trains, and the permits of the second go back.

A permit with a track occupation field cannot go back. Such a route, once begun, goes on, and
ranks stay as they are. So the first waits for its train to stand: by then it has heard of any
permit that was given for the second before its own train was seen.
"""

from collections.abc import Iterator
from functools import lru_cache

from blocknet.apparatus.box import Box
from blocknet.layout.model import Layout
from blocknet.railway.track import Place
from blocknet.railway.train import Sighting
from blocknet.signaller import occupation
from blocknet.signaller.assumptions import Assumptions
from blocknet.signaller.choosing import allowed, first_open, is_begun, permits_in_hand, why_stays
from blocknet.signaller.outlook import Outlook
from blocknet.signaller.regress import Held, Plan
from blocknet.signaller.routes import Route, Signal
from blocknet.signaller.survey import Use, survey


def goes_before(view: Outlook, signal: Signal, route: Route, seen: Sighting) -> str:
    """Another train, for whose route this one has to make way."""
    layout = view.post.layout
    for other, its_route in _contenders(layout, route):
        its_train = view.train_for(other)
        if not its_train or its_train.number == seen.number:
            continue
        ours, theirs = _rank(signal, route, seen), _rank(other, its_route, its_train)
        yields = theirs < ours
        if occupation.is_for_good(layout, its_route) or occupation.is_for_good(layout, route):
            yields = (
                theirs[1:] < ours[1:] or not seen.waiting or any(permits_in_hand(view, its_route))
            )
            yields = yields and not any(permits_in_hand(view, route))
        if (
            yields
            and not why_stays(view, other, its_train)
            and first_open(view, allowed(view, other, its_train), its_train) is its_route
        ):
            is_too_late = is_begun(view, route) or _lacks_nothing(view, signal, route)
            return "" if is_too_late else its_train.number
    return ""


def why_not_give(view: Outlook, signal: Signal, route: Route) -> str:
    """For a permit that has been asked for. The train that it is for may not be in sight yet."""
    if not occupation.is_for_good(view.post.layout, route):
        return ""
    unseen = Sighting("", "", "", "", False, "", 0.0)
    first = goes_before(view, signal, route, view.train_for(signal) or unseen)
    return first and f"it could not be taken back, and train {first} may go first"


def _lacks_nothing(view: Outlook, signal: Signal, route: Route) -> bool:
    """Whether the signal is ours, and can be pulled with no help from another post."""
    if signal.post != view.post.name:
        return False
    try:
        route.parts[0].follow(Plan(view.box), signal.name)
    except Held:
        return False
    return True


def _rank(signal: Signal, route: Route, seen: Sighting) -> tuple[bool, bool, Place]:
    """The lower goes first. Once both stand, that is one which needs nothing but its track."""
    needs_a_section = bool(route.way.section or route.parts[0].after)
    return not seen.waiting, needs_a_section, signal.place


@lru_cache(maxsize=1024)
def _contenders(layout: Layout, route: Route) -> tuple[Use, ...]:
    if len(route.parts) < 2:
        return ()
    others = _shared_routes(layout, route)
    return tuple(use for use in others if _are_crosswise(layout, route, use[1]))


def _shared_routes(layout: Layout, route: Route) -> Iterator[Use]:
    """Those of other signals that are not one post's work, and have a post in common with it."""
    served = (each for part in route.parts for each in survey(layout)[part.post].served)
    for signal in dict.fromkeys(served):
        if route not in signal.routes:
            yield from ((signal, other) for other in signal.routes if len(other.parts) > 1)


def _are_crosswise(layout: Layout, one: Route, other: Route) -> bool:
    """A route's shares are listed from its signal outwards, and set from the last to the first."""
    pairs = [
        (i, j)
        for i, ours in enumerate(one.parts)
        for j, theirs in enumerate(other.parts)
        if ours.post == theirs.post
    ]
    crosswise = [(a, b) for a in pairs for b in pairs if a[0] < b[0] and a[1] > b[1]]
    return any(all(clash(layout, one, i, other, j) for i, j in both) for both in crosswise)


@lru_cache(maxsize=4096)
def clash(layout: Layout, one: Route, ours: int, other: Route, theirs: int) -> bool:
    """Whether the locking of a post keeps it from doing its share of two routes at once.

    The numbers say which share of each: 0 is that of the signal's own post.
    """
    post = layout.posts[one.parts[ours].post]
    box, held = Box(post.box), set[str]()
    for route, index in ((one, ours), (other, theirs)):
        part, signal = route.parts[index], "" if index else route.signal
        plan = Plan(box, held, Assumptions(post, route.way).assume)
        try:
            part.follow(plan, signal)
        except Held:
            return bool(held)
        needed = post.box.fields[part.gives].holds if part.gives else (signal,)
        box, held = plan.box, {*needed, *(lever for lever, _ in part.levers)}
    return False
