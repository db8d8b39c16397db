"""What is said under the levers, and for how long it stays."""

from collections.abc import Callable
from typing import Final

from blocknet.apparatus.refusal import Refusal
from blocknet.post.commands import Command
from blocknet.post.events import CallHeard, CodeHeard, Event, Inspected, Warned
from blocknet.ui.cutaway.refusals import refuser
from blocknet.ui.post.bars import entry
from blocknet.ui.post.view import Notice, PostView

NEWS_MS: Final = 20_000  # how long news stays under the levers; it is in the register too
SUMMARY_MS: Final = 8_000  # how long the summary of a paste goes before other news


class Notices:
    def __init__(self, view: PostView, redraw: Callable[[], None]) -> None:
        self._view, self._redraw = view, redraw
        self._told_ms = 0.0

    def tell(self, text: str, kind: str = "news") -> None:
        self._view.notice, self._told_ms = Notice(text, kind), self._view.seat.now_ms
        self._redraw()

    def tell_refusal(self, name: str, command: Command, refusal: Refusal) -> None:
        """If a mechanism of the post in view refused, the cutaway opens at that."""
        self.tell(str(refusal), "refusal")
        self._offer_cutaway(name, command, refusal)

    def sum_up(self, text: str, kind: str, refused: tuple[str, Command] | None) -> None:
        """Later lines of a paste may have freed what refused, and then there is nothing to show."""
        view = self._view
        self.tell(text, kind)
        view.notice = view.notice._replace(sums_up=True)
        if refused and (refusal := view.seats[refused[0]].post.why_not(refused[1])):
            self._offer_cutaway(*refused, refusal)

    def see(self, event: Event) -> None:
        """Tell an event of the post in view, if it is news."""
        view, fact, layout = self._view, event.fact, self._view.seat.post.layout
        if isinstance(fact, CodeHeard | CallHeard) and view.notice.sums_up:
            view.notice = view.notice._replace(waiting=entry(layout, event))
        elif isinstance(fact, CodeHeard | CallHeard | Inspected | Warned):
            self.tell(entry(layout, event), "warning" if isinstance(fact, Warned) else "news")

    def age(self) -> None:
        """A notice that has had its time goes, or gives way to the news that waits."""
        seat, notice = self._view.seat, self._view.notice
        shown_ms = abs(seat.now_ms - self._told_ms) / max(1, seat.post.speed)
        if notice.waiting and shown_ms > SUMMARY_MS:
            self.tell(notice.waiting)
        elif notice.text and shown_ms > NEWS_MS:
            self._view.notice = Notice()

    def _offer_cutaway(self, name: str, command: Command, refusal: Refusal) -> None:
        view = self._view
        if name == view.name:
            post = view.seat.post
            found = refuser(post.spec, post.box, command.item, refusal)
            view.notice = view.notice._replace(refuser=found)
