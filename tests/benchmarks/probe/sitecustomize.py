"""Put on a post's PYTHONPATH, this notes the instant at which a pulse or beat leaves or lands."""

import os
import time

from blocknet.apparatus.circuits import Circuits
from blocknet.post import messages
from blocknet.post.hand import Hand

LOG = os.open(os.environ["BLOCKNET_PROBE"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
half_wave, beat, deliver = Circuits.half_wave, Hand.beat, messages.deliver


def note(kind, end, way, at_s):
    os.write(LOG, f"{kind} {end} {way} {at_s}\n".encode())


def timed_half_wave(circuits, *arguments):
    at_s, before = time.monotonic(), len(circuits.outgoing)
    current = half_wave(circuits, *arguments)
    for peer, message in circuits.outgoing[before:]:
        note("pulse", "from", f"{message[1]}>{peer}", at_s)
    return current


def timed_beat(hand, peer):
    note("beat", "from", f"{hand.post.name}>{peer}", time.monotonic())
    beat(hand, peer)


def timed_deliver(post, peer, message, *arguments):
    deliver(post, peer, message, *arguments)
    if message[0] in ("pulse", "beat"):
        source = message[1] if message[0] == "pulse" else peer
        note(message[0], "to", f"{source}>{post.name}", time.monotonic())


Circuits.half_wave, Hand.beat, messages.deliver = timed_half_wave, timed_beat, timed_deliver
