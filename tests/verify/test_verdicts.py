import pytest

from blocknet.errors import BadInput
from blocknet.layout.load import from_sources, load_layout
from blocknet.layout.starter import starter_files
from blocknet.scenario.runner import Failure
from blocknet.verify.asking.locks import find_lock, locks_of, without
from blocknet.verify.asking.questions import Question
from blocknet.verify.asking.report import as_data
from blocknet.verify.budget import Budget
from blocknet.verify.cones.web import Web
from blocknet.verify.findings.script import first_failure
from blocknet.verify.searches.prover import Memory, Prover
from blocknet.verify.terms import Transition
from blocknet.verify.verdict import verify
from tests.scenario.playing import play
from tests.verify.plain_search import small


def accident_without(layout, name):
    altered = without(layout, [find_lock(layout, name)])
    accident = verify(altered, thorough=False).accident
    assert first_failure(altered, accident.lines) is None
    assert f"expect alarm {accident.alarm.kind}" == accident.lines[-1]
    return accident


@pytest.mark.parametrize("name", ["closed", "line", "siding", "station", "workshop"])
def test_a_shipped_layout_is_proved(name):
    verdict = verify(load_layout(name))
    assert verdict.result == "proved"
    assert any("stroke is left unfinished" in jam.cause for jam in verdict.jams)
    assert verdict.proofs.keys() == verdict.web.hazards().keys()
    assert not any(proof.bounded for proof in verdict.proofs.values())


@pytest.mark.parametrize(
    ("name", "lock", "alarm", "commands"),
    [
        ("line", "A.down-exit.lever-lock", "two-trains", 3),
        ("line", "B.up-exit.arm-drop", "two-trains", 1),
        ("line", "P.down-end-lock", "two-trains", 7),
        ("station", "West.route-down-in", "points-under-train", 12),
        ("station", "East.route-down-out", "points-under-train", 7),
    ],
)
def test_a_missing_lock_gives_an_accident_that_the_lock_prevents(name, lock, alarm, commands):
    layout = load_layout(name)
    accident = accident_without(layout, lock)
    assert (accident.alarm.kind, accident.commands) == (alarm, commands)
    assert first_failure(layout, accident.lines)


def test_trains_are_worked_along_a_chain_to_a_distant_accident():
    accident = accident_without(from_sources("chain", starter_files(6)), "P3.down-end-lock")
    assert "section to P3" in accident.alarm.text


def test_an_accident_that_needs_an_unfinished_stroke_is_found():
    # Worn, the sender locks at 7 teeth and the receiver frees at 6.
    layout = from_sources(
        "pair",
        {
            "layout.toml": 'posts = ["L", "R"]',
            "L.toml": 'fields.f = { partner = "R.f", locks_at = 4, defects = ["worn"] }',
            "R.toml": 'fields.f = { partner = "L.f", at_rest = "blocked", frees_at = 9 }',
        },
    )
    assert verify(layout).result == "proved"
    accident = verify(layout, (Transition("fault", "R", "f", "worn"),)).accident
    assert accident.alarm.kind == "both-free"
    assert "L: block f 6 cycles" in accident.lines


def test_an_accident_that_needs_a_racing_crank_is_found():
    layout = small(
        line=("posts =", "miss_together = false\nposts ="),
        pawls=("full_pawl = true\n        short_screw = true\n        proves", "proves"),
    )
    accident = verify(layout, thorough=False).accident
    assert accident.alarm.kind == "both-free"
    assert any("at 200 Hz" in line for line in accident.lines)


def test_a_collision_outside_any_section_is_found_and_replays():
    layout = small(track=("section = true, ", ""), arm=(", arm_drop = true", ""))
    accident = verify(layout, thorough=False).accident
    assert accident.alarm.kind == "collision"
    assert first_failure(layout, accident.lines) is None


def test_an_accident_is_shown_where_the_lock_is_missing_and_not_on_a_platform():
    accident = accident_without(load_layout("station"), "West.down-end.push-rod")
    assert accident.alarm.text == "West.p1 moved under train 102"


def test_a_first_axle_rail_leaves_a_duty_to_people():
    layout = small(
        rail=(
            'length_m = 500, releases = ["end-lock"]',
            'length_m = 50, releases = ["end-lock"], axle = "first"',
        )
    )
    data = as_data(Question(layout).ask(Budget(), Memory(), thorough=False))
    assert any("first-axle rail: Bro.r" in duty for duty in data["duties"])


def test_a_proof_without_classes_names_its_bound(monkeypatch):
    monkeypatch.setattr(Prover, "_is_proved", lambda *_: False)
    layout = without(small(), [find_lock(small(), "Bro.end.full-pawl")])
    monkeypatch.setattr(Web, "hazards", lambda web, all_=Web.hazards: dict([all_(web).popitem()]))
    data = as_data(Question(layout).ask(Budget(), Memory(), thorough=False))
    assert "at most 3 at a time on one wire for the circuit" in data["bounds"][1]


def test_jams_are_reported_apart_and_are_real():
    verdict = verify(load_layout("line"))
    assert verdict.result == "proved"
    by_hand, by_order = verdict.jams
    assert by_order.steps == ("A: pull down-exit", "A: restore down-exit")
    assert "written order" in by_order.remedy
    stuck = "\n".join(["layout line", *by_hand.steps, "P: letgo down-end"])
    play(f"{stuck}\nA: block down-start\nP: block down-end\nexpect P.down-end half")
    with pytest.raises(Failure, match="held by down-start"):
        play(f"{stuck}\nA: block down-start\nP: block down-end\nA: pull down-exit")


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("a.DOWN-EXIT.Lever_Lock", "A.down-exit.lever-lock"),
        ("A down-exit arm-drop coupling", "A.down-exit.arm-drop"),
        ("down-exit.armdrop", "A.down-exit.arm-drop"),
        ("A.down-start.lever-lock", "A.down-start.lever-lock"),
        ("P.down-end.lock", "P.down-end-lock"),
        ("P.down-end.button-lock", "P.down-end.button-lock"),
    ],
)
def test_a_lock_may_be_spelt_loosely(word, name):
    assert find_lock(load_layout("line"), word).name == name


@pytest.mark.parametrize(
    ("word", "offer"),
    [
        ("A.down-exit", "A.down-exit.arm-drop"),
        ("down-end-lock", "P.down-end-lock, B.down-end-lock"),
        ("A.down-exit.levr-lock", "Did you mean A.down-exit.lever-lock"),
        ("", "--list"),
    ],
)
def test_a_miss_offers_the_valid_names(word, offer):
    with pytest.raises(BadInput, match=offer):
        find_lock(load_layout("line"), word)


@pytest.mark.parametrize("name", ["closed", "siding", "station"])
def test_any_lock_can_be_taken_out_and_the_layout_still_loads(name):
    layout = load_layout(name)
    assert without(layout, []).digest == layout.digest
    for lock in locks_of(layout):
        if not lock.is_alias:
            assert without(layout, [lock]).digest != layout.digest, lock.name
