"""What each command needs, and what it does at the moment when it begins."""

from blocknet.apparatus import button, frame, keys
from blocknet.apparatus.circuits import WIRE_DEFECTS, Damage
from blocknet.apparatus.field import UP
from blocknet.apparatus.inspection import inspect_part, inspected_parts
from blocknet.apparatus.refusal import Refusal
from blocknet.apparatus.stroke import RIGHT_DOWN
from blocknet.post import recovery
from blocknet.post.commands import Command
from blocknet.post.events import (
    Inspected,
)
from blocknet.post.hand import Hand
from blocknet.post.messages import (
    Call,
    WireMended,
)
from blocknet.post.spellings import dated_at
from blocknet.post.state import PostState
from blocknet.railway.track import Place

MAX_BOOKED_TRAINS = 5000


def needs_crank(post: PostState, command: Command) -> bool:
    if command.verb != "block":
        return command.verb in ("crank", "ring")
    fields = post.box.spec.fields
    return command.item in fields and any(
        fields[name].kind == "ac" for name in fields[command.item].button
    )


def why_not(post: PostState, command: Command) -> Refusal | None:
    """Why the command would be refused now. Asking changes nothing."""
    box, item = post.box, command.item
    match command.verb:
        case "pull" | "restore":
            return _why_not_move(post, command)
        case "press" | "block":
            return button.why_not_press(box, item, _depth(command))
        case "rock" | "release" | "battery":
            return _why_not_by_hand(post, command)
        case "take":
            return keys.why_not_take(box, item) or _why_not_switch(post, box.keys[item])
        case "put":
            refusal = keys.why_not_put(box, item, command.other)
            return refusal or _why_not_switch(post, command.other)
        case "ring" | "beat" if command.to_and_fro and not box.ratchet_is_broken():
            why = "The ratchet keeps the crank from turning back."
            return Refusal("crank", "", "C8", why, "Turn it one way.")
        case "ring" | "beat" | "phone" if post.streams[item].is_backed_up:
            why = f"Too much is waiting to go to {item}."
            return Refusal(item, "up", "link", why, "Wait until the link has healed.")
        case "order":
            return _why_not_order(post, item, command.other)
        case "shunt":
            return post.territory.why_not_shunt(item, command.other)
        case "train":
            return _why_not_book(post, item)
        case "incident" if not post.territory.knows(item):
            return Refusal(item, "here", "train", f"Train {item} is not at {post.name}.")
        case "reset":
            return recovery.why_not_reset(post)
    return None


def caution(post: PostState, command: Command) -> str:
    """A warning about a command that would be accepted, but may jam the apparatus."""
    spec = post.box.spec.fields.get(command.item)
    if command.verb not in ("press", "block") or not spec:
        return ""
    if post.box.fields[spec.name].button != UP:
        return ""
    for wire in post.circuits.wires_of(*spec.button):
        if not post.circuits.wires[wire.name].far_closed:
            return (
                f"The contact of {wire.peer}.{wire.far_field} is open: its button may not be up. "
                "Two buttons half-way hold each other's loop open, and only hand working gets "
                f"them out. Wait for {wire.peer} to finish."
            )
    return ""


def perform(post: PostState, hand: Hand, command: Command) -> None:
    """Carry out a command that `why_not` allows. The hand does whatever takes time."""
    box, item, other = post.box, command.item, command.other
    match command.verb:
        case "pull" | "restore":
            box.move(item, int(command.amount))
            post.territory.points_moved(item)
        case "press" | "block":
            _press(post, item, _depth(command))
            if command.verb == "block" and not needs_crank(post, command):
                post.settle()
                box.let_go(item)
        case "letgo":
            box.let_go(item)
        case "stop":
            hand.stop()
        case "beat":
            hand.beat(item, command.to_and_fro)
        case "raise":
            post.bells[item] = post.bells[item]._replace(dropped=False)
        case "unseal" | "reseal":
            box.seal(item, command.verb == "reseal")
        case "rock":
            box.rock(item, int(command.amount))
        case "battery":
            box.battery(item, command.current_ma, int(command.amount))
        case "release":
            box.release(item)
        case "take":
            box.take(item)
        case "put":
            box.put(item, other)
        case "inspect":
            _inspect(post, item)
        case "phone":
            post.send(item, Call(other))
        case "order":
            post.territory.orders[item] = other
        case "shunt":
            post.territory.shunt(item, other)
        case "train" if command.train:
            post.territory.book(dated_at(command.train, post.now_ms), other)
        case "incident":
            post.territory.befall(item, other)
        case "fault" | "repair":
            _set_fault(post, command)
        case "auto" | "manual":
            post.auto = command.verb == "auto"
        case "reset":
            recovery.reset(post)
    if command.verb in ("ring", "beat", "phone") and not post.links[item].up:
        post.warn(f"The link to {item} is down: that will arrive when it heals.")


def register_text(post: PostState, command: Command) -> str:
    """The register's entry for a command. An instructor's doings stay out of it."""
    item, other = command.item, command.other
    match command.verb:
        case "pull" | "restore":
            done = "Pulled" if command.verb == "pull" else "Restored"
            return f"{done} {item}" + (f" to {command.amount:g}%" if command.amount % 100 else "")
        case "ring":
            return f"Rang {other} to {item}" + ", swinging the crank" * command.to_and_fro
        case "phone":
            return f"Telephoned {item}: {other}"
        case "order":
            return f"Written order: train {item} may pass {other} at stop"
        case "shunt":
            return f"Told train {item} to shunt to {other}"
        case "unseal" if post.box.is_sealed(item):
            return f"Broke the seal of {item}"
        case "reseal" if not post.box.is_sealed(item):
            return f"Sealed {item} again"
        case "rock":
            return f"Rocked {item} by hand, {command.amount:g} teeth"
        case "battery":
            return f"Tried {item} with {command.current_ma:g} mA DC, {command.amount:g} reversals"
        case "release":
            return f"Released {item} by hand"
        case "take":
            lock = post.box.keys[item]
            return f"Took key {item} from {lock}{_switches(post, lock, 'in')}"
        case "put":
            return f"Put key {item} in {other}{_switches(post, other, 'out')}"
        case "keys":
            away = [f"{key} is {place}" for key, place in keys.key_board(post.box).items()]
            return f"Key board: {'; '.join(away) or 'every key is in its place'}"
        case "note":
            return f"Note: {other}"
        case "auto" | "manual" if post.auto != (command.verb == "auto"):
            return f"The automatic signaller {'leaves' if post.auto else 'takes'} the post"
    return ""


def _switches(post: PostState, lock: str, way: str) -> str:
    return f": the post is switched {way}" if post.box.spec.key_locks[lock].through else ""


def _why_not_move(post: PostState, command: Command) -> Refusal | None:
    name, travel = command.item, int(command.amount)
    lever = post.box.levers[name]
    pulling = command.verb == "pull"
    if travel == lever.travel or pulling != (travel > lever.travel):
        stands = f"at {lever.travel}%" if lever.travel % 100 else lever.word
        return Refusal(name, "", "L1", f"{name} is already {stands}.")
    if pulling and post.lost and post.box.spec.levers[name].has_arm:
        why = f"{post.name} has lost its journal, so its signals stay at stop."
        return Refusal(post.name, "reset", "link", why, "An instructor must reset the post.")
    return frame.why_not_move(post.box, name, travel)


def _why_not_by_hand(post: PostState, command: Command) -> Refusal | None:
    item, field = command.item, post.box.spec.fields.get(command.item)
    has_sector = field is not None and field.kind == "ac"
    if command.verb == "rock" and not has_sector:
        return Refusal(item, "", "F13", f"{item} has no escapement to rock.", f"Release {item}.")
    if command.verb == "release" and has_sector:
        why = f"{item} is an AC field, and has no hand release."
        return Refusal(item, "", "F13", why, f"Rock {item}, tooth by tooth.")
    return post.box.why_not_by_hand(item)


def _why_not_switch(post: PostState, lock: str) -> Refusal | None:
    through = post.box.spec.key_locks[lock].through
    if not through:
        return None
    if refusal := post.circuits.why_not_switch(lock):
        return refusal
    territory = post.territory
    ahead = {str(end) for stretch in territory.track.values() for end in stretch.sections}
    near = [*territory.trains, *territory.announced]
    near += [seen.number for seen in post.trains_in_sight() if seen.tail_stretch in ahead]
    if near:
        why = f"Train {near[0]} is in one of the sections."
        return Refusal(near[0], "gone", "K4", why, "Wait until it is blocked back.")
    for wire in post.circuits.wires_of(*(field for pair in through for field in pair)):
        if post.streams[wire.peer].outbox:
            why = f"{wire.peer} has not yet acknowledged all that was sent."
            return Refusal(wire.peer, "up", "K4", why, "Try again in a moment.")
    return None


def _why_not_order(post: PostState, number: str, signal: str) -> Refusal | None:
    territory = post.territory
    at = next(s for s in territory.track.values() if s.signal == signal)
    if running := territory.trains.get(number):
        behind = running.path if running.overhangs else running.path[:-1]
        passed = any(territory.track[name].signal == signal for name in behind)
        head = Place(post.name, running.path[-1])
        is_facing = territory.track[head.stretch].direction == at.direction
        if (is_facing or post.network.leads_to(head, Place(post.name, at.name))) and not passed:
            return None
    elif territory.knows(number) or number in territory.announced:
        return None
    why = f"Train {number} is not approaching {signal}."
    return Refusal(number, "here", "order", why, "An order goes to a train in rear of the signal.")


def _why_not_book(post: PostState, number: str) -> Refusal | None:
    territory = post.territory
    seen = any(sighting.number == number for sighting in post.trains_in_sight())
    if seen or territory.knows(number) or number in territory.history:
        why = f"There is already a train {number} in this shift."
        return Refusal(number, "", "train", why, "Give this one another number.")
    if len(territory.booked) >= MAX_BOOKED_TRAINS:
        why = f"{MAX_BOOKED_TRAINS} trains are already booked to start here."
        return Refusal(number, "", "train", why, "Work some of them away first.")
    return None


def _depth(command: Command) -> int:
    return int(command.verb == "press" and command.amount) or RIGHT_DOWN


def _press(post: PostState, name: str, depth: int) -> None:
    post.box.press(name, depth)
    fields = post.box.spec.fields
    for field in fields[name].button if name in fields and depth == RIGHT_DOWN else ():
        if peer := fields[field].raises_flap:
            post.bells[peer] = post.bells[peer]._replace(dropped=False)


def _inspect(post: PostState, only: str) -> None:
    for name in [only] if only else inspected_parts(post.box.spec):
        found = inspect_part(post.box, name)
        post.note(f"Inspection: {found}", Inspected(name, found.faults))


def _set_fault(post: PostState, command: Command) -> None:
    name, kind = command.item, command.other
    circuits = post.circuits
    if kind not in WIRE_DEFECTS:
        part = post.box.fields.get(name) or post.box.button_locks[name]
        post.box.set_defects(name, {*part.defects, kind} if kind else set())
    for wire in circuits.wires_of(name):
        state = circuits.wires[wire.name]
        if kind == "weak":
            circuits.damage(wire, state.near._replace(added_ohm=command.amount))
        elif kind == "cut":
            circuits.damage(wire, state.near._replace(cut=True))
        elif kind == "crossed":
            circuits.damage(wire, state.near._replace(crossed=True))
        elif not kind:
            # A circuit is one thing, whichever end the damage was done from.
            circuits.damage(wire, Damage())
            if state.far != Damage():
                post.send(wire.peer, WireMended(wire.name))
