"""The reduced model, in which proofs are made: frames that see only the faces of their AC fields,
and classes behind them.

Each part, class and stretch is a variable, and each thing that can happen involves a few of them.
So the states are never listed. They are kept as one set (`state_sets`).
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Final, NamedTuple, cast

from blocknet.apparatus.circuits import WIRE_DEFECTS
from blocknet.apparatus.field import Field
from blocknet.apparatus.parts import Lever
from blocknet.verify.budget import Budget
from blocknet.verify.cones.cut import Cut
from blocknet.verify.cones.lemmas import Lemma, bit
from blocknet.verify.models.rails import Rails
from blocknet.verify.models.track_rules import Fact, Facts, TrackRule, View, aspect
from blocknet.verify.reductions.groups import GROUP, Group, KnownGroups, parted
from blocknet.verify.reductions.ordering import in_good_order
from blocknet.verify.reductions.patches import Patch, Patcher
from blocknet.verify.reductions.state_sets import Occurrence, Reachable, Values
from blocknet.verify.reductions.strokes import Unbounded
from blocknet.verify.terms import FIELD, LEVER, Component, Hazard, Mishap, Numbering, Transition

MAX_VARIABLES: Final = 250  # each takes room on Python's stack
_GROUP_WEIGHT: Final = 10


class _Happening(NamedTuple):
    involves: set[Component]
    outcomes: Callable[[View], Iterable[View]]
    needs: Facts = ()


class _Reached(Exception):
    """The alarm that was asked about."""


class Reduced:
    """It raises Unbounded for a cone whose circuits have no classes."""

    def __init__(self, cut: Cut, budget: Budget, known: KnownGroups) -> None:
        """`known` keeps the work done on each group of circuits, for other cones to use."""
        if _has_stray_current(cut) or any(site.broken_ratchet for site in cut.sites):
            raise Unbounded
        self._cut, self._budget, self._known = cut, budget, known
        self._rails = Rails(cut, brief=True)
        self._frames = {site.name: Patcher(site) for site in cut.sites}
        self._groups = [Group(sites, self._frames, known, budget) for sites in parted(cut)]
        self._start = self._at_rest()
        if len(self._start) > MAX_VARIABLES:
            raise Unbounded
        happenings = [each for each in self._happenings() if each.involves]
        self._variables = in_good_order(self._first_order(), [*_weighed(happenings)])
        self._values: dict[Component, Numbering[Hashable]] = {v: Numbering() for v in self._start}
        self._occurrences = {self._occurrence(each): each.involves for each in happenings}
        start = tuple(self._values[v].number(self._start[v]) for v in self._variables)
        self.reached = Reachable(start, list(self._occurrences), budget.spend)
        self._seen = dict.fromkeys(cut.lemmas, 0)
        self._doubts: set[Hazard] = set()
        self._asked: Hazard | None = None

    def doubts(self, hazard: Hazard | None) -> set[Hazard]:
        """The hazards whose alarm can be reached first. It stops at `hazard`, or at any."""
        self._asked = hazard
        try:
            with suppress(_Reached):
                if not self._meets(
                    [m for group in self._groups for m in group.mishaps(self._start)]
                ):
                    self._explore()
        except Unbounded:
            for group in self._groups:
                self._known.pop(group.shape, None)
            raise
        return self._doubts

    def lemmas(self) -> tuple[Lemma, ...]:
        """They hold if `doubts` went to the end, up to and at the first alarm."""
        return tuple(lemma._replace(seen=seen) for lemma, seen in self._seen.items())

    def views(self) -> Iterator[View]:
        """Each state that has been reached."""
        return (self._view(self._variables, values) for values in self.reached)

    def _explore(self) -> None:
        """A class that gains a member may have a new answer to an old question."""
        grouped = [
            e for e, parts in self._occurrences.items() if any(p.kind == GROUP for p in parts)
        ]
        revisions, has_changed = self._revisions(), True
        while has_changed:
            self.reached.grow()
            has_changed = False
            while revisions != (revisions := self._revisions()):
                has_changed |= any([occurrence.ask_again() for occurrence in grouped])  # noqa: C419

    def _revisions(self) -> int:
        return sum(group.classes.revisions for group in self._groups)

    def _at_rest(self) -> View:
        view = dict(self._rails.start)
        for frame in self._frames.values():
            patch, state = frame.alone(frame.everything), 0
            for fault in (f for f in frame.site.faults if f.other not in WIRE_DEFECTS):
                state = patch.step(state, fault)[0]
            view.update(patch.view_of(state))
        for group in self._groups:
            view.update(group.at_rest(view))
        return view

    def _first_order(self) -> list[Component]:
        posts = {name: index for index, name in enumerate(self._frames)}
        return sorted(self._start, key=lambda variable: posts[variable.post])

    def _happenings(self) -> Iterator[_Happening]:
        for post, frame in self._frames.items():
            for actor in frame.site.actors:
                patch, rule = frame.for_commands(actor), self._rails.commands.get(actor)
                involves = self._worked_with(patch, post, actor.name)
                involves |= rule.reads if rule else set()
                yield _Happening(involves, partial(self._commanded, actor, patch))
        for group in self._groups:
            parts = {part for patch in group.patches.values() for part in patch.parts}
            duties = {
                field: rule
                for field, rule in self._rails.releases.items()
                # No duty keeps a bell from freeing a field.
                if field in parts and "symmetric-teeth" not in _field(self._start, field).defects
            }
            parts.update([group.variable], *(rule.reads for rule in duties.values()))
            yield _Happening(parts, partial(self._drifted, group, duties))
        for move, rule in self._rails.moves.items():
            lemmas = [each for each in self._cut.lemmas if move[:3] == ("head", *each.signal_at)]
            involves, effects = rule.reads | {lemma.about for lemma in lemmas}, []
            for effect in rule.effects:
                frame = self._frames[effect.post]
                effects.append((effect, patch := frame.for_rail(effect.item)))
                involves |= self._worked_with(patch, effect.post, effect.item, effect)
            yield _Happening(involves, partial(self._ran, rule, lemmas, effects), rule.needs)

    def _worked_with(
        self, patch: Patch, post: str, name: str, only: Transition | None = None
    ) -> set[Component]:
        parts = set(patch.parts)
        for group in self._groups:
            if group.has(post, name) and (only is None or group.feels(only)):
                parts.update((group.variable, *group.patches[post].parts))
        return parts

    def _commanded(self, actor: Component, patch: Patch, view: View) -> Iterator[View]:
        for command in patch.commands(patch.state_in(view), actor):
            rule = self._rails.rule_for(command)
            if judged := self._judged(rule, view) if rule else view:
                let_go = Transition("letgo", command.post, command.item)
                dab = (let_go._replace(verb="press", amount=command.amount), let_go)
                steps = dab if command.verb == "dab" else (command,)
                views = self._worked([(step, patch) for step in steps], judged)
                yield from filter(self._is_safe, views)

    def _ran(
        self,
        rule: TrackRule,
        lemmas: list[Lemma],
        effects: list[tuple[Transition, Patch]],
        view: View,
    ) -> list[View]:
        if not all(bit(view[lemma.about]) & lemma.seen for lemma in lemmas):
            return []
        # Also where the move raises an alarm, or a lemma would hide that from a later proof.
        for lemma in lemmas if rule.allows(_as_seen(view)) else ():
            self._seen[lemma] |= bit(view[lemma.about])
        judged = self._judged(rule, view)
        return self._worked(effects, judged) if judged else []

    def _drifted(
        self, group: Group, duties: dict[Component, TrackRule], view: View
    ) -> Iterator[View]:
        kept = [
            field
            for field, rule in duties.items()
            if _field(view, field).latched and not rule.allows(_as_seen(view))
        ]
        for after in group.drifted(view):
            if all(_field(after, field).latched for field in kept) and self._is_safe(after):
                yield after

    def _judged(self, rule: TrackRule, view: View) -> View | None:
        seen = _as_seen(view)
        if not rule.allows(seen) or self._meets(rule.mishaps(seen)):
            return None
        return {**view, **rule.changed(view)}

    def _worked(self, steps: list[tuple[Transition, Patch]], view: View) -> list[View]:
        views = [view]
        for step, patch in steps:
            views = [after for before in views for after in self._step(step, patch, before)]
        return views

    def _step(self, transition: Transition, patch: Patch, view: View) -> Iterator[View]:
        post, state = transition.post, patch.state_in(view)
        groups = [g for g in self._groups if post in g.patches and g.feels(transition)]
        endings = [transition]
        if transition.verb == "letgo" and (groups or transition.item in patch.site.loose):
            endings.append(transition._replace(verb="hold"))
        for ending in endings:
            views: list[View] = [{**view, **patch.view_of(patch.step(state, ending)[0])}]
            for group in groups:
                views = [end for after in views for end in group.worked(view, after, transition)]
            yield from views

    def _is_safe(self, view: View) -> bool:
        groups = (group for group in self._groups if group.variable in view)
        return not self._meets([mishap for group in groups for mishap in group.mishaps(view)])

    def _meets(self, mishaps: Iterable[Mishap]) -> bool:
        hazards = {mishap.hazard for mishap in mishaps}
        self._doubts |= hazards
        if hazards and (self._asked is None or self._asked in hazards):
            raise _Reached
        return bool(hazards)

    def _occurrence(self, happening: _Happening) -> Occurrence:
        levels = [n for n, variable in enumerate(self._variables) if variable in happening.involves]
        variables = [self._variables[level] for level in levels]
        numberings = [(variable, self._values[variable].number) for variable in variables]

        def outcomes(values: Values) -> Iterator[Values]:
            self._budget.spend()
            for after in happening.outcomes(self._view(variables, values)):
                yield tuple([number(after[variable]) for variable, number in numberings])

        facts = (fact for fact in happening.needs if fact.about.kind != LEVER)
        needs = {self._variables.index(fact.about): partial(self._holds, fact) for fact in facts}
        return Occurrence(levels, outcomes, needs)

    def _holds(self, fact: Fact, value: int) -> bool:
        return self._values[fact.about].values[value] in fact.values

    def _view(self, variables: list[Component], values: Values) -> View:
        return {v: self._values[v].values[n] for v, n in zip(variables, values, strict=True)}


def _weighed(happenings: Iterable[_Happening]) -> Iterator[set[Component]]:
    """A group has many classes, so it matters most that its fields lie near it."""
    for happening in happenings:
        kinds = {part.kind for part in happening.involves}
        yield from [happening.involves] * (_GROUP_WEIGHT if kinds == {GROUP, FIELD} else 1)


def _field(view: View, field: Component) -> Field:
    return cast(Field, view[field])


def _as_seen(view: View) -> View:
    return {part: aspect(v) if isinstance(v, Lever) else v for part, v in view.items()}


def _has_stray_current(cut: Cut) -> bool:
    """A command is taken to move no pawl at another post. Stray current does not wait."""
    wires: dict[str, set[str]] = {"crossed": set(), "cut": set()}
    for site in cut.sites:
        for fault in (fault for fault in site.faults if fault.other in wires):
            wires[fault.other].update(wire.name for wire in site.box.wiring.wires[fault.item])
    return bool(wires["crossed"] - wires["cut"])
