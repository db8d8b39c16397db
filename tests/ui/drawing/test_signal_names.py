"""A train that waits at a signal does not hide which signal that is."""

import re

import pytest

from blocknet.layout.load import load_layout
from blocknet.railway.running import STAND_OFF_M, Running
from blocknet.railway.train import Train
from blocknet.ui.drawing.backdrop import TIGHT, USUAL
from blocknet.ui.drawing.strip import draw_strip
from blocknet.virtual.line import VirtualLine
from tests.railway.stations import station


@pytest.mark.parametrize("room", [TIGHT, USUAL])
@pytest.mark.parametrize("name", ["terminus", "single", "market", "scissors"])
def test_every_name_or_number_is_still_there(name, room):
    is_ours = name in ("market", "scissors")
    layout, hidden, moved = station(name) if is_ours else load_layout(name), [], 0
    for own, post in VirtualLine(layout).posts.items():
        numbers, trains = post.spec.lever_numbers, post.territory.trains

        def draw(own=own, post=post, numbers=numbers):
            return draw_strip(layout, {own: post}, 80, own, room, numbers)

        def named(strip, numbers=numbers):
            words = set(re.findall(r"[\w#-]+", strip.text))
            return {lever for lever, n in numbers.items() if {lever, f"#{n}"} & words}

        empty = draw()
        for stretch in (s for s in post.spec.track.values() if s.signal):
            at_m = stretch.length_m - STAND_OFF_M
            trains["101"] = Running(Train("101", stretch.direction), (stretch.name,), at_m)
            strip = draw()
            hidden += [(own, stretch.signal, strip.text)] * (
                stretch.signal in named(empty) - named(strip)
            )
            moved += any(mark.name == stretch.signal for mark in empty.backdrop.names_on_track)
            assert "101" in strip.text
            whole = {
                "101",
                *re.findall(r"[\w#-]+", empty.text),
                *(f"#{n}" for n in numbers.values()),
            }
            assert set(re.findall(r"[\w#-]+", strip.text)) <= whole, strip.text
    assert not hidden, "\n\n".join("\n".join(each) for each in hidden)
    assert moved or room == USUAL
