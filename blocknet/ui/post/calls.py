"""The telephone's menu: the formal messages with their trains, and then the usual remarks."""

from typing import Final

from blocknet.post import telephone
from blocknet.post.machine import Post
from blocknet.railway.surroundings import may_come_to
from blocknet.railway.track import Place
from blocknet.signaller.calls import last_train_from
from blocknet.signaller.outlook import Outlook
from blocknet.ui.post.part_commands import Option

_REMARKS: Final = (
    telephone.UNDERSTOOD,
    "The block has failed. We work by telephone.",
    "Stop all trains.",
    telephone.ASK_LEAVE,
    telephone.GIVE_LEAVE,
)
_SWITCHING: Final = ("I am switching out.", "I am switched in again.")


def phone_options(post: Post, peer: str) -> list[Option]:
    """Both reports are always there: which of them is true is for the signaller to know."""
    view, messages = Outlook(post), telephone.TRAIN_MESSAGES
    to_send, sent = _outgoing(view, peer)
    words = [
        telephone.query(to_send),
        telephone.line_clear(peer, post.name, last_train_from(view, peer)),
        telephone.line_not_clear(peer, post.name),
    ]
    coming = _incoming(view, peer)
    trains = {"offer": to_send, "accept": coming, "decline": coming, "departed": sent}
    words += [messages[verb].format(train) for verb, train in trains.items() if train]
    passed = post.territory.last_passed.values()
    words += dict.fromkeys(f"Train {number} is complete." for number, lamp in passed if not lamp)
    if any(lock.through for lock in post.box.spec.key_locks.values()):
        words += _SWITCHING
    return [Option(text, f"phone {peer} {text}") for text in (*words, *_REMARKS)]


def _outgoing(view: Outlook, peer: str) -> tuple[str, str]:
    """The next train for a neighbour, and the last that went there."""
    signals = [
        signal
        for signal in view.own.signals.values()
        if any(peer in (r.end.post, *(part.post for part in r.parts)) for r in signal.routes)
    ]
    coming = [seen for signal in signals if (seen := view.train_for(signal))]
    coming.sort(key=lambda seen: (not seen.waiting, seen.leaves_ms))
    return coming[0].number if coming else "", view.memo.get(f"sent {peer}", "")


def _incoming(view: Outlook, peer: str) -> str:
    """The train that a neighbour has asked for, or else the next that it will send."""
    if offered := view.memo.get(f"offered {peer}"):
        return str(offered)
    spec = view.post.layout.posts[peer]
    ours = [Place(peer, n) for n, s in spec.track.items() if s.to and s.to.post == view.post.name]
    there = [seen for seen in view.trains if seen.stretch.startswith(f"{peer}.")]
    there = [t for t in there if any(may_come_to(view.post.network, t, at) for at in ours)]
    there.sort(key=lambda seen: (not seen.waiting, seen.leaves_ms))
    return there[0].number if there else ""
