"""The search against one that tries every order of moves, on small graphs drawn at random."""

from random import Random

import pytest

from blocknet.signaller.regulation import search
from blocknet.signaller.regulation.search import can_get_away, culprits
from blocknet.signaller.regulation.stands import Advance


class Spot:
    """Stands in for a Stand: one train on one piece."""

    def __init__(self, train, piece):
        self.takes, self.order, self.advances = 1 << piece, (piece, train), []


def trains_at_random(random, pieces=7):
    starts = []
    for train, start in enumerate(random.sample(range(pieces), random.randint(2, 5))):
        spots = [Spot(train, piece) for piece in range(pieces)]
        for spot in spots:
            for to in random.sample([*spots, None], random.choice((1, 1, 2))):
                passed = (1 << random.randrange(pieces)) * (random.random() < 0.4)
                takes = to.takes if to else 0
                spot.advances.append(Advance((), takes | passed, takes, to))
        starts.append(spots[start])
    return starts


def moves(state):
    for train, spot in enumerate(state):
        taken = sum(other.takes for other in state if other and other is not spot)
        for advance in spot.advances if spot else ():
            if not advance.needs & taken:
                yield train, (*state[:train], advance.to, *state[train + 1 :])


def reached(start):
    found, pending = {start}, [start]
    while pending:
        further = {state for _, state in moves(pending.pop())} - found
        found |= further
        pending += further
    return found


def gets_away(starts):
    """Some state is reached from which every train that is left can move, and all come back."""
    ahead = {state: reached(state) for state in reached(tuple(starts))}
    for state, onward in ahead.items():
        circle = {other for other in onward if state in ahead[other]}
        movers = {train for each in circle for train, to in moves(each) if to in circle}
        if all(train in movers for train, spot in enumerate(state) if spot):
            return True
    return False


def test_it_agrees_with_trying_everything():
    cases = [trains_at_random(Random(seed), 6) for seed in range(150)]
    answers = [can_get_away(starts) for starts in cases]
    assert answers == [gets_away(starts) for starts in cases]
    assert 30 < sum(answers) < 120


def test_the_culprits_cannot_get_away_and_none_of_them_can_be_spared():
    for seed in range(60):
        if not can_get_away(starts := trains_at_random(Random(seed), 6)):
            found = culprits(starts)
            assert not gets_away(found)
            assert len(found) == 2 or all(gets_away(set(found) - {one}) for one in found)


@pytest.mark.parametrize("budget", [2, 5])
def test_what_is_proved_within_a_budget_has_a_first_move_that_is_too(budget, monkeypatch):
    monkeypatch.setattr(search, "MAX_STATES", budget)
    answers = set()
    for seed in range(400):
        starts = trains_at_random(Random(seed))
        answers.add(answer := can_get_away(starts))
        if answer:
            assert any(can_get_away(filter(None, state)) for _, state in moves(tuple(starts)))
    assert answers == {True, False, None}
