"""From a goal back to the moves that reach it.

No rule of the locking is known here. A refusal names the part that is in the way and where it
would have to stand, and that becomes the next goal. All is tried on a copy of the box, so a
goal that cannot be reached moves nothing.
"""

from collections.abc import Callable, Collection
from typing import Final, NamedTuple

from blocknet.apparatus import button, frame, keys
from blocknet.apparatus.box import Box
from blocknet.apparatus.field import TEETH
from blocknet.apparatus.parts import IN_HAND, NORMAL, TRAVEL, BoxSpec
from blocknet.apparatus.refusal import Refusal

MAX_REFUSALS: Final = 200  # met on the way to one goal
MAX_DEPTH: Final = 40
IN_USE: Final = "in use"  # in place of a rule: the lever is frozen
SHORT_PULL: Final = 40  # per cent: trips a mechanical lock, and leaves the arm at stop


class Held(Exception):
    """The goal waits for something that this post cannot move."""

    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal)
        self.refusal = refusal


class PlannedMove(NamedTuple):
    line: str
    part: str


def has_one_pull(box: BoxSpec, lever: str) -> bool:
    """Such a lever is left over for the next train, which would else need a written order."""
    return any(lever in field.lever_lock for field in box.fields.values())


class Plan:
    """`frozen` levers stay where they are. `assume` may supply what another post would."""

    def __init__(
        self,
        box: Box,
        frozen: Collection[str] = (),
        assume: Callable[[Box, Refusal], bool] | None = None,
    ) -> None:
        self.box = box.copy()
        self.steps: list[PlannedMove] = []
        self._frozen, self._assume = frozen, assume
        self._states = [box.frozen()]
        self._refusals = self._depth = 0

    def lever(self, name: str, position: str) -> None:
        self._move(name, TRAVEL[position])

    def free_button(self, name: str) -> None:
        self._clear_way(lambda: button.why_not_press(self.box, name))

    def key_home(self, key: str) -> None:
        if self.box.keys[key] != (home := self.box.spec.keys[key].home):
            self._put(home)

    def _move(self, name: str, travel: int) -> None:
        box = self.box
        if box.levers[name].travel == travel:
            return
        if name in self._frozen:
            raise Held(Refusal(name, "", IN_USE, f"{name} is in use for another train."))
        self._clear_way(lambda: frame.why_not_move(box, name, travel))
        if box.levers[name].travel != travel:
            box.move(name, travel)
            line = f"pull {name}" if travel else f"restore {name}"
            self._did(f"{line} to {travel}%" if travel % 100 else line, name)

    def _clear_way(self, why_not: Callable[[], Refusal | None]) -> None:
        self._depth += 1
        while refusal := why_not():
            self._refusals += 1
            if self._refusals > MAX_REFUSALS or self._depth > MAX_DEPTH:
                raise Held(refusal)
            if not (self._remove(refusal) or (self._assume and self._assume(self.box, refusal))):
                raise Held(refusal)
        self._depth -= 1

    def _remove(self, refusal: Refusal) -> bool:
        spec, part, wants = self.box.spec, refusal.part, refusal.wants
        if wants in TRAVEL and part in spec.levers:
            if spec.levers[part].has_arm and (wants != NORMAL or has_one_pull(spec, part)):
                return False
            self.lever(part, wants)
        elif wants == "worked":
            self._move(part, SHORT_PULL if spec.levers[part].has_arm else 100)
            self.lever(part, NORMAL)
        elif wants == "blocked" and refusal.rule == "L2":
            self._lock_route(part)
        elif wants == "in" and part in spec.key_locks:
            self._put(part)
        elif wants == "out" and part in spec.keys:
            self._take(part)
        elif wants == "fed" and not self.box.relays[part].pushed:
            self.box.press(part)
            self._did(f"press {part}", part)
        else:
            return False
        return True

    def _lock_route(self, name: str) -> None:
        box = self.box
        self.free_button(name)
        box.press(name)
        for field in box.spec.fields[name].button:
            if box.spec.fields[field].kind == "ac":
                box.rock(field, TEETH)
        box.let_go(name)
        self._did(f"block {name}", name)

    def _take(self, key: str) -> None:
        if self.box.keys[key] != IN_HAND:
            self._clear_way(lambda: keys.why_not_take(self.box, key))
            self.box.take(key)
            self._did(f"take {key}", key)

    def _put(self, lock: str) -> None:
        key = self.box.spec.key_locks[lock].key
        self._clear_way(lambda: keys.why_not_put(self.box, key, lock))
        self.box.put(key, lock)
        self._did(f"put {key} in {lock}", key)

    def _did(self, line: str, part: str) -> None:
        """Cut out any detour. Only the first step is taken before planning anew, so a plan
        that came back to where it had been would be followed round and round."""
        state = self.box.frozen()
        if state in self._states:
            since = self._states.index(state)
            del self.steps[since:], self._states[since + 1 :]
        else:
            self.steps.append(PlannedMove(line, part))
            self._states.append(state)
