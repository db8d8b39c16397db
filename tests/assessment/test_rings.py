"""A train that comes round again is judged again."""

import re

import pytest

from blocknet.assessment.debrief import assess
from blocknet.assessment.pages.graph import time_distance_graph
from tests.assessment.shifts import breaches
from tests.railway.stations import station
from tests.signaller.automatic import Shift


def debrief(shift):
    return assess(shift.layout, shift.events, end_ms=shift.line.now_ms)


def until_times(shift, times, what, post):
    assert shift.line.run_until(lambda: len(shift.trains(what, "1", post)) >= times, 1_800_000)


@pytest.mark.parametrize(
    ("name", "trains"),
    [
        ("ring", ["S down", "S up stop P to S"]),
        ("single-triangle", ["A down to B", "C down to A"]),
    ],
)
def test_automatic_signallers_break_no_rule(name, trains):
    shift = Shift(station(name))
    for number, train in enumerate(trains):
        shift.do(train[0], f"train {number} {train[2:]}")
    shift.run(15)
    assert not breaches(debrief(shift))
    assert shift.gone


def test_the_same_breach_counts_on_each_lap():
    shift = Shift(station("ring"), manual=["P"])
    shift.do("S", "train 1 down no-lamp")
    for lap in (1, 2):
        shift.do("P", "pull down-signal")
        until_times(shift, lap, "passed", "P")
        shift.do("P", "restore down-signal", "block down-end")
        until_times(shift, lap, "passed", "Q")
        shift.do("S", "phone Q train 1 is complete")
        until_times(shift, 2 * lap, "passed", "S")
        shift.do("Q", "phone S train 1 is complete")
    assert breaches(debrief(shift)).count(("P", "tail-lamp")) == 2


def test_an_offer_by_telephone_announces_a_train_once():
    shift = Shift(station("ring"), manual=["S"])
    shift.do("S", "train 1 down", "offer P 1")
    for lap in (1, 2):
        shift.do("S", "pull down-exit")
        until_times(shift, 2 * lap - 1, "passed", "S")
        shift.do("S", "restore down-exit", "block down-start", "pull down-home")
        until_times(shift, 2 * lap, "passed", "S")
        shift.do("S", "restore down-home", "block down-end")
    assert breaches(debrief(shift)).count(("S", "announce")) == 1


def test_each_lap_has_its_own_wait():
    shift = Shift(station("ring"), manual=["P"])
    shift.do("S", "train 1 down")
    for lap in (1, 2):
        until_times(shift, lap, "waits", "P")
        shift.run(0.5)
        shift.do("P", "auto")
        until_times(shift, lap, "arrives", "Q")
        shift.do("P", "manual")
    waits_ms = [delay.delay_ms for delay in debrief(shift).delays if delay.cause == "P"]
    assert len(waits_ms) == 2
    assert max(waits_ms) < 60_000


def test_a_train_that_ends_its_run_at_a_signal_is_not_delayed_by_it():
    shift = Shift(station("ring"))
    shift.do("S", "train 1 down to S")
    assert not debrief(shift.finish()).delays


def test_a_lampless_train_must_be_vouched_for_on_each_lap():
    shift = Shift(station("ring"))
    shift.do("S", "train 1 down no-lamp")
    shift.until("passed", "1", "P")
    shift.do("Q", "phone P train 1 is complete")
    shift.until("passed", "1", "Q")
    shift.do("S", "phone Q train 1 is complete")
    until_times(shift, 2, "passed", "P")
    shift.run(1)
    assert shift.word("S", "down-start") == "blocked"
    assert ("P", "tail-lamp") not in breaches(debrief(shift))


def lines_of(shift):
    found = re.findall(r'<polyline(.*?)points="(.*?)"', time_distance_graph(debrief(shift)))
    return [(kind, [float(p.split(",")[1]) for p in points.split()]) for kind, points in found]


def test_in_the_graph_each_lap_runs_from_top_to_bottom():
    shift = Shift(station("ring"))
    shift.do("S", "train 1 down")
    until_times(shift, 3, "passed", "P")
    laps = lines_of(shift)
    assert len(laps) == 3
    assert all(ys == sorted(ys) and "elsewhere" not in kind for kind, ys in laps)


def test_in_the_graph_a_train_keeps_its_slope_through_a_triangle():
    shift = Shift(station("triangle"))
    shift.do("A", "train 1 down to B")
    heights = [y for _, ys in lines_of(shift.finish()) for y in ys]
    assert heights == sorted(heights)
