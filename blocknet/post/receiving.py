"""What each message does to the post that receives it."""

from itertools import count
from typing import Final

from blocknet.apparatus import far_bolts
from blocknet.apparatus.circuits import Damage
from blocknet.apparatus.messages import (
    BoltStands,
    BoltWorked,
    ContactMoved,
    Pulse,
    WireDamaged,
)
from blocknet.post import recovery
from blocknet.post.events import (
    BeatHeard,
    CallHeard,
    CodeBroken,
    CodeHeard,
)
from blocknet.post.messages import (
    BROKEN_OFF,
    AlsoFree,
    AreYouFree,
    Beat,
    BulletinsPassed,
    Call,
    CodeEnded,
    JournalLost,
    Message,
    ResetAsked,
    Standing,
    WireMended,
)
from blocknet.post.state import BELL_MA, Meter, PostState
from blocknet.railway.messages import (
    Handover,
    HandoverTaken,
    TrainEntered,
    TrainsInSight,
    TrainWithdrawn,
    WayOpen,
)
from blocknet.railway.train import Train

LATE_MS: Final = 30_000  # wire rule 7


def receive(
    post: PostState, peer: str, message: Message, sender_ms: float, transit_ms: float
) -> None:
    """Take the next message of a stream. `sender_ms` is the far clock as its frame left."""
    post.streams[peer].received += 1
    if post.tap:
        post.tap(peer, post.name, message)
    wires = post.box.spec.wires
    if isinstance(message, Pulse):
        post.circuits.hear(message)
        hz, current_ma, field = message.hz, message.current_ma, wires[message.wire].field
        post.meter = Meter(post.now_ms, hz, current_ma, message.polarity, False, (field,), peer)
        post.settle_if_stirred()
        return
    territory = post.territory
    match message:
        case ContactMoved() | WireDamaged():
            post.circuits.hear(message)
        case BoltWorked() | BoltStands():
            far_bolts.hear(post.box, message)
        case TrainsInSight(sightings):
            post.sightings[peer] = sightings
            if post.network.runs_up:  # a driver may be waiting for the platform to clear
                territory.wake()
        case BulletinsPassed(bulletins):
            post.bulletins.hear(peer, bulletins)
            post.publish()
        case Beat() if message == BROKEN_OFF:
            _broken(post, peer)
        case Beat(time_ms):
            age_ms = (sender_ms - time_ms) / max(1.0, post.speed) + transit_ms
            _beat(post, peer, time_ms, age_ms > LATE_MS)
        case CodeEnded():
            _rung(post, peer)
        case Call(words):
            post.note(f"{peer} telephones: {words}", CallHeard(peer, words))
        case AreYouFree() | AlsoFree():
            _compare_rods(post, message)
        case WireMended(wire):
            post.circuits.damage(wires[wire], Damage())
        case TrainEntered(number, stretch):
            territory.announce(number, stretch)
        case TrainWithdrawn() if way := WayOpen.within(message):
            territory.entries.hear(peer, way)
            territory.entries.tell()
            territory.wake()
        case TrainWithdrawn(number):
            if territory.announced.get(number) in post.fed_by(peer):
                del territory.announced[number]
                territory.wake()
        case Handover(train, stretch):
            territory.arrive(_numbered_apart(post, train), stretch)
            post.tell_sightings()
            post.send(peer, HandoverTaken(train.number))
        case HandoverTaken(number):
            if (seen := post.handed.get(number)) and seen.stretch.startswith(f"{peer}."):
                del post.handed[number]
            post.tell_sightings()
        case JournalLost():
            recovery.lose_journal(post)
        case ResetAsked():
            recovery.answer_reset(post, peer)
        case Standing(wire, teeth):
            recovery.take_standing(post, wires[wire], teeth)
    post.settle()


def _numbered_apart(post: PostState, train: Train) -> Train:
    """Two posts far apart can each start a train with one number. Neither may replace the other."""
    territory = post.territory
    if not territory.knows(train.number):
        return train
    numbers = (f"{train.number[:12]}-{n}" for n in count(2))
    number = next(number for number in numbers if not territory.knows(number))
    territory.announced.pop(train.number, None)
    text = f"There is already a train {train.number} here. The newcomer runs on as {number}."
    post.warn(text)
    return train._replace(number=number)


def _compare_rods(post: PostState, message: AreYouFree | AlsoFree) -> None:
    """Judge `both-free` without trusting a stale view.

    A field that comes free asks its partner. If the partner is free when the question
    arrives, and the asker has stayed free until the answer is back, both were free at once.
    """
    wire, token = post.box.spec.wires[message.wire], message.token
    if onward := post.circuits.onward(wire):
        post.send(onward.peer, type(message)(onward.name, token))
    elif isinstance(message, AreYouFree):
        if post.box.fields[wire.field].rod_up and not post.circuits.wires[wire.name].dead:
            post.send(wire.peer, AlsoFree(wire.name, token))
    elif post.asking.get(wire.name) == token:
        ends = sorted((f"{post.name}.{wire.field}", f"{wire.peer}.{wire.far_field}"))
        post.alarm("both-free", f"{ends[0]} and {ends[1]} are both free")


def _beat(post: PostState, peer: str, sender_ms: float, late: bool) -> None:
    post.bells[peer] = post.bells[peer].beat(sender_ms, late)
    if late:
        return
    fields = tuple(wire.field for wire in post.box.spec.wires.values() if wire.peer == peer)
    for field in fields:
        post.box.bell_current(field)
    post.meter = Meter(post.now_ms, post.box.spec.profile.normal_hz, BELL_MA, 1, True, fields, peer)
    post.note("", BeatHeard(peer))


def _broken(post: PostState, peer: str) -> None:
    bell = post.bells[peer]
    post.bells[peer] = bell._replace(code="", groups=(), late=False)
    post.note(f"{peer} rang a broken code", CodeBroken(peer, bell.ringing, own=False))


def _rung(post: PostState, peer: str) -> None:
    bell = post.bells[peer]
    post.bells[peer] = bell.finish()
    if bell.groups:
        meanings = [meaning for meaning, code in post.layout.bells.items() if code == bell.ringing]
        remark = "too late to be rung" if bell.late else "".join(meanings[:1])
        text = f"{peer} rang {bell.ringing}" + (f" ({remark})" if remark else "")
        post.note(text, CodeHeard(peer, bell.ringing, bell.late))
