"""When the next picture is drawn, so that changes in quick succession share one."""

import asyncio
from collections.abc import Callable
from math import inf
from time import monotonic

from textual.screen import Screen


class Redraws:
    """`paint` has to call `note_drawn`, also when something else has called it."""

    def __init__(self, screen: Screen[None], paint: Callable[[], None]) -> None:
        self._screen, self._paint = screen, paint
        self._drawn_s, self._due_s = 0.0, inf
        self._waiting: asyncio.TimerHandle | None = None

    def ask(self, gap_s: float) -> None:
        """For a picture `gap_s` after the last, unless one is due by then."""
        due_s = self._drawn_s + gap_s
        if self._due_s <= due_s:
            return
        self._due_s = due_s
        if self._waiting:
            self._waiting.cancel()
        # A seat calls this from a task of its own, where Textual's timers do not work.
        wait_s = due_s - monotonic()
        if wait_s > 0:
            loop = asyncio.get_running_loop()
            self._waiting = loop.call_later(wait_s, self._screen.call_later, self._paint)
        else:
            self._screen.call_later(self._paint)

    def note_drawn(self) -> None:
        self._due_s, self._drawn_s = inf, monotonic()
