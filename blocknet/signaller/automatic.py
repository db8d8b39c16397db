"""Which move comes next, and when the automatic signaller makes it."""

from functools import lru_cache
from math import inf
from typing import Final

from blocknet.post.events import (
    BY_AUTO,
    BeatHeard,
    CommandRefused,
    Event,
    Warned,
)
from blocknet.post.machine import Post
from blocknet.signaller import (
    bells,
    calls,
    permission,
    releases,
    restoring,
    routing,
    shunts,
    strokes,
)
from blocknet.signaller.memo import observe, watch_locked_routes
from blocknet.signaller.outlook import Move, Outlook
from blocknet.signaller.regulation.areas import areas
from blocknet.signaller.regulation.duty import RegulationDuty
from blocknet.signaller.survey import survey
from blocknet.signaller.troubles import trouble

THINK_MS: Final = 750
GRID_MS: Final = 500  # moves fall on a grid, so that a little more latency seldom shifts one
BAFFLED_MS: Final = 30_000  # the pause after a move that was refused
IDLE: Final = "Nothing to do: wait for a bell or a train."

_DUTIES: Final = (  # the most urgent first
    bells.answer_overdue_bells,
    restoring.put_signals_back,
    strokes.finish_strokes,
    calls.warn,
    routing.claim_routes_in_use,
    shunts.shunt_trains,
    routing.serve_trains,
    strokes.block_behind_trains,
    strokes.return_permits,
    releases.release_routes,
    permission.hand_over,
    restoring.restore_handles,
    restoring.raise_barriers,
    restoring.set_traps,
    strokes.let_go_of_handles,
    bells.answer_bells,
    calls.answer_calls,
    releases.ask_for_release,
    bells.ask_neighbours,
)
_WITH_CRANK_BUSY: Final = ("pull ", "restore ", "raise ", "phone ")
_NO_NEWS: Final = (BeatHeard, CommandRefused, Warned)


def next_move(post: Post, now_ms: float = 0.0) -> Move:
    """What a good signaller would do now at this post, and why. Asking changes nothing.

    A post's own time is that of its last change, so whoever has a clock gives `now_ms`.
    """
    if post.lost:
        return Move("", "This post has lost its journal: ask the instructor to reset it.")
    view = Outlook(post, now_ms)
    move = _first_duty(view)
    return move if move.line or move.reason else move._replace(reason=trouble(view) or IDLE)


def _first_duty(view: Outlook) -> Move:
    post, reason, remedy = view.post, "", ""
    for duty in _DUTIES:
        for move in duty(view):
            if move.line and (not post.hand.jobs or move.line.startswith(_WITH_CRANK_BUSY)):
                return move
            reason = reason or ("Wait until the crank is free." if move.line else move.reason)
            if move.needs_a_person:
                remedy = remedy or move.reason
    return Move("", remedy or reason, view.again_ms)


class Signaller:
    """Keeps the post's memo and regulates at all times, and works the post while it is `auto`.

    It thinks only when something has changed, and not for every pulse of a stroke.
    """

    def __init__(self, post: Post) -> None:
        self.post = post
        self.due_ms = inf
        self._own = survey(post.layout)[post.name]
        self._parse = lru_cache(maxsize=64)(post.parse)  # the same few moves, train after train
        self._last_event: Event | None = None
        # What it has last looked at, of the things that change with no event.
        self._busy: bool | None = None
        self._wires = post.circuits.wires.copy()
        self._sightings = post.sightings.copy()
        self._announced = post.territory.announced.copy()
        self._bolts = post.box.far_bolts.copy()
        area = areas(post.layout).get(post.name)
        self._regulation = post.regulation = RegulationDuty(post, area) if area else None
        self._rulings = 0
        post.publish()
        self.notice()

    def notice(self) -> None:
        """Call this after anything has happened, before the driver takes the events away."""
        post = self.post
        news = post.events and self._read_events()
        if self._regulation and self._regulation.changes != self._rulings:
            news, self._rulings = True, self._regulation.changes
        if self._own.releases:
            watch_locked_routes(post, self._own)
        if not post.auto:
            self.due_ms, self._busy = inf, None
            return
        busy = bool(post.hand.jobs)
        if (
            news
            or busy is not self._busy
            or post.circuits.wires != self._wires
            or post.sightings != self._sightings
            or post.territory.announced != self._announced
            or post.box.far_bolts != self._bolts
        ):
            self._busy, self._wires = busy, post.circuits.wires.copy()
            self._sightings = post.sightings.copy()
            self._announced = post.territory.announced.copy()
            self._bolts = post.box.far_bolts.copy()
            self._think_soon()

    def act(self) -> None:
        """Call this when the post has been advanced to `due_ms`."""
        post = self.post
        move = next_move(post) if post.lost else _first_duty(Outlook(post))
        self.due_ms = move.again_ms
        if move.line:
            if post.submit(self._parse(move.line), BY_AUTO).refusal:
                self.due_ms = post.now_ms + BAFFLED_MS
            else:
                self._think_soon()
            return
        for peer, stream in post.streams.items():
            if stream.outbox and post.links[peer].up:
                self._think_soon()  # a backlog opens a circuit, and drains with no event

    def _think_soon(self) -> None:
        self.due_ms = min(self.due_ms, -(-self.post.now_ms // GRID_MS) * GRID_MS + THINK_MS)

    def _read_events(self) -> bool:
        events = self.post.events
        first = len(events)
        while first and events[first - 1] is not self._last_event:
            first -= 1
        self._last_event = events[-1]
        news = False
        for event in events[first:]:
            if not isinstance(event.fact, _NO_NEWS):
                observe(self.post, self._own, event)
                news = True
        return news
