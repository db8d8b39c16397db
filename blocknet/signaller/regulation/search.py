"""Whether some order of moves gets all the trains away from where they stand.

They get away if each leaves the area, or if those that stay can all keep moving for ever, as
trains do that run round a ring or to and fro. The question is a hard one in general, so the
search has a budget. What it has proved once it proves again after the first move of that proof,
with no more effort, so there is always a train that may go on.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Final

from blocknet.signaller.regulation.stands import Advance, Stand

MAX_STATES: Final = 400

_State = tuple[Stand | None, ...]  # by train; None once it has left


def can_get_away(stands: Iterable[Stand], as_booked: bool = False) -> bool | None:
    """None if the budget ran out. `as_booked`: with no train sent to another track."""
    return _search(tuple(sorted(stands, key=lambda stand: stand.order)), as_booked)


def culprits(stands: Sequence[Stand], as_booked: bool = False) -> list[Stand]:
    """Of trains that cannot all get away, as few as cannot either."""
    left = [stand for stand in _thinned(tuple(stands), as_booked) if stand]
    for pair in combinations(left, 2):
        if can_get_away(pair, as_booked) is False:
            return list(pair)
    for stand in tuple(left):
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
    if _is_locked(state, as_booked):
        return
    trains = [(train, stand) for train, stand in enumerate(state) if stand]
    for train, stand in sorted(trains, key=lambda each: each[1].order):
        for advance in _open(stand, _taken(state, apart_from=train), as_booked):
            moved = (*state[:train], advance.to, *state[train + 1 :])
            yield 1 << train, _thinned(moved, as_booked)


def _thinned(state: _State, as_booked: bool) -> _State:
    """Without the trains that can leave while all the others stand still. That harms none."""
    left, is_thinner = list(state), True
    while is_thinner:
        is_thinner = False
        for train, stand in enumerate(left):
            if stand and _runs_out(stand, _taken(left, apart_from=train), as_booked):
                left[train], is_thinner = None, True
    return tuple(left)


def _runs_out(start: Stand, taken: int, as_booked: bool) -> bool:
    pending, seen = [start], {start}
    while pending:
        for advance in _open(pending.pop(), taken, as_booked):
            if advance.to is None:
                return True
            if advance.to not in seen:
                seen.add(advance.to)
                pending.append(advance.to)
    return False


def _is_locked(state: _State, as_booked: bool) -> bool:
    """Whether some of the trains wait for nothing but each other."""
    left, is_looser = list(state), True
    while is_looser:
        is_looser = False
        for train, stand in enumerate(left):
            if stand and _open(stand, _taken(left, apart_from=train), as_booked):
                left[train], is_looser = None, True
    return any(left)


def _open(stand: Stand, taken: int, as_booked: bool) -> list[Advance]:
    return [a for a in stand.advances if not a.needs & taken and (a.is_booked or not as_booked)]


def _taken(state: Collection[Stand | None], apart_from: int) -> int:
    taken = 0
    for train, stand in enumerate(state):
        if stand and train != apart_from:
            taken |= stand.takes
    return taken
