"""Whether trains get through. A layout that lets none go is safe, and of no use."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import Final, NamedTuple

from blocknet.post.events import Event
from blocknet.post.machine import Post
from blocknet.railway.circles import circle_among
from blocknet.railway.journeys import is_way_out
from blocknet.railway.movements import Passes
from blocknet.railway.track import Place
from blocknet.railway.trackside import GONE
from blocknet.railway.train import Train
from blocknet.verify.budget import Budget
from blocknet.verify.cones.web import Cone, Web
from blocknet.verify.models.model import Model, State
from blocknet.verify.searches.prover import Prover
from blocknet.verify.searches.search import Found, TooFar, way_to
from blocknet.verify.terms import Grain, Transition
from blocknet.virtual.line import VirtualLine

MAX_STATES: Final = 20_000  # for one search
_SLOW_MS: Final = 5.0  # a train gets the time that its way takes at this speed,
_SPARE_MS: Final = 1_800_000.0  # and this as well


class Impasse(NamedTuple):
    """A place where trains start, and from which none got out of the layout or round a ring."""

    entry: Place
    signals: tuple[Place, ...]  # every way on leads to one of these
    is_certain: bool  # no whole strokes and pulls clear them; otherwise the search was cut short


def entries(web: Web) -> list[Place]:
    return [place for place, stretch in web.track.items() if stretch.entry]


def find_impasses(prover: Prover) -> Iterator[Impasse]:
    """The automatic signallers try first. Where they fail, each signal on the way is searched."""
    web, passable = prover.web, cache(partial(_can_pass, prover))
    for entry in entries(web):
        prover.budget.begin(f"sending a train from {entry}")
        if _gets_through(web, entry, prover.budget):
            continue
        stops, ways = [], [entry]
        behind: dict[Place, list[Place]] = defaultdict(list)
        for place in ways:
            stretch = web.track[place]
            if stretch.signal and not passable(place):
                stops.append(place)
            elif is_way_out(stretch):
                break
            else:
                for to in filter(None, (stretch.to, stretch.to_reversed)):
                    behind[to].append(place)
                    ways += [to] * (to not in ways)
                if place in web.layout.network.rings and circle_among(behind):
                    break
        else:
            signals = tuple(Place(at.post, web.track[at].signal) for at in stops)
            yield Impasse(entry, signals, all(passable(at) is False for at in stops))


def _gets_through(web: Web, entry: Place, budget: Budget) -> bool:
    line, stretch = VirtualLine(web.layout), web.track[entry]
    for fault in web.faults:
        line.command(fault.post, f"fault {fault.other} {fault.item}")
    line.posts[entry.post].territory.book(Train("1", stretch.direction), entry.stretch)
    for post in line.posts:
        line.command(post, "auto")
    ends = [line.posts[at.post].territory for at, onward in web.track.items() if is_way_out(onward)]
    longest_m = max(each.from_m + each.length_m for each in web.track.values())
    longest_m += sum(web.track[place].length_m for place in web.layout.network.rings)
    passed: Counter[tuple[str, str]] = Counter()

    def count(post: Post, events: list[Event]) -> None:
        passed.update((post.name, e.fact.signal) for e in events if isinstance(e.fact, Passes))

    def is_through() -> bool:
        is_round = bool(web.layout.network.rings) and max(passed.values(), default=0) > 1
        return is_round or any(GONE in territory.history.get("1", ()) for territory in ends)

    line.watchers.append(count)
    within_ms = _SPARE_MS + 1000 * longest_m / _SLOW_MS
    line.run_until(lambda: is_through() or budget.elapsed_s > budget.time_s, within_ms)
    return is_through()


def _can_pass(prover: Prover, place: Place) -> bool | None:
    """Whether any train can pass the signal at the end of a stretch; None if that stays open."""
    web = prover.web
    prover.budget.begin(f"trying to clear {place.post}.{web.track[place].signal}")
    core = cone = web.cone([web.yard(place)])
    try:
        while found := prover.once(cone, "passage", place, partial(_search, prover, cone, place)):
            real = prover.make_real(found, core, cone, Grain.WHOLE)
            if isinstance(real, Found):
                return True
            cone = real
    except TooFar:
        return None
    return False


def _search(prover: Prover, cone: Cone, place: Place) -> Found | None:
    return _way_past(prover.model(cone, Grain.WHOLE), place, prover.budget)


def _way_past(model: Model, place: Place, budget: Budget) -> Found | None:
    came: dict[State, tuple[State, Transition]] = {}
    states = [model.start]
    for number, state in enumerate(states):
        if number == MAX_STATES:
            raise TooFar
        budget.spend()
        for transition, after, mishaps in model.outcomes(state):
            if mishaps:
                continue
            if transition[:3] == ("head", *place):
                return Found((*way_to(state, came), transition), "")
            if after not in came and after != model.start:
                came[after] = state, transition
                states.append(after)
    return None
