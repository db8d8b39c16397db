"""Accidents that only a train can bring about which reverses short of its signal."""

# ruff: noqa: E501

import pytest

from blocknet.railway.track import Place
from blocknet.verify.cones.web import Web
from blocknet.verify.findings.script import first_failure
from blocknet.verify.verdict import verify
from tests.verify.places import TERMINUS, built

ENDS = {
    "stop": 'signal = "on", to = "off" }\noff = { direction = "down", length_m = 50, end = "sand-drag" }',
    "buffer": 'end = "buffer-stop" }',
}
NOT_HELD = ('back = { kind = "handle", points = { p = "reversed" } }', 'back = { kind = "handle" }')


def platform_of_two_pieces(end, post, *edits):
    """No up train starts here, so `leave` is passed only by one that has reversed on `far`."""
    far = f'far = {{ direction = "both", length_m = 450, track = "1", {ENDS[end]}'
    if post == "X":
        return built(TERMINUS, ('end = "buffer-stop" }', f'to = "far" }}\n{far}'), *edits)
    beyond = f'levers.on = {{ kind = "signal" }}\n[track]\n{far}'
    return built(TERMINUS, ('end = "buffer-stop"', 'to = "Y.far"'), *edits, beyond=beyond)


def test_a_platform_between_two_boxes_is_proved_as_built():
    assert verify(platform_of_two_pieces("stop", "Y"), thorough=False).result == "proved"


@pytest.mark.parametrize("post", "XY")
@pytest.mark.parametrize("end", ENDS)
def test_the_model_has_the_reversal(end, post):
    turns = Web(platform_of_two_pieces(end, post)).topography.turns
    assert turns[Place(post, "far")] == Place(post, "far:up")


def test_a_fault_on_the_way_out_is_found():
    layout = platform_of_two_pieces("stop", "Y", NOT_HELD)
    verdict = verify(layout, thorough=False)
    assert verdict.result == "accident", verdict.doubt
    assert verdict.accident.alarm.kind == "points-under-train"
    assert "X: pull leave" in verdict.accident.lines
    assert first_failure(layout, verdict.accident.lines) is None
