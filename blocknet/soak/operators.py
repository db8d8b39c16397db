"""What happens in a soak shift, drawn from its seed.

| Style     | The operators                                                                   |
|-----------|---------------------------------------------------------------------------------|
| impatient | fill the line with trains, and at each moment try all that would be an accident |
| rough     | fight over a few circuits, while links fail and posts crash                     |
| orderly   | are the automatic signallers, so every train must get away                      |

The first two may well jam the line, but must never be able to make it unsafe.
"""

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Final, Literal

from blocknet.apparatus.field import TEETH
from blocknet.layout.model import Layout
from blocknet.post.machine import Post
from blocknet.railway.track import Place
from blocknet.soak.disturbances import Disturbances
from blocknet.soak.planning import Scheme, Thwarted
from blocknet.soak.shift import SoakShift
from blocknet.soak.supply import Supply
from blocknet.soak.traffic import TrainPosition, entries
from blocknet.soak.whims import Whims, bells_along

Style = Literal["impatient", "rough", "orderly"]
Goal = Callable[[Scheme], None]

MOMENTS_PER_POST: Final = 25
MAX_MOMENTS: Final = 500
OPENING_MOMENTS: Final = 15  # of a rough shift, for most fields cannot be worked without a train
DRILLS: Final = (0, 6, 12)
ROUGH_STEPS: Final = 50
ORDERLY_STEPS: Final = 40
MAX_JAMS: Final = 4  # in a row, before the line is given up
STARTS_WITHIN_MS: Final = 1100  # a train that may run has then begun to
LONGEST_RUN_MS: Final = 600_000
LONGEST_STROKE_MS: Final = 130_000


def style_of(layout: Layout, seed: int) -> Style:
    if seed % 8 in (1, 5) or not entries(layout):
        return "rough"
    all_can_end = all(entry.ends or not entry.goes_round for entry in entries(layout))
    return "orderly" if seed % 8 == 3 and all_can_end else "impatient"


def work(shift: SoakShift, seed: int) -> None:
    operators = _Operators(shift, Random(f"soak {seed}"))
    match style_of(shift.layout, seed):
        case "impatient":
            moments = min(MAX_MOMENTS, MOMENTS_PER_POST * len(shift.layout.posts))
            operators.work_impatiently(seed // 2, moments)
        case "rough":
            operators.drill()
            if operators.entries:
                operators.work_impatiently(seed // 4, OPENING_MOMENTS)
            operators.work_roughly(ROUGH_STEPS)
        case "orderly":
            operators.work_in_order()


class _Operators:
    """Each shift has a temper of its own: a fault that one mixture hides, another shows."""

    def __init__(self, shift: SoakShift, random: Random) -> None:
        self.shift, self.random, self.traffic = shift, random, shift.traffic
        self.whims = Whims(shift, random)
        self.disturbances = Disturbances(shift, random)
        self.entries = entries(shift.layout)
        self.firsts = [entry for entry in self.entries if entry.is_first] or self.entries
        self.can_meet = any(
            s.opposite or s.crosses for s in shift.layout.network.stretches.values()
        )
        # Each of these is a chance.
        self.haste = random.choice((0, 0.2, 0.6))  # that a stroke is cut short
        self.promptness = random.choice((0.1, 0.5, 0.9))  # that a train is not kept waiting
        self.whimsy = random.choice((0, 0.05, 0.2))  # of a move for no reason, at each moment
        self.stalling = random.choice((0, 0.05, 0.2))  # that a train stops, at each moment
        self.bad_luck = random.choice((0, 0, 0.05))  # of a disturbance, at each move
        self.supply = Supply(shift, random)

    def work_in_order(self) -> None:
        shift, random = self.shift, self.random
        names = list(shift.layout.posts)
        for name in names:
            shift.do(f"auto {name} &")
        for step in range(ORDERLY_STEPS):
            post = shift.line.posts.get(random.choice(names))
            if step == 0 or (self.supply.booked < 3 and random.random() < 0.04):
                self.supply.book(random.choice(self.firsts))
            elif random.random() < 0.2:
                self.disturbances.begin()
            elif post and random.random() < (0.05 if post.auto else 0.5):
                shift.do(f"{'manual' if post.auto else 'auto'} {post.name} &")
            self._pause(10_000)
            self.disturbances.end_some(0.2)

    def drill(self) -> None:
        """Misuse a few circuits while they are fresh: a jam would hide what else they can do."""
        ends, posts = self.whims.favourites, self.traffic.posts
        for at, name in ends:
            for move in bells_along(posts[at], name):
                self._make(f"{at}: {move} &")
        for _ in range(self.random.choice(DRILLS) if ends else 0):
            workable = [(at, name) for at, name in ends if not posts[at].box.fields[name].latched]
            self._misuse(*self.random.choice(workable * 3 + ends))

    def work_roughly(self, steps: int) -> None:
        shift, random = self.shift, self.random
        for _ in range(steps):
            anywhere = [(random.choice(list(shift.layout.posts)), "")]
            name, field = random.choice(self.whims.favourites * 2 + anywhere)
            chance, post = random.random(), shift.line.posts.get(name)
            if chance < 0.2:
                self.disturbances.begin(name)
            elif post and field and chance < 0.3:
                self._misuse(name, field)
            elif post and field and chance < 0.4:
                self._race(post, field)
            elif post:
                self.whims.indulge(post)
            self._pause(1500)
            self.disturbances.end_some(0.1)

    def work_impatiently(self, turn: int, most_moments: int) -> None:
        """Trains come from each end of the line in its `turn`, so that a few seeds try them all."""
        shift, random = self.shift, self.random
        steady = [self.firsts[turn % len(self.firsts)]]
        if self.can_meet:
            steady.append(random.choice(self.supply.against(steady[0]) or self.entries))
        if random.random() < 0.3:
            steady[random.randrange(2) :] = [random.choice(self.entries)]
        now_and_then = random.choice((0, 0.1))
        for _ in range(random.choice((0, 1, 4))):
            self._pursue(self._any_goal(with_signals=False))
        jams = 0
        for _ in range(most_moments):
            moments = shift.moments
            extra = [random.choice(self.entries)] * (random.random() < now_and_then)
            for entry in (*steady, *extra):
                if not self.traffic.is_taken(entry):
                    self.supply.book(entry)
            self._seize_the_moment()
            self._depart_from_custom()
            self.disturbances.end_some(0.4)
            if self._await_moment(moments) or self._get_something_moving():
                jams = 0
            elif self.disturbances:
                self.disturbances.end_some(1)
            elif (jams := jams + 1) > MAX_JAMS:
                break
            elif self._make_room():
                jams = 0
            else:
                self._pursue(self._any_goal())
                self.work_roughly(3)

    def _seize_the_moment(self) -> None:
        """Try whatever would harm a train as it stands now, and let some of the others run on."""
        traffic, random = self.traffic, self.random
        trains = traffic.trains()
        taken = traffic.fouled_by(trains)
        ways = {train.number: traffic.open_to(train) for train in trains}
        conflicts = self.shift.layout.network.conflicts
        # What crosses or opposes a way that some train has been given.
        promised = {each for way in ways.values() for at in way for each in conflicts(at)[1:]}
        for train in trains:
            ahead = traffic.ahead_of(train)
            for place in (*train.under, *ahead[1:]):
                if points := traffic.stretch(place).points:
                    self._pursue(self._throwing(place.post, points))
            fouled = traffic.fouled_by([train])
            if any(fouled.intersection(way) for n, way in ways.items() if n != train.number):
                self._stall(train)  # in the way of another
            elif signal_at := self._signal_against(ahead):
                is_deadly = not (taken | promised).isdisjoint(traffic.beyond(signal_at))
                if is_deadly or random.random() < self.promptness:
                    self._clear(signal_at)

    def _depart_from_custom(self) -> None:
        shift, random = self.shift, self.random
        if random.random() < self.stalling and (trains := self.traffic.trains()):
            self._stall(random.choice(trains))
        if self.whims.has_faulty_favourite and random.random() < 0.4:
            self._misuse(*random.choice(self.whims.favourites))
        if random.random() >= self.whimsy or not shift.line.posts:
            return
        chance = random.random()
        if chance < 0.4:
            self._pursue(self._any_goal(), in_part=True)
        elif chance < 0.7 and self.whims.favourites:
            self._misuse(*random.choice(self.whims.favourites))
        else:
            self.whims.indulge(shift.line.posts[random.choice(sorted(shift.line.posts))])

    def _stall(self, train: TrainPosition) -> None:
        if train.is_moving and not train.is_stalled:
            self.shift.do(f"train {train.number} stalls &")

    def _await_moment(self, since: int) -> bool:
        """False if every train stands still."""
        shift = self.shift

        def has_come() -> bool:
            return shift.moments != since

        if shift.wait(STARTS_WITHIN_MS, has_come):
            return True
        if not any(train.is_moving for train in self.traffic.trains()):
            return False
        shift.wait(5000 if self.disturbances else LONGEST_RUN_MS, has_come)
        return True

    def _get_something_moving(self) -> bool:
        trains = self.traffic.trains()
        self.random.shuffle(trains)
        trains.sort(key=lambda train: train.is_stalled)
        return any(map(self._send_on, trains))

    def _send_on(self, train: TrainPosition) -> bool:
        if train.is_stalled:
            return self.shift.do(f"train {train.number} goes on &")
        signal_at = self._signal_against(self.traffic.ahead_of(train))
        return signal_at is not None and any(self._clear(signal_at) for _ in range(3))

    def _signal_against(self, ahead: list[Place]) -> Place | None:
        has_signal = ahead and self.traffic.stretch(ahead[-1]).signal
        return ahead[-1] if has_signal and not self.traffic.is_clear(ahead[-1]) else None

    def _clear(self, signal_at: Place) -> bool:
        """Clear a signal if the locks allow it. Then perhaps book another train into its way."""
        traffic = self.traffic

        def goal(scheme: Scheme) -> None:
            scheme.clear_signal(signal_at.post, traffic.stretch(signal_at).signal)
            # A route that is locked for a train which may not take it would jam the line.
            if not self.shift.may_let_train_onto(traffic.beyond(signal_at, scheme.boxes)):
                raise Thwarted
            # So would a signal that is put back in a train's face, for its one pull is used up.
            if self.can_meet and self._takes_back(scheme) and self.random.random() < 0.9:
                raise Thwarted

        self._pursue(goal)
        if not traffic.is_clear(signal_at):
            return False
        for entry in self.entries:
            is_in_way = entry.place in traffic.beyond(signal_at) and not traffic.is_taken(entry)
            if is_in_way and self.random.random() < 0.5:
                self.supply.book(entry)
        return True

    def _takes_back(self, scheme: Scheme) -> bool:
        traffic = self.traffic
        ends = (at for train in traffic.trains() for at in traffic.ahead_of(train)[-1:])
        signals = ((at, traffic.stretch(at).signal) for at in ends if at.post in scheme.boxes)
        return any(
            name and traffic.is_clear(at) and not scheme.boxes[at.post].levers[name].clear
            for at, name in signals
        )

    def _make_room(self) -> bool:
        """Take off a train that has not left its starting place, which is as if it never came."""
        unmoved = [train for train in self.traffic.trains() if not train.has_run]
        if not (self.can_meet and unmoved):
            return False
        number = self.random.choice(unmoved).number
        return self.shift.do(f"train {number} removed &") and self._get_something_moving()

    def _throwing(self, post: str, lever: str) -> Goal:
        travel = 0 if self.traffic.posts[post].box.levers[lever].travel else 100
        return partial(Scheme.move, post=post, name=lever, travel=travel)

    def _any_goal(self, with_signals: bool = True) -> Goal:
        """Some part, anywhere, as it does not stand now."""
        goals: list[Goal] = [lambda scheme: None]
        for post in self.shift.line.posts.values():
            spec, at = post.box.spec, post.name
            levers = (n for n, lever in spec.levers.items() if with_signals or not lever.has_arm)
            goals += [self._throwing(at, name) for name in levers]
            goals += [partial(Scheme.block, post=at, name=n) for n in spec.fields if with_signals]
            for name, lock in spec.key_locks.items():
                take = partial(Scheme.take, post=at, key=lock.key)
                put = partial(Scheme.put, post=at, lock=name)
                goals += [take if post.box.has_key(name) else put] * (5 if lock.through else 1)
        return self.random.choice(goals)

    def _pursue(self, goal: Goal, in_part: bool = False) -> bool:
        """Reach a goal if the locks let it be reached; `in_part`, else go as far as they let."""
        scheme = Scheme(self.shift.line.posts, self.random, self.haste)
        try:
            goal(scheme)
        except Thwarted:
            if not in_part:
                return False
        return all(map(self._make, scheme.moves))

    def _misuse(self, name: str, field: str) -> None:
        if post := self.shift.line.posts.get(name):
            self._pursue(partial(Scheme.free_button, post=name, name=field))
            all(self._make(f"{name}: {move} &") for move in self.whims.misuse(post, field))

    def _race(self, post: Post, field: str) -> None:
        """A long stroke over a slow link, which the partner answers as soon as it can."""
        shift, random = self.shift, self.random
        wire = random.choice(post.circuits.wires_of(field))
        self._pursue(partial(Scheme.free_button, post=post.name, name=field))
        if not post.box.fields[field].rod_up or post.circuits.why_open(field):
            return
        self.disturbances.slow_down(post.name, wire.peer)
        if shift.do(f"{post.name}: block {field} {random.randint(TEETH, 5 * TEETH)} cycles &"):
            shift.wait(
                5000, lambda: self.traffic.posts[wire.peer].box.fields[wire.far_field].rod_up
            )
            self._make(f"{wire.peer}: block {wire.far_field} {TEETH} cycles &")

    def _make(self, move: str) -> bool:
        shift = self.shift
        if not shift.do(move):
            return False
        if self.random.random() < self.bad_luck:
            self._pause(500)
            self.disturbances.begin(move.partition(":")[0])
        shift.wait(15_000 if self.disturbances else LONGEST_STROKE_MS, shift.is_settled)
        return True

    def _pause(self, longest_ms: int) -> None:
        """Time crawls while a crank turns, so that faults fall in mid-stroke."""
        if any(post.hand.jobs for post in self.shift.line.posts.values()):
            longest_ms = min(longest_ms, 1500)
        random = self.random
        self.shift.wait(random.randint(0, random.choice((100, longest_ms // 2, longest_ms))))
