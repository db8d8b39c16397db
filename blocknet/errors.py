"""The one error that users are meant to see, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches

_NAMES_LISTED = 12


class BadInput(Exception):
    """Input that cannot be used. Each problem names its cause and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


def suggest(word: str, names: Iterable[str]) -> str:
    """A sentence that offers the valid name nearest to `word`, or else lists the names."""
    spelling = {name.casefold(): name for name in names}
    if nearest := get_close_matches(word.casefold()[:80], spelling, n=1, cutoff=0.6):
        return f"Did you mean {spelling[nearest[0]]}?"
    if not spelling:
        return "There are none."
    listed = list(spelling.values())
    more = ", …" if len(listed) > _NAMES_LISTED else "."
    return f"Choose from {', '.join(listed[:_NAMES_LISTED])}{more}"
