"""The time and memory that a search may use."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from mmap import PAGESIZE
from pathlib import Path
from time import monotonic
from typing import Final

STATES_PER_LOOK: Final = 500
PROGRESS_S: Final = 2.0
STATE_BYTES: Final = 1000  # a generous guess, where the system does not tell
_NEW_OBJECTS_PER_COLLECTION: Final = 50_000


class Exhausted(Exception):
    """The time or the memory has run out."""


class _Interrupted(Exception):
    pass


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A search keeps nearly all that it makes, so Python's collector would walk it in vain."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


class Budget:
    def __init__(
        self,
        time_s: float = inf,
        memory_mb: float = inf,
        progress: Callable[[str], None] | None = None,
        max_states: float = inf,
    ) -> None:
        """`max_states` is a limit that, unlike the others, is the same on every machine."""
        self.max_states, self._interrupt_at = max_states, inf
        self.time_s, self.memory_mb, self.progress = time_s, memory_mb, progress
        self.states = 0
        self.peak_mb = 0.0
        self.task = ""
        self._began_s = self._told_s = monotonic()
        self._states_before_task = 0

    @property
    def elapsed_s(self) -> float:
        return monotonic() - self._began_s

    def begin(self, task: str) -> None:
        self.task, self._states_before_task = task, self.states
        self.look()

    def spend(self) -> None:
        """Count one more state."""
        self.states += 1
        if self.states > self._interrupt_at:
            raise _Interrupted
        if not self.states % STATES_PER_LOOK:
            self.look()

    @contextmanager
    def at_most(self, states: int) -> Iterator[None]:
        """Leave the block once it has spent so many states."""
        outer = self._interrupt_at
        self._interrupt_at = min(outer, self.states + states)
        try:
            yield
        except _Interrupted:
            if self.states > outer:
                raise
        finally:
            self._interrupt_at = outer

    def go_to_the_end(self) -> None:
        """Lift the limit of the `at_most` block that this is called in."""
        self._interrupt_at = inf

    def look(self) -> None:
        if self.states > self.max_states:
            raise Exhausted(f"the budget of {self.max_states:,.0f} states ran out")
        if self.elapsed_s > self.time_s:
            raise Exhausted(f"the time budget of {self.time_s:g} s ran out; raise --time")
        used_mb = self._used_mb()
        self.peak_mb = max(self.peak_mb, used_mb)
        if used_mb > self.memory_mb:
            raise Exhausted(f"the memory budget of {self.memory_mb:g} MB ran out; raise --memory")
        if self.progress and monotonic() - self._told_s >= PROGRESS_S:
            self._told_s = monotonic()
            figures = f"{self.states:,} states, {used_mb:.0f} MB, {self.elapsed_s:.0f} s"
            self.progress(f"{self.task} ({figures})")

    def _used_mb(self) -> float:
        try:
            return int(Path("/proc/self/statm").read_text().split()[1]) * PAGESIZE / 1e6
        except OSError:
            return (self.states - self._states_before_task) * STATE_BYTES / 1e6
