"""One soak shift: scenario lines, carried out on an audited line and written down."""

from collections.abc import Callable
from functools import lru_cache
from math import ceil
from typing import Final

from blocknet.layout.model import Layout
from blocknet.post import working
from blocknet.post.commands import Command
from blocknet.post.events import Event
from blocknet.post.machine import Post
from blocknet.railway.movements import Halts
from blocknet.railway.track import Place
from blocknet.scenario.steps import Action, Crash, Do, Incident, Net, Restart, Wait, parse_step
from blocknet.soak.duties import Duties
from blocknet.soak.traffic import Traffic
from blocknet.virtual.audit import QUIET_WITHIN_MS, Audit, Violation
from blocknet.virtual.line import VirtualLine

TRAINS_AWAY_WITHIN_MS: Final = 3 * 3_600_000


class SoakShift:
    """`lines` holds what took effect. As a scenario with the same seed, it gives the same run.

    The duties are kept here and not by the operators, so that no shrinking can leave one out.
    In an `orderly` shift they are left to the automatic signallers.
    """

    def __init__(self, layout: Layout, seed: int, orderly: bool = False) -> None:
        self.layout, self.orderly = layout, orderly
        self.line = VirtualLine(layout, seed)
        self.audit = Audit(self.line)
        self.traffic = Traffic(layout, self.audit.last_seen)
        self.lines: list[str] = []
        self.moments = 0  # at which a train entered or left a stretch, or came to a stand
        self._duties = None if orderly else Duties(layout, self.traffic)
        self._moments_judged = 0
        self._sightings = {name: post.told_sightings for name, post in self.line.posts.items()}
        self._last_wait_ms = 0
        self.line.watchers += (self._count_moments, self.traffic.watch)

    def do(self, text: str) -> bool:
        """Carry out a line, unless it would be refused, break a duty or make no sense by now."""
        line = self.line
        match _action(self.layout, text):
            case Wait(limit_ms):
                self.wait(round(limit_ms))
            case Net(ends, change):
                self.lines.append(text)
                line.change_net(ends, change)
            case Crash(post) if post in line.posts:
                self.lines.append(text)
                line.kill(post)
            case Restart(post) if post not in line.posts:
                self.lines.append(text)
                line.revive(post)
                self._keep_duties()
            case Do(((post, command),)) if self._may(post, command):
                self.lines.append(text)
                line.command(post, command)
            case Incident(train, incident) if post := self._post_with(train):
                self.lines.append(text)
                line.command(post, f"train {train} {incident}")
            case _:
                return False
        return True

    def wait(self, limit_ms: int, until: Callable[[], bool] = bool) -> bool:
        """Let whole milliseconds pass, which a scenario can repeat exactly."""
        line = self.line
        end_ms = line.now_ms + limit_ms

        def is_over() -> bool:
            return self.moments != self._moments_judged or until()

        while True:
            self._keep_duties()
            if (holds := until()) or line.now_ms >= end_ms:
                return holds
            began_ms = line.now_ms
            try:
                line.run_until(is_over, end_ms - began_ms)
            finally:
                waited_ms = max(1, ceil(line.now_ms - began_ms))
                self._write_wait(waited_ms)
            line.now_ms = began_ms
            line.run_for(waited_ms)

    def may_let_train_onto(self, way: list[Place]) -> bool:
        return not (self._duties and self._duties.forbid_way(way))

    def is_settled(self) -> bool:
        """Whether every crank stands still, and all has arrived that can."""
        return not any(
            post.hand.jobs
            or any(stream.outbox and post.links[peer].up for peer, stream in post.streams.items())
            for post in self.line.posts.values()
        )

    def heal(self) -> None:
        """End every fault, take all hands off, and demand that the line recovers."""
        for one, other in self.layout.links:
            self.do(f"net {one} {other} heal")
        for name in self.layout.posts:
            self.do(f"restart {name}")
            self.do(f"auto {name} &" if self.orderly else f"{name}: stop &")
        if self.orderly:
            self._demand_trains_away()
        self.wait(QUIET_WITHIN_MS, lambda: self.is_settled() and self.audit.is_quiet())
        self.audit.demand_agreement()

    def _write_wait(self, waited_ms: int) -> None:
        if self.lines and self.lines[-1].startswith("wait "):
            self.lines.pop()
            waited_ms += self._last_wait_ms
        self._last_wait_ms = waited_ms
        self.lines.append(f"wait {waited_ms}ms")

    def _count_moments(self, post: Post, events: list[Event]) -> None:
        if post.told_sightings is not self._sightings[post.name]:
            self._sightings[post.name] = post.told_sightings
            self.moments += 1
        elif events and any(isinstance(event.fact, Halts) for event in events):
            self.moments += 1

    def _keep_duties(self) -> None:
        self._moments_judged = self.moments
        for ways in list(self._duties.demands()) if self._duties else ():
            any(map(self.do, ways))

    def _demand_trains_away(self) -> None:
        posts = self.line.posts.values()

        def left() -> list[str]:
            trains = [train.number for post in posts for train, _ in post.territory.booked]
            return trains + [n for post in posts for n in (*post.territory.trains, *post.handed)]

        for _ in range(TRAINS_AWAY_WITHIN_MS // 30_000):
            if not left():
                return
            self.wait(30_000)
        raise Violation("stranded", f"train {left()[0]} never left", f"train {left()[0]} gone")

    def _post_with(self, train: str) -> str:
        posts = self.line.posts
        return next((name for name in posts if train in posts[name].territory.trains), "")

    def _may(self, name: str, command: Command) -> bool:
        post = self.line.posts.get(name)
        if post is None or post.why_not(command):
            return False
        if post.hand.jobs and working.needs_crank(post, command):
            return False
        return not (self._duties and self._duties.forbid(name, command))


@lru_cache(4096)
def _action(layout: Layout, text: str) -> Action | None:
    step = parse_step(layout, text)
    return step.action if step else None
