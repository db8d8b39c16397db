"""Working the block: behind a train, to return a permit, and to finish what was interrupted."""

from typing import Final

from blocknet.apparatus import button
from blocknet.apparatus.field import DOWN, TEETH, UP
from blocknet.signaller import occupation
from blocknet.signaller.outlook import Move, Moves, Outlook, stuck, wait
from blocknet.signaller.regress import Held, Plan, PlannedMove
from blocknet.signaller.routes import Signal

KEEP_MS: Final = 180_000  # a permit for which no train is in sight goes back after this
FRUITLESS: Final = 3  # strokes, after which the next waits
RETRY_MS: Final = 60_000
_BY_TELEPHONE: Final = "telephone {peer}, and pass trains on written orders"


def step(view: Outlook, first: PlannedMove, purpose: str) -> Move:
    if first.line.startswith("block "):
        return stroke(view, first.part, purpose)
    return Move(first.line, f"{first.line[0].upper()}{first.line[1:]} {purpose}.")


def stroke(view: Outlook, name: str, purpose: str) -> Move:
    """Block a field whose button is free, but never into an open loop: the far button may be
    half-way, and two such hold each other for good."""
    specs = [view.box.spec.fields[field] for field in view.box.spec.fields[name].button]
    if not any(spec.kind == "ac" for spec in specs):
        return Move(f"block {name}", f"Block {name} {purpose}.")
    if why := _why_not_crank(view, name):
        return wait(why)
    if any(spec.full_pawl for spec in specs):
        return Move(f"block {name}", f"Block {name} {purpose}.")
    # Without the pawl, only the hand on the button saves a stroke that the current deserts.
    return Move(f"press {name}", f"Press {name} and keep it down, {purpose}.")


def _why_not_crank(view: Outlook, name: str) -> str:
    fields = view.box.spec.fields[name].button
    for field in fields:
        if why := failure(view, field):
            return why
    if why := view.post.circuits.why_open(name):
        return f"Wait before you block {name}: {why}."
    tries, at_ms = view.memo.get(f"tried {fields[0]}", (0, 0.0))
    if tries >= FRUITLESS and not view.has_come(at_ms + RETRY_MS):
        return f"{name} will not block: telephone, then unseal it and rock it by hand."
    return ""


def failure(view: Outlook, name: str) -> str:
    """What to do if a field's circuit has failed, as against being busy or out of reach."""
    field = view.box.fields[name]
    for wire in view.post.circuits.wires_of(name):
        state = view.post.circuits.wires[wire.name]
        if state.dead:
            return f"The circuit to {wire.peer} is dead: ask the instructor to reset it."
        if state.near.cut or state.far.cut:
            return f"The block has failed at {name}: {_BY_TELEPHONE.format(peer=wire.peer)}."
        stopped_short = field.teeth < TEETH - 2 and state.far_closed
        if field.word == "blocked" and stopped_short:
            return f"{name} is jammed: telephone {wire.peer}, then unseal it and rock it by hand."
    return ""


def veto(view: Outlook, name: str) -> str:
    """What the apparatus cannot know against a stroke on this field's button."""
    own = view.own
    for field in view.box.spec.fields[name].button:
        if field in own.ends and (why := view.why_not_clear(own.ends[field])):
            return why
        for signal in own.holding.get(field, ()):
            if why := view.why_unsettled(signal):
                return why
    return ""


def finish_strokes(view: Outlook) -> Moves:
    box = view.box
    for name, field in box.fields.items():
        if field.button == UP and not field.caught:
            continue
        spec = box.spec.fields[name]
        if spec.follows or (field.button != UP and spec.button[0] != name):
            continue
        sectors = [box.fields[f] for f in spec.button if box.spec.fields[f].kind == "ac"]
        why = "" if any(sector.latched for sector in sectors) else veto(view, name)
        wired = view.post.circuits.wires_of(*spec.button)
        if view.post.hand.jobs:
            yield wait(f"Keep cranking until {name} is blocked.")
        elif field.button == DOWN:
            if why or not wired or all(sector.teeth == TEETH for sector in sectors):
                yield Move(f"letgo {name}", f"Let go of {name}: {why or 'the stroke is done'}.")
            elif why := _why_not_crank(view, name):
                yield wait(why)
            else:
                yield Move("crank 10 turns", f"Crank with {name} held down, to finish the stroke.")
        elif not sectors and field.teeth == TEETH and not field.hand:  # it has been right down
            yield wait(f"{name} is held by its pawl: telephone, then unseal, press and release it.")
        elif why := why or str(button.why_not_press(box, name) or "").rstrip("."):
            yield wait(f"Do not finish the stroke of {name} yet: {why}.")
        else:
            yield stroke(view, name, "again, to finish the stroke")


def let_go_of_handles(view: Outlook) -> Moves:
    box = view.box
    held = [name for name, relay in box.relays.items() if relay.pushed]
    held += [
        n for n, s in box.spec.button_locks.items() if not s.field and box.button_locks[n].pulled
    ]
    for name in held:
        yield Move(f"letgo {name}", f"Let go of {name}.")


def block_behind_trains(view: Outlook) -> Moves:
    own, box = view.own, view.box
    for name, signal in own.ends.items():
        if box.spec.fields[name].blocked_at_rest and _is_ours_to_block(view, name):
            peer = own.wires[name].peer
            locks = [lock for lock, spec in box.spec.button_locks.items() if spec.field == name]
            released = any(box.button_locks[lock].released for lock in locks)
            if why := veto(view, name):
                yield _not_yet(name, why)
            elif not released and (train := short_of_rail(view, signal, locks)):
                yield wait(f"Wait until all of train {train} is past the rail for {locks[0]}.")
            elif released or f"used {name}" in view.memo:
                purpose = f"to free {peer}: the train has passed {signal.name} with its tail lamp"
                yield from block(view, name, purpose)
            else:
                remedy = f"if none is coming, telephone it before you unseal {(*locks, name)[0]}"
                yield stuck(f"Wait for the train from {peer}; {remedy}.")
    for name in own.holding:
        number = view.memo.get(f"used {name}")
        if number and _is_ours_to_block(view, name):
            running = view.post.territory.trains.get(number)
            if running and (running.shunt_to or running.stabled):
                yield wait(f"Do not block {name}: train {number} is only being shunted.")
            elif why := veto(view, name):
                yield _not_yet(name, why)
            else:
                yield from block(view, name, f"behind train {number}, which is in the section")


def _not_yet(name: str, why: str) -> Move:
    if "tail lamp" in why:
        return stuck(f"Do not block {name}: {why}; telephone until you hear that it is complete.")
    return wait(f"Do not block {name}: {why}.")


def short_of_rail(view: Outlook, signal: Signal, locks: list[str]) -> str:
    """A train that has passed a signal, and has yet to work the rail that releases these locks."""
    stretches = view.post.network.stretches
    for route in signal.routes:
        for index, place in enumerate(route.way.path):
            if place.post == signal.post and set(locks) & set(stretches[place].releases):
                for seen in view.trains:
                    if seen.tail_stretch in route.path[: index + 1]:
                        return seen.number
    return ""


def _is_ours_to_block(view: Outlook, name: str) -> bool:
    return view.box.fields[name].rod_up and name not in view.bypassed


def return_permits(view: Outlook) -> Moves:
    for name in view.own.returns:
        if not _is_ours_to_block(view, name):
            continue
        peer = view.own.wires[name].peer
        if f"used {name}" in view.memo:
            yield from block(view, name, f"to return {name} to {peer}, now that it is used", True)
        elif name not in view.awaited and not view.box.spec.fields[name].button_lock:
            if why := occupation.why_keep(view, name):
                yield wait(f"Keep {name} for the next train: {why}.")
            elif first := view.recalled.get(name):
                purpose = f"to return {name} to {peer}: train {first} needs its route first"
                yield from block(view, name, purpose, True)
            elif view.has_come(view.memo.get(f"since {name}", 0.0) + KEEP_MS):
                yield from block(view, name, f"to return {name} to {peer}: no train needs it", True)
            else:
                yield wait(f"{peer} has given {name}: wait for the train.")
    for name in view.own.gifts:
        if view.box.fields[name].latched:
            peer = view.own.wires[name].peer
            yield wait(failure(view, name) or f"Wait for {peer} to return {name}.")


def block(view: Outlook, name: str, purpose: str, quietly: bool = False) -> Moves:
    """`quietly`: it is in order that something should hold it for a while."""
    if not button.why_not_press(view.box, name):
        yield stroke(view, name, purpose.replace(f"return {name}", "return it"))
        return
    plan = Plan(view.box, view.claimed)
    try:
        plan.free_button(name)
    except Held as held:
        refusal = held.refusal
        if quietly:
            yield wait(f"Wait until the train has passed; then {name} can go back.")
        elif refusal.rule == "E1":
            yield stuck(
                f"{refusal.part} has not been released: telephone, then unseal and release it."
            )
        elif refusal.rule == "F4":
            peer = view.own.wires.get(refusal.part, view.own.wires[name]).peer
            yield wait(
                f"{peer} has not blocked the train to you: {_BY_TELEPHONE.format(peer=peer)}."
            )
        else:
            yield wait(str(refusal))
        return
    view.claimed.update(each.part for each in plan.steps)
    first = plan.steps[0]
    yield step(view, first, purpose if quietly else f"so that {name} can be blocked")
