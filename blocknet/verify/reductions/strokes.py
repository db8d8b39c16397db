"""A group of circuits, tooth by tooth, with any number of packets on their way.

The queues stay short because of three things that lose no behaviour: a packet whose moment of
arrival cannot matter arrives at once; surplus cycles are kept as "one or more"; and a contact
that has opened and closed again unheard is forgotten.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Final

from blocknet.apparatus.circuits import Circuits
from blocknet.apparatus.contact import Contact
from blocknet.apparatus.field import STIFF_MA, SURE_MA, UP, FieldSpec
from blocknet.apparatus.messages import Pulse
from blocknet.apparatus.parts import IN_HAND, NORMAL, KeyLockSpec, KeySpec, LeverSpec
from blocknet.verify.cones.cut import Cut, Site
from blocknet.verify.models.exact import Immediate, put_at
from blocknet.verify.models.model import Posts
from blocknet.verify.models.stepper import Packet, Stepper
from blocknet.verify.terms import Grain, Numbering, Transition

# More than two strokes in one queue: some fault lets the sender go on for ever.
MAX_QUEUE: Final = 40
MAX_SURPLUSES: Final = 2

# A queue holds the numbers of packets. ~number stands for one or more of that packet.
Queues = tuple[tuple[int, ...], ...]
Exact = tuple[Posts, Queues]


class Unbounded(Exception):
    """A circuit has no classes: it has no end of states, or current that nobody sends."""


def stand_ins(field: FieldSpec) -> dict[str, tuple[Contact, ...]]:
    """A lever for each of a field's two chains of contacts. It is normal while they are closed."""
    return {f"{field.name}:loop": field.loop_via, f"{field.name}:freeing": field.freed_via}


def bare(site: Site, names: set[str]) -> Site:
    """These fields with nothing to hold their buttons, and only stand-ins in their loops."""
    box = site.box
    switches = {
        name: KeyLockSpec(name, lock.key, through=through)
        for name, lock in box.key_locks.items()
        if (through := tuple(pair for pair in lock.through if pair[0] in names))
    }
    switched = {field for lock in switches.values() for pair in lock.through for field in pair}
    homes = {lock.key: box.keys[lock.key].home for lock in switches.values()}
    vias = {
        name: [
            (Contact(lever, NORMAL),) * bool(contacts)
            for lever, contacts in stand_ins(spec).items()
        ]
        for name, spec in box.fields.items()
        if name in names
    }
    levers = [contact.part for pair in vias.values() for via in pair for contact in via]
    fields = {
        name: replace(
            spec,
            button=tuple(field for field in spec.button if field in names),
            holds={},
            proves={},
            holds_jointly=(),
            locks_route=(),
            button_lock=(),
            lever_lock=(),
            cam28="",
            needs_at_rest=(),
            loop_via=vias[name][0],
            freed_via=vias[name][1],
            fed_by=(),
        )
        for name, spec in box.fields.items()
        if name in names
    }
    buttons = {n: tuple(f for f in ours if f in names) for n, ours in site.buttons.items()}
    buttons = {name: ours for name, ours in buttons.items() if ours}
    return replace(
        site,
        box=replace(
            box,
            fields=fields,
            levers={name: LeverSpec(name, "handle") for name in levers},
            far_bolts={},
            button_locks={
                name: replace(lock, fed_by=(), released_at_rest=False)
                for name, lock in box.button_locks.items()
                if lock.field in switched
            },
            keys={k: KeySpec(k, home=at if at in switches else IN_HAND) for k, at in homes.items()},
            key_locks=switches,
            wires={name: wire for name, wire in box.wires.items() if wire.field in names},
        ),
        buttons=buttons,
        delicate={name: depths for name, depths in site.delicate.items() if name in buttons},
        loose=tuple(n for n in buttons if n in site.loose or buttons[n] != site.buttons[n]),
        unwatched=tuple(name for name in site.unwatched if box.wires[name].field in names),
        leaky=tuple(name for name in site.leaky if box.wires[name].field in names),
        faults=tuple(fault for fault in site.faults if fault.item in names),
    )


class _BareStepper(Stepper):
    def perform(self, circuits: Circuits, transition: Transition) -> None:
        # A button lock is here only so that a switched-out post can notice a train on its rail.
        box = circuits.box
        if (
            transition.verb != "rail"
            or box.spec.button_locks[transition.item].field in box.bypassed()
        ):
            super().perform(circuits, transition)


class Strokes:
    """Circuits that share a field, a button or a contact box. States are numbered from 0."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self.index = {site.name: index for index, site in enumerate(sites)}
        self._steppers = [_BareStepper(site, Grain.DELAYED) for site in sites]
        self._ends = [(i, wire) for i, site in enumerate(sites) for wire in site.box.wires]
        self._end_index = {(sites[i].name, wire): n for n, (i, wire) in enumerate(self._ends)}
        leaky = [n for n, (i, wire) in enumerate(self._ends) if wire in sites[i].leaky]
        self._losses = [lost for n in range(len(leaky) + 1) for lost in combinations(leaky, n)]
        self._packets: Numbering[Packet] = Numbering()
        self._states: Numbering[Exact] = Numbering()
        self._after: dict[tuple[int, Transition | None], tuple[int, ...]] = {}
        self._first_cycle: dict[int, int] = {}
        self._unfelt: dict[tuple[int, int, int], int | None] = {}
        self._judge = Immediate(Cut(tuple(sites)), self._steppers)
        self._states.number((self._judge.start[0][0], ((),) * len(self._ends)))

    def both_free(self, state: int) -> list[str]:
        """The circuits that have both their fields free."""
        return [mishap.hazard.name for mishap in self._judge.mishaps(((self.posts(state), ()), 0))]

    def after(self, state: int, transition: Transition | None) -> tuple[int, ...]:
        """Where a transition leads; with None, where a cycle, a beat or a delivery does."""
        if (state, transition) not in self._after:
            exact = self._states.values[state]
            found = self._work(exact, transition) if transition else self._unseen(exact)
            self._after[state, transition] = tuple(dict.fromkeys(found))
        return self._after[state, transition]

    def posts(self, state: int) -> Posts:
        return self._states.values[state][0]

    def circuits(self, posts: Posts) -> list[Circuits]:
        return [stepper.states[state] for stepper, state in zip(self._steppers, posts, strict=True)]

    def pulses_on_the_way(self, state: int) -> tuple[bool, ...]:
        packets = self._packets.values
        return tuple(
            bool(queue) and any(n < 0 or packets[n].is_pulse for n in queue)
            for queue in self._states.values[state][1]
        )

    def _work(self, exact: Exact, transition: Transition) -> Iterator[int]:
        index = self.index[transition.post]
        stepper = self._steppers[index]
        if transition.verb in ("take", "put"):
            ends = zip(self._ends, exact[1], strict=True)
            busy = any(queue and wire in stepper.site.box.wires for (_, wire), queue in ends)
            if busy or transition not in stepper.transitions(exact[0][index]):
                return
        yield self._step(exact, index, transition)
        if transition.verb == "letgo" and transition.item in stepper.site.loose:
            yield self._step(exact, index, transition._replace(verb="hold"))

    def _unseen(self, exact: Exact) -> Iterator[int]:
        posts, queues = exact
        for index, stepper in enumerate(self._steppers):
            for transition in stepper.transitions(posts[index]):
                if transition.verb in ("crank", "beat", "current"):
                    # A cycle that changes nothing here may be repeated at will.
                    surplus = stepper.step(posts[index], transition)[0] == posts[index]
                    yield from (
                        self._step(exact, index, transition, surplus, lost) for lost in self._losses
                    )
        for end, queue in enumerate(queues):
            if queue:
                many = queue[0] < 0
                packet = self._packets.values[~queue[0] if many else queue[0]]
                for rest in (queue, queue[1:]) if many else (queue[1:],):
                    left = posts, (*queues[:end], rest, *queues[end + 1 :])
                    index, wire = self._ends[end]
                    for lost in self._losses:
                        yield self._step(left, index, packet, many, lost)
                    if packet.is_pulse and self._steppers[index].can_miss(posts[index], wire):
                        yield self._states.number(left)

    def _step(
        self,
        exact: Exact,
        index: int,
        cause: Transition | Packet,
        many: bool = False,
        lost: tuple[int, ...] = (),
    ) -> int:
        state, packets = self._steppers[index].step(exact[0][index], cause)
        posts, queues = put_at(exact[0], index, state), list(exact[1])
        for packet in packets:
            end, number = self._end_index[packet.peer, packet.wire], self._packets.number(packet)
            if packet.is_pulse:
                if end in lost or (alike := self._alike(end, number)) is None:
                    continue
                number = alike
            heard = None if queues[end] else self._at_once(posts, end, number)
            if heard:
                posts = heard
            else:
                queues[end] = self._queued(queues[end], number, many)
        for end, queue in enumerate(queues):
            while queue and queue[0] >= 0 and (heard := self._at_once(posts, end, queue[0])):
                posts, queue = heard, queue[1:]
            queues[end] = queue
        return self._states.number((posts, tuple(queues)))

    def _alike(self, end: int, number: int) -> int | None:
        """The first cycle met that acts on the far field as this does; None if it cannot act."""
        index, name = self._ends[end]
        box = self._steppers[index].states[self.posts(0)[index]].box
        field = box.spec.wires[name].field
        if box.spec.key_locks or len(box.spec.wiring.in_series[field]) > 1:
            return number
        pulse = self._packets.values[number].messages[0]
        assert isinstance(pulse, Pulse)
        if pulse.missed or pulse.current_ma < (
            STIFF_MA if "stiff" in box.fields[field].defects else SURE_MA
        ):
            return None
        return self._first_cycle.setdefault(end, number)

    def _at_once(self, posts: Posts, end: int, packet: int) -> Posts | None:
        index = self._ends[end][0]
        key = posts[index], end, packet
        if key not in self._unfelt:
            self._unfelt[key] = self._if_unfelt(posts[index], end, self._packets.values[packet])
        after = self._unfelt[key]
        return None if after is None else put_at(posts, index, after)

    def _if_unfelt(self, state: int, end: int, packet: Packet) -> int | None:
        """The receiver's state after this packet, if it can make no difference when it comes.

        That is so if it finds the field blocked and leaves it so, and nothing else can move the
        field: its button cannot be pressed until a later packet on the same wire has freed it.
        """
        index, name = self._ends[end]
        stepper = self._steppers[index]
        circuits = stepper.states[state]
        wire, wiring = circuits.box.spec.wires[name], circuits.box.spec.wiring
        field, damage = circuits.box.fields[wire.field], circuits.wires[name]
        if not (field.latched and field.button == UP) or circuits.onward(wire):
            return None
        if "symmetric-teeth" in field.defects or damage.near.crossed or damage.far.crossed:
            return None
        if len(wiring.wires[wire.field]) > 1 or len(wiring.in_series[wire.field]) > 1:
            return None
        after, sent = stepper.step(state, packet)
        return after if not sent and stepper.states[after].box.fields[wire.field].latched else None

    def _queued(self, queue: tuple[int, ...], number: int, many: bool) -> tuple[int, ...]:
        packet = self._packets.values[number]
        if packet.is_pulse:
            if queue[-1:] == (~number,):
                return queue
            number = ~number if many else number
        elif queue and queue[-1] >= 0 and self._packets.values[queue[-1]].opens:
            # Hearing "open" only stops things, so with "closed" right behind it both may go.
            return queue[:-1]
        if len(queue) >= MAX_QUEUE or sum(n < 0 for n in queue) > MAX_SURPLUSES:
            raise Unbounded
        return (*queue, number)
