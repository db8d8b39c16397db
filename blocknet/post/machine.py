"""The state machine of one post. It has no socket, clock, disk or screen.

A driver calls `advance` with the railway time, then `submit` or `receive`. It then stores
the new state (see `saving`), and only after that lets out what has joined `streams`.
"""

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from blocknet.apparatus.bell import Bell
from blocknet.apparatus.box import Box
from blocknet.apparatus.circuits import Circuits, Message
from blocknet.apparatus.parts import WireSpec
from blocknet.apparatus.refusal import Refusal
from blocknet.layout.model import Layout
from blocknet.post import messages, working
from blocknet.post.commands import Command, parse_command
from blocknet.post.events import Alarm, Event
from blocknet.post.hand import Hand, Job, Meter
from blocknet.post.stream import MAX_UNACKNOWLEDGED_PULSES, Stream
from blocknet.railway.territory import Territory
from blocknet.railway.track import Place
from blocknet.railway.train import Sighting

SHIFT_STARTS_MS: Final = 8 * 3_600_000.0
MAX_ALARMS: Final = 100


class LinkStatus(NamedTuple):
    up: bool = False
    round_trip_ms: float = 0.0


class Post:
    def __init__(
        self, layout: Layout, name: str, identity: int, now_ms: float = SHIFT_STARTS_MS
    ) -> None:
        """`identity` is a positive number that no other journal of this post has had."""
        self.layout, self.name, self.identity = layout, name, identity
        self.spec = layout.posts[name]
        self.now_ms = now_ms
        self.speed = 1.0  # of the railway clock, as the driver last said; 0 is paused
        self.box = Box(self.spec.box)
        self.circuits = Circuits(self.box, self._obstacle)
        self.territory = Territory(self, self.spec.track, self.circuits)
        self.hand = Hand(self)
        self.meter = Meter()
        peers = self.spec.neighbours
        self.streams = {peer: Stream() for peer in peers}
        self.links = dict.fromkeys(peers, LinkStatus())
        self.bells = dict.fromkeys(peers, Bell())
        self.sightings: dict[str, tuple[Sighting, ...]] = dict.fromkeys(peers, ())
        self.told_sightings: tuple[Sighting, ...] | None = ()
        self.handed: dict[str, Sighting] = {}  # passed on, and not yet seen at the next post
        self.asking: dict[str, int] = {}  # wire → token of our question "are you free too?"
        self.alarms: tuple[Alarm, ...] = ()
        self.lost = False  # the journal was lost, and no instructor has reset the post
        self.auto = False
        self.memo: dict[str, Any] = {}  # the automatic signaller's; plain, immutable values
        self.events: list[Event] = []  # the driver takes them away
        self.tap: Callable[[str, str, Message], None] | None = None  # sender, receiver, message
        self.refresh()

    def refresh(self) -> None:
        """Take the parts as they stand for granted: their state is no news."""
        self._fields = self.box.fields.copy()
        self._released = {name: lock.released for name, lock in self.box.button_locks.items()}

    # Inputs.

    def parse(self, line: str) -> Command:
        return parse_command(self.layout, self.name, line)

    def why_not(self, command: Command) -> Refusal | None:
        return working.why_not(self, command)

    def caution(self, command: Command) -> str:
        return working.caution(self, command)

    def submit(self, command: Command, by: str = "") -> Job:
        """Give a command. One that needs the crank waits its turn, and is judged when it comes."""
        job = Job(command, by)
        if working.needs_crank(self, command):
            self.hand.take_up(job)
        elif self.begin(job):
            job.finish()
        return job

    def receive(self, peer: str, message: Message, sender_ms: float, transit_ms: float) -> None:
        """Take the next message of a neighbour's stream."""
        self.streams[peer].received += 1
        if self.tap:
            self.tap(peer, self.name, message)
        messages.deliver(self, peer, message, sender_ms, transit_ms)
        self.settle()

    def set_link(self, peer: str, status: LinkStatus) -> None:
        was_up, self.links[peer] = self.links[peer].up, status
        if status.up != was_up:
            text = f"The link to {peer} is {'up' if status.up else 'down'}"
            self.note("link", text, peer=peer, up=status.up)
            self.settle()

    @property
    def due_ms(self) -> float:
        """When something will next happen by itself."""
        return min(self.hand.due_ms, self.territory.due_ms, self.hand.codes_end_ms)

    def advance(self, now_ms: float) -> None:
        """Let time pass. Each thing happens at its own time, however late this is called."""
        while (due_ms := self.due_ms) <= now_ms:
            self.now_ms = max(self.now_ms, due_ms)
            if self.hand.due_ms == due_ms:
                self.hand.step()
            elif self.territory.due_ms == due_ms:
                self.territory.tick()
                self.tell_sightings()
            else:
                self.hand.end_codes(due_ms)
            self.settle()
        self.now_ms = max(self.now_ms, now_ms)

    # What can be seen from the post.

    def trains_in_sight(self) -> list[Sighting]:
        """The trains here, then those just passed on, then those at the neighbours."""
        track = self.territory.track
        seen = {
            n: running.sighting(self.name, track) for n, running in self.territory.trains.items()
        }
        for sighting in (*self.handed.values(), *sum(self.sightings.values(), ())):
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

    def begin(self, job: Job) -> bool:
        command = job.command
        if refusal := self.why_not(command):
            self.refuse(job, refusal)
            return False
        text = working.register_text(self, command)
        self.note(
            "command", text, line=command.line, verb=command.verb, item=command.item, by=job.by
        )
        if caution := self.caution(command):
            self.note("warning", caution)
        working.perform(self, command)
        self.territory.wake()
        self.tell_sightings()
        self.settle()
        return True

    def refuse(self, job: Job, refusal: Refusal) -> None:
        line, part, rule = job.command.line, refusal.part, refusal.rule
        self.note("refused", "", line=line, by=job.by, part=part, rule=rule, why=str(refusal))
        job.finish(refusal)

    def note(self, kind: str, text: str, **data: Any) -> None:
        self.events.append(Event(self.now_ms, self.name, kind, text, data))

    def alarm(self, kind: str, text: str) -> None:
        if all(alarm[:2] != (kind, text) for alarm in self.alarms):
            self.note("alarm", f"ALARM {kind}: {text}", alarm=kind, what=text)
            self.alarms = (*self.alarms[: MAX_ALARMS - 1], Alarm(kind, text, self.now_ms))

    def send(self, peer: str, message: Message) -> None:
        self._send_from_circuits()
        self.streams[peer].put(message)
        if message[0] == "train":
            train, place = message[1], Place(peer, message[2])
            self.handed[train.number] = train.sighting(place, place)

    def tell_sightings(self) -> None:
        track = self.territory.track
        here = (running.sighting(self.name, track) for running in self.territory.trains.values())
        sightings = (*here, *self.handed.values())[: messages.MAX_ITEMS]
        if sightings != self.told_sightings:
            self.told_sightings = sightings
            for peer in self.streams:
                self.send(peer, ("sight", sightings))

    def settle(self) -> None:
        """After any change: tell the neighbours of contacts, and report what has moved."""
        self.circuits.settle()
        self._send_from_circuits()
        if self.box.fields != self._fields:
            before, self._fields = self._fields, self.box.fields.copy()
            for name, field in self._fields.items():
                if field is not before[name] and field.word != before[name].word:
                    self._field_changed(name, field.word, before[name].word)
        for name, lock in self.box.button_locks.items():
            if lock.released != self._released[name]:
                self._released[name] = lock.released
                text = f"{name} is released" if lock.released else ""
                self.note("lock", text, lock=name, released=lock.released)

    def _field_changed(self, name: str, word: str, was: str) -> None:
        wires = self.circuits.wires_of(name)
        texts = {
            "blocked": f"Blocked {name}",
            "half": f"{name} stays half-way: the stroke is not finished",
            "caught": f"The change pawl has caught the rod of {name}",
            "free": f"{name} is freed" if was == "blocked" else "",
        }
        self.note("field", texts.get(word, ""), field=name, word=word, was=was)
        for wire in wires:
            self.asking.pop(wire.name, None)
            if word == "free":
                self.asking[wire.name] = token = self.streams[wire.peer].sent
                self.send(wire.peer, ("free", wire.name, token))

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
