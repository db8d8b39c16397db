"""Searches through a model. Each stops at the first alarm on its way, whichever that is."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Final, NamedTuple, TypeVar

from blocknet.verify.budget import Budget
from blocknet.verify.models.model import Model, State
from blocknet.verify.searches.novelty import Deeds, Novelty
from blocknet.verify.terms import Hazard, Mishap, Trace, Transition, commands_in

COMMAND_COST: Final = 100_000  # a train's transitions count too, but only to break ties
MAX_FITTING_STATES: Final = 20_000

_T = TypeVar("_T", bound=Hashable)


class TooFar(Exception):
    """A search that is only worth so many states has used them."""


class Found(NamedTuple):
    trace: Trace
    alarm: str  # empty if the trace need only be carried out


def alarm_at(hazard: Hazard | None, mishaps: Iterable[Mishap]) -> str:
    """The first alarm that concerns the hazard; with None, the first of all."""
    return next((m.alarm for m in mishaps if hazard in (None, m.hazard)), "")


def cheapest(
    model: Model, hazard: Hazard | None, budget: Budget, below: float = inf, until: float = inf
) -> Found | None:
    """The way to an alarm with the fewest commands, if that is `below` so many.

    Raises TooFar once the budget's count of states has reached `until`.
    """
    if mishaps := model.mishaps(model.start):
        return Found((), alarm) if below and (alarm := alarm_at(hazard, mishaps)) else None
    costs: dict[State, int] = {model.start: 0}
    came: dict[State, tuple[State, Transition]] = {}
    order, limit = count(), below * COMMAND_COST
    best: tuple[State, Transition, str] | None = None
    queue = [(0, next(order), model.start)]
    while queue and queue[0][0] < limit:
        cost, _, state = heappop(queue)
        if cost > costs[state]:
            continue
        budget.spend()
        if budget.states > until:
            raise TooFar
        only_trains = () if cost + COMMAND_COST >= limit else None
        for transition, after, mishaps in model.outcomes(state, only_trains):
            total = cost + (COMMAND_COST * commands_in(transition) or 1)
            if total >= limit:
                continue
            if mishaps:
                if alarm := alarm_at(hazard, mishaps):
                    best, limit = (state, transition, alarm), total
            elif total < costs.get(after, inf):
                costs[after], came[after] = total, (state, transition)
                heappush(queue, (total, next(order), after))
    return best and Found((*way_to(best[0], came), best[1]), best[2])


def soonest(model: Model, hazard: Hazard, budget: Budget, most: float = inf) -> Found | None:
    """Some way to an alarm, and mostly a short one. Raises TooFar after `most` states."""
    if mishaps := model.mishaps(model.start):
        return Found((), alarm) if (alarm := alarm_at(hazard, mishaps)) else None
    came: dict[State, tuple[State, Transition]] = {}
    novelty, order = Novelty(model), count()
    queue: list[tuple[int, int, int, State, Deeds]]
    queue = [(novelty.rank(model.start), 0, next(order), model.start, ())]
    for spent in count():
        if not queue:
            break
        if spent >= most:
            raise TooFar
        _, cost, _, state, deeds = heappop(queue)
        budget.spend()
        for transition, after, mishaps in model.outcomes(state):
            if mishaps:
                if alarm := alarm_at(hazard, mishaps):
                    return Found((*way_to(state, came), transition), alarm)
            elif after not in came and after != model.start:
                came[after] = state, transition
                total = cost + (COMMAND_COST * commands_in(transition) or 1)
                done = novelty.with_deed(deeds, transition)
                heappush(queue, (novelty.rank(after, done), total, next(order), after, done))
    return None


def way_to(state: _T, came: Mapping[_T, tuple[_T, Transition]]) -> Trace:
    transitions = []
    while state in came:
        state, transition = came[state]
        transitions.append(transition)
    return tuple(reversed(transitions))


def replays(model: Model, found: Found) -> bool:
    """Whether every transition can be made, and the alarm comes with the last and none before."""
    states, mishaps = {model.start}, list(model.mishaps(model.start))
    if mishaps and found.trace:
        return False
    for transition in found.trace:
        outcomes = [outcome for state in states for outcome in model.follow(state, transition)]
        if not outcomes:
            return False
        states = {after for _, after, wrong in outcomes if not wrong}
        mishaps = [mishap for *_, wrong in outcomes for mishap in wrong]
    return any(m.alarm == found.alarm for m in mishaps) if found.alarm else bool(states)


def fit(
    model: Model,
    found: Found,
    is_fixed: Callable[[Transition], bool],
    posts: Sequence[int],
    budget: Budget,
) -> Found | None:
    """Keep the trace's fixed transitions in their order, and put in what others they need."""
    guide = [*filter(is_fixed, found.trace[:-1]), *found.trace[-1:]]
    if model.mishaps(model.start):
        return None
    start = (0, model.start)
    came: dict[tuple[int, State], tuple[tuple[int, State], Transition]] = {}
    seen, order = {start}, count()
    queue = [(0, 0, next(order), start)]
    while queue and len(seen) < MAX_FITTING_STATES:
        _, cost, _, node = heappop(queue)
        done, state = node
        if done == len(guide):
            return Found(way_to(node, came), "") if not found.alarm else None
        budget.spend()
        steps = [(done + 1, outcome) for outcome in model.follow(state, guide[done])]
        steps += [(done, o) for o in model.outcomes(state, posts) if not is_fixed(o[0])]
        for position, (transition, after, mishaps) in steps:
            is_last = position == len(guide) and found.alarm
            if is_last and any(mishap.alarm == found.alarm for mishap in mishaps):
                return Found((*way_to(node, came), transition), found.alarm)
            if not (mishaps or is_last) and (position, after) not in seen:
                seen.add((position, after))
                came[position, after] = node, transition
                total = cost + (COMMAND_COST * commands_in(transition) or 1)
                heappush(queue, (-position, total, next(order), (position, after)))
    return None
