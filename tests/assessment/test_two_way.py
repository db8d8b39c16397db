"""The debrief on junctions, two-way track and reversing trains."""

import re

import pytest

from blocknet.assessment.debrief import assess
from blocknet.assessment.pages.graph import time_distance_graph
from tests.railway.stations import station
from tests.signaller import stations
from tests.signaller.automatic import Shift

NO_CONFLICT = ("J.toml", ', conflicts = ["from-main"]', "")
NO_REST_LOCK = ("arrangements/single-line.toml", 'needs_at_rest = ["start-{to}"]', "")
TO_M = ["A: train 1 down", "appears 1 A", "A: ring M 3-1", "M: ring A 1", "A: pull exit"]
LOCKED = ["A: auto", "A: train 1 down", "waits 1 Box", "Box: pull wb", "Box: pull to-one"]
LOCKED += ["Box: block lock", "Box: pull home"]
INTO_1 = ["T: pull b1", "T: pull b2", "T: pull in-1", "T: block route", "T: pull home"]
CASES = {
    "the permission is handed over behind a train": (
        lambda: station("single", NO_REST_LOCK),
        [*TO_M, "passed 1 A", "A: restore exit", "A: block permission-M"],
        [("A", "permission")],
    ),
    "clear is reported against a train": (
        lambda: station("single"),
        [*TO_M, "passed 1 A", "A: report M clear"],
        [("A", "false-clear")],
    ),
    "not clear needs no reason then": (
        lambda: station("single"),
        [*TO_M, "passed 1 A", "A: report M not clear"],
        [],
    ),
    "clear is reported of an occupied branch": (
        stations.fork,
        [
            "A: auto",
            "Fork: auto",
            "A: train 1 down to Branch",
            "waits 1 Branch",
            "Branch: report Fork clear",
            "Main: report Fork clear",
        ],
        [("Branch", "false-clear")],
    ),
    "a route is released before its train": (
        stations.released_by_the_office,
        [*LOCKED, "Office: block free"],
        [("Office", "route-release")],
    ),
    "a route is released under its train": (
        stations.released_by_the_office,
        [*LOCKED, "passes 1 Box", "Office: block free"],
        [("Office", "route-release")],
    ),
    "a route is released behind its train": (
        stations.released_by_the_office,
        [*LOCKED, "passed 1 Box", "Office: block free"],
        [],
    ),
    "into a platform where a train has reversed": (
        lambda: station("terminus"),
        [
            "A: auto",
            "A: train 1 down",
            *INTO_1,
            "reverses 1 T",
            "T: restore home",
            "T: block down-end",
            "T: block route",
            "T: pull home",
        ],
        [("T", "track-clear")],
    ),
    "into a platform where a train ends": (
        lambda: station("terminus"),
        [
            "A: auto",
            "A: train 1 down to T",
            *INTO_1,
            "halts 1 T",
            "T: restore home",
            "T: block route",
            "T: pull home",
        ],
        [("T", "track-clear")],
    ),
    "a train for the branch is sent down the main line": (
        lambda: station("junction"),
        [
            "A: auto",
            "A: train 1 down to C",
            "arrives 1 J",
            "J: ring A 1",
            "J: ring B 3-1",
            "B: ring J 1",
            "J: pull b1",
            "J: pull to-main",
            "J: block down-route",
            "J: pull down-home",
            "passes 1 J",
        ],
        [("J", "wrong-way")],
    ),
    "two signals over a diamond": (
        lambda: station("junction", NO_CONFLICT),
        ["A: auto", "B: auto", "A: train 1 down to C", "B: train 2 up", "waits 2 J"]
        + [f"J: pull {lever}" for lever in ("p1", "b1", "to-branch", "from-main")]
        + ["J: block down-route", "J: block up-route", "J: pull main-home", "J: pull down-home"],
        [("J", "track-clear")],
    ),
}


def played(layout, steps):
    shift = Shift(layout, manual=layout.posts)
    for step in steps:
        post, is_command, line = step.partition(": ")
        shift.do(post, line) if is_command else shift.until(*step.split())
        shift.line.run_for(100)
    return shift


@pytest.mark.parametrize(("layout", "steps", "expected"), CASES.values(), ids=CASES)
def test_each_breach_is_found_and_nothing_else(layout, steps, expected):
    shift = played(layout(), steps)
    found = assess(shift.layout, shift.events).breaches
    assert [(b.post, b.rule) for b in found if b.rule != "answer-bell"] == expected


def long_delays(shift):
    delays = assess(shift.layout, shift.events, end_ms=shift.line.now_ms).delays
    return {(delay.train, delay.cause) for delay in delays if delay.delay_ms > 25_000}


def test_changing_ends_and_ending_at_a_buffer_stop_are_no_delay():
    shift = Shift(station("terminus"))
    shift.do("A", "train 1 down to A", "train 3 down to T due 08:10")
    assert not long_delays(shift.finish())


def test_waiting_for_a_crossing_is_no_fault_of_a_post():
    shift = Shift("single")
    shift.do("A", "train 1 down stop M until 08:12", "train 3 down")
    shift.do("B", "train 2 up due 08:11")
    assert {cause for _, cause in long_delays(shift.finish())} == {"(train ahead)"}


def test_a_permission_or_a_release_that_is_withheld_is_laid_to_its_post():
    single = Shift("single", manual=["B"])
    single.do("A", "train 1 down")
    station = Shift(stations.released_by_the_office(), manual=["Office"])
    station.do("A", "train 1 down", "train 3 down")
    for shift in (single, station):
        shift.run(12)
    assert long_delays(single) == {("1", "B")} and ("3", "Office") in long_delays(station)
    assert ("3", "Box") not in long_delays(station)


def drawn(shift):
    svg = time_distance_graph(assess(shift.layout, shift.events))
    rows = re.findall(r'class="post" d="M\d+ ([\d.]+)h.*\n.*>(\w+)</text>', svg)
    runs = re.findall(r'<polyline( class="elsewhere")? [^>]*points="([^"]*)"', svg)
    heights = [(bool(skips), [float(p.split(",")[1]) for p in at.split()]) for skips, at in runs]
    return {name: float(y) for y, name in rows}, heights


def test_the_graph_turns_a_train_where_it_reverses():
    shift = Shift("single")
    shift.do("A", "train 1 down stop M to A")
    rows, [(_, down), (_, up)] = drawn(shift.finish())
    assert down == sorted(down) and up == sorted(up, reverse=True) and down[-1] == up[0]
    assert abs(up[0] - rows["M"]) < (rows["M"] - rows["A"]) / 4


def test_the_graph_keeps_a_branch_train_off_the_rows_of_the_main_line():
    shift = Shift("junction")
    shift.do("A", "train 1 down to C")
    rows, runs = drawn(shift.finish())
    assert rows["A"] < rows["J"] < rows["B"] < rows["C"]
    assert [skips for skips, ys in runs if min(ys) < rows["B"] < max(ys)] == [True]
