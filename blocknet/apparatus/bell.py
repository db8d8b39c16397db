"""A block bell and its flap (C6; wire rule 7)."""

from typing import Final, NamedTuple

BEAT_MS: Final = 400  # from beat to beat within a group
PAUSE_MS: Final = 1200  # from the last beat of a group to the first of the next
GROUP_GAP_MS: Final = 800  # a longer gap than this is heard as a pause
CODE_ENDS_MS: Final = 2500  # silence after which a code tapped by hand is over
MAX_GROUPS: Final = 8
MAX_BEATS: Final = 20  # in one group of a code


class Bell(NamedTuple):
    """The bell that one neighbour rings, and the button that rings theirs."""

    dropped: bool = False
    code: str = ""  # the last whole code heard
    codes_heard: int = 0
    groups: tuple[int, ...] = ()  # of the code that is ringing now
    beat_ms: float = 0.0  # its last beat, by the sender's clock
    late: bool = False
    sent_beat_ms: float | None = None  # our own last beat, while our code is unfinished

    def beat(self, sender_ms: float, late: bool) -> "Bell":
        """Beats are grouped by when they were sent, so that jitter cannot change a code."""
        if self.groups and sender_ms - self.beat_ms <= GROUP_GAP_MS:
            groups = (*self.groups[:-1], self.groups[-1] + 1)
        else:
            groups = (*self.groups, 1)[-MAX_GROUPS:]
        return self._replace(
            dropped=self.dropped or not late,
            groups=groups,
            beat_ms=sender_ms,
            late=self.late or late,
        )

    @property
    def ringing(self) -> str:
        return "-".join(map(str, self.groups))

    def finish(self) -> "Bell":
        """The code is over. One that came late was not rung, and does not count as heard."""
        quiet = self._replace(groups=(), late=False)
        if self.late or not self.groups:
            return quiet
        return quiet._replace(code=self.ringing, codes_heard=self.codes_heard + 1)


def beat_times_ms(code: str) -> list[int]:
    """When each beat of a code such as "3-1" falls, counted from the first."""
    times: list[int] = []
    for group in code.split("-"):
        start = times[-1] + PAUSE_MS if times else 0
        times += [start + beat * BEAT_MS for beat in range(int(group))]
    return times
