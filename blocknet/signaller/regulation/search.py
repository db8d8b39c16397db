"""Whether some order of moves gets all the trains away from where they stand.

They get away if each leaves the area, or if those that stay can all keep moving for ever, as
trains do that run round a ring or to and fro. The question is a hard one in general, so the
search has a budget. What it has proved once it proves again after the first move of that proof,
with no more effort, so there is always a train that may go on.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Final

from blocknet.signaller.regulation.stands import Stand

MAX_STATES: Final = 400
MAX_SIFTED: Final = 6  # of more trains, it would take too long to find which matter

_State = tuple[Stand | None, ...]  # by train; None once it has left


def can_get_away(stands: Iterable[Stand], as_booked: bool = False) -> bool | None:
    """None if the budget ran out. `as_booked`: with no train sent to another track."""
    return _search(tuple(sorted(stands, key=lambda stand: stand.order)), as_booked)


def culprits(stands: Sequence[Stand], as_booked: bool = False) -> list[Stand]:
    """Of trains that cannot all get away, a few that cannot either."""
    left = [stand for stand in _thinned(tuple(stands), as_booked) if stand]
    for pair in combinations(left, 2):
        if can_get_away(pair, as_booked) is False:
            return list(pair)
    for stand in tuple(left) if len(left) <= MAX_SIFTED else ():
        rest = list(left)
        rest.remove(stand)
        if can_get_away(rest, as_booked) is False:
            left = rest
    return left


@lru_cache(maxsize=4096)
def _search(stands: tuple[Stand, ...], as_booked: bool) -> bool | None:
    """Depth first. Circles of states are gathered as they close, with who has moved in them."""
    start = _thinned(stands, as_booked)
    if not any(start):
        return True
    numbers, open_states = {start: 0}, [start]  # a state that leads nowhere has the number -1
    circles = [(0, 0, 0)]  # the first state's number; who moved to get there; who has within
    path = [(start, _successors(start, as_booked))]
    while path:
        state, successors = path[-1]
        mover, following = next(successors, (0, None))
        if following is None:
            path.pop()
            if circles[-1][0] == (first := numbers[state]):
                circles.pop()
                while open_states and numbers[open_states[-1]] >= first:
                    numbers[open_states.pop()] = -1
        elif not any(following):
            return True
        elif (number := numbers.get(following)) is None:
            if len(numbers) >= MAX_STATES:
                return None
            circles.append((len(numbers), mover, 0))
            numbers[following] = len(numbers)
            open_states.append(following)
            path.append((following, _successors(following, as_booked)))
        elif number >= 0:
            while circles[-1][0] > number:
                _, entered, within = circles.pop()
                mover |= entered | within
            first, entered, within = circles.pop()
            circles.append((first, entered, within | mover))
            if all((within | mover) >> train & 1 for train, stand in enumerate(state) if stand):
                return True
    return False


def _successors(state: _State, as_booked: bool) -> Iterator[tuple[int, _State]]:
    if any(_without(state, as_booked, _can_move)):
        return  # those wait for nothing but each other
    trains = [(train, stand) for train, stand in enumerate(state) if stand]
    taken = _taken_by_others(state)
    for train, stand in sorted(trains, key=lambda each: each[1].order):
        for advance in stand.booked_advances if as_booked else stand.advances:
            if not advance.needs & taken[train]:
                moved = (*state[:train], advance.to, *state[train + 1 :])
                yield 1 << train, _thinned(moved, as_booked)


def _thinned(state: _State, as_booked: bool) -> _State:
    """Without the trains that can leave while all the others stand still. That harms none."""
    return _without(state, as_booked, _runs_out)


def _without(state: _State, as_booked: bool, goes: Callable[[Stand, int, bool], bool]) -> _State:
    """Take away each train that `goes`, for as long as that lets another go."""
    while True:
        pairs = zip(state, _taken_by_others(state), strict=True)
        left = tuple(None if s and goes(s, taken, as_booked) else s for s, taken in pairs)
        if left == state:
            return left
        state = left


def _can_move(stand: Stand, taken: int, as_booked: bool) -> bool:
    for advance in stand.booked_advances if as_booked else stand.advances:
        if not advance.needs & taken:
            return True
    return False


def _runs_out(start: Stand, taken: int, as_booked: bool) -> bool:
    reached = [start]
    for stand in reached:
        for advance in stand.booked_advances if as_booked else stand.advances:
            if not advance.needs & taken and advance.to not in reached:
                if advance.to is None:
                    return True
                reached.append(advance.to)
    return False


def _taken_by_others(state: _State) -> list[int]:
    once = twice = 0
    for stand in state:
        if stand:
            once, twice = once | stand.takes, twice | once & stand.takes
    return [once & ~stand.takes | twice if stand else 0 for stand in state]
