"""Reversing on a platform whose signal for the other way stands on another piece."""

from collections import Counter
from random import Random

import pytest

from blocknet.assessment.debrief import assess
from blocknet.errors import BadInput
from blocknet.post.commands import parse_command
from blocknet.text import clock_time
from blocknet.timetable.due import TrainList
from blocknet.virtual.audit import Audit
from tests.railway.test_two_way_handover import crash_at_handover
from tests.scenario.playing import BAD_NETWORK
from tests.signaller.automatic import Shift
from tests.signaller.single_lines import line_end, piece, two_boxes
from tests.signaller.stations import built

BACK = "train 1 down stop SE to A"


def station(west=(), east=()):
    """A, the boxes SW and SE, and B. The settings are laid over each box's `track-1`."""
    boxes = two_boxes("two boxes", "S", "A", "B")
    boxes["SW"]["track"]["track-1"].update(west)
    boxes["SE"]["track"]["track-1"].update(east)
    return built(A=line_end("yard", after="SW"), **boxes, B=line_end("yard", before="SE"))


def with_entries():
    return station({"up_entry": True}, {"entry": True})


def test_it_stops_once_and_leaves_by_the_other_box():
    shift = Shift(station())
    shift.do("A", "train 1 down stop SE until 08:10 to A")
    shift.until("reverses", "1", "SE")
    shift.run(2)
    due = TrainList().due_at("SW", shift.posts, shift.line.now_ms)
    assert "pull up-exit-1" not in shift.moves("SW")
    shift.finish().assert_at_rest()
    assert [e.post for e in shift.trains("waits")] == ["SE"]
    assert clock_time(shift.trains("starts", "1", "SE")[0].time_ms) == "08:10:00"
    assert [e.post for e in shift.trains("gone")] == ["A"]
    passes_ms = shift.trains("passes", "1", "SW")[-1].time_ms
    assert due[0].expected_ms == pytest.approx(passes_ms, abs=40_000)
    assert not assess(shift.layout, shift.events, end_ms=shift.line.now_ms).breaches


def test_it_reverses_at_a_buffer_stop_of_the_other_box():
    west = two_boxes("two boxes", "S", "A", "B")["SW"]
    dock = {"direction": "both", "length_m": 450, "end": "buffer-stop"}
    east = {"track": {"track-1": dock, "track-2": dock}}
    shift = Shift(built(A=line_end("yard", after="SW"), SW=west, SE=east))
    shift.do("A", "train 1 down stop SE until 08:15 to A")
    shift.finish()
    assert [e.post for e in shift.trains("reverses")] == ["SE"]
    assert clock_time(shift.trains("starts", "1", "SE")[0].time_ms) == "08:15:00"


def with_piece_between(**settings):
    """On SE's `track-1`, in rear of the piece with the signal."""
    boxes = two_boxes("two boxes", "S", "A", "B")
    boxes["SW"]["track"]["track-1"]["to"] = "SE.first"
    boxes["SE"]["levers"] |= {"inner": {"kind": "signal"}, "p": {"kind": "points"}}
    boxes["SE"]["track"] |= {"first": piece(450, to="mid"), "mid": piece(to="track-1", **settings)}
    return built(A=line_end("yard", after="SW"), **boxes, B=line_end("yard", before="SE"))


def test_the_way_back_may_be_several_pieces():
    shift = Shift(with_piece_between())
    shift.do("A", f"{BACK} track SE.1 length 400m")
    assert [e.post for e in shift.finish().trains("gone")] == ["A"]


@pytest.mark.parametrize(
    "between", [{"signal": "inner"}, {"points": "p", "end": "trap"}, {"crosses": "east"}], ids=max
)
def test_it_is_not_booked_back_over_more_than_plain_track(between):
    with pytest.raises(BadInput, match="No one way"):
        parse_command(with_piece_between(**between), "A", f"{BACK} track SE.1")


@pytest.mark.parametrize("seed", range(2))
def test_it_is_handed_back_once_through_a_dead_link_or_a_crash(seed):
    shift = Shift(station(), BAD_NETWORK, seed)
    audit = Audit(shift.line)
    shift.do("A", BACK)
    shift.until("reverses", "1")
    if seed:
        crash_at_handover(shift, "1", "SE", "SW", Random(seed))
    else:
        shift.net("SW", "SE", "down")
        shift.until("handed", "1", "SE")
        shift.run(2)
        shift.net("SW", "SE", "heal")
    shift.finish()
    audit.demand_agreement()
    assert Counter(e.post for e in shift.trains("arrives")) == {"SW": 2, "SE": 1, "A": 1}


def test_no_train_is_put_on_in_its_way():
    shift = Shift(with_entries())
    shift.do("A", f"{BACK} track 1")
    shift.until("arrives", "1", "SE")
    shift.do("SW", "train 2 up out-of-turn")
    shift.finish()
    assert shift.trains("appears", "2")[0].time_ms > shift.trains("passes", "1", "SW")[-1].time_ms


@pytest.mark.parametrize("how", ["", "out-of-turn"])
def test_it_does_not_run_into_a_train_that_was_there_first(how):
    shift = Shift(with_entries())
    shift.do("SW", "train 2 up stop SW until 08:10")
    shift.until("appears", "2")
    shift.do("SE", f"{BACK} {how}")
    shift.finish()
    first = shift.trains("starts" if how else "appears", "1")[0]
    assert first.time_ms > shift.trains("passed", "2", "SW")[0].time_ms - 10_000
