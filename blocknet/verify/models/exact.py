"""The plain models: every tooth and every packet is part of the state."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, cast

from blocknet.verify.cones.cut import Cut
from blocknet.verify.models.model import Gear, Model, Posts
from blocknet.verify.models.stepper import Packet, Stepper
from blocknet.verify.terms import Transition

IN_FLIGHT: Final = 3  # cycles and changes of contact, on one circuit in one direction

Queues = tuple[tuple[Packet, ...], ...]


def put_at(values: tuple[int, ...], index: int, value: int) -> tuple[int, ...]:
    return (*values[:index], value, *values[index + 1 :])


class Immediate(Model):
    """Whatever is sent arrives before the next transition, as between two lines of a scenario."""

    def __init__(self, cut: Cut, steppers: Sequence[Stepper]) -> None:
        super().__init__(cut, steppers)
        self._done: dict[tuple[Posts, Transition], Posts] = {}
        self._repeated: dict[tuple[Posts, Transition], list[Posts]] = {}
        posts = (0,) * len(steppers)
        for site in cut.sites:
            for transition in (Transition("settle", site.name, ""), *site.faults):
                posts = self._do(posts, transition)
        self.start = (posts, ()), 0

    def work(self, gear: Gear, transition: Transition) -> Iterable[Gear]:
        posts, verb = gear[0], transition.verb
        if verb == "block":
            posts = self._do(posts, Transition("press", transition.post, transition.item))
        if verb in ("block", "crank", "beat", "swing", "current"):
            once = Transition(
                "crank" if verb == "block" else verb,
                transition.post,
                transition.item,
                hz=transition.hz,
                missed=transition.missed,
            )
            after = self._repeated.setdefault((posts, once), [posts])
            while len(after) <= transition.amount:
                after.append(self._do(after[-1], once))
            posts = after[transition.amount]
            if verb != "block":
                return [(posts, ())]
            transition = Transition("letgo", transition.post, transition.item)
        return [(self._do(posts, end), ()) for end in self._endings(transition)]

    def drift(self, gear: Gear) -> Iterable[tuple[Transition, Gear]]:
        return ()

    def _endings(self, transition: Transition) -> list[Transition]:
        stepper = self.steppers[self.index[transition.post]]
        may_be_held = (
            transition.verb == "letgo" and stepper.grain and transition.item in stepper.site.loose
        )
        return [transition, transition._replace(verb="hold")] if may_be_held else [transition]

    def _do(self, posts: Posts, transition: Transition) -> Posts:
        if (done := self._done.get((posts, transition))) is None:
            states = list(posts)
            pending: deque[tuple[str, Transition | Packet]] = deque([(transition.post, transition)])
            while pending:
                post, cause = pending.popleft()
                index = self.index[post]
                states[index], packets = self.steppers[index].step(states[index], cause)
                pending.extend((packet.peer, packet) for packet in packets)
            done = self._done[posts, transition] = tuple(states)
        return done


class Delayed(Immediate):
    """Packets wait on their circuit, at most `in_flight` of them, and arrive at any time."""

    def __init__(self, cut: Cut, steppers: Sequence[Stepper], in_flight: int = IN_FLIGHT) -> None:
        super().__init__(cut, steppers)
        self.in_flight = in_flight
        ends = [(site.name, wire) for site in cut.sites for wire in site.box.wires]
        self._ends = {end: index for index, end in enumerate(ends)}
        self.start = (self.start[0][0], ((),) * len(ends)), 0

    def work(self, gear: Gear, transition: Transition) -> Iterator[Gear]:
        box = self.cut.sites[self.index[transition.post]].box
        switches = transition.verb in ("take", "put") and box.key_locks[transition.other].through
        if switches and any(
            queue and wire in box.wires
            for (_, wire), queue in zip(self._ends, gear[1], strict=True)
        ):
            return
        for end in self._endings(transition):
            yield from self._step(gear, transition.post, end)

    def drift(self, gear: Gear) -> Iterator[tuple[Transition, Gear]]:
        posts, queues = gear[0], cast(Queues, gear[1])
        for (post, wire), index in self._ends.items():
            if queue := queues[index]:
                rest = (*queues[:index], queue[1:], *queues[index + 1 :])
                for after in self._step((posts, rest), post, queue[0]):
                    yield Transition("deliver", post, wire), after
                stepper, state = self.steppers[self.index[post]], posts[self.index[post]]
                if queue[0].is_pulse and (
                    wire in stepper.site.leaky or stepper.can_miss(state, wire)
                ):
                    yield Transition("deliver", post, wire), (posts, rest)

    def _step(self, gear: Gear, post: str, cause: Transition | Packet) -> Iterator[Gear]:
        index, queues = self.index[post], list(cast(Queues, gear[1]))
        state, packets = self.steppers[index].step(gear[0][index], cause)
        for packet in packets:
            end = self._ends[packet.peer, packet.wire]
            queues[end] = (*queues[end], packet)
            if len(queues[end]) > self.in_flight:
                return
        yield put_at(gear[0], index, state), tuple(queues)
