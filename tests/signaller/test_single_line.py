"""Single lines: no deadlock, and turns for both directions."""

import pytest

from blocknet.signaller import next_move
from tests.railway.stations import station
from tests.signaller import single_lines, stations
from tests.signaller.automatic import Shift
from tests.signaller.test_stations import left_at, worked

FAST = "speed 160 km/h"


def book_both_ends(shift, trains, particulars=""):
    for number in range(trains):
        shift.do("A", f"train {2 * number + 1} down {FAST} {particulars}")
        shift.do("B", f"train {2 * number + 2} up {FAST} {particulars}")


@pytest.mark.parametrize(
    "layout", [stations.single_line(0), stations.halt_on_a_single_line(), station("single")]
)
def test_queues_at_both_ends_take_turns(layout):
    shift = Shift(layout)
    book_both_ends(shift, 2)
    ends = "".join(left_at(worked(shift)).values())
    assert ends not in ("AABB", "BBAA")


def test_queues_pass_each_other_at_two_crossing_stations():
    shift = Shift(stations.single_line(2))
    book_both_ends(shift, 2)
    assert len(left_at(worked(shift))) == 4


def test_a_train_that_reverses_at_the_crossing_station_is_never_signalled_on():
    shift = Shift("single")
    shift.do("A", f"train 1 down stop M to A {FAST}", f"train 3 down {FAST}")
    shift.do("B", f"train 2 up {FAST}")
    assert left_at(worked(shift)) == {"1": "A", "2": "A", "3": "B"}
    assert sum(move.startswith("pull down-exit") for move in shift.moves("M")) == 1


def test_no_train_is_put_on_the_only_track_for_one_that_is_coming():
    shift = Shift(station("single"))
    shift.do("A", f"train 1 down {FAST}")
    shift.until("handed", "1", "M")
    shift.do("B", f"train 2 up {FAST}")
    assert worked(shift).trains("appears", "2")[0].time_ms >= shift.trains("gone", "1")[0].time_ms


def test_a_person_gets_the_permission_by_the_bell_and_is_asked_for_it():
    shift = Shift(stations.single_line(0), manual=["A"])
    shift.do("A", "ring B 2-2")
    shift.run(1)
    assert shift.word("A", "down-permission") == "free"
    shift.do("B", "train 2 up")
    shift.run(1)
    assert "ring A 2-2" in shift.moves("B")
    shift.do("A", "ring B 1")
    assert next_move(shift.posts["A"]).line == "block down-permission"


def test_the_line_is_not_reported_clear_against_a_train_of_our_own():
    shift = Shift("single")
    shift.do("A", "train 1 down")
    shift.until("passed", "1", "A")
    shift.do("M", "query A")
    shift.run(0.5)
    assert shift.moves("A", "phone") == [
        "phone M Line not clear from M to A: train 1 is running towards you."
    ]


def test_a_train_that_has_been_let_in_where_none_can_cross_keeps_the_line_beyond():
    shift = Shift(station("wye"))
    shift.do("A", f"train 1 down to B {FAST}", f"train 3 down to B {FAST}")
    shift.do("B", f"train 2 up {FAST} due 08:03")
    assert left_at(worked(shift)) == {"1": "B", "2": "A", "3": "B"}


def test_a_route_that_is_set_stays_when_the_train_draws_up_and_its_stop_lengthens():
    shift = Shift(station("bay"))
    shift.do("C", "train 1 up to C stop Mill until 08:05 length 80m")
    shift.until("reverses", "1")
    shift.do("Mill", "manual")
    while not shift.trains("waits", "1", "Mill"):
        shift.line.run_for(1000)
        if (line := next_move(shift.posts["Mill"]).line) and "bay-exit" not in line:
            shift.do("Mill", line)
    assert shift.posts["Mill"].box.levers["bay-out"].travel == 100
    assert next_move(shift.posts["Mill"]).line != "restore bay-out"


def halt_whose_home_needs_the_exit():
    halt = single_lines.station("halt with a siding", "H", "A", "B")
    halt["H"]["levers"]["down-home"] = {"needs": {"down-exit-1": "reversed"}}
    first, last = single_lines.line_end("yard", after="H"), single_lines.line_end("yard", "H")
    return stations.built(A=first, **halt, B=last)


def test_the_permission_is_given_unasked_for_a_train_at_a_home_signal_that_needs_the_exit():
    shift = Shift(halt_whose_home_needs_the_exit(), manual=["H"])
    shift.do("A", f"train 1 down {FAST}")
    shift.until("waits", "1", "H")
    shift.do("H", "block down-permission")
    shift.run(1)
    assert shift.word("H", "down-permission") == "free"


@pytest.mark.parametrize("booking, end", [("stop H to A", "A"), ("shunt H", "B")])
def test_a_train_is_ordered_past_a_home_signal_that_needs_an_exit_it_has_no_use_for(booking, end):
    shift = Shift(halt_whose_home_needs_the_exit())
    shift.do("A", f"train 1 down {booking} {FAST}")
    shift.do("B", f"train 2 up {FAST} due 08:05")
    shift.finish().assert_at_rest()
    assert left_at(shift) == {"1": end, "2": "A"}
    assert shift.moves(verb="order") == ["order 1 past down-home"]


def test_a_train_with_no_destination_leaves_by_a_branch_rather_than_run_between_termini():
    posts = {
        "A": single_lines.line_end("terminus", after="J"),
        **single_lines.branch("J", "A", "B"),
    }
    posts["JT"] = single_lines.line_end("platform", "J", line="branch")
    shift = Shift(stations.built(**posts, B=single_lines.line_end("terminus", "J")))
    shift.do("A", f"train 1 down {FAST}")
    assert left_at(shift.finish(20)) == {"1": "JT"}
