"""The scenario of an accident: that there is one, and that it can be read."""

from itertools import pairwise

from blocknet.verify.asking.locks import find_lock, without
from blocknet.verify.findings.script import first_failure
from blocknet.verify.verdict import verify
from tests.signaller.single_lines import single_line
from tests.signaller.stations import bolted_from_afar


def test_an_unguarded_single_line_with_one_track_at_each_end_is_an_accident():
    guarded = single_line(["platform", "platform"])
    layout = without(guarded, [find_lock(guarded, "A.down-permission")])
    accident = verify(layout, thorough=False).accident
    assert "running against each other" in accident.alarm.text
    assert first_failure(layout, accident.lines) is None
    assert first_failure(guarded, accident.lines).found.startswith("refused")
    assert first_failure(layout, [line.removesuffix(" out-of-turn") for line in accident.lines])


def test_a_train_is_stalled_only_while_something_else_happens():
    lines = verify(bolted_from_afar(), thorough=False).accident.lines
    steps = [line for line in lines if not line.startswith("say ")]
    assert "train 101 stalls" in steps
    assert "say Train 101 is held on Box.down-in." in lines
    for step, following in pairwise(steps):
        assert following != step.replace("stalls", "goes on")
        assert following != step.replace("goes on", "stalls")
        assert not (step[5].isdigit() and following[5].isdigit())  # two waits by the clock
