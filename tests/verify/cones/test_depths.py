"""Half presses, and the defects that make them dangerous."""

import pytest

from blocknet.apparatus.box import Box
from blocknet.apparatus.contact import Contact
from blocknet.apparatus.field import frees_signal
from blocknet.layout.load import from_sources, load_layout
from blocknet.verify.cones.depths import held_at
from blocknet.verify.findings.script import first_failure
from blocknet.verify.terms import Transition
from blocknet.verify.verdict import verify
from tests.apparatus.bench import ANNEXE

SECTION = {
    "layout.toml": 'posts = ["A", "B"]',
    "A.toml": """
        use = [{ arrangement = "exit-signal", direction = "down", to = "B" }]
    """,
    "B.toml": """
        use = [{ arrangement = "section-end", direction = "down", from = "A", signal = "home" }]
    """,
}
POINTS = {
    **SECTION,
    "A.toml": SECTION["A.toml"]
    + """
        [levers]
        p = { kind = "points" }
        route = { kind = "handle", points = { p = "normal" } }
        down-exit = { routes = ["route"] }
        [fields]
        lock = { kind = "dc", locks_route = ["route"] }
        [track.down-exit-rail]
        points = "p"
        trailed_from = { down-platform = "normal" }
        releases = ["lock"]
    """,
}


def judged(sources, *fault):
    shipped = {n: text for n, text in load_layout("line").sources.items() if "/" in n}
    layout = from_sources("small", {**shipped, **sources})
    return layout, verify(layout, [Transition("fault", *fault)] if fault else (), thorough=False)


@pytest.mark.parametrize(
    ("sources", "fault", "alarm", "step"),
    [
        (SECTION, ("A", "down-start", "early-lock"), "two-trains", "press down-start to 25%"),
        (SECTION, ("A", "down-start", "early-contact"), "both-free", "press down-start to 25%"),
        (SECTION, ("A", "down-start", "broken-ratchet"), "both-free", "to and fro"),
        (POINTS, ("A", "lock", "early-signal"), "points-under-train", "press lock to 25%"),
    ],
    ids=["early-lock", "early-contact", "broken-ratchet", "early-signal"],
)
def test_an_order_put_wrong_or_a_broken_ratchet_gives_an_accident(sources, fault, alarm, step):
    layout, verdict = judged(sources, *fault)
    assert verdict.accident.alarm.kind == alarm
    assert any(step in line for line in verdict.accident.lines)
    assert first_failure(layout, verdict.accident.lines) is None


def test_in_its_right_order_the_same_layout_is_proved():
    assert judged(POINTS)[1].result == "proved"


@pytest.mark.parametrize("defects", [set(), {"early-lock", "early-contact"}, {"late-lock"}])
def test_every_depth_does_what_one_of_those_tried_does(defects):
    sources = load_layout(ANNEXE).sources
    wired = sources["L.toml"].replace("permit free", "route-lock blocked")
    wired = wired.replace("locks_route =", 'lever_lock = ["signal"], locks_route =')
    start = Box(from_sources("x", {**sources, "L.toml": wired}).posts["L"].box)
    start.set_defects("route-lock", defects)

    def look(box, name):
        field = box.fields[name]
        closed = [box.is_closed(Contact(name, when)) for when in ("pressed", "blocked")]
        if name == "dc":
            return field.word, field.latched, *closed
        return field._replace(hand=0, reach=0), frees_signal(field), *closed

    def outcome(name, depth):
        box = start.copy()
        box.fields[name] = box.fields[name]._replace(worked=True)
        box.press(name, depth)
        held = look(box, name)
        box.let_go(name)
        return held, look(box, name)

    for name in ("route-lock", "dc"):
        depths = held_at(start.spec, name, lambda field: start.fields[field].defects)
        tried = {outcome(name, depth) for depth in (*depths, 100)}
        assert {outcome(name, depth) for depth in range(1, 101)} == tried


def test_a_button_is_delicate_if_its_contacts_are_wired_or_its_order_is_wrong():
    box = load_layout(ANNEXE).posts["L"].box
    assert [name for name in box.fields if held_at(box, name, lambda _: ())] == ["dc", "permit"]
    assert held_at(box, "route-lock", lambda _: ["late-lock"])
