"""Text as people type it: names in any letter case, and words that must stay mere words."""

import re
import unicodedata
from collections.abc import Collection

from blocknet.errors import BadInput, suggest

# Control characters, and the marks that reorder a line or break it.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_CLOCK_TIME = re.compile(r"([0-9]{1,2})[:.]([0-5][0-9])(?:[:.]([0-5][0-9]))?")


def plain(text: str) -> str:
    """`text` with nothing left in it that a terminal or a log would act on."""
    return _UNPRINTABLE.sub(" ", text)


def quoted(word: str) -> str:
    """Someone's word, for a message: plain, in quotes and not too long."""
    return f"'{plain(word[:80])}{'…' * (len(word) > 80)}'"


def fold(name: str) -> str:
    """The form in which two spellings of one name are equal."""
    return name.lower() if name.isascii() else unicodedata.normalize("NFC", name).casefold()


def lookup(word: str, names: Collection[str]) -> str | None:
    """The one of `names` that `word` spells, in whatever letter case."""
    if word in names:
        return word
    folded = fold(word)
    return next((name for name in names if fold(name) == folded), None)


def find(word: str, names: Collection[str], missing: str) -> str:
    """As `lookup`, but raises with `missing` ("A has no lever") and the nearest name."""
    name = lookup(word, names)
    if name is None:
        raise BadInput(f"{missing} {quoted(word)}. {suggest(word, names)}")
    return name


def clock_time(time_ms: float) -> str:
    """A railway time as the wall clock shows it."""
    minutes, seconds = divmod(int(time_ms) // 1000, 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"


def parse_clock_time(word: str) -> int:
    """Milliseconds since midnight. Hours from 24 on are those of the following days."""
    match = _CLOCK_TIME.fullmatch(word)
    if not match:
        raise BadInput(f"{quoted(word)} is not a time of day. Write it as 08:05.")
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return ((hours * 60 + minutes) * 60 + seconds) * 1000
