"""Classes of sector positions.

A frame feels a field's button and pawls (its *face*), but not its teeth, nor what is on the
wire. Exact states of a group of circuits fall into one class if they agree in their faces, in
which wires have pulses on the way, and in what a switched-out post knows. A class can do whatever
any of its members can.
"""

from collections.abc import Hashable

from blocknet.apparatus.field import UP, Field, FieldSpec, holds_button
from blocknet.verify.budget import Budget
from blocknet.verify.models.model import Posts
from blocknet.verify.reductions.strokes import Strokes
from blocknet.verify.terms import Numbering, Transition

Face = tuple[tuple[str, bool, bool], ...]  # of one post, for each field: button, latched, caught
Faces = tuple[Face, ...]


class Classes:
    """Classes are numbered from 0, and gain members as the frames ask for more transitions.

    A late member may give a new answer to an old question. That counts among the `revisions`, and
    whoever asked must ask again.
    """

    def __init__(self, strokes: Strokes) -> None:
        self.strokes, self.revisions = strokes, 0
        self._kinds: Numbering[tuple[int, tuple[bool, ...]]] = Numbering()
        self._looks: Numbering[tuple[Faces, Hashable]] = Numbering()
        self._look_of: dict[Posts, int] = {}
        self._class_of: dict[int, int] = {}
        self._members: list[list[int]] = []
        self._leads: list[dict[Transition | None, list[int]]] = []  # for each class and transition
        self._answered: set[tuple[int, Transition | None]] = set()
        self._pending: list[tuple[int, Transition | None]] = []
        self._class(0)

    def faces(self, number: int) -> Faces:
        return self._looks.values[self._kinds.values[number][0]][0]

    def both_free(self, number: int) -> list[str]:
        return self.strokes.both_free(self._members[number][0])

    def after(self, number: int, transition: Transition | None, budget: Budget) -> list[int]:
        """The classes that a transition can lead to; with None, those that current can."""
        if transition not in self._leads[number]:
            self._leads[number][transition] = []
            self._pending += ((member, transition) for member in self._members[number])
        if self._pending:
            self._spread(budget)
        self._answered.add((number, transition))
        return self._leads[number][transition]

    def _spread(self, budget: Budget) -> None:
        while self._pending:
            budget.spend()  # here, so that the work can be taken up again if this stops it
            state, transition = self._pending.pop()
            number = self._class_of[state]
            leads = self._leads[number][transition]
            for after in map(self._class, self.strokes.after(state, transition)):
                if after not in leads and (transition or after != number):
                    leads.append(after)
                    self.revisions += (number, transition) in self._answered

    def _class(self, state: int) -> int:
        if state not in self._class_of:
            kind = self._look(self.strokes.posts(state)), self.strokes.pulses_on_the_way(state)
            number = self._class_of[state] = self._kinds.number(kind)
            if number == len(self._members):
                self._members.append([])
                self._leads.append({None: []})
            self._members[number].append(state)
            self._pending += ((state, transition) for transition in self._leads[number])
        return self._class_of[state]

    def _look(self, posts: Posts) -> int:
        if posts not in self._look_of:
            ends = self.strokes.circuits(posts)
            faces = tuple(
                tuple((f.button, f.latched, f.caught) for f in end.box.fields.values())
                for end in ends
            )
            keys = tuple((*end.box.keys.values(), *end.box.levers.values()) for end in ends)
            wires = (wire for end in ends for wire in end.wires.values())
            through = tuple((wire.through_train, wire.through_teeth > 0) for wire in wires)
            depths = tuple(
                (field.hand, field.reach, _is_past_return(end.box.spec.fields[name], field))
                for end in ends
                for name, field in end.box.fields.items()
            )
            self._look_of[posts] = self._looks.number((faces, (keys, through, depths)))
        return self._look_of[posts]


def _is_past_return(spec: FieldSpec, field: Field) -> bool:
    """Whether a stroke has gone too far to be given up. A signal may have been freed by it."""
    return field.button != UP and not field.latched and holds_button(spec, field)
