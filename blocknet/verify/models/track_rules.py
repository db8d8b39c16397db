"""Rules of the track, as data. What a rule reads and writes can be told without running it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from blocknet.apparatus.parts import Lever
from blocknet.verify.terms import Component, Mishap, Transition

View = Mapping[Component, Hashable]
DROPPED: Final = "dropped"


class Fact(NamedTuple):
    """That something has one of these values."""

    about: Component
    values: frozenset[Hashable]


Facts = tuple[Fact, ...]  # all at once


@dataclass(frozen=True, eq=False)
class TrackRule:
    needs: Facts = ()
    bars: tuple[Facts, ...] = ()  # any of them
    alarms: tuple[tuple[Facts, Mishap], ...] = ()  # the first that holds is raised
    changes: Mapping[Component, Mapping[Hashable, Hashable]] = field(default_factory=dict)
    effects: tuple[Transition, ...] = ()  # on the apparatus

    @property
    def reads(self) -> set[Component]:
        conditions = (self.needs, *self.bars, *(facts for facts, _ in self.alarms))
        return {fact.about for facts in conditions for fact in facts} | self.changes.keys()

    def allows(self, view: View) -> bool:
        return _hold(self.needs, view) and not any(_hold(facts, view) for facts in self.bars)

    def mishaps(self, view: View) -> tuple[Mishap, ...]:
        return next(((mishap,) for facts, mishap in self.alarms if _hold(facts, view)), ())

    def changed(self, view: View) -> dict[Component, Hashable]:
        """A value that a change does not name stays as it is."""
        return {about: to.get(view[about], view[about]) for about, to in self.changes.items()}


def aspect(lever: Lever) -> str:
    """A lever as a train finds it. A signal is off when this is "reversed"."""
    return DROPPED if lever.dropped else lever.word


def _hold(facts: Iterable[Fact], view: View) -> bool:
    for about, values in facts:  # noqa: SIM110 (every state of a search asks)
        if view[about] not in values:
            return False
    return True
