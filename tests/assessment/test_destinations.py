"""A train that is sent the wrong way at a junction."""

import pytest

from blocknet.assessment.debrief import assess
from tests.railway.stations import station
from tests.signaller.automatic import Shift


def breaches_with(layout, post, moves, train):
    shift = Shift(station(layout), manual=[post])
    shift.do(post, *moves, "auto")
    shift.do("A", f"train 1 down {train}")
    shift.run(5)
    return [(b.post, b.rule, b.by, b.what) for b in assess(shift.layout, shift.events).breaches]


@pytest.mark.parametrize("train", ["to C", "to B"])
def test_whoever_cleared_the_signal_for_the_other_leg_answers_for_it(train):
    moves = ["pull b3", "pull 1-main", "block down-route", "pull exit-1"]
    found = breaches_with("two-box-junction", "East", moves, train)
    what = "Sent train 1 to B.down-in, from where it cannot get to C"
    assert [b for b in found if b[1] == "wrong-way"] == [("East", "wrong-way", "test", what)] * (
        train == "to C"
    )


@pytest.mark.parametrize(("train", "count"), [("to B", 1), ("to A", 0)])
def test_a_bay_is_the_wrong_way_only_for_a_train_that_is_to_run_on(train, count):
    moves = ["pull p1", "pull b1", "pull bx", "pull in-3", "block route-in", "pull home"]
    found = breaches_with("market", "M", moves, train)
    assert [rule for _, rule, *_ in found] == ["wrong-way"] * count
