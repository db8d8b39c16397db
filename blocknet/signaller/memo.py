"""The little that a signaller must remember, because the apparatus does not show it.

It is kept from the post's events, whoever works the post. So it is right when the automatic
signaller takes over, and a hint knows what the trainee has done.

| key               | value     | from                              | until                       |
|-------------------|-----------|-----------------------------------|-----------------------------|
| passed SIGNAL     | train     | a train passes it while it is off | the lever is back           |
| used FIELD        | train     | a train or an order has used it   | it is blocked or freed      |
| idle FIELD        | True      | it is blocked with no train sent  | it is freed, or one is sent |
| since FIELD       | time      | it was last blocked or freed      |                             |
| tried FIELD       | n, time   | a stroke is begun                 | it is blocked               |
| turn FIELD        | True      | a train goes on this permission   | it is handed over           |
| due FIELD         | trains    | they near a route that it frees   | it is blocked               |
| run FIELD         | train     | one of those is past the signal   | it is blocked               |
| overtaken SIGNAL  | time      | a rival is passed while one waits | a train passes it           |
| siding TRAIN      | see below | its booked shunt is begun         | it goes on as a train       |
| route TRAIN PLACE | index     | a trial run prescribes it         |                             |
| held TRAIN        | why, whom | it waits for the regulator        | it may go on                |
| wanted FIELD      | True      | a neighbour asks for it           | it is given                 |
| sought FIELD      | True      | we ask for it by telephone        | it is freed                 |
| complete SIGNAL   | train     | a lampless train is vouched for   | a train passes it           |
| rung POST         | time      | it rings, and wants an answer     | we ring it                  |
| announced POST    | n         | we ring a train on                | the train has passed        |
| asked POST        | n, time   | we request or prod                | it frees a field            |
| called POST       | words     | it telephones, and wants a reply  | we telephone it             |
| tell POST         | words     | there is something to report      | we telephone it             |
| question POST     | words,time| we ask it anything                | it says that a train may go |
| line POST         | word,time | we ask whether the line is clear  | a train is sent             |
| offered POST      | train     | it offers one, or asks for one    | that train has come         |
| sent POST         | train     | one has passed our signal to it   |                             |
| unsure POST       | n, time   | its answer is neither yes nor no  | it answers plainly          |

A train in a siding is noted with the stretch that it came from, the siding, and its time.
"""

from collections.abc import Iterable
from typing import Final

from blocknet.post.events import (
    CallHeard,
    CodeBroken,
    CodeHeard,
    CommandBegun,
    Event,
    FieldChanged,
)
from blocknet.post.machine import Post
from blocknet.railway.movements import (
    Gone,
    Halts,
    Handed,
    Movement,
    Passed,
    Passes,
    Removed,
    SetBack,
)
from blocknet.railway.shunting import booked_access
from blocknet.signaller.memo_calls import WARNING, count, hear, telephoned, want
from blocknet.signaller.routes import Route, Signal
from blocknet.signaller.survey import Survey

IN_SIDING_MS: Final = 120_000  # the shortest stay. Chosen.


def observe(post: Post, own: Survey, event: Event) -> None:
    match fact := event.fact:
        case Movement():
            _train(post, own, fact, event.time_ms)
        case FieldChanged():
            _field(post, own, fact, event.time_ms)
        case CommandBegun():
            _command(post, own, fact, event.time_ms)
        case CodeHeard(peer, code, late=False):
            _bell(post, own, peer, code, event.time_ms)
        case CodeBroken(peer, code, own=True) if code == post.layout.bells["announce"]:
            _count_announced(post, own, peer, -1)
        case CallHeard():
            hear(post, own, fact, event.time_ms)


def watch_locked_routes(post: Post, own: Survey) -> None:
    """Note when a train takes a route that we are to release. It is another post's train."""
    for field, uses in own.releases.items():
        if post.box.fields[field].latched or f"run {field}" in post.memo:
            continue
        heads = {seen.number: seen.stretch for seen in post.trains_in_sight()}
        due = set(post.memo.get(f"due {field}", ()))
        for signal, route in uses:
            for number, head in heads.items():
                if head in signal.approach:
                    due.add((number, signal.name))
                elif head in route.path and (number, signal.name) in due:
                    post.memo[f"run {field}"] = number
        if due:
            post.memo[f"due {field}"] = tuple(sorted(due))


def posts_ahead(post: Post, routes: Iterable[Route]) -> list[str]:
    ends = {route.end.post for route in routes}
    return [peer for peer in post.spec.neighbours if peer in ends]


def _count_announced(post: Post, own: Survey, peer: str, more: int) -> None:
    """One train for each section to that post. On a ring of two posts there is one either way."""
    ends = {route.way.section for signal in own.signals.values() for route in signal.routes}
    most = max(1, sum(1 for end in ends if end and end.post == peer))
    if (trains := min(most, post.memo.pop(f"announced {peer}", 0) + more)) > 0:
        post.memo[f"announced {peer}"] = trains


def _train(post: Post, own: Survey, movement: Movement, time_ms: float) -> None:
    memo, number = post.memo, movement.train
    if isinstance(movement, Removed) or (
        isinstance(movement, SetBack) and f"siding {number}" not in memo
    ):
        for key in [key for key in memo if key.startswith("used ") and memo[key] == number]:
            del memo[key]
    if visit := memo.get(key := f"siding {number}"):
        if isinstance(movement, Halts | SetBack):
            memo[key] = (*visit[:2], max(visit[2], time_ms + IN_SIDING_MS))
        elif isinstance(movement, Removed | Gone | Handed) or (
            isinstance(movement, Passes) and movement.authority != "shunt"
        ):
            del memo[key]
    if not isinstance(movement, Passes | Passed) or f"siding {number}" in memo:
        return  # a booked shunt comes back, so nothing is blocked behind it
    signal = own.signals[movement.signal]
    if memo.get(f"offered {signal.rear}") == number:
        del memo[f"offered {signal.rear}"]
    route = signal.route_as_set(post.box)
    for peer in posts_ahead(post, [route] if route else ()):
        memo[f"sent {peer}"] = number
        if isinstance(movement, Passed):
            _count_announced(post, own, peer, -1)
    if any(field in post.box.bypassed() for field in signal.fields):
        return
    if isinstance(movement, Passes):
        _passes(post, own, signal, number, movement.authority)
        _takes_turn(post, own, signal, number, time_ms)
    else:
        _passed(post, own, signal, number, movement.lamp)


def _passes(post: Post, own: Survey, signal: Signal, number: str, authority: str) -> None:
    memo = post.memo
    if post.box.levers[signal.name].travel:
        memo[f"passed {signal.name}"] = number
    route = signal.route_as_set(post.box)
    for field in signal.fields_of(route) if route or authority != "shunt" else ():
        memo.pop(f"idle {field}", None)
        memo.pop(f"line {own.wires[field].peer}", None)
        if field in signal.line_fields or not post.box.fields[field].latched:
            memo[f"used {field}"] = number
    if authority == "none":
        _warn(post, signal, f"train {number} has passed {signal.name} at stop.")


def _takes_turn(post: Post, own: Survey, signal: Signal, number: str, time_ms: float) -> None:
    memo, waiting = post.memo, {r.waiting_at for r in post.territory.trains.values()}
    memo.pop(f"overtaken {signal.name}", None)
    for rival in own.rivals[signal.name]:
        if rival in waiting:
            memo.setdefault(f"overtaken {rival}", time_ms)
    if route := signal.route_as_set(post.box):
        if route.permission:
            memo[f"turn {route.permission}"] = True
        if (lock := route.parts[0].lock) and post.box.fields[lock].latched:
            memo[f"used {lock}"], memo[f"since {lock}"] = number, time_ms


def _passed(post: Post, own: Survey, signal: Signal, number: str, lamp: bool) -> None:
    post.memo.pop(f"complete {signal.name}", None)
    if not lamp:
        _warn(post, signal, f"train {number} has passed {post.name} without its tail lamp.")
    running = post.territory.trains.get(number)
    for field, end in own.ends.items():
        if end is signal and post.box.spec.fields[field].blocked_at_rest:
            if not post.box.fields[field].latched:
                post.memo[f"used {field}"] = number
            elif lamp and not (running and running.train.mishap):
                words = (
                    f"Train {number} has passed {post.name} complete, but was not blocked to me."
                )
                post.memo[f"tell {own.wires[field].peer}"] = f"{WARNING}: {words}"


def _warn(post: Post, signal: Signal, words: str) -> None:
    for peer in (signal.rear, *posts_ahead(post, signal.routes)):
        if peer in post.spec.neighbours:
            post.memo[f"tell {peer}"] = f"{WARNING}: {words}"


def _field(post: Post, own: Survey, change: FieldChanged, time_ms: float) -> None:
    memo, name, word = post.memo, change.field, change.word
    freed = word == "free" and change.was == "blocked"
    if name not in own.wires or not (freed or word == "blocked"):
        return
    memo[f"since {name}"] = time_ms
    used = memo.pop(f"used {name}", None)
    for key in ("tried", "wanted", "sought", "idle", "turn", "due", "run"):
        memo.pop(f"{key} {name}", None)
    if freed:
        memo.pop(f"asked {own.wires[name].peer}", None)
    elif name in own.holding and not used:
        memo[f"idle {name}"] = True
    elif name in own.gifts:
        parts = (part for signal in own.served for r in signal.routes for part in r.parts)
        for part in parts:
            if part[:2] == (post.name, name):
                for permit in part.permits:
                    if not post.box.fields[permit].latched:
                        memo[f"used {permit}"] = name


def _bell(post: Post, own: Survey, peer: str, code: str, time_ms: float) -> None:
    if code != post.layout.bells["acknowledge"]:
        post.memo.setdefault(f"rung {peer}", time_ms)
    gifts = own.to_give(peer)
    if code == post.layout.bells["request"] and len(gifts) == 1:
        want(post, gifts[0])
    elif code == post.layout.bells["prod"]:
        for permit in (permit for permit in own.returns if own.wires[permit].peer == peer):
            want(post, permit)


def _command(post: Post, own: Survey, begun: CommandBegun, time_ms: float) -> None:
    memo, verb, item = post.memo, begun.verb, begun.item
    if verb == "restore" and not post.box.levers[item].travel:
        memo.pop(f"passed {item}", None)
    elif verb in ("block", "crank"):
        for name in [item] if item else post.circuits.buttons_down():
            if name in own.wires:
                first = post.box.spec.fields[name].button[0]
                count(post, f"tried {first}", time_ms)
    elif verb == "shunt" and (running := post.territory.trains.get(item)):
        booked = running.train.booking.shunt
        access = booked_access(post.network, post.name, running)
        if booked and access and running.shunt_to in (leg.end for leg in access.legs):
            memo[f"siding {item}"] = (booked.start, booked.siding, booked.until_ms)
    elif verb == "beat":
        memo.pop(f"rung {item}", None)
    elif verb == "ring":
        code, bells = begun.line.split()[-1], post.layout.bells
        memo.pop(f"rung {item}", None)
        if code == bells["announce"]:
            _count_announced(post, own, item, 1)
        if code in (bells["request"], bells["prod"]):
            count(post, f"asked {item}", time_ms)
    elif verb == "phone":
        telephoned(post, own, item, post.parse(begun.line).other, time_ms)
