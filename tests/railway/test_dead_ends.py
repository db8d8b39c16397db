"""Trains at buffer stops that they cannot leave, or are too long for."""

import pytest

from blocknet.assessment.debrief import assess
from blocknet.errors import BadInput
from blocknet.layout.load import tables_of
from blocknet.post.commands import parse_command
from blocknet.signaller import next_move
from tests.railway.stations import station
from tests.signaller.automatic import Shift
from tests.signaller.layouts import from_tables
from tests.signaller.single_lines import single_line

NO_WAY_BACK = [
    ("H.toml", 'out-3 = { kind = "handle", to = "up-out" }', ""),
    ("H.toml", ', "out-3"]', "]"),
    ("H.toml", ', up_signal = "exit-3"', ""),
    ("H.toml", 'exit-3 = { kind = "signal", routes = "out-3", arm_drop = true }', ""),
    ("H.toml", ', exit-3 = "normal"', ""),
    *[("H.toml", ', "exit-3"', "")] * 2,
]


def line_to_a_buffer_stop(**platform):
    tables = tables_of(Shift("line").layout)
    tables["B.toml"]["track"]["down-platform"] |= {"end": "buffer-stop", **platform}
    return from_tables(tables)


def test_a_train_booked_into_a_platform_with_no_signal_back_ends_its_run_there():
    shift = Shift(station("scissors", *NO_WAY_BACK))
    shift.do("A", "train 1 down track 3 stop H until 08:10", "train 3 down track H.3")
    shift.finish().assert_at_rest()
    assert [event.post for event in shift.trains("gone")] == ["H", "H"]


def test_a_train_that_could_go_back_waits_for_a_platform_that_lets_it():
    shift = Shift(station("scissors", *NO_WAY_BACK))
    shift.do("A", *(f"train {number} down stop H until 08:15" for number in (1, 3)), "train 5 down")
    shift.finish().assert_at_rest()
    assert [event.post for event in shift.trains("gone")] == ["A", "A", "A"]


def test_a_line_that_ends_in_a_plain_buffer_stop_takes_train_after_train():
    shift = Shift(line_to_a_buffer_stop(track=""))
    shift.do("A", "train 1 down", "train 3 down stop B")
    shift.finish().assert_at_rest()


def test_a_train_that_a_person_sends_there_stays_and_the_hint_says_so():
    shift = Shift(station("scissors", *NO_WAY_BACK), manual=["H"])
    shift.do("H", "pull s1", "pull p3", "pull b1", "pull b3", "pull in-3", "block route-in")
    shift.do("H", "pull home", "auto")
    shift.do("A", "train 1 down to A")
    shift.run(10)
    assert "Train 1 can get no further than platform-3" in next_move(shift.posts["H"]).reason


@pytest.mark.parametrize("length_m", [245, 400])
def test_a_train_too_long_for_its_last_platform_leaves_nothing_locked(length_m):
    shift = Shift(station("scissors"))
    shift.do("A", f"train 1 down track 3 length {length_m}m to H", "train 3 down")
    shift.finish().assert_at_rest()
    assert not assess(shift.layout, shift.events).breaches


def test_a_train_cannot_be_booked_to_end_in_a_siding_that_no_signal_leads_to():
    layout = single_line(["terminus", "halt with a siding", "terminus"])
    with pytest.raises(BadInput, match=r"cannot leave the layout at S1\. Use A or B"):
        parse_command(layout, "A", "train 1 down to S1")
