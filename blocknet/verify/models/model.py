"""A cone's apparatus and trains as one system of states and transitions."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from blocknet.apparatus.parts import WireSpec
from blocknet.verify.cones.cut import Cut
from blocknet.verify.models.rails import Rails
from blocknet.verify.models.stepper import Stepper
from blocknet.verify.models.track_rules import TrackRule, View, aspect
from blocknet.verify.terms import LEVER, TRAIN_VERBS, Hazard, Mishap, Numbering, Transition

Posts = tuple[int, ...]  # a state of each stepper
Gear = tuple[Posts, tuple[Hashable, ...]]  # and of what lies between them
State = tuple[Gear, int]  # and of the traffic
Outcome = tuple[Transition, State, tuple[Mishap, ...]]
_Judged = tuple[int, tuple[Mishap, ...]]  # the traffic afterwards, and what has gone wrong


class _Run(NamedTuple):
    transition: Transition
    effects: tuple[Transition, ...]
    judged: _Judged


class Model(ABC):
    """Its subclasses differ in what they know of the circuits between the posts."""

    start: State

    def __init__(self, cut: Cut, steppers: Sequence[Stepper]) -> None:
        self.cut, self.steppers = cut, steppers
        self.index = {site.name: index for index, site in enumerate(cut.sites)}
        self.rails = rails = Rails(cut)
        self.traffic: Numbering[tuple[Hashable, ...]] = Numbering()
        self.traffic.number(tuple(rails.start.values()))
        rules = (*rails.moves.values(), *rails.releases.values())
        reads = {part for rule in rules for part in rule.reads if part.kind == LEVER}
        self._watched = [(self.index[lever.post], lever) for lever in sorted(reads)]
        self._aspects: Numbering[tuple[str, ...]] = Numbering()
        self._seen: dict[Posts, tuple[int, tuple[Mishap, ...]]] = {}
        self._runs: dict[tuple[int, int], list[_Run]] = {}
        self._judgements: dict[tuple[int, Transition], _Judged | None] = {}

    @abstractmethod
    def work(self, gear: Gear, transition: Transition) -> Iterable[Gear]:
        """Each way in which a command, or a train's touch, can leave the apparatus."""

    @abstractmethod
    def drift(self, gear: Gear) -> Iterable[tuple[Transition, Gear]]:
        """What can happen in the circuits by itself."""

    def mishaps(self, state: State) -> tuple[Mishap, ...]:
        return self._look(state[0][0])[1]

    def outcomes(self, state: State, posts: Iterable[int] | None = None) -> Iterator[Outcome]:
        """Everything that can happen next; with `posts`, only their commands count."""
        gear, traffic = state
        for run in self._runs_from(state):
            yield from self._run(gear, run)
        for transition, after in self.drift(gear):
            if not self._frees_too_soon(state, after):
                yield transition, (after, traffic), self._look(after[0])[1]
        for index in range(len(self.steppers)) if posts is None else posts:
            for transition in self.steppers[index].transitions(gear[0][index]):
                yield from self._command(state, transition)

    def follow(self, state: State, transition: Transition) -> Iterable[Outcome]:
        """The outcomes of one transition; none if it cannot be made."""
        gear = state[0]
        if transition.verb in TRAIN_VERBS:
            rule = self.rails.moves.get(transition)
            judged = rule and self._judge(rule, self._view(state))
            return (
                self._run(gear, _Run(transition, rule.effects, judged)) if rule and judged else ()
            )
        if transition.verb == "deliver":
            return [outcome for outcome in self.outcomes(state, ()) if outcome[0] == transition]
        index = self.index[transition.post]
        is_allowed = self.steppers[index].allows(gear[0][index], transition)
        return self._command(state, transition) if is_allowed else ()

    def has(self, transition: Transition) -> bool:
        """Whether the transition is one of this cone's."""
        if transition.verb in TRAIN_VERBS:
            return transition in self.rails.moves
        if transition.post not in self.index or transition.verb == "current":
            return False
        site = self.cut.sites[self.index[transition.post]]
        box = site.box
        tables: dict[str, Iterable[Iterable[str]]] = {
            "pull": [box.levers],
            "restore": [box.levers],
            "take": [box.keys],
            "put": [box.keys],
            "deliver": [box.wires],
            "swing": [[wire.peer for wire in box.wires.values()]],
            "beat": [[wire.peer for wire in box.wires.values()]],
        }
        buttons: list[Mapping[str, object]] = [site.buttons, box.button_locks, box.key_locks]
        return any(transition.item in table for table in tables.get(transition.verb, buttons))

    def _command(self, state: State, transition: Transition) -> Iterator[Outcome]:
        key = state[1], transition
        if key not in self._judgements:  # no rule for a command looks at a lever
            rule = self.rails.rule_for(transition)
            self._judgements[key] = self._judge(rule, self._view(state)) if rule else (state[1], ())
        if judged := self._judgements[key]:
            for after in self._worked(state[0], transition):
                if not (transition.hz and self._frees_too_soon(state, after)):
                    yield transition, (after, judged[0]), judged[1] + self._look(after[0])[1]

    def _frees_too_soon(self, state: State, after: Gear) -> bool:
        """Whether a person would have released a route against their duty."""
        for (post, _, field), rule in self.rails.releases.items():
            index = self.index[post]
            states = self.steppers[index].states
            was, is_ = (states[g[0][index]].box.fields[field].latched for g in (state[0], after))
            if was and not is_ and not rule.allows(self._view(state)):
                return True
        return False

    def _worked(self, gear: Gear, command: Transition) -> Iterable[Gear]:
        if command.verb != "dab":
            return self.work(gear, command)
        let_go = Transition("letgo", command.post, command.item)
        pressed = self.work(gear, let_go._replace(verb="press", amount=command.amount))
        return [after for before in pressed for after in self.work(before, let_go)]

    def _run(self, gear: Gear, run: _Run) -> Iterator[Outcome]:
        gears = [gear]
        for effect in run.effects:
            gears = [after for before in gears for after in self.work(before, effect)]
        for after in gears:
            yield run.transition, (after, run.judged[0]), run.judged[1]

    def _runs_from(self, state: State) -> list[_Run]:
        key = state[1], self._look(state[0][0])[0]
        if key not in self._runs:
            view = self._view(state)
            self._runs[key] = [
                _Run(transition, rule.effects, judged)
                for transition, rule in self.rails.moves.items()
                if (judged := self._judge(rule, view))
            ]
        return self._runs[key]

    def _view(self, state: State) -> View:
        aspects = self._aspects.values[self._look(state[0][0])[0]]
        view = dict(zip(self.rails.start, self.traffic.values[state[1]], strict=True))
        view.update(zip((lever for _, lever in self._watched), aspects, strict=True))
        return view

    def _judge(self, rule: TrackRule, view: View) -> _Judged | None:
        if not rule.allows(view):
            return None
        after = {**view, **rule.changed(view)}
        return self.traffic.number(tuple([after[at] for at in self.rails.start])), rule.mishaps(
            view
        )

    def _look(self, posts: Posts) -> tuple[int, tuple[Mishap, ...]]:
        """The signals and points as a driver sees them, and any pair that is both free."""
        seen = self._seen.get(posts)
        if seen is None:
            aspects = tuple(
                aspect(self.steppers[index].states[posts[index]].box.levers[lever.name])
                for index, lever in self._watched
            )
            seen = self._seen[posts] = self._aspects.number(aspects), tuple(self._both_free(posts))
        return seen

    def _both_free(self, posts: Posts) -> Iterator[Mishap]:
        for stepper, state in zip(self.steppers, posts, strict=True):
            for wire in stepper.free_ends(state):
                if wire.name not in stepper.site.unwatched and self._ends_free(posts, wire):
                    yield Mishap("both-free", Hazard("circuit", "", wire.name))

    def _ends_free(self, posts: Posts, wire: WireSpec) -> bool:
        """Whether the field is free that this wire leads to, past any post that is switched out."""
        index = self.index[wire.peer]
        far = self.steppers[index].states[posts[index]]
        onward = far.onward(far.box.spec.wires[wire.name])
        return self._ends_free(posts, onward) if onward else far.box.fields[wire.far_field].rod_up
