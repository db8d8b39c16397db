"""A journal that is lost, and the way back (wire rule 6).

Every journal has a random identity. A neighbour that meets a new one starts its streams
afresh, kills the circuits to that post, and tells it `lost`. On an instructor's `reset` the
post asks where its partners stand, and sets each field as the other half of its pair.
"""

from blocknet.apparatus import far_bolts
from blocknet.apparatus.circuits import Wire
from blocknet.apparatus.field import TEETH, Field
from blocknet.apparatus.parts import WireSpec
from blocknet.apparatus.refusal import Refusal
from blocknet.post.messages import (
    JournalLost,
    Message,
    ResetAsked,
    Standing,
)
from blocknet.post.state import PostState
from blocknet.post.stream import Stream
from blocknet.railway.messages import (
    Handover,
)


def meet_new_journal(post: PostState, peer: str, peer_id: int) -> None:
    """The neighbour has come back with another journal than the one that we knew."""
    _restart_stream(post, peer, peer_id)
    text = f"{peer} has lost its journal. Its circuits are dead until an instructor resets it."
    post.warn(text)
    post.settle()


def disown_journal(post: PostState) -> None:
    """Our journal is older than what a neighbour has seen of it: it was put back from a copy."""
    post.identity = (post.identity * 6364136223846793005 + int(post.now_ms) + 1) % 2**62 + 1
    for peer, stream in post.streams.items():
        # The neighbours may have had these trains already, and none may run twice.
        stream.acknowledge(stream.sent)
        _restart_stream(post, peer, stream.peer_id, tell=False)
    lose_journal(post)


def lose_journal(post: PostState) -> None:
    """Nothing here can be trusted: fail safe."""
    if not post.lost:
        text = f"{post.name} has lost its journal. Its signals stay at stop and its circuits are "
        post.warn(text + "dead until an instructor resets it.")
    post.lost = True
    for peer in post.streams:
        far_bolts.forget(post.box, peer)
    for name, wire in post.circuits.wires.items():
        post.circuits.wires[name] = wire._replace(dead=True)
    for name, lever in post.box.spec.levers.items():
        if lever.has_arm:
            post.box.drop_arm(name)
    post.settle()


def why_not_reset(post: PostState) -> Refusal | None:
    if not post.lost:
        why = f"{post.name} has not lost its journal."
        return Refusal(post.name, "", "link", why, "Reset the post that has.")
    for peer, link in post.links.items():
        if not link.up:
            why = f"The link to {peer} is down, so its fields cannot be read."
            return Refusal(peer, "up", "link", why, f"Start {peer}, or heal the link.")
    return None


def reset(post: PostState) -> None:
    post.box.hands_off()
    for peer in post.streams:
        post.send(peer, ResetAsked())
    _finish_if_whole(post)


def answer_reset(post: PostState, peer: str) -> None:
    for wire in _wires_to(post, peer):
        if not post.lost:
            _revive(post, wire)
        post.send(peer, Standing(wire.name, _teeth_behind(post, wire)))


def _teeth_behind(post: PostState, wire: WireSpec) -> int:
    """A switched-out post's own fields stand still, so it answers from its count of pulses."""
    onward = post.circuits.onward(wire)
    if not onward:
        return post.box.fields[wire.field].teeth
    if post.box.spec.fields[wire.field].blocked_at_rest:
        return TEETH - post.circuits.wires[wire.name].through_teeth
    return post.circuits.wires[onward.name].through_teeth


def take_standing(post: PostState, wire: WireSpec, far_teeth: int) -> None:
    if not (post.lost and post.circuits.wires[wire.name].dead):
        return
    box = post.box
    blocked = far_teeth < TEETH
    for lever, position in box.spec.fields[wire.field].holds.items():
        if blocked and not box.stands(lever, position):
            text = f"{wire.field} must be blocked: bring {lever} to {position}, and reset again."
            post.warn(text)
            return
    before = box.fields[wire.field]
    # A field with several partners is free only if all of them are blocked.
    answered = (not post.circuits.wires[w.name].dead for w in post.circuits.wires_of(wire.field))
    if blocked or not (before.latched and any(answered)):
        box.fields[wire.field] = Field(
            TEETH - far_teeth, latched=blocked, sealed=before.sealed, defects=before.defects
        )
    _revive(post, wire)
    _finish_if_whole(post)


def _finish_if_whole(post: PostState) -> None:
    if not any(wire.dead for wire in post.circuits.wires.values()):
        post.lost = False
        post.warn(f"{post.name} is reset. Work by telephone until the line is clear.")


def _revive(post: PostState, wire: WireSpec) -> None:
    post.circuits.wires[wire.name] = post.circuits.wires[wire.name]._replace(dead=False)


def _wires_to(post: PostState, peer: str) -> list[WireSpec]:
    return [wire for wire in post.box.spec.wires.values() if wire.peer == peer]


def _restart_stream(post: PostState, peer: str, peer_id: int, tell: bool = True) -> None:
    trains = [message for message in post.streams[peer].outbox if isinstance(message, Handover)]
    outbox: list[Message] = [JournalLost(), *trains] if tell else []
    post.streams[peer] = Stream(peer_id, len(outbox), 0, outbox)
    post.bells[peer] = post.bells[peer]._replace(groups=(), late=False)
    far_bolts.forget(post.box, peer)
    post.sightings[peer] = ()
    post.told_sightings = None
    post.answered[peer] = 0
    post.bulletins.forget(peer)
    post.territory.entries.forget(peer)
    post.territory.entries.tell()
    still_due = {message.train.number for message in trains}
    for number, seen in list(post.handed.items()):
        if seen.stretch.startswith(f"{peer}.") and number not in still_due:
            del post.handed[number]
    for number, stretch in list(post.territory.announced.items()):
        if stretch in post.fed_by(peer):
            del post.territory.announced[number]
    for wire in _wires_to(post, peer):
        before = post.circuits.wires[wire.name]
        post.circuits.wires[wire.name] = Wire(dead=True, through_teeth=before.through_teeth)
        post.circuits.damage(wire, before.near)
