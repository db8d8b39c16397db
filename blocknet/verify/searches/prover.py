"""Settling one hazard: growing its cone until it is proved there, or an accident is real."""

from collections import defaultdict
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from contextlib import closing, suppress
from functools import cache, lru_cache
from heapq import heapify, heappop, heappush
from itertools import chain
from math import inf
from typing import Final, NamedTuple, TypeVar, cast

from blocknet.apparatus.parts import BoxSpec
from blocknet.railway.track import Place
from blocknet.verify.budget import Budget
from blocknet.verify.cones.cut import Cut, Cutter, Site
from blocknet.verify.cones.lemmas import ANYTHING, Lemma
from blocknet.verify.cones.shapes import renamed, shape
from blocknet.verify.cones.web import Cone, Web
from blocknet.verify.cones.widening import widenings, with_consents
from blocknet.verify.models.exact import Delayed, Immediate
from blocknet.verify.models.model import Model
from blocknet.verify.models.stepper import Stepper
from blocknet.verify.reductions.groups import KnownGroups
from blocknet.verify.reductions.reduced import Reduced
from blocknet.verify.reductions.strokes import Unbounded
from blocknet.verify.searches.search import Found, TooFar, cheapest, fit, replays, soonest
from blocknet.verify.terms import FIELD, TRACK, Component, Grain, Hazard, Numbering, commands

MODELS_KEPT: Final = 16
# Before the dearer proof is tried: the states for an accident, and for one by a fault.
GLANCE_STATES: Final = 1000
FAULT_STATES: Final = 3000
SECOND_GLANCE_STATES: Final = 4000  # before proofs in wider cones
MEETING_STATES: Final = 25_000  # between two routes, once the lemmas have not been enough
GUESS_STATES: Final = 200_000  # for the proof in one such cone
LARGE_CONE: Final = 40  # components. No guess has more, and guesses come before a proof that has.
MEETINGS: Final = ("crossing", "platform")  # the hazards that are between two routes

_T = TypeVar("_T")
_Searched = list[tuple[Cone, tuple[Hazard, ...]]]  # to the end, with the alarms that were met


class Memory:
    """Work that holds for any layout, and so can be shared between provers."""

    def __init__(self) -> None:
        # By the shape of a cone: its names in order, and what a search found there.
        self.answers: dict[Hashable, tuple[list[str], object]] = {}
        self.groups: KnownGroups = {}


class Settled(NamedTuple):
    cone: Cone
    grain: Grain  # of the search that ended it
    found: Found | None = None  # in the whole layout; None if the hazard is proved
    bounded: bool = False  # proved only with few packets in flight


class Prover:
    def __init__(self, web: Web, budget: Budget, memory: Memory | None = None) -> None:
        self.web, self.budget = web, budget
        self.promises: frozenset[Place] = frozenset(web.end_fields)
        self._memory = memory or Memory()
        self._searched: dict[tuple[Component, frozenset[Place]], _Searched] = defaultdict(list)
        self._lemmas: dict[frozenset[Place], dict[tuple[Place, Component], int]] = defaultdict(dict)
        self._too_dear: set[tuple[Hazard, Cone]] = set()
        self._cutter = Cutter(web)
        self._stepper: Callable[[Site, Grain], Stepper] = cache(Stepper)
        self._model = lru_cache(MODELS_KEPT)(self._new_model)

    def model(self, cone: Cone, grain: Grain) -> Model:
        return self._model(cone, grain, self.promises)

    def settle(self, hazard: Hazard, cone: Cone, proofs: Mapping[Hazard, Settled]) -> Settled:
        """`proofs` are those made so far. Their cones are good guesses at what this one needs."""
        for greater, doubts in self._searched[min(cone), self.promises]:
            if cone <= greater and hazard not in doubts:
                return Settled(greater, Grain.WHOLE)
        if hazard.kind in MEETINGS and self._is_proved(hazard, cone):
            return Settled(cone, Grain.WHOLE)
        if hazard.kind == "platform":
            guesses = with_consents(self.web, cone, Place(hazard.post, hazard.name))
            if wider := self._first_proved(hazard, guesses):
                return Settled(wider, Grain.WHOLE)
        growth = [cone]
        while True:
            grain, found = Grain.WHOLE, self._glance(hazard, cone)
            if not found and hazard.kind == "circuit" and self.web.is_faulty(cone):
                with suppress(TooFar):
                    if found := self._soonest(hazard, cone, Grain.UNFINISHED, FAULT_STATES):
                        grain = Grain.UNFINISHED
            for trial in () if found else self._trials(hazard, cone, growth, proofs):
                if self._is_proved(hazard, trial):
                    return Settled(trial, grain)
            if not found:
                try:
                    found = self._soonest(hazard, cone, grain, SECOND_GLANCE_STATES)
                except TooFar:
                    if wider := self._guessed(hazard, cone):
                        return Settled(wider, grain)
            for finer in Grain:
                if not found:
                    grain, found = finer, self._soonest(hazard, cone, finer)
            if not found:
                return Settled(cone, grain, bounded=True)
            real = self.make_real(found, growth[0], cone, grain)
            if isinstance(real, Found):
                return Settled(cone, grain, real)
            growth.append(real - cone)
            cone = real

    def _trials(
        self, hazard: Hazard, cone: Cone, growth: list[Cone], proofs: Mapping[Hazard, Settled]
    ) -> Iterator[Cone]:
        """Cones to prove it in. In a large one a proof is far cheaper than a way to the alarm."""
        yield self._pruned(hazard, growth)
        yield cone
        yards = {component for component in growth[0] if component.kind == TRACK}
        for kind in ("track", "section") if hazard.kind != "section" else ():
            near = (
                proof.cone
                for other, proof in proofs.items()
                if other.kind == kind and not yards.isdisjoint(self.web.yards_of(other))
            )
            union = cone.union(*near)
            if len(union) > LARGE_CONE and (wider := self._guessed(hazard, cone)):
                yield wider
            yield (cone := union)

    def _guessed(self, hazard: Hazard, cone: Cone) -> Cone | None:
        """A wider cone in which it is soon proved, for where the way to each alarm is long."""
        return self._first_proved(hazard, widenings(self.web, cone))

    def _first_proved(self, hazard: Hazard, guesses: list[Cone]) -> Cone | None:
        for wider in guesses:
            if len(wider) <= LARGE_CONE and (hazard, wider) not in self._too_dear:
                with self.budget.at_most(GUESS_STATES):
                    if self._is_proved(hazard, wider):
                        return wider
                    continue
                self._too_dear.add((hazard, wider))
        return None

    def _pruned(self, hazard: Hazard, growth: list[Cone]) -> Cone:
        """The cone without those of its additions that later ones have made needless."""
        kept = growth
        for addition in growth[1:-1]:
            rest = [components for components in kept if components != addition]
            if not self._glance(hazard, self.web.cone(chain(*rest))):
                kept = rest
        return self.web.cone(chain(*kept))

    def _is_proved(self, hazard: Hazard, cone: Cone) -> bool:
        lemmas = self._lemmas[self.promises]
        # Few hazards need them, and they would make like cones unlike.
        cut = self._cutter.cut(cone, self.promises, lemmas if hazard.kind in MEETINGS else {})

        def search() -> tuple[tuple[Hazard, ...], tuple[Lemma, ...]]:
            try:
                model = Reduced(cut, self.budget, self._memory.groups)
                return tuple(model.doubts(hazard)), model.lemmas()
            except Unbounded:
                return (hazard,), ()

        doubts, shown = self._once(cut, "reduced", hazard, search)
        if hazard in doubts:
            return False
        for component in cone:
            self._searched[component, self.promises].append((cone, doubts))
        for signal_at, about, seen in shown:
            lemmas[signal_at, about] = seen & lemmas.get((signal_at, about), ANYTHING)
        return True

    def once(self, cone: Cone, question: Hashable, about: object, answer: Callable[[], _T]) -> _T:
        """Answer a question only for the first of all the cones that have one shape."""
        return self._once(self._cutter.cut(cone, self.promises), question, about, answer)

    def _once(self, cut: Cut, question: Hashable, about: object, answer: Callable[[], _T]) -> _T:
        names: Numbering[str] = Numbering()
        key = question, shape((cut, about), names)
        if key not in self._memory.answers:
            self._memory.answers[key] = names.values, answer()
        theirs, found = self._memory.answers[key]
        return cast(_T, renamed(found, dict(zip(theirs, names.values, strict=True))))

    def make_real(self, found: Found, core: Cone, base: Cone, grain: Grain) -> Found | Cone:
        """Carry a trace out in the whole layout, or else name a greater cone that stops it.

        The components around the cone join it one at a time, nearest first. Each may need
        transitions of its own (a consent, an order); the one for which none will do stops it.
        The trace was found in `base`, and its transitions within `core` keep their order.
        """
        web, cone = self.web, base
        ways: dict[Component, tuple[Component, ...]] = dict.fromkeys(
            base, ()
        )  # how each component came in
        meek: set[Component] = set()
        while objection := self._objection(found, cone, grain, ways, meek):
            way = ways[min(ways.keys() & web.linked(objection[0]), key=lambda p: (len(ways[p]), p))]
            greater = web.cone(objection, cone)
            ways |= dict.fromkeys(greater - cone, (*way, *objection))
            own = {component.post for component in greater - cone}
            near = own | {
                other.post for component in greater - cone for other in web.linked(component)
            }
            fixings = dict.fromkeys(
                core | {component for component in cone if component.post not in replanned}
                for replanned in (set(), own, near)
            )
            fits = (self._fit(found, fixed, greater, grain) for fixed in fixings)
            fitted = next(filter(None, fits), None)
            if not fitted:
                return web.cone((*way, *objection), base)
            found, cone = fitted, greater
        return found

    def shorten(self, best: Found, grain: Grain, states: int) -> tuple[Found, bool]:
        """The accident with the fewest commands, and whether it was shown to be that.

        No accident is shorter than its part in a cone. So the cone that promises the shortest
        grows until its trace is real, or is no shorter than the best one known.
        """
        until = self.budget.states + states

        def search(hazard: Hazard, cone: Cone, below: int) -> Found | None:
            return self._cheapest(hazard, cone, grain, below, until)

        try:
            for found in self._ever_shorter(search, grain, commands(best.trace)):
                best = found
        except TooFar:
            return best, False
        return best, True

    def shallow(self, grain: Grain, most: int, states: int) -> Found | None:
        """An accident of at most so many commands, if a search of so many states meets one."""

        def search(hazard: Hazard, cone: Cone, below: int) -> Found | None:
            def answer() -> Found | None:
                model, until = self.model(cone, grain), self.budget.states + states
                with suppress(TooFar):
                    return cheapest(model, hazard, self.budget, below, until)
                return None

            return self.once(cone, ("shallow", grain, below, states), hazard, answer)

        with closing(self._ever_shorter(search, grain, most + 1)) as accidents:
            return next(accidents, None)

    def _ever_shorter(
        self, search: Callable[[Hazard, Cone, int], Found | None], grain: Grain, below: int
    ) -> Generator[Found, None, None]:
        """Real accidents of fewer commands than `below`, each shorter than the one before."""
        pulls, hazards = self.web.fewest_pulls(), enumerate(self.web.hazards().items())
        queue = [(pulls.get(hazard, 0), n, hazard, cone) for n, (hazard, cone) in hazards]
        heapify(queue)
        promises, self.promises = self.promises, frozenset()
        try:
            while queue and queue[0][0] < below:
                least, number, hazard, cone = heappop(queue)
                if found := search(hazard, cone, below):
                    objection = self._objection(found, cone, grain, dict.fromkeys(cone, ()), set())
                    if objection:
                        greater = self.web.cone(objection, cone)
                        least = max(least, commands(found.trace))
                        heappush(queue, (least, number, hazard, greater))
                    else:
                        below = commands(found.trace)
                        yield found
        finally:
            self.promises = promises

    def _new_model(self, cone: Cone, grain: Grain, promises: frozenset[Place]) -> Model:
        cut = self._cutter.cut(cone, promises)
        steppers = [self._stepper(site, grain) for site in cut.sites]
        return Delayed(cut, steppers) if grain == Grain.DELAYED else Immediate(cut, steppers)

    def _glance(self, hazard: Hazard, cone: Cone) -> Found | None:
        most = MEETING_STATES if hazard.kind in MEETINGS else GLANCE_STATES

        def search() -> Found | None:
            with suppress(TooFar):
                return soonest(self.model(cone, Grain.WHOLE), hazard, self.budget, most)
            return None

        return self.once(cone, "glance", hazard, search)

    def _soonest(self, hazard: Hazard, cone: Cone, grain: Grain, most: float = inf) -> Found | None:
        def search() -> Found | None:
            return soonest(self.model(cone, grain), hazard, self.budget, most)

        return self.once(cone, ("soonest", grain), hazard, search)

    def _cheapest(
        self, hazard: Hazard, cone: Cone, grain: Grain, below: float = inf, until: float = inf
    ) -> Found | None:
        def search() -> Found | None:
            return cheapest(self.model(cone, grain), hazard, self.budget, below, until)

        return self.once(cone, (grain, below), hazard, search)

    def _objection(
        self,
        found: Found,
        cone: Cone,
        grain: Grain,
        ways: dict[Component, tuple[Component, ...]],
        meek: set[Component],
    ) -> list[Component]:
        """Components around the cone that would stop the trace: one, if one is enough.

        Those that do not stop it join `meek`, and are asked last the next time.
        """
        web = self.web

        def remoteness(component: Component) -> tuple[bool, int, Component]:
            steps = min(len(ways[other]) for other in web.linked(component) if other in ways)
            return (
                component in meek,
                steps + _reluctance(web.layout.posts[component.post].box, component),
                component,
            )

        self.budget.look()
        around = sorted(web.around(cone), key=remoteness)
        for component in around:
            if not replays(self.model(web.cone([component], cone), grain), found):
                return [component]
            meek.add(component)
        if replays(self.model(web.everything, grain), found):
            return []
        return around

    def _fit(self, found: Found, fixed: Cone, greater: Cone, grain: Grain) -> Found | None:
        model = self.model(greater, grain)
        posts = sorted({model.index[component.post] for component in greater - fixed})
        return fit(model, found, cache(self.model(fixed, grain).has), posts, self.budget)


def _reluctance(box: BoxSpec, component: Component) -> int:
    """Components that bring other posts with them are tried later. This affects only the speed."""
    if component.kind == FIELD and (wires := box.wiring.wires.get(component.name)):
        return 0 if wires[0].line_block else 3
    return 1 if component.kind == TRACK else 0
