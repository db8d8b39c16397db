"""What can be done to each part, as lines of the scenario language."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from blocknet.apparatus.field import TEETH
from blocknet.apparatus.parts import IN_HAND
from blocknet.post.commands import Command, sealed_items
from blocknet.post.machine import Post
from blocknet.post.seat import Seat
from blocknet.railway.surroundings import may_come_to
from blocknet.railway.track import Place
from blocknet.ui.post.view import BELL, BUTTON_LOCK, FIELD, KEY_LOCK, LEVER, Part

NUDGE_PER_CENT: Final = 25


class Option(NamedTuple):
    label: str
    line: str


def usual(post: Post, part: Part) -> Option:
    """What a click or Enter does."""
    box, name = post.box, part.name
    if part.kind == LEVER:
        verb = "restore" if box.levers[name].travel else "pull"
        return Option(f"{verb.capitalize()} it", f"{verb} {name}")
    if part.kind == KEY_LOCK:
        key = box.spec.key_locks[name].key
        if box.has_key(name):
            return Option(f"Take key {key}", f"take {key}")
        return Option(f"Put key {key} in", f"put {key} in {name}")
    if part.kind == BELL:
        return Option("Tap one beat", f"beat {name}")
    return Option("Block it" if part.kind == FIELD else "Work its handle", f"block {name}")


def is_held_down(post: Post, part: Part) -> bool:
    box, name = post.box, part.name
    if part.kind == FIELD:
        return box.fields[name].is_under_hand
    return box.relays[name].pushed if part.kind == KEY_LOCK else box.button_locks[name].pulled


def latch(post: Post, part: Part) -> Option:
    """What Space does: a button goes down and stays there, or is let go."""
    if part.kind in (BELL, LEVER) or (part.kind == KEY_LOCK and part.name not in post.box.relays):
        return usual(post, part)
    if is_held_down(post, part):
        return Option("Let go of the button", f"letgo {part.name}")
    return Option("Press the button and keep it down", f"press {part.name}")


def latch_lines(seat: Seat, part: Part) -> tuple[str, ...]:
    """The hand comes off the crank with the one that lets go."""
    line = latch(seat.post, part).line
    return ("stop", line) if seat.jobs and line.startswith("letgo") else (line,)


def move_lever(post: Post, name: str, by_per_cent: int) -> str:
    travel = min(100, max(0, post.box.levers[name].travel + by_per_cent))
    return f"{'pull' if by_per_cent > 0 else 'restore'} {name} to {travel}%"


def options(post: Post, part: Part) -> list[Option]:
    """Everything, the usual thing first."""
    found = list(_bell_options(post, part.name)) if part.kind == BELL else []
    found += [usual(post, part), latch(post, part)]
    box, name = post.box, part.name
    if part.kind == LEVER:
        travel = box.levers[name].travel
        if travel < 100:
            found.append(Option("Pull it a little", move_lever(post, name, NUDGE_PER_CENT)))
        if travel:
            found.append(Option("Put it back a little", move_lever(post, name, -NUDGE_PER_CENT)))
        if travel % 100:
            found.append(Option("Pull it right over", f"pull {name}"))
        found += _hand_working(post, name)
    elif part.kind != BELL:
        if part.kind == FIELD and box.spec.fields[name].kind == "ac":
            found.append(Option("Crank one cycle", "crank 1 cycle"))
            found.append(Option("Inspect it", f"inspect {name}"))
        if part.kind == FIELD and not box.fields[name].depth:
            found.append(Option("Press the button half-way", f"press {name} to 50%"))
        over = [lock.name for lock in box.spec.button_locks.values() if lock.field == name]
        for item in (name, *over):
            found += _hand_working(post, item)
    return list(dict.fromkeys(found))


def key_options(post: Post) -> list[Option]:
    """The key board: where each key is, and where it can go."""
    found = []
    for key, lock in post.box.keys.items():
        if lock != IN_HAND:
            found.append(Option(f"{key} is in {lock}: take it", f"take {key}"))
            continue
        fits = [name for name, spec in post.box.spec.key_locks.items() if spec.key == key]
        found += [Option(f"{key} is out: put it in {n}", f"put {key} in {n}") for n in fits]
    return found


def order_options(post: Post) -> list[Option]:
    return [
        Option(f"Train {seen.number} may pass {signal} at stop", line)
        for seen in post.trains_in_sight()
        for name, stretch in post.spec.track.items()
        if (signal := stretch.signal) and may_come_to(post.network, seen, Place(post.name, name))
        if not post.why_not(post.parse(line := f"order {seen.number} past {signal}"))
    ]


def part_of(post: Post, command: Command) -> Part | None:
    """The part that a command is about."""
    verb, item, box = command.verb, command.item, post.box
    if verb in ("pull", "restore"):
        return Part(LEVER, item)
    if verb in ("ring", "beat", "raise"):
        return Part(BELL, item)
    if verb in ("take", "put"):
        return Part(KEY_LOCK, command.other or box.keys[item])
    if lock := box.spec.button_locks.get(item):
        return Part(FIELD, lock.field) if lock.field else Part(BUTTON_LOCK, item)
    if item in box.relays:
        return Part(KEY_LOCK, item)
    return Part(FIELD, item) if item in box.fields else None


def advice(post: Post, part: Part) -> str:
    """One line on the chosen part: how to work it, or what holds it."""
    if part.kind == BELL:
        return f"Bell to {part.name}: Enter rings a code, Space taps a beat."
    box = post.box.spec
    specs = (box.fields, box.levers, box.key_locks, box.button_locks)
    label = next(kind[part.name].label for kind in specs if part.name in kind)
    name = f"{part.name} ({label})" if label else part.name
    option = usual(post, part)
    if refusal := post.why_not(post.parse(option.line)):
        return refusal.why if part.name in refusal.why and not label else f"{name}: {refusal.why}"
    if part.kind == FIELD and is_held_down(post, part):
        return f"{name} is pressed: c cranks, Space lets go."
    return f"{name}: Enter or a click to {option.label[0].lower()}{option.label[1:]}."


def _bell_options(post: Post, peer: str) -> Iterator[Option]:
    for means, code in post.layout.bells.items():
        yield Option(f"Ring {code:<7} {means}", f"ring {peer} {code}")
    if post.bells[peer].dropped:
        yield Option("Raise the flap", f"raise bell-{peer}")


def _hand_working(post: Post, item: str) -> Iterator[Option]:
    if item not in sealed_items(post.spec):
        return
    if post.box.is_sealed(item):
        yield Option(f"Break the seal of {item}", f"unseal {item}")
        return
    spec = post.box.spec.fields.get(item)
    if spec and spec.kind == "ac":
        yield Option("Rock the escapement by one tooth", f"rock {item} 1")
        yield Option("Rock it all the way", f"rock {item} {TEETH}")
    else:
        yield Option(f"Release {item} by hand", f"release {item}")
    yield Option(f"Seal {item} again", f"reseal {item}")
