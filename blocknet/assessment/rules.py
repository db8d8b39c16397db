"""The rules of working that no lock enforces, and what a breach of each costs."""

from typing import Final, NamedTuple

GRAVE: Final = 30  # it could kill
SERIOUS: Final = 10
SLIP: Final = 3


class Rule(NamedTuple):
    points: int
    text: str


RULES: Final = {
    "accident": Rule(GRAVE, "Whoever broke the rule that led to an alarm answers for it."),
    "section-clear": Rule(GRAVE, "Block back only when the whole train has left the section."),
    "tail-lamp": Rule(GRAVE, "Block back only after seeing the train's tail lamp."),
    "overrun": Rule(GRAVE, "Do not block back behind a train that stands beyond a signal at stop."),
    "hand-working": Rule(GRAVE, "Never free a section by hand while a train is in it."),
    "track-clear": Rule(GRAVE, "Let a train only into a track or section that is empty."),
    "permission": Rule(GRAVE, "Hand over the permission only while the single line is empty."),
    "route-release": Rule(GRAVE, "Release a route only when its train has left the points."),
    "false-clear": Rule(GRAVE, "Report clear only with the whole train past, signal at stop."),
    "clear-report": Rule(SERIOUS, "Write an order only after the post ahead has reported clear."),
    "word-first": Rule(SERIOUS, "Break a seal only on the word of the office or the neighbour."),
    "signal-in-face": Rule(SERIOUS, "Do not put a signal back in front of a running train."),
    "no-train": Rule(SERIOUS, "Block a section only behind a train, which is what frees it."),
    "wrong-way": Rule(SERIOUS, "Send a train only by a way that leads to its destination."),
    "signal-unused": Rule(SLIP, "Leave a signal off until its train has passed."),
    "full-stroke": Rule(SLIP, "Hold the button down until the stroke is finished."),
    "open-contact": Rule(SLIP, "Do not press while the partner's button is down."),
    "false-not-clear": Rule(SLIP, "Do not report a clear section not clear without saying why."),
    "announce": Rule(SLIP, "Announce each train to the post ahead."),
    "answer-bell": Rule(SLIP, "Answer a bell within two minutes."),
    "reseal": Rule(SLIP, "Seal again what was opened."),
    "refused": Rule(1, "Do not try what the apparatus has to refuse."),
}


class Breach(NamedTuple):
    time_ms: float
    post: str
    rule: str  # one of RULES
    what: str  # may hold other people's words
    item: str = ""  # the lever, field or neighbour
    by: str = ""  # who made the move, or had the post when something was left undone
