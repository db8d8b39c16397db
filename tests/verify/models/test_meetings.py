"""Junctions, diamonds and two-way track: what is proved, and what is found when a lock is gone."""

import pytest

from blocknet.layout.load import load_layout
from blocknet.verify.asking.locks import find_lock, without
from blocknet.verify.asking.questions import Question
from blocknet.verify.asking.report import as_data
from blocknet.verify.budget import Budget
from blocknet.verify.findings.script import first_failure
from blocknet.verify.searches.prover import Memory
from blocknet.verify.verdict import verify
from tests.railway.stations import station
from tests.signaller.stations import released_by_the_office
from tests.verify.places import DIAMOND, PLATFORM, RELEASED, TERMINUS, TRAP, built

MEMORY = Memory()
NAMES = {DIAMOND: "diamond", PLATFORM: "platform", TERMINUS: "terminus", TRAP: "trap"}


def named(value):
    return NAMES.get(value, value)


def accident_in(layout):
    verdict = verify(layout, memory=MEMORY, thorough=False)
    assert verdict.result == "accident", verdict.doubt
    assert first_failure(layout, verdict.accident.lines) is None
    return verdict.accident


def proof_of(layout):
    data = as_data(Question(layout).ask(Budget(), MEMORY, thorough=False))
    assert (data["result"], data["reservation"]) == ("proved", "")
    return data


@pytest.mark.parametrize(
    ("place", "claim"),
    [(DIAMOND, "on a diamond"), (PLATFORM, "from both ends"), (TERMINUS, "head-on"), (TRAP, "")],
    ids=named,
)
def test_guarded_track_is_proved(place, claim):
    assert claim in " ".join(proof_of(built(place))["proved"])


@pytest.mark.parametrize(
    ("place", "lock", "words"),
    [
        (DIAMOND, "over.conflicts", "collided on the diamond"),
        (DIAMOND, "over-lock", "collided on the diamond"),
        (PLATFORM, "down-in.conflicts", "collided head-on"),
        (PLATFORM, "west-lock", "collided head-on"),
        (TERMINUS, "leave.route-lock", "ran onto X.p|moved under"),
        (TRAP, "in.points-lock", "ran off|moved under|ran onto"),
    ],
    ids=named,
)
def test_unguarded_track_is_an_accident(place, lock, words):
    layout = built(place)
    accident = accident_in(without(layout, [find_lock(layout, lock)]))
    assert any(word in accident.alarm.text for word in words.split("|"))
    assert first_failure(layout, accident.lines)


def test_a_train_is_booked_to_reverse_where_the_accident_needs_that():
    layout = built(
        TERMINUS,
        ('end = "buffer-stop"', 'signal = "on", to = "beyond"'),
        ("out = {", 'out = { to = "Y.end",'),
        beyond='track.end = { direction = "up", length_m = 500 }',
    )
    accident = accident_in(without(layout, [find_lock(layout, "back.points-lock")]))
    assert any("stop X to Y" in line for line in accident.lines)


def test_a_permission_that_passes_behind_a_train_not_yet_blocked_in_is_an_accident():
    unlocked = ("arrangements/single-line.toml", 'needs_at_rest = ["start-{to}"]', "")
    assert "running against each other" in accident_in(station("single", unlocked)).alarm.text


def test_points_that_a_route_derives_go_with_its_lock_and_stay_without_its_signal():
    layout = load_layout("terminus")

    def needs(lock):
        return without(layout, [find_lock(layout, lock)]).posts["T"].box.levers["out-2"].needs

    assert needs("T.exit-2.route-lock") == layout.posts["T"].box.levers["out-2"].needs != {}
    assert needs("T.out-2.points-lock") == {}


def test_a_release_that_no_lock_guards_is_a_duty():
    duties = proof_of(built(RELEASED))["duties"]
    assert "Not to release X.lock while X.home is off, or a train is on X.rail" in " ".join(duties)


def test_a_release_that_waits_for_a_treadle_is_no_duty_and_the_treadle_must_lie_right():
    waits = ("full_pawl = true, locks", 'freed_via = "treadle free", full_pawl = true, locks')
    treadle = ("[fields]", '[fields]\ntreadle = { kind = "dc", button_with = "lock" }')
    right = built(
        RELEASED, waits, treadle, ('points = "p", to', 'releases = "treadle", points = "p", to')
    )
    assert "release" not in " ".join(proof_of(right)["duties"])
    early = built(RELEASED, waits, treadle, ("entry = true", 'entry = true, releases = "treadle"'))
    assert accident_in(early).alarm.kind == "points-under-train"


def test_shunting_is_named_as_a_duty_only_where_there_is_track_for_it():
    assert "Shunting" in " ".join(proof_of(built(TERMINUS))["duties"])
    assert "Shunting" not in " ".join(proof_of(built(DIAMOND))["duties"])


def test_a_route_lock_whose_pawl_waits_for_the_second_tooth_is_proved():
    verdict = verify(released_by_the_office(), budget=Budget(max_states=30_000), thorough=False)
    assert verdict.result == "proved"
    assert not any(proof.bounded for proof in verdict.proofs.values())
