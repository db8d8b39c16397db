"""A running line, laid piece by piece: a start, a link and a yard for each further post, an end.

A piece is a function that takes the `Run` as far as it has been laid, and lays some more. To add
a kind of track or of part, write a piece, and give it a weight in one of the tables at the foot.
Pieces are meant to be sound but need not be: the verifier is the judge.
"""

from tests.soaks.random_layouts import meetings
from tests.soaks.random_layouts.meetings import NORMAL, REVERSED


class Run:
    """One direction of a line. Its parts' names all begin with its `prefix`."""

    def __init__(self, sketch, direction, post):
        self.sketch, self.random = sketch, sketch.random
        self.direction, self.post = direction, post
        self.line = "goods" if sketch.chance(0.2) else ""
        self.prefix = f"{self.line}-{direction}".lstrip("-")
        self.last = ""  # the stretch at `post` that leads nowhere yet
        self.signals = []  # those that admit to it
        self.end_field = ""  # of a normally open section that ends at these very signals
        self.rail_releases = []  # what the rail of `last` releases

    def name(self, word):
        return f"{self.prefix}-{word}"

    def use(self, post, arrangement, **words):
        self.sketch.use(post, arrangement, line=self.line, **words)

    def part(self, section, word, **settings):
        self.sketch.part(self.post, section, self.name(word), **settings)
        return self.name(word)

    def stretch(self, word, length_m, **settings):
        return self.part("track", word, direction=self.direction, length_m=length_m, **settings)

    def alter(self, section, name, **settings):
        self.sketch.part(self.post, section, name, **settings)

    def require(self, signal, lever):
        self.sketch.part(self.post, "levers", signal).setdefault("needs", {})[lever] = REVERSED

    def lead_to(self, stretch):
        self.alter("track", self.last, to=stretch)

    def go_on(self, last, signals, rail_releases=(), end_field=""):
        self.last, self.signals, self.end_field = last, signals, end_field
        self.rail_releases = list(rail_releases)

    def long_m(self):
        """Long enough to take a train, and now and then too long to be seen to its end."""
        return self.random.choice((410, 410, 500, 700, 1600 if self.sketch.chance(0.4) else 450))

    def short_m(self):
        return self.random.choice((20, 50, 200))

    def signal(self, word):
        settings = {"kind": "signal", "arm_drop": True}
        if self.sketch.chance(0.1):
            settings |= {"kind": "handle", "electric_signal": True}
        return self.part("levers", word, **settings)

    def route(self, handles):
        for signal in self.signals:
            self.alter("levers", signal, routes=handles)
        return self.lock_route("route-in", handles)

    def lock_route(self, word, handles):
        """A DC field that holds the route until the train is off the last stretch."""
        self.rail_releases.append(self.part("fields", word, kind="dc", locks_route=handles))
        self.alter("track", self.last, releases=list(self.rail_releases))
        return self.name(word)


def lay_line(sketch, direction, posts):
    run = Run(sketch, direction, posts[0])
    sketch.draw(STARTS)(run)
    for post in posts[1:]:
        sketch.draw(LINKS)(run, post)
        sketch.draw(ENDS if post == posts[-1] else YARDS)(run)


# Starts and yards: what lies at one post.


def platform(run):
    signal, entry = run.signal("exit"), not run.last or run.sketch.chance(0.5)
    track = run.stretch("platform", run.long_m(), signal=signal, entry=entry, track="1")
    if run.last:
        run.lead_to(track)
    run.alter("track", track, to=run.stretch("exit-rail", run.short_m()))
    run.go_on(run.name("exit-rail"), [signal])


def platform_at_next_post(run):
    """A station of two boxes: one lets trains in, and the other lets them out."""
    post = run.sketch.post_beyond(run.post, run.direction)
    run.lead_to(f"{post}.{run.name('platform')}")
    run.post, run.last = post, ""
    platform(run)


def two_platforms(run):
    """Their exit signals lead over trailing points."""
    points, rail = run.part("levers", "p2", kind="points"), run.name("exit-rail")
    entry = not run.last or run.sketch.chance(0.5)
    legs, signals, handles = {}, [], []
    for number, lie in (("1", NORMAL), ("2", REVERSED)):
        handles.append(run.part("levers", f"out-{number}", kind="handle", points={points: lie}))
        signal = f"exit-{number}"
        signals.append(run.part("levers", signal, kind="signal", arm_drop=True, routes=handles[-1]))
        settings = {"signal": signals[-1], "entry": entry, "track": number, "to": rail}
        legs[run.stretch(f"track-{number}", run.long_m(), **settings)] = lie
    run.stretch("exit-rail", run.short_m(), points=points, trailed_from=legs)
    run.go_on(rail, signals)
    run.lock_route("route-out", handles)


def loop(run):
    facing_points(run, run.name("track-1"), run.name("track-2"))
    two_platforms(run)


def two_end_tracks(run):
    facing_points(run, run.stretch("last-1", run.long_m()), run.stretch("last-2", run.long_m()))


def facing_points(run, straight, turned):
    points = run.part("levers", "p1", kind="points")
    if run.sketch.chance(0.5):
        run.part("levers", "bolt", kind="bolt", bolts={points: "either"})
    lies = {"in-1": NORMAL, "in-2": REVERSED}
    handles = [run.part("levers", n, kind="handle", points={points: lies[n]}) for n in lies]
    run.alter("track", run.last, points=points, to=straight, to_reversed=turned)
    if run.sketch.chance(0.5):
        run.alter("levers", handles[0], turns_down=handles[1], number=7 + len(run.direction))
    field = run.route(handles)
    run.sketch.draw(RELEASES)(run, field, handles)


def by_the_train(run, field, handles):
    """The rail frees the route lock, and nothing else does."""


def by_the_signal_lever(run, field, handles):
    """Unsound: a verifier that were blind to lever contacts would prove it."""
    run.alter("fields", field, fed_by=f"{run.signals[0]} reversed")


def by_a_person(run, field, handles):
    """An AC route lock in place of the DC field. Its release waits for nothing."""
    _ac_route_lock(run, handles)
    run.alter("fields", field, locks_route=[])


def by_the_office(run, field, handles):
    """An AC route lock, whose release waits for the DC field."""
    lock = _ac_route_lock(run, handles)
    run.alter("fields", lock, button_with=field, freed_via=f"{field} free")
    if run.sketch.chance(0.5):
        run.alter("fields", field, locks_route=[])


def _ac_route_lock(run, handles):
    box, lock = run.post, run.name("route-ac")
    office = run.sketch.post_beyond(box, run.direction)
    run.sketch.use(box, "route-lock", field=lock, to=office)
    run.sketch.use(office, "route-release", field=lock, rear=box)
    run.alter("fields", lock, locks_route=handles)
    return lock


def key_siding(run):
    field = run.route([run.part("levers", "main", kind="handle")])
    run.sketch.use(run.post, "key-siding", number="12", field=field)
    run.alter("track", run.last, points="points-12", to_reversed=run.stretch("siding", 400))
    end_platform(run)


def level_crossing(run):
    barrier = run.part("levers", "barrier", kind="barrier")
    for signal in run.signals:
        run.require(signal, barrier)


def plain_line(run):
    """The signal at which one link ends admits to the next."""


def end_platform(run):
    run.lead_to(run.stretch("last", run.long_m()))


def station_at_end(run):
    run.sketch.draw({platform: 1, platform_at_next_post: 2})(run)


# Links: from the signals of one post to the signal of the next.


def open_block(run, post):
    sketch, direction, rear = run.sketch, run.direction, run.post
    run.use(rear, "section-start", direction=direction, to=post)
    locks = _one_pull(run)
    if run.end_field and sketch.chance(0.7):
        del locks["lever_lock"], locks["change_pawl"]
        locks["button_with"] = run.end_field
        run.alter("levers", run.signals[0], arm_drop=False)
        if not run.rail_releases[1:] and sketch.chance(0.15):
            _contact_box(run)
    run.part("fields", "start", **locks)
    _cross_over(run, post)
    run.use(post, "section-end", direction=direction, rear=rear, signal=run.name("home"))
    _arrive(run, run.name("end-lock"), run.name("end"))


def closed_block(run, post):
    rear = run.post
    words = {"direction": run.direction, "field": run.name("start"), "partner": run.name("end")}
    run.use(rear, "closed-start", **words, signal=run.signals[0], to=post)
    run.part("fields", "start", **_one_pull(run))
    _cross_over(run, post)
    words |= {"field": run.name("end"), "partner": run.name("start"), "lock": run.name("end-lock")}
    run.use(post, "closed-end", **words, signal=run.name("home"), rear=rear, onward="")
    _arrive(run, run.name("end-lock"))


def no_block(run, post):
    """Nothing keeps trains apart but the signaller's eyes, and perhaps a consent."""
    sketch, rear = run.sketch, run.post
    if sketch.chance(0.4):
        words = {"field": run.name(f"consent-{post}"), "handle": run.name(f"ask-{post}")}
        sketch.use(rear, "receive", **words, rear=post)
        sketch.use(post, "give", **words, to=rear)
        for signal in run.signals:
            run.require(signal, words["handle"])
    onward = f"{post}.{run.name('in')}"
    if sketch.chance(0.5):
        run.lead_to(run.stretch("out", run.random.choice((50, 350, 2000)), to=onward))
    else:
        run.lead_to(onward)
    run.post = post
    signal = run.signal("home")
    station = {"track": "9", "entry": sketch.chance(0.6)} if sketch.chance(0.7) else {}
    run.stretch("in", run.long_m(), signal=signal, to=run.name("rail"), **station)
    run.go_on(run.stretch("rail", run.short_m()), [signal])


def _one_pull(run):
    for signal in run.signals:
        run.alter("levers", signal, arm_drop=True)
    holds = dict.fromkeys(run.signals, NORMAL)
    return {"holds": holds, "button_lock": [*holds], "lever_lock": [*holds], "change_pawl": True}


def _contact_box(run):
    key = f"B.{run.direction}"
    run.sketch.part(run.post, "keys", key)
    run.part("key_locks", "box", key=key, contacts=4, through=[[run.end_field, run.name("start")]])


def _cross_over(run, post):
    run.lead_to(run.part("track", "out", length_m=run.random.choice((20, 100, 350))))
    run.post = post


def _arrive(run, lock, end_field=""):
    run.part("track", "in", length_m=run.long_m())
    axle = "first" if run.sketch.chance(0.15) else "last"
    rail = run.part("track", "rail", length_m=run.short_m(), axle=axle)
    run.go_on(rail, [run.name("home")], [lock], end_field)


RELEASES = {by_the_train: 4, by_the_signal_lever: 1, by_the_office: 2, by_a_person: 2}
STARTS = {platform: 6, two_platforms: 1}
LINKS = {open_block: 5, closed_block: 3, no_block: 1}
YARDS = {plain_line: 5, platform: 2, platform_at_next_post: 2, loop: 1, level_crossing: 1}
ENDS = {end_platform: 5, station_at_end: 3, two_end_tracks: 2, key_siding: 1, plain_line: 1}
ENDS |= {meetings.junction: 2, meetings.diamond: 2, meetings.terminus: 3}
ENDS |= {meetings.trap_points: 1, meetings.buffer_stop: 1}
