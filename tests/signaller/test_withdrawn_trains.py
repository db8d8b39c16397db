"""A train does not go where the way was opened for it. The hints lead a person out of the jam."""

import re

import pytest

from blocknet.assessment.debrief import assess
from blocknet.signaller import next_move
from tests.signaller.automatic import Shift

FAST = "speed 160 km/h"
SET_ROUTE = ("pull down-bolt", "pull down-out", "block down-route", "pull down-exit")


def cleared_for_a_train_that_reverses():
    shift = Shift("single")
    shift.do("A", f"train 1 down stop M until 08:04 to A {FAST}")
    shift.until("passed", "1", "M")
    shift.run(0.2)
    shift.do("M", "manual", "ring B 2-2")
    shift.run(0.2)
    shift.do("M", "pull b2", "pull down-out-1", "block route-p2", "pull down-exit-1", "auto")
    return shift


def removed_at_a_clear_signal():
    shift = Shift("single", manual=["A"])
    shift.do("A", "train 1 down stop A until 08:30", *SET_ROUTE)
    shift.run(0.1)
    shift.do("A", "train 1 removed", "auto")
    return shift


def removed_in_the_section():
    shift = Shift("single", manual=["M"])
    shift.do("A", f"train 1 down {FAST}")
    shift.until("waits", "1", "M")
    shift.do("M", "train 1 removed", "auto")
    return shift


def do_as_hinted(shift, name):
    """The hand working that a hint names, which the automatic signaller leaves to a person."""
    hint, done = next_move(shift.posts[name], shift.line.now_ms).reason, []
    if found := re.search(r"(\S+) is off: restore it", hint):
        done = [f"restore {found[1]}"]
    elif found := re.search(r"(?:unseal and release|you unseal) ([\w-]+)", hint):
        for peer in shift.layout.posts[name].neighbours:
            shift.do(name, f"phone {peer} May I break the seal?")
        shift.run(0.5)
        done = [f"{verb} {found[1]}" for verb in ("unseal", "release", "reseal")]
    shift.do(name, *done)
    return done[-1:]


@pytest.mark.parametrize(
    "jam, parts, slips",
    [
        (cleared_for_a_train_that_reverses, ["down-exit-1", "route-p2", "down-exit-1"], 1),
        (removed_at_a_clear_signal, ["down-exit", "down-route", "down-exit"], 0),
        (removed_in_the_section, ["down-end-lock"], 0),
    ],
)
def test_the_hints_open_a_single_line_to_an_opposing_train_again(jam, parts, slips):
    shift, done = jam(), []
    shift.do("B", f"train 2 up {FAST} due 08:05")
    shift.run(12)
    assert "2" not in shift.gone
    start_ms = shift.line.now_ms
    for _ in range(4):
        done += [line for name in shift.posts for line in do_as_hinted(shift, name)]
        shift.run(1)
    assert [line.split()[1] for line in done] == parts
    shift.finish().assert_at_rest()
    breaches = assess(shift.layout, shift.events).breaches
    assert [b.rule for b in breaches if b.time_ms >= start_ms] == ["signal-unused"] * slips
