"""The moves, at any posts, that get round a refusal.

No rule of the locking is known here, and nothing of what is safe. A refusal names the part that
is in the way and where it would have to stand, and that becomes the next goal. With sound locks
this comes out as proper working with no time lost; with one missing it goes through the gap.
All is tried on copies of the boxes, where a stroke arrives at once.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from random import Random
from typing import Final

from blocknet.apparatus import button, frame, keys
from blocknet.apparatus.box import Box
from blocknet.apparatus.contact import Contact
from blocknet.apparatus.field import TEETH, UP
from blocknet.apparatus.parts import IN_HAND, NORMAL, TRAVEL
from blocknet.apparatus.refusal import Refusal
from blocknet.post.machine import Post

MAX_MOVES: Final = 60
MAX_TRIES: Final = 3  # at one refusal


class Thwarted(Exception):
    """The goal waits for a train, or for nothing that will ever come."""


class Scheme:
    """`haste` is the chance that a stroke is cut short, in the hope that less will do."""

    def __init__(self, posts: Mapping[str, Post], random: Random, haste: float = 0.0) -> None:
        self.moves: list[str] = []  # scenario lines
        self._posts, self._random, self._haste = posts, random, haste
        self.boxes: dict[str, Box] = {}  # as the moves would leave them
        self._goals: set[tuple[str, str, str]] = set()  # that are being pursued
        self._stroked: set[tuple[str, str]] = set()

    def clear_signal(self, post: str, name: str) -> None:
        box = self._box(post)
        if box.levers[name].dropped:
            self.move(post, name, 0)
        handles = box.spec.levers[name].routes
        if len(handles) > 1 and self._random.random() < 0.7:
            self.move(post, self._random.choice(handles), 100)
        self.move(post, name, 100)

    def move(self, post: str, name: str, travel: int) -> None:
        box = self._box(post)

        def why_not() -> Refusal | None:
            is_there = box.levers[name].travel == travel
            return None if is_there else frame.why_not_move(box, name, travel)

        self._clear_way(post, why_not)
        if (before := box.levers[name].travel) != travel:
            box.move(name, travel)
            verb = "pull" if travel > before else "restore"
            self._did(post, f"{verb} {name}" + f" to {travel}%" * bool(travel % 100))

    def free_button(self, post: str, name: str) -> None:
        box = self._box(post)
        self._clear_way(post, lambda: button.why_not_press(box, name))

    def press(self, post: str, name: str) -> None:
        self.free_button(post, name)
        self._box(post).press(name)
        self._did(post, f"press {name}")

    def let_go(self, post: str, name: str) -> None:
        self._box(post).let_go(name)
        self._did(post, f"letgo {name}")

    def block(self, post: str, name: str) -> None:
        box, random = self._box(post), self._random
        if leaders := box.spec.fields[name].follows:
            name = random.choice(leaders)
        specs = [box.spec.fields[field] for field in box.spec.fields[name].button]
        for spec in specs:
            self._close(post, spec.loop_via)
        self.free_button(post, name)
        is_hasty = (post, name) not in self._stroked and random.random() < self._haste
        self._stroked.add((post, name))
        if is_hasty and box.fields[name].button == UP and random.random() < 0.4:
            self._press_part_way(post, name)
            return
        teeth = random.choice((0, random.randrange(TEETH))) if is_hasty else TEETH
        cycles = teeth // specs[0].teeth_per_cycle
        box.press(name)
        for spec in specs:
            if spec.kind == "ac":
                self._send(post, spec.name, cycles * spec.teeth_per_cycle)
        box.let_go(name)
        self._did(post, f"block {name} {cycles} cycles")

    def take(self, post: str, key: str) -> None:
        box = self._box(post)
        if box.keys[key] != IN_HAND:
            self._clear_way(post, lambda: keys.why_not_take(box, key))
            box.take(key)
            self._did(post, f"take {key}")

    def put(self, post: str, lock: str) -> None:
        box = self._box(post)
        key = box.spec.key_locks[lock].key
        if not box.has_key(lock):
            self._clear_way(post, lambda: keys.why_not_put(box, key, lock))
            box.put(key, lock)
            self._did(post, f"put {key} in {lock}")

    def _press_part_way(self, post: str, name: str) -> None:
        depth = self._random.randrange(30, 100)
        self._box(post).press(name, depth)
        self._did(post, f"press {name} to {depth}%")
        if self._random.random() < 0.5:
            self.let_go(post, name)

    def _box(self, post: str) -> Box:
        if post not in self.boxes:
            if post not in self._posts:
                raise Thwarted
            self.boxes[post] = self._posts[post].box.copy()
        return self.boxes[post]

    def _did(self, post: str, command: str) -> None:
        self.moves.append(f"{post}: {command} &")
        if len(self.moves) > MAX_MOVES:
            raise Thwarted

    def _clear_way(self, post: str, why_not: Callable[[], Refusal | None]) -> None:
        tries: Counter[tuple[str, str]] = Counter()
        while refusal := why_not():
            tries[refusal.part, refusal.wants] += 1
            if tries[refusal.part, refusal.wants] > MAX_TRIES:
                raise Thwarted
            self._bring(post, refusal.part, refusal.wants)

    def _close(self, post: str, contacts: tuple[Contact, ...]) -> None:
        for contact in contacts:
            if not self._box(post).is_closed(contact):
                self._bring(post, *contact)

    def _bring(self, post: str, part: str, wants: str) -> None:
        if (goal := (post, part, wants)) in self._goals:
            raise Thwarted
        self._goals.add(goal)
        box = self._box(post)
        spec = box.spec
        match wants:
            case _ if wants in TRAVEL and part in spec.levers:
                self.move(post, part, TRAVEL[wants])
            case "worked":
                if box.stands(part, NORMAL):
                    self.move(post, part, 50 if spec.levers[part].has_arm else 100)
                self.move(post, part, 0)
            case "free" if box.fields[part].word == "blocked":
                self._have_freed(post, part)
            case "free" | "up" if box.fields[part].is_under_hand and self._random.random() < 0.5:
                self.let_go(post, part)
            case "free" | "up" | "blocked" if part in spec.fields:
                self.block(post, part)
            case "pressed":
                self.press(post, part)
            case "released":
                self._feed(post, part, spec.button_locks[part].fed_by)
            case "in" if part in spec.key_locks:
                self.put(post, part)
            case "out":
                self.take(post, spec.key_locks[part].key if part in spec.key_locks else part)
            case "fed":
                self._close(post, spec.key_locks[part].fed_by)
                self.press(post, part)
            case _:
                raise Thwarted
        self._goals.remove(goal)

    def _have_freed(self, post: str, name: str) -> None:
        spec = self._box(post).spec.fields[name]
        if spec.follows:
            self._bring(post, self._random.choice(spec.follows), "free")
        elif partners := self._partners(post, name):
            far_post, far_field = self._random.choice(partners)
            if self._box(far_post).fields[far_field].word == "blocked":
                raise Thwarted
            self.block(far_post, far_field)
        else:
            self._feed(post, name, spec.fed_by)

    def _feed(self, post: str, magnet: str, contacts: tuple[Contact, ...]) -> None:
        if contacts:
            self._close(post, contacts)
            return
        for lock in self._box(post).spec.key_locks.values():
            if magnet in lock.releases:
                self.take(post, lock.key)
                self.put(post, lock.name)
                return
        raise Thwarted

    def _partners(self, post: str, name: str) -> list[tuple[str, str]]:
        """The fields at the far ends of its wires, beyond any post that is switched out."""
        partners = []
        for wire in self._box(post).spec.wiring.wires.get(name, ()):
            while onward := self._box(wire.peer).bypassed().get(wire.far_field):
                wire = self._box(wire.peer).spec.wiring.wires[onward][0]
            partners.append((wire.peer, wire.far_field))
        return partners

    def _send(self, post: str, name: str, teeth: int) -> None:
        partners = [(self._box(far), field) for far, field in self._partners(post, name)]
        if all(box.fields[field].button == UP for box, field in partners):
            self._box(post).rock(name, teeth)
            for box, field in partners:
                for in_series in box.spec.wiring.in_series[field]:
                    box.rock(in_series, teeth)
