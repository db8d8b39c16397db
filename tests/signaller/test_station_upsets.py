"""Hints, upsets and the rules at junctions, termini and yards, on each one's own timetable."""

from random import Random

import pytest

from blocknet.assessment.debrief import assess
from blocknet.signaller import next_move
from tests.signaller.automatic import Shift, double_line_stations

pytestmark = pytest.mark.parametrize("layout", double_line_stations())


def test_it_takes_over_from_a_person_and_then_works_through_crashes_and_outages(layout):
    random, shift = Random(1), Shift(layout, seed=1).book_timetable(3)
    shift.line.run_for(random.uniform(0, 240_000))
    shift.meddle(list(shift.posts)[1], random, 8)
    shift.harass(1, minutes=8)
    shift.finish(90)


def test_trainees_who_follow_the_hints_get_trains_through_and_break_no_rule(layout):
    shift = Shift(layout).book_timetable(2)
    trainees = list(shift.posts)[1::2]
    for name in trainees:
        shift.do(name, "manual")
    for _ in range(900):
        for name in trainees:
            move = next_move(shift.posts[name], shift.line.now_ms)
            assert move.reason.endswith(".") and len(move.reason) < 130, move
            if move.line:
                shift.do(name, move.line)
        shift.line.run_for(4000)
        if shift.booked <= shift.gone:
            break
    shift.finish(0)
    assert not assess(shift.layout, shift.events).breaches
