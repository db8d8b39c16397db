"""How new a state is. A search that takes the newest first gets far in few states.

Most states of a large cone only combine things that have each been seen, and have nothing to do
with each other. The idea is Lipovetzky and Geffner's, "Best-first width search" (AAAI 2017).
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Final

from blocknet.verify.models.model import Model, State
from blocknet.verify.models.rails import OnIt
from blocknet.verify.terms import Numbering, Transition

STALE: Final = 3

Deeds = tuple[int, ...]


class Novelty:
    """A *feature* is that one part or stretch is in one state, or that a deed has been done.

    Without deeds, the line would look stale once it had been blocked round for a second train.
    Sets of features are bit masks.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._numbers: Numbering[Hashable] = Numbering()
        self._features: dict[tuple[int, int], tuple[int, list[int]]] = {}
        self._seen_with: dict[int, int] = defaultdict(int)  # by feature
        self._trains: dict[int, int] = {}  # how many, by traffic
        self._in_traffic: dict[int, int] = defaultdict(int)
        self._pairs_in_traffic: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))

    def with_deed(self, deeds: Deeds, transition: Transition) -> Deeds:
        """A field's first blocking is a deed, and so is a lever's second pull."""
        if transition.verb in ("block", "pull"):
            for time in range(1 if transition.verb == "block" else 2):
                if (deed := self._numbers.number((transition[:3], time))) not in deeds:
                    return (*deeds, deed)
        return deeds

    def rank(self, state: State, deeds: Deeds = ()) -> int:
        """The lower, the sooner. Few accidents take more than two trains at a time."""
        if state[1] not in self._trains:
            parts = self._model.traffic.values[state[1]]
            self._trains[state[1]] = sum(isinstance(on, OnIt) and on.has_tail for on in parts)
        return self._meet(state, deeds) + STALE * max(0, self._trains[state[1]] - 2)

    def _meet(self, state: State, deeds: Deeds) -> int:
        """0 for two features never seen together; 1 for a feature, and 2 for two, never seen with
        the trains where they are; otherwise STALE."""
        mask, features = sum(1 << deed for deed in deeds), [*deeds]
        for key in enumerate((*state[0][0], state[1])):
            bits, own = self._features.get(key) or self._study(*key)
            mask |= bits
            features += own
        is_single = mask & ~self._in_traffic[state[1]]
        self._in_traffic[state[1]] |= mask
        if not _adds_pair(self._pairs_in_traffic[state[1]], features, mask):
            return STALE
        return 0 if _adds_pair(self._seen_with, features, mask) else 1 if is_single else 2

    def _study(self, index: int, number: int) -> tuple[int, list[int]]:
        steppers = self._model.steppers
        is_post = index < len(steppers)
        values: Iterable[Hashable] = (
            steppers[index].states[number].box.frozen()
            if is_post
            else self._model.traffic.values[number]
        )
        features = [self._numbers.number((index, *feature)) for feature in enumerate(values)]
        found = self._features[index, number] = sum(1 << n for n in features), features
        return found


def _adds_pair(seen_with: dict[int, int], features: list[int], mask: int) -> bool:
    fresh = [feature for feature in features if mask & ~seen_with[feature]]
    for feature in fresh:
        seen_with[feature] |= mask
    return bool(fresh)
