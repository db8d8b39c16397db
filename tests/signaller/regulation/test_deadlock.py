"""Trains that could bar each other's way all get through, and booked tracks are kept."""

import pytest

from blocknet.assessment.debrief import assess
from blocknet.assessment.delay import FAILURE
from blocknet.layout.load import load_layout
from blocknet.signaller import next_move
from blocknet.signaller.regulation import regulator
from blocknet.signaller.regulation.areas import areas
from tests.railway.stations import station
from tests.signaller.automatic import Shift, plain_lines
from tests.signaller.regulation.crowds import stuck_trains, work_crowd
from tests.signaller.single_lines import single_line
from tests.signaller.test_stations import left_at, worked

FAST = "speed 160 km/h"
# The stations, and the trains from A and from B. Each deadlocks if trains go whenever they can.
JAMS = {
    "tracks at the further box": (["yard", "tracks at the further box", "halt", "yard"], 2, "", ""),
    "two halts": (["yard", "halt", "halt", "yard"], 1, "", ""),
    "too long to cross": (["yard", "short loop", "yard"], 1, "length 380m", "length 380m"),
    "all turn back": (["yard", "loop", "loop", "yard"], 2, "stop S2 to A", "stop S1 to B"),
    "two termini": (["terminus", "halt", "one-track terminus"], 1, "to A", "to B"),
}


def jam(name):
    kinds, trains, down, up = JAMS[name]
    shift = Shift(single_line(kinds))
    for number in range(trains):
        shift.do("A", f"train {2 * number + 1} down {FAST} {down}")
        shift.do("B", f"train {2 * number + 2} up {FAST} {up}")
    return shift


def register(shift, post):
    return [event.text for event in shift.of("held", post) if event.text]


def tracks_used(shift, post):
    signals = (event.data["signal"] for event in shift.trains("passes", post=post))
    return [signal[-1] for signal in signals if "exit" in signal]


@pytest.mark.parametrize("name", JAMS)
def test_trains_that_could_jam_all_get_through(name):
    shift = jam(name)
    assert len(left_at(worked(shift))) == len(shift.booked)
    assert not any("no way" in event.text for event in shift.of("held"))


@pytest.mark.parametrize("name", JAMS)
def test_without_the_search_they_do_jam(name, monkeypatch):
    monkeypatch.setattr(regulator, "can_get_away", lambda *_, **__: True)
    monkeypatch.setattr(regulator, "_would_overtake", lambda *_: False)
    shift = jam(name)
    shift.run(120)
    assert shift.booked - shift.gone and not shift.alarms()


@pytest.mark.parametrize("way", ["bad network", "upsets", "hints"])
def test_a_crowd_gets_through_a_line_with_a_branch_and_a_siding(way):
    layout = single_line(["platform", "halt with a siding", "branch", "yard"])
    assert work_crowd(layout, 3, way, trains=4) == ""


def test_a_ring_is_never_filled_with_trains_that_run_for_ever():
    shift = Shift(station("single-ring"))
    stretches = shift.layout.network.stretches
    entries = [(place.post, s.direction) for place, s in stretches.items() if s.entry]
    for number, (post, direction) in enumerate(entries * 3, 1):
        shift.do(post, f"train {number} {direction} {FAST}")
    shift.run(10)
    on_line = {number for post in shift.posts.values() for number in post.territory.trains}
    since_ms = shift.line.now_ms
    shift.run(15)
    moved = {e.data["train"] for e in shift.trains("passes") if e.time_ms > since_ms}
    assert len(on_line) > 2 and on_line <= moved and not shift.alarms()


def test_only_lines_that_can_jam_are_regulated():
    assert not any(areas(load_layout(name)) for name in (*plain_lines(), "junction", "terminus"))
    assert not areas(single_line(["yard", "yard"]))
    assert {area.regulator for area in areas(load_layout("single")).values()} == {"M"}
    assert "P" not in areas(load_layout("district"))


def test_two_trains_that_are_booked_for_one_track_use_it_in_turn():
    shift = Shift("single")
    shift.do("A", f"train 1 down track M.1 {FAST}")
    shift.do("B", f"train 2 up track M.1 {FAST}")
    assert tracks_used(worked(shift), "M") == ["1", "1"]


def test_a_train_without_a_booked_track_leaves_the_one_that_another_is_booked_for():
    shift = Shift("single")
    shift.do("B", f"train 2 up track M.1 stop B until 08:01 {FAST}")
    shift.do("A", f"train 1 down stop M until 08:06 {FAST}")
    assert tracks_used(worked(shift), "M") == ["1", "2"]


def test_a_booked_track_is_given_up_if_a_person_has_made_it_impossible():
    shift = Shift("single", manual=["A"])
    shift.do("B", f"train 2 up track M.1 {FAST}")
    shift.until("passes", "2", "B")
    shift.do("A", f"train 1 down track M.1 {FAST}")
    shift.until("appears", "1")
    shift.do("A", "pull down-bolt", "pull down-out", "block down-route", "pull down-exit", "auto")
    assert sorted(tracks_used(shift.finish(), "M")) == ["1", "2"]


def test_a_train_that_has_not_set_out_leaves_its_track_to_one_that_starts_there():
    shift = Shift(single_line(["yard", "loop that trains start in", "yard"]))
    shift.do("A", f"train 1 down {FAST}")
    shift.do("S1", f"train 3 down stop S1 until 08:10 {FAST}")
    assert list(left_at(worked(shift))) == ["1", "3"]


def test_a_goods_train_in_the_siding_of_a_halt_lets_another_pass():
    shift = Shift(single_line(["yard", "halt with a siding", "yard"]))
    shift.do("A", f"train 1 down shunt S1 until 08:15 {FAST}")
    shift.do("B", f"train 2 up due 08:01 {FAST}")
    assert list(left_at(worked(shift))) == ["2", "1"]


def test_a_train_that_is_booked_to_turn_back_where_it_starts_does():
    shift = Shift(single_line(["yard", "loop that trains start in", "yard"]))
    shift.do("S1", "train 1 down stop S1 to A")
    assert left_at(worked(shift)) == {"1": "A"}


def test_a_train_turns_back_only_after_its_shunt():
    shift = Shift(single_line(["terminus", "halt with a siding", "yard"]))
    shift.do("A", f"train 1 down stop S1 shunt S1 to A {FAST}")
    assert left_at(worked(shift)) == {"1": "A"}
    assert shift.moves("S1", "shunt") == ["shunt 1 to siding", "shunt 1 to track-1"]


def test_a_train_that_turns_round_for_its_shunt_waits_until_the_siding_is_empty():
    shift = Shift(single_line(["yard", "halt with a siding", "yard"]))
    shift.do("A", f"train 1 down shunt S1 until 08:10 {FAST}")
    shift.do("B", f"train 2 up stop S1 shunt S1 to B due 08:01 {FAST}")
    assert list(left_at(worked(shift))) == ["1", "2"]


def test_a_train_that_waits_off_the_line_is_explained():
    shift = Shift(single_line(["platform", "halt", "platform"]))
    shift.do("B", "train 2 up")
    shift.run(0.1)
    shift.do("A", "train 1 down")
    shift.run(0.5)
    why = "Train 1 is due, and waits off the line: it would leave no room to pass train 2."
    assert next_move(shift.posts["A"]).reason == why


def test_a_permission_is_fetched_past_trains_that_wait_for_the_one_it_is_for():
    """With a person in the area, S1 wants the line to S2 in hand before it lets train 1 in."""
    layout = single_line(["terminus", "halt with a siding", "branch", "platform"])
    shift = Shift(layout, manual=["A", "S1"])
    shift.do("A", "block down-permission", f"train 1 down shunt S1 to B {FAST}", "auto")
    shift.do("S1", "block down-permission")
    shift.do("S2", "manual", "block down-permission", "auto")
    shift.do("B", f"train 2 up to A {FAST}")
    shift.until("waits", "2", "S2")
    while len(shift.gone) < 2 and shift.line.now_ms < 9 * 3_600_000:
        shift.line.run_for(2000)
        post = shift.posts["S1"]
        if not post.hand.jobs and (hint := next_move(post, shift.line.now_ms).line):
            shift.do("S1", hint)
    assert left_at(shift) == {"1": "B", "2": "A"}


def held_at_a(manual=()):
    shift = Shift(single_line(["yard", "halt", "halt", "yard"]), manual=manual)
    shift.do("B", "train 2 up")
    shift.run(0.1)
    shift.do("A", "train 1 down")
    shift.run(1)
    return shift


def test_a_person_is_told_why_to_hold_a_train_and_is_not_blamed_for_it():
    shift = held_at_a(manual=["A"])
    while hint := next_move(shift.posts["A"]).line:
        assert "down-exit" not in hint and "down-out" not in hint
        shift.do("A", hint)
        shift.run(0.1)
    why = "it would leave no room to pass train 2"
    assert next_move(shift.posts["A"])[:2] == ("", f"Train 1 must wait at down-exit: {why}.")
    assert register(shift, "A") == [f"Regulator: hold train 1, as {why}"]
    shift.run(1)
    delays = assess(shift.layout, shift.events, end_ms=shift.line.now_ms).delays
    assert [delay for delay in delays if delay.train == "1"]
    assert "A" not in {delay.cause for delay in delays if delay.train == "1"}


def test_trains_wait_while_the_regulator_is_out_of_reach_and_nobody_is_blamed():
    shift = Shift(single_line(["yard", "loop", "loop", "loop", "yard"]))
    shift.line.kill("S2")
    shift.do("A", f"train 1 down {FAST}")
    shift.run(5)
    assert "the regulator at S2 has not yet reserved" in next_move(shift.posts["A"]).reason
    shift.line.revive("S2")
    delays = assess(shift.layout, worked(shift).events).delays
    assert max(delays, key=lambda delay: delay.delay_ms).cause == FAILURE


def test_a_regulator_that_restarts_or_loses_its_journal_knows_what_it_had_reserved():
    shift = held_at_a()
    name = areas(shift.layout)["A"].regulator
    rulings = shift.posts[name].bulletins.own.rulings
    assert len(rulings) == 2
    for lose_journal in (False, True):
        shift.line.kill(name, lose_journal)
        shift.line.revive(name)
        shift.run(0.05)
        assert shift.posts[name].bulletins.own.rulings == rulings
    shift.do(name, "reset", "auto")
    assert left_at(shift.finish()) == {"2": "A", "1": "B"}


def test_a_train_that_a_cut_off_post_still_reports_holds_nobody_up():
    shift = Shift(single_line(["yard", "loop", "loop", "yard"]))
    shift.do("A", f"train 1 down {FAST}")
    shift.line.run_until(lambda: "1" in shift.posts["S1"].territory.trains, 1e6)
    shift.line.kill("A")
    assert shift.posts["S1"].bulletins.latest["A"].trains
    shift.until("gone", "1")
    assert shift.posts["S1"].bulletins.own.rulings == ()


def test_trains_that_people_have_jammed_are_named_and_the_rest_go_on_when_one_is_removed():
    shift = held_at_a(manual=["A", "S1"])
    shift.do("A", "pull down-bolt", "pull down-out", "block down-route", "pull down-exit", "auto")
    shift.do("S1", "auto")
    shift.run(10)
    assert sorted(stuck_trains(shift)) == ["1", "2"]
    assert "finds no way for it to pass train 2" in next_move(shift.posts["S1"]).reason
    shift.do("S2", "train 2 removed")
    shift.run(1)
    assert not stuck_trains(shift)


def test_no_train_waits_its_turn_behind_one_that_waits_for_a_stalled_one():
    shift = Shift(single_line(["yard", "short loop", "short loop", "yard"]))
    shift.do("A", f"train 1 down stop S1 until 08:08 {FAST}", f"train 3 down {FAST}")
    shift.until("passed", "3", "A")
    shift.do("A", "train 3 stalls")
    shift.do("B", f"train 2 up {FAST}")
    shift.run(20)
    assert shift.gone == {"1"}
    shift.do(
        next(n for n, p in shift.posts.items() if "3" in p.territory.trains), "train 3 goes on"
    )
    assert len(left_at(worked(shift))) == 3
