"""How one post stands: its apparatus, track and streams, and the events that it has noted.

Commands, messages and the hand all act on this, and it knows none of them.
"""

from collections.abc import Callable, Iterable
from typing import Any, Final, NamedTuple

from blocknet.apparatus import far_bolts
from blocknet.apparatus.bell import Bell
from blocknet.apparatus.box import Box
from blocknet.apparatus.circuits import Circuits
from blocknet.apparatus.parts import WireSpec
from blocknet.decoding import MAX_ITEMS, Tagged
from blocknet.layout.model import Layout
from blocknet.post.bulletins import Bulletins, Regulation
from blocknet.post.events import (
    Alarm,
    AlarmRaised,
    Event,
    FieldChanged,
    LinkChanged,
    LockChanged,
    Warned,
)
from blocknet.post.messages import (
    AreYouFree,
    Message,
)
from blocknet.post.stream import MAX_UNACKNOWLEDGED_PULSES, Stream
from blocknet.railway.messages import (
    Handover,
    TrainsInSight,
)
from blocknet.railway.territory import Territory
from blocknet.railway.track import Place
from blocknet.railway.train import Sighting, Train

MAX_ALARMS: Final = 100
BELL_MA: Final = 60.0  # Assumed.


class Meter(NamedTuple):
    """The last current at this post, made here or by a neighbour."""

    at_ms: float = -1e9
    hz: float = 0.0
    current_ma: float = 0.0
    polarity: int = 0
    bell: bool = False  # pulsating DC, not AC
    fields: tuple[str, ...] = ()  # the windings that it passed
    source: str = ""  # the post whose crank turned
    half_waves: int = 0  # so far in this post's own stroke
    why_none: str = ""


class LinkStatus(NamedTuple):
    up: bool = False
    round_trip_ms: float = 0.0


class Exam(NamedTuple):
    """A shift with no hints, in which a trainee cannot leave the post to work itself."""

    solo: bool = False  # there is no instructor: the trainee has the line's key
    candidate: str = ""  # whom the post is kept for
    is_left: bool = False  # its candidate has been moved away, and nobody has come in their place

    @property
    def keeps_post(self) -> bool:
        """From the automatic signaller."""
        return bool(self.candidate) or self.is_left


class PostState:
    def __init__(self, layout: Layout, name: str, identity: int, now_ms: float) -> None:
        """`identity` is a positive number that no other journal of this post has had."""
        self.layout, self.name, self.identity = layout, name, identity
        self.spec = layout.posts[name]
        self.network = layout.network
        self.now_ms = now_ms
        self.speed = 1.0  # of the railway clock, as the driver last said; 0 is paused
        self.box = Box(self.spec.box)
        far_bolts.connect(self.box)
        self.circuits = Circuits(self.box, self._obstacle)
        self.territory = Territory(self, self.spec.track, self.circuits)
        self.meter = Meter()
        peers = self.spec.neighbours
        self.streams = {peer: Stream() for peer in peers}
        self.links = dict.fromkeys(peers, LinkStatus())
        self.answered = dict.fromkeys(peers, 0)  # see `has_answered`; never saved
        self.bells = dict.fromkeys(peers, Bell())
        self.sightings: dict[str, tuple[Sighting, ...]] = dict.fromkeys(peers, ())
        self.told_sightings: tuple[Sighting, ...] | None = ()
        self.handed: dict[str, Sighting] = {}  # passed on, and not yet seen at the next post
        self.bulletins = Bulletins(name, self.send)
        self.regulation: Regulation | None = None  # its signaller's doing, in a regulated area
        self.asking: dict[str, int] = {}  # wire → token of our question "are you free too?"
        self.alarms: tuple[Alarm, ...] = ()
        self.lost = False  # the journal was lost, and no instructor has reset the post
        self.auto = False
        self.exam: Exam | None = None
        self.memo: dict[str, Any] = {}  # the automatic signaller's; plain, immutable values
        self.events: list[Event] = []  # the driver takes them away
        self.tap: Callable[[str, str, Message], None] | None = None  # sender, receiver, message
        self.refresh()

    def refresh(self) -> None:
        """Take the parts as they stand for granted: their state is no news."""
        self._fields = self.box.fields.copy()
        self._released = {name: lock.released for name, lock in self.box.button_locks.items()}

    def set_link(self, peer: str, status: LinkStatus) -> None:
        was_up, self.links[peer] = self.links[peer].up, status
        if status.up != was_up:
            text = f"The link to {peer} is {'up' if status.up else 'down'}"
            self.note(text, LinkChanged(peer, status.up))
            self.territory.wake()
            self.publish()
            self.settle()

    def take_acknowledgement(self, peer: str, number: int) -> None:
        self.streams[peer].acknowledge(number)
        if self.box.spec.wiring.contact_boxes:
            self.settle()  # a switched-out post shows a full circuit as an open contact

    @property
    def awaits_answers(self) -> bool:
        """Whether a bare acknowledgement can set anything off here."""
        return bool(self.territory.entries.claims or self.box.spec.wiring.contact_boxes)

    def catch_up(self, peer: str, taken: int) -> None:
        """All has arrived that a neighbour had sent when it had `taken` so many of our messages."""
        if taken > self.answered[peer]:
            self.answered[peer] = taken
        if self.territory.entries.claims:
            self.territory.admit_booked()
            self.territory.wake()
            self.tell_sightings()

    # What can be seen from the post.

    def trains_in_sight(self) -> list[Sighting]:
        """The trains here, then those just passed on, then those at the neighbours."""
        track, seen = self.territory.track, {}
        for number, running in self.territory.trains.items():
            seen[number] = running.sighting(self.name, track)
        for sightings in (self.handed.values(), *self.sightings.values()):
            for sighting in sightings:
                seen.setdefault(sighting.number, sighting)
        return list(seen.values())

    def fed_by(self, peer: str) -> set[str]:
        """Our stretches that a neighbour's track leads to."""
        return {
            place.stretch
            for stretch in self.layout.posts[peer].track.values()
            for place in (stretch.to, stretch.to_reversed)
            if place and place.post == self.name
        }

    # For the post's own parts.

    def is_linked(self, peer: str) -> bool:
        return self.links[peer].up

    def show_trains(self, peers: Iterable[str]) -> dict[str, int]:
        """Tell what is in sight, and return how far the stream to each of `peers` has got."""
        self.tell_sightings()
        return {peer: self.streams[peer].sent for peer in peers}

    def has_answered(self, peer: str, mark: int) -> bool:
        """Whether it has taken our messages up to `mark`, and we have all it had said by then."""
        return self.answered[peer] >= mark

    def has_room(self, train: Train, entry: str) -> bool:
        """Whether a train that is put on there would leave the others their way."""
        return self.regulation is None or self.regulation.has_room(train, entry)

    def publish(self) -> None:
        if self.regulation:
            self.regulation.publish()

    def note(self, text: str, fact: Tagged) -> None:
        self.events.append(Event(self.now_ms, self.name, text, fact))

    def warn(self, text: str) -> None:
        self.note(text, Warned())

    def alarm(self, kind: str, text: str) -> None:
        if all((alarm.kind, alarm.text) != (kind, text) for alarm in self.alarms):
            self.note(f"ALARM {kind}: {text}", AlarmRaised(kind, text))
            self.alarms = (*self.alarms[: MAX_ALARMS - 1], Alarm(kind, text, self.now_ms))

    def send(self, peer: str, message: Message) -> None:
        self._send_from_circuits()
        self.streams[peer].put(message)
        if isinstance(message, Handover):
            train, place = message.train, Place(peer, message.stretch)
            self.handed[train.number] = train.sighting(place, place)

    def tell_sightings(self) -> None:
        track = self.territory.track
        here = (running.sighting(self.name, track) for running in self.territory.trains.values())
        entries = self.territory.entries
        entries.tell()
        claimed = (claim.sighting for claim in entries.claims.values())
        sightings = (*here, *self.handed.values(), *claimed)[:MAX_ITEMS]
        if sightings != self.told_sightings:
            self.told_sightings = sightings
            for peer in self.streams:
                self.send(peer, TrainsInSight(sightings))
        self.publish()

    def settle(self) -> None:
        """After any change: tell the neighbours of contacts, and report what has moved."""
        self.circuits.settle()
        self._send_from_circuits()
        if self.box.far_bolts and not self.lost:
            for peer, message in far_bolts.settle(self.box):
                self.streams[peer].put(message)
        if self.box.fields != self._fields:
            before, self._fields = self._fields, self.box.fields.copy()
            for name, field in self._fields.items():
                if field is not before[name] and field.word != before[name].word:
                    self._field_changed(name, field.word, before[name].word)
        for name, lock in self.box.button_locks.items():
            if lock.released != self._released[name]:
                self._released[name] = lock.released
                text = f"{name} is released" if lock.released else ""
                self.note(text, LockChanged(name, lock.released))

    def settle_if_stirred(self) -> None:
        """In place of `settle`, when nothing but current has touched the apparatus."""
        if self.circuits.is_stirred:
            self.settle()
        elif self.circuits.outgoing:
            self._send_from_circuits()

    def _field_changed(self, name: str, word: str, was: str) -> None:
        wires = self.circuits.wires_of(name)
        texts = {
            "blocked": f"Blocked {name}",
            "half": f"{name} stays half-way: the stroke is not finished",
            "caught": f"The change pawl has caught the rod of {name}",
            "free": f"{name} is freed" if was == "blocked" else "",
        }
        self.note(texts.get(word, ""), FieldChanged(name, word, was))
        for wire in wires:
            self.asking.pop(wire.name, None)
            if word == "free":
                self.asking[wire.name] = token = self.streams[wire.peer].sent
                self.send(wire.peer, AreYouFree(wire.name, token))

    def _send_from_circuits(self) -> None:
        if self.circuits.outgoing:
            for peer, message in self.circuits.outgoing:
                self.streams[peer].put(message)
            self.circuits.outgoing.clear()

    def _obstacle(self, wire: WireSpec) -> str:
        stream = self.streams[wire.peer]
        if not self.links[wire.peer].up:
            return f"the link to {wire.peer} is down"
        if stream.pulses[wire.name] >= MAX_UNACKNOWLEDGED_PULSES or stream.is_backed_up:
            return f"{wire.peer} has not acknowledged the pulses so far"
        return ""
