import pytest

from blocknet.errors import BadInput
from blocknet.files import shipped
from blocknet.layout.load import load_layout
from blocknet.scenario.reading import parse_scenario
from blocknet.scenario.shipped_lessons import (
    FIRST_LESSON,
    find_lesson,
    lesson_after,
    shipped_lessons,
)
from blocknet.verify.asking.locks import find_lock, without
from blocknet.verify.asking.questions import Question
from blocknet.verify.budget import Budget
from blocknet.verify.searches.prover import Memory
from tests.assessment.shifts import breaches, debrief_of
from tests.lessons.trainees import Trainee

LESSONS = list(shipped_lessons())


CHEAT = ["P: pull down-signal", "P: restore down-signal", "P: block down-end"]
ACCIDENT = [("P", "accident")] * 2
ERRORS = {
    "first-train": ("Welcome", ["A: pull down-exit"], [("A", "announce")]),
    "field": ("This is a bench", ["R: unseal full"], [("R", "reseal")]),
    "line-block": ("3-1 announces", ["A: pull up-home", "wait 3m"], [("A", "answer-bell")]),
    "block-post": (
        "No lock looks",
        ["wait 70s", "P: restore down-signal"],
        [("P", "signal-in-face")],
    ),
    "station-block": ("Points first", ["refuse West: pull down-home"], [("West", "refused")]),
    "keys": ("St12 hangs", ["refuse L: pull points-12"], [("L", "refused")]),
    "failure": (
        "P has blocked back",
        ["A: ring P 3-1", "A: order 43 past down-exit"],
        [("A", "clear-report")],
    ),
    "locks": ("The surest", ["refuse A: block down-start"], [("A", "refused")]),
    "muehlheim": ("What do you do", CHEAT, [("P", "overrun"), *ACCIDENT]),
    "altenbeken": ("What do you do", CHEAT[1:], [("P", "section-clear"), *ACCIDENT]),
    "telephone": ("Decline", ["P: accept A 93"], [("P", "false-clear")]),
    "switching-out": ("Here comes", ["refuse P: block down-end"], [("P", "refused")]),
    "lever-locks": ("On the left", ["L: unseal exit"], [("L", "reseal")]),
    "bolts": ("At the top", ["refuse L: pull home"], [("L", "refused")]),
    "fitter": ("Today", ["L: unseal north"], [("L", "reseal")]),
    "junction": ("Set the points", ["refuse J: pull down-distant"], [("J", "refused")]),
    "single-line": ("Bolt them", ["refuse A: pull down-exit"], [("A", "refused")]),
    "vigerslev": (
        "What do you do",
        ["P: unseal down-end-lock", "P: release down-end-lock", "P: reseal down-end-lock", *CHEAT],
        [("P", "hand-working"), ("P", "signal-unused"), ("P", "section-clear"), *ACCIDENT],
    ),
}


@pytest.mark.parametrize("name", LESSONS)
async def test_a_trainee_who_errs_comes_to_the_end_and_is_told(name):
    cue, detour, expected = ERRORS[name]
    trainee = Trainee(name, cue, detour)
    debrief = await trainee.take()
    assert breaches(debrief) == expected
    assert debrief.grade(timed=False).score < 100
    if trainee.scenario.cues("accident"):
        assert [alarm.kind for alarm in trainee.line.alarms] == ["two-trains", "collision"]
        assert "As at" in trainee.prompts[-1].words
        assert debrief.grade().letter == "F"


DETOURS = [
    ("first-train", "Clear the signal", ["A: pull down-exit", "A: restore down-exit"]),
    (
        "first-train",
        "Clear the signal",
        ["A: pull down-exit", "A: restore down-exit", "A: phone P Is the section clear?"],
    ),
    ("first-train", "Welcome", ["A: pull down-exit to 40%", "A: ring P 5"]),
    ("first-train", "Lock the line", ["A: block down-start 4 cycles"]),
    ("first-train", "Lock the line", ["A: press down-start"]),
    ("first-train", "Welcome", ["train 101 down at A", "train 102 up at B"]),
    ("first-train", "Could you send", ["wait 10m"]),
    ("field", "on purpose", ["L: block full"]),
    ("field", "Make the mistake", ["L: block plain"]),
    ("field", "Make the mistake", ["L: block plain 1 cycle"]),
    ("line-block", "Watch the button", ["A: restore up-home"]),
    ("station-block", "Points first", ["West: pull b1"]),
    ("station-block", "This is East", ["East: pull down-in-1"]),
    ("keys", "St12 hangs", ["L: put B.12/St12 in box-lock"]),
    ("failure", "Restore and block", ["wait 5m"]),
    ("muehlheim", "Thick fog", ["P: pull down-signal"]),
    ("altenbeken", "What do you do", ["P: restore down-signal"]),
    ("field", "Only a finger", ["R: unseal plain", "R: rock plain 12", "R: block plain"]),
    ("field", "Make the mistake", ["L: block plain", "R: block plain"]),
    ("keys", "With the field free", ["L: block keyed"]),
    ("bolts", "At the top", ["L: pull p1"]),
    ("lever-locks", "Going out", ["L: restore exit to 75%"]),
    ("switching-out", "Late evening", ["P: put B.P in contact-box"]),
    ("switching-out", "The long section", ["P: pull down-signal"]),
    ("junction", "Put the handle back", ["J: block down-route"]),
    ("locks", "The surest", ["A: pull down-exit", "A: restore down-exit"]),
]


@pytest.mark.parametrize(("name", "cue", "detour"), DETOURS)
async def test_after_a_detour_the_coach_leads_the_way_to_the_end(name, cue, detour):
    trainee = Trainee(name, cue, detour)
    await trainee.take()
    assert trainee.coach.accident is None
    assert not trainee.coach.is_given_up
    assert trainee.untruths == []


async def test_a_lesson_with_no_way_on_says_so_and_can_be_ended():
    trainee = Trainee(parse_scenario("layout line\nask A: ring P 1\nwait until A.up-end free"))
    await trainee.take()
    assert trainee.coach.is_given_up
    assert trainee.real_s < 20


async def test_a_lesson_goes_on_waiting_for_a_train_that_is_booked():
    text = "layout line\nauto all\ntrain 1 down at A due 08:20\nwait until train 1 near P"
    trainee = Trainee(parse_scenario(text))
    await trainee.take()
    assert not any(prompt.is_astray for prompt in trainee.prompts)


async def test_a_bell_that_the_lesson_has_rung_does_not_count_for_the_trainee():
    trainee = Trainee(parse_scenario("layout line\nA: ring P 3-1\nask A: ring P 3-1"))
    await trainee.take()
    assert [line for _, _, line in trainee.moves] == ["ring P 3-1"]


async def test_a_sentence_goes_when_it_is_out_of_date_and_the_rest_stays():
    text = "layout line\nsay Hello.\nwhile A.down-exit normal: At stop.\nask A: ring P 1"
    trainee = Trainee(parse_scenario(text), "At stop", ["A: pull down-exit"])
    await trainee.take()
    assert list(dict.fromkeys(p.words for p in trainee.prompts)) == ["Hello. At stop.", "Hello."]


async def test_the_first_lesson_sees_the_train_through_in_few_railway_minutes():
    trainee = Trainee(FIRST_LESSON)
    debrief = await trainee.take()
    assert trainee.coach.trainee_posts == ["A"]
    assert debrief.events[-1].text == "Train 7 has left the line"
    assert debrief.end_ms - debrief.start_ms < 6 * 60_000


def test_lessons_are_found_by_name_place_or_path_and_follow_one_another():
    second = find_lesson(LESSONS[1].upper())
    assert second.name == find_lesson("2").name == find_lesson(second.name).name
    assert [lesson_after(find_lesson(name)) for name in LESSONS] == [*LESSONS[1:], ""]
    with pytest.raises(BadInput, match="Did you mean block-post"):
        find_lesson("blockpost")


def test_no_jam_needs_a_restart_or_a_serious_breach():
    text = (shipped("scenarios") / "lessons" / "clearing-jams.scenario").read_text()
    debrief = debrief_of(text)
    assert "restart " not in text
    assert {rule for _, rule in breaches(debrief)} == {"refused", "full-stroke", "open-contact"}


def test_the_lesson_on_locks_asks_for_the_accidents_that_the_verifier_finds():
    lesson, line = find_lesson("locks"), load_layout("line")
    locks = [find_lock(line, name) for name in ("A.down-exit.lever-lock", "B.up-exit.arm-drop")]
    assert lesson.layout.digest == without(line, locks).digest
    found = []
    for lock in locks:
        accident = Question(line, (lock,)).ask(Budget(), Memory(), thorough=False).verdict.accident
        assert accident.alarm.kind == "two-trains"
        found += [f"ask {step}" for step in accident.lines if step.split()[0].endswith(":")]
    assert [step.text for step in lesson.steps if step.text.startswith("ask ")] == found
