"""Shifts worked by automatic signallers, for the tests and the long soak."""

from math import inf
from pathlib import Path
from random import Random

import pytest

from blocknet.layout.load import load_layout, shipped_layouts
from blocknet.net.faults import parse_faults, read_net_change
from blocknet.post.words import Words
from blocknet.signaller import next_move
from blocknet.signaller.routes import permissions
from blocknet.timetable import find_timetable
from blocknet.virtual.line import VirtualLine

MINUTE = 60_000


def layouts_with_trains():
    layouts = map(load_layout, shipped_layouts())
    return [each.name for each in layouts if any(post.track for post in each.posts.values())]


def plain_lines():
    """Those whose posts stand in a row on a double line, so that any train runs end to end."""
    tracks = {name: load_layout(name).network.stretches for name in layouts_with_trains()}
    return [
        n for n, track in tracks.items() if not any(s.opposite or s.crosses for s in track.values())
    ]


def double_line_stations():
    """Where trains part, cross or reverse."""
    market = Path(__file__).parents[1] / "railway" / "layouts" / "market"
    return ["junction", "terminus", pytest.param(str(market), id="market")]


class Shift:
    """A virtual line with its events kept. Every post is automatic but those in `manual`."""

    def __init__(self, layout, net="", seed=0, manual=()):
        self.layout = load_layout(layout) if isinstance(layout, str) else layout
        self.line = VirtualLine(self.layout, seed, parse_faults(net))
        self.posts = self.line.posts
        self.events = []
        self.booked = set()
        self.gone = set()
        self.line.watchers.append(self._see)
        for post in self.layout.posts:
            if post not in manual:
                self.do(post, "auto")

    def _see(self, post, events):
        for event in events:
            self.events.append(event)
            if event.kind == "train" and event.data["what"] in ("gone", "removed"):
                self.gone.add(event.data["train"])

    def do(self, post, *lines):
        """Give commands one after another. Each must be accepted."""
        for line in lines:
            job = self.line.command(post, line, "test")
            self.line.run_until(lambda job=job: job.done, MINUTE)
            assert job.done and not job.refusal, f"{post}: {line}: {job.refusal}"
            if job.command.train:
                self.booked.add(job.command.item)

    def book_timetable(self, trains=None):
        for post, command in find_timetable("", self.layout).commands[:trains]:
            self.do(post, command.line)
        return self

    def net(self, one, other, change):
        self.line.change_net((one, other), read_net_change(Words(change)))

    def run(self, minutes):
        self.line.run_for(minutes * MINUTE)

    def until(self, what, train, post=None):
        """Run until something has happened to a train, and return that event."""
        for _ in range(1800):
            if found := self.trains(what, train, post):
                return found[0]
            self.line.run_for(1000)
        raise AssertionError(f"train {train} never '{what}': {self.hints()}")

    def trains(self, what, train=None, post=None):
        return [
            event
            for event in self.of("train", post)
            if event.data["what"] == what and train in (None, event.data["train"])
        ]

    def of(self, kind, post=None):
        return [e for e in self.events if e.kind == kind and post in (None, e.post)]

    def moves(self, post=None, verb=None):
        """The automatic signaller's commands."""
        return [
            event.data["line"]
            for event in self.of("command", post)
            if event.data["by"] == "auto" and verb in (None, event.data["verb"])
        ]

    def word(self, post, field):
        return self.posts[post].box.fields[field].word

    def alarms(self):
        return [alarm.kind for alarm in self.line.alarms]

    def hints(self):
        return {name: next_move(post)[:2] for name, post in self.posts.items()}

    def harass(self, seed, minutes):
        """Kill posts, cut links and take posts away at random, and mend each thing again."""
        random, line = Random(seed), self.line
        end_ms = line.now_ms + minutes * MINUTE
        while line.now_ms < end_ms:
            if random.random() < 0.6:  # aim at a stroke or a bell code
                line.run_until(lambda: any(p.hand.jobs for p in self.posts.values()), MINUTE)
                line.run_for(random.uniform(0, 1500))
            else:
                line.run_for(random.uniform(0, 60_000))
            busy = [name for name, post in self.posts.items() if post.hand.jobs]
            name = random.choice(busy or list(self.posts))
            peer = random.choice(self.layout.posts[name].neighbours)
            kind = random.choice(("crash", "crash far", "down", "oneway", "reset", "manual"))
            lasts_ms = random.choice((100, 1000, 4000, 20_000, 90_000))
            if kind.startswith("crash"):
                victim = name if kind == "crash" else peer
                line.kill(victim)
                line.run_for(lasts_ms)
                line.revive(victim)
            elif kind == "manual":
                self.do(name, "manual", "stop")
                line.run_for(lasts_ms)
                self.do(name, "auto")
            else:
                self.net(name, peer, kind)
                line.run_for(lasts_ms)
                self.net(name, peer, "heal")

    def meddle(self, name, random, moves):
        """Take a post, do things that the apparatus allows, and walk away from it."""
        self.do(name, "manual", "stop")
        box = self.layout.posts[name].box
        kinds = ("pull {}", "restore {}", "pull {} to 40%", "restore {} to 60%")
        lines = [kind.format(lever) for lever in box.levers for kind in kinds]
        kinds = ("press {}", "letgo {}", "block {}", "block {} 5 cycles", "crank 4 cycles")
        lines += [kind.format(field) for field in box.fields for kind in kinds]
        lines += [f"take {key}" for key in box.keys]
        lines += [f"put {lock.key} in {name}" for name, lock in box.key_locks.items()]
        done = []
        for _ in range(moves):
            post = self.posts[name]
            commands = map(post.parse, lines)
            allowed = [c.line for c in commands if not post.why_not(c) and not post.caution(c)]
            done.append(random.choice(allowed))
            self.do(name, done[-1])
        self.do(name, "auto")
        return done

    def finish(self, minutes=60):
        """Run until every train has gone, and demand that all went well."""
        self.line.run_until(lambda: self.booked <= self.gone, minutes * MINUTE)
        assert not self.line.alarms, self.line.alarms
        assert self.booked <= self.gone, (sorted(self.booked - self.gone)[:5], self.hints())
        refused = [e for e in self.of("refused") if e.data["by"] == "auto"]
        assert not refused, refused[0]
        assert not self.moves(verb="unseal")
        return self

    def assert_at_rest(self):
        """Everything is back where it belongs, and every signaller is asleep."""
        self.run(8)
        for name, post in self.posts.items():
            box = post.box
            for field, spec in box.spec.fields.items():
                rest = "blocked" if spec.blocked_at_rest else "free"
                is_at_rest = box.fields[field].word == rest
                assert is_at_rest or field in permissions(self.layout, name), (name, field)
            for lever, spec in box.spec.levers.items():
                if spec.kind in ("signal", "handle") and not box.bypassed():
                    assert box.levers[lever].travel == 0, (name, lever)
            if post.auto:
                assert not any(bell.dropped for bell in post.bells.values()), name
                assert self.line.nodes[name].due_ms == inf, name
