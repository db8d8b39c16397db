"""More trains than a line has tracks, and whether they all get where they are going."""

from random import Random

from blocknet.errors import BadInput
from blocknet.post.commands import parse_command
from blocknet.railway.bulletin import NO_WAY
from blocknet.railway.track import Place
from blocknet.signaller import next_move
from blocknet.signaller.survey import survey
from blocknet.text import clock_time
from tests.scenario.playing import BAD_NETWORK
from tests.signaller.automatic import MINUTE, Shift

WAYS = ("automatic", "bad network", "upsets", "hints", "wilful")
LIMIT_MINUTES = 300


def crowd(layout, seed, trains, start_ms):
    """Trains that are due within minutes. Many turn back, and some are too long to cross."""
    random, stretches = Random(seed), layout.network.stretches
    entries = [(place.post, s.direction) for place, s in stretches.items() if s.entry]
    tracks = [f"{place.post}.{s.track}" for place, s in stretches.items() if s.track]
    posts, found = list(layout.network.tracks), []
    while len(found) < trains:
        post, direction = random.choice(entries)
        words = [f"to {random.choice(posts)}", f"length {random.choice((60, 200, 200, 380))}m"]
        words += [f"stop {stop}" for stop in random.sample(posts, random.choice((0, 1, 1, 2)))]
        words += [f"track {random.choice(tracks)}"] if tracks and random.random() < 0.3 else []
        words += [f"shunt {random.choice(posts)}"] * (random.random() < 0.5)
        due = clock_time(start_ms + random.uniform(0, 8 * MINUTE))
        line = f"train {len(found) + 1} {direction} at {post} due {due} speed 160 km/h"
        try:
            found.append((post, parse_command(layout, post, f"{line} {' '.join(words)}")))
        except BadInput:
            continue
    return found


def work_crowd(layout, seed, way="automatic", trains=8):
    """What went wrong; empty if nothing did."""
    random, names = Random(seed), list(layout.posts)
    people = random.sample(names, random.randint(1, len(names))) if way == "hints" else ()
    shift = Shift(layout, BAD_NETWORK if way == "bad network" else "", seed, people)
    booked = crowd(layout, seed, trains, shift.line.now_ms)
    for post, command in booked:
        shift.do(post, command.line)
    if way == "upsets":
        shift.harass(seed, 25)
    elif way == "wilful":
        _ignore_the_regulator(shift, random)
    end_ms = shift.line.now_ms + LIMIT_MINUTES * MINUTE
    while not shift.booked <= shift.gone and shift.line.now_ms < end_ms:
        shift.line.run_for(3000 if people else MINUTE)
        for post in (shift.posts[name] for name in people):
            if not post.hand.jobs and (hint := next_move(post, shift.line.now_ms).line):
                shift.line.command(post.name, hint, "follower")
        if stuck := stuck_trains(shift):
            if way != "wilful":
                return f"trains {', '.join(stuck)} bar each other's way"
            _take_off(shift, stuck)
    return _faults(shift, booked)


def stuck_trains(shift):
    rulings = (ruling for post in shift.posts.values() for ruling in post.bulletins.own.rulings)
    return [ruling.train for ruling in rulings if ruling.why == NO_WAY]


def _take_off(shift, stuck):
    """One that has come to a stand. If that is in a section, its button lock is worked by hand."""
    for post in shift.posts.values():
        for number, running in post.territory.trains.items():
            if number in stuck and running.waiting_at:
                shift.do(post.name, f"train {number} removed")
                ends = survey(shift.layout)[post.name].ends
                fields = [name for name, end in ends.items() if end.name == running.waiting_at]
                for lock in (n for n, s in post.box.spec.button_locks.items() if s.field in fields):
                    shift.do(post.name, f"unseal {lock}", f"release {lock}", f"reseal {lock}")
                return


def _ignore_the_regulator(shift, random):
    """For a while one post goes by the block alone, as a person might."""
    post = shift.posts[random.choice(list(shift.layout.network.tracks))]
    shift.do(post.name, "manual")
    for _ in range(300):
        shift.line.run_for(3000)
        if post.hand.jobs:
            continue
        if line := next_move(post, shift.line.now_ms).line or _pull_for_held_train(post):
            shift.line.command(post.name, line, "wilful")
    shift.do(post.name, "auto")


def _pull_for_held_train(post):
    """Only where the points lie right and no other train is about, so that it is safe."""
    if len(post.territory.trains) != 1:
        return ""
    [(number, running)] = post.territory.trains.items()
    ways = post.network.ways_from(Place(post.name, running.path[-1]))
    if not (running.waiting_at and f"held {number}" in post.memo and ways[0].section):
        return ""
    pull, lies = (
        f"pull {running.waiting_at}",
        (lie for lie in ways[0].lies if lie.post == post.name),
    )
    is_set = len(ways) == 1 and all(post.box.stands(*lie[1:]) for lie in lies)
    return pull if is_set and not post.why_not(post.parse(pull)) else ""


def _faults(shift, booked):
    if shift.line.alarms:
        return f"alarm: {shift.line.alarms[0].text}"
    if left := sorted(shift.booked - shift.gone):
        return f"trains {', '.join(left)} never arrived: {shift.hints()}"
    ends = {event.data["train"]: event.post for event in shift.trains("gone")}
    for _, command in booked:
        if command.item in ends and f" to {ends[command.item]} " not in command.line:
            return f"{command.line} left at {ends[command.item]}"
    return ""
