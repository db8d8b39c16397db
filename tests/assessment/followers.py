"""People who do what the hint says, and take their time over it."""

from random import Random
from typing import NamedTuple

from blocknet.assessment.debrief import assess
from blocknet.layout.load import load_layout
from blocknet.signaller import next_move
from blocknet.timetable import find_timetable
from tests.scenario.playing import BAD_NETWORK
from tests.signaller.automatic import MINUTE, Shift

PACES_S = ((1, 20), (1, 20), (20, 20), (1, 5))
UPSETS = ("down", "down", "oneway", "reset", "crash", "bells", "query", "put back")


class Outcome(NamedTuple):
    breaches: list
    moves: int
    trains: int
    stuck: dict  # the hints, if a train never left


def follow_hints(name, seed, minutes=20, slow=()):
    """The seed chooses people, pace, traffic and faults. The last trains run out in peace.

    `slow`: the posts to be worked by people who take the full 20 seconds.
    """
    random, layout = Random(f"{name} {seed}"), load_layout(name)
    names = list(layout.posts)
    people = random.choice((names, random.sample(names, random.randint(1, len(names)))))
    people = slow or people
    shift = Shift(layout, random.choice(("", "", "", BAD_NETWORK)), seed, manual=people)
    pace_s, line = (20, 20) if slow else random.choice(PACES_S), shift.line
    calm_ms = line.now_ms + minutes * MINUTE
    _book_trains(shift, random, calm_ms)
    moves_ms, mends, moves = {}, {}, 0
    upset_ms = line.now_ms + random.uniform(0, 3 * MINUTE)
    while line.now_ms < calm_ms + 180 * MINUTE:
        line.run_for(1000)
        now_ms = line.now_ms
        for at_ms in [at_ms for at_ms in mends if at_ms <= now_ms]:
            mends.pop(at_ms)()
        if upset_ms <= now_ms < calm_ms and not mends:
            upset_ms = now_ms + random.uniform(0, 4 * MINUTE)
            if mend := _upset(shift, random):
                mends[now_ms + random.choice((1, 5, 30, 150, 400)) * 1000] = mend
        for person in people:
            post = shift.posts.get(person)
            if post is None or post.hand.jobs or moves_ms.get(person, 0) > now_ms:
                continue
            hint = next_move(post, now_ms).line
            if moves_ms.pop(person, None) and hint:
                line.command(person, hint, "follower")
                moves += 1
            elif hint:
                moves_ms[person] = now_ms + 1000 * random.randint(*pace_s) - 1
        if now_ms > calm_ms and shift.booked <= shift.gone and not (moves_ms or mends):
            break
    assert not line.alarms, (name, seed, line.alarms)
    found = assess(layout, shift.events, end_ms=line.now_ms).breaches
    stuck = {} if shift.booked <= shift.gone else shift.hints()
    return Outcome([b for b in found if b.by != "test"], moves, len(shift.gone), stuck)


def _book_trains(shift, random, until_ms):
    """The layout's own timetable, or the same at three times the rate."""
    bookings = find_timetable("", shift.layout).commands
    now_ms, haste = shift.line.now_ms, random.choice((1, 3))
    for post, command in bookings:
        train = command.train
        train = train._replace(due_ms=now_ms + (train.due_ms - now_ms) / haste)
        if train.due_ms >= until_ms:
            continue
        train = (
            train._replace(stops=tuple((at, 0.0) for at, _ in train.stops)) if haste > 1 else train
        )
        shift.line.command(post, command._replace(train=train), "test")
        shift.booked.add(train.number)


def _upset(shift, random):
    """Returns what mends it, if it needs that."""
    line, kind = shift.line, random.choice(UPSETS)
    busy = [name for name, post in shift.posts.items() if post.hand.jobs]
    name = random.choice(busy or list(shift.posts))
    post, neighbours = shift.posts[name], shift.layout.posts[name].neighbours
    peer = random.choice(neighbours)
    if kind == "crash":
        line.kill(name)
        return lambda: line.revive(name)
    if kind == "bells":
        for each in neighbours:
            line.command(each, f"ring {name} {shift.layout.bells['prod']}", "test")
    elif kind == "query":
        line.command(peer, f"query {name}", "test")
    elif kind == "put back":  # the way to a written order
        for running in post.territory.trains.values():
            signal = running.waiting_at
            if signal and not post.why_not(post.parse(f"pull {signal} to 40%")):
                shift.do(name, f"pull {signal} to 40%", f"restore {signal}")
                break
    else:
        shift.net(name, peer, kind)
        return lambda: shift.net(name, peer, "heal")
    return None
