"""Routes that several posts set, and that exclude each other, are never both left half set."""

import pytest

from blocknet.signaller import next_move, precedence
from tests.signaller.automatic import Shift
from tests.signaller.single_lines import piece
from tests.signaller.stations import built
from tests.signaller.test_stations import left_at, time_of, worked

FAST = "speed 160 km/h"


def permit(arrangement, field, peer, handle):
    word = "to" if arrangement == "give" else "from"
    return {"arrangement": arrangement, "field": field, word: peer, "handle": handle}


def line_end(kind, **words):
    return {"arrangement": f"single-line-{kind}"} | words


def box(departs, arrives, neighbour, track, occupation):
    """Its consent for the train from the other end holds its points against an overrun."""
    words = {"departs": departs, "arrives": arrives, "neighbour": neighbour}
    use = [
        line_end("points", permission="blocked", **words),
        permit("receive", f"order-{arrives}", "Office", f"{arrives}-in"),
        permit("give", f"consent-{departs}", "Office", f"{departs}-in"),
    ]
    fields = {}
    if occupation:
        fields["occupied"] = {"kind": "dc", "button_with": [f"consent-{departs}"]}
    track["exit-rail"] = {
        "direction": departs,
        "length_m": 20,
        "to": "throat",
        "releases": [*fields],
    }
    levers = {f"{departs}-in": {"overrun": {f"{departs}-points": "normal"}}}
    return {"use": use, "levers": levers, "fields": fields, "track": track}


def crossing_station(occupation=False):
    """Each one-way track belongs to the box that its trains come to last."""
    one_way = {"length_m": 420, "to": "exit-rail"}
    west = {
        "up-side": piece(500, section=True, signal="down-home", to="throat"),
        "throat": piece(points="up-points", to="exit-rail", to_reversed="lead")
        | {"releases": ["down-end-lock", "up-route"], "up_releases": ["up-route"]},
        "lead": {"direction": "down", "length_m": 20, "to": "East.platform"},
        "platform": one_way | {"direction": "up", "signal": "up-exit"},
    }
    east = {
        "platform": one_way | {"direction": "down", "signal": "down-exit"},
        "lead": {"direction": "up", "length_m": 20, "to": "West.platform"},
        "throat": piece(points="down-points", to="down-side")
        | {"trailed_from": {"exit-rail": "normal", "lead": "reversed"}}
        | {"releases": ["down-route"], "up_releases": ["up-end-lock", "down-route"]},
        "down-side": piece(500, up_section=True, up_signal="up-home", to="B.up-side"),
    }
    office = []
    for way, near, far in (("down", "West", "East"), ("up", "East", "West")):
        office += [permit("receive", f"consent-{way}", far, way)]
        office += [permit("give", f"order-{way}", near, way)]
    return built(
        A={"use": [line_end("first", after="West", permission="free")]},
        West=box("up", "down", "A", west, occupation),
        Office={"use": office},
        East=box("down", "up", "B", east, occupation),
        B={"use": [line_end("last", before="East", permission="free")]},
    )


def two_arrivals():
    shift = Shift(crossing_station())
    shift.do("A", f"train 1 down {FAST}")
    shift.do("B", f"train 2 up {FAST}")
    return shift


def test_both_trains_get_through():
    assert left_at(worked(two_arrivals())) == {"1": "B", "2": "A"}


@pytest.mark.parametrize("lead_s", [-12, -2, 2])
def test_a_consent_that_only_a_train_can_undo_is_never_given_crosswise(lead_s):
    shift = Shift(crossing_station(occupation=True))
    shift.do("A", f"train 1 down {FAST} due 08:00:{20 + lead_s:02}")
    shift.do("B", f"train 2 up {FAST} due 08:00:20")
    assert left_at(worked(shift)) == {"1": "B", "2": "A"}


def test_without_precedence_they_do_not(monkeypatch):
    monkeypatch.setattr(precedence, "goes_before", lambda *_: "")
    shift = two_arrivals()
    shift.run(30)
    assert not shift.gone


def test_what_people_have_given_crosswise_is_taken_back_and_the_hint_says_why():
    shift = Shift(crossing_station(), manual=["West", "East"])
    shift.do("A", f"train 1 down {FAST}")
    shift.do("B", f"train 2 up {FAST}")
    shift.until("waits", "2", "East")
    shift.do("West", "pull up-in", "block consent-up")
    shift.do("East", "pull down-in", "block consent-down")
    while (hint := next_move(shift.posts["West"], shift.line.now_ms)).line:
        shift.do("West", hint.line)
    assert hint.reason == "Train 1 must wait at down-home: train 2 goes first."
    shift.do("West", "auto")
    shift.do("East", "auto")
    assert left_at(worked(shift)) == {"1": "B", "2": "A"}
    given, returned = time_of(shift, "block consent-down"), shift.moves("Office", "block")
    assert returned[:2] == ["block order-up", "block consent-down"]
    assert time_of(shift, "pull up-home") < given + 60_000
