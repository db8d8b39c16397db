"""An order of variables in which those of each occurrence lie close together.

It affects only the size of a decision diagram, and so the speed.
"""

from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import Final, TypeVar

_DRAWING_ROUNDS: Final = 30
_SIFTING_ROUNDS: Final = 4
_WORTH_SIFTING: Final = 25  # variables

_T = TypeVar("_T")


def in_good_order(variables: Sequence[_T], occurrences: Sequence[Collection[_T]]) -> list[_T]:
    """An occurrence that is listed twice counts twice."""
    order = _drawn_together(variables, occurrences)
    for _ in range(_SIFTING_ROUNDS if len(order) >= _WORTH_SIFTING else 0):
        before = order
        for variable in before:
            order = _sifted(variable, order, occurrences)
        if order == before:
            break
    return order


def _drawn_together(variables: Sequence[_T], occurrences: Sequence[Collection[_T]]) -> list[_T]:
    """Each variable is drawn towards the middles of its occurrences, again and again."""
    own: dict[_T, list[int]] = {variable: [] for variable in variables}
    for number, occurrence in enumerate(occurrences):
        for variable in occurrence:
            own[variable].append(number)
    order, tried = list(variables), []
    for _ in range(_DRAWING_ROUNDS):
        at = {variable: level for level, variable in enumerate(order)}
        levels = [[at[variable] for variable in occurrence] for occurrence in occurrences]
        tried.append((sum(max(each) - min(each) for each in levels), order))
        middles = [sum(each) / len(each) for each in levels]
        drawn = {v: sum(middles[n] for n in ns) / len(ns) if ns else at[v] for v, ns in own.items()}
        if (better := sorted(order, key=drawn.__getitem__)) == order:
            break
        order = better
    return min(tried, key=lambda trial: trial[0])[1]


def _sifted(variable: _T, order: list[_T], occurrences: Sequence[Collection[_T]]) -> list[_T]:
    """The order with one variable moved to where the occurrences span the fewest levels."""
    stood, rest = order.index(variable), [other for other in order if other != variable]
    at = {other: level for level, other in enumerate(rest)}
    rises = [0] * (len(order) + 1)  # in the spans, from each place for it to the next
    for occurrence in occurrences:
        if levels := [at[other] for other in occurrence if other in at]:
            top, bottom = min(levels), max(levels)
            if variable in occurrence:
                for place in range(1, top + 1):
                    rises[place] -= 1
                for place in range(bottom + 2, len(order)):
                    rises[place] += 1
            else:
                rises[top + 1] += 1
                rises[bottom + 1] -= 1
    spans = list(accumulate(rises))
    best = min(range(len(order)), key=lambda place: (spans[place], place != stood))
    return [*rest[:best], variable, *rest[best:]]
