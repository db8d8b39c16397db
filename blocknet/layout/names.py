"""Which names a post, a part or an arrangement may have."""

import re
import unicodedata
from typing import Final

from blocknet.layout.limits import MAX_NAME_CHARS
from blocknet.text import fold, quoted

# Names that Windows keeps for devices, and those that a layout's folder uses itself.
_TAKEN_FILES = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]|layout|arrangements")
# Under `send` a part's name stands alone after `expect`, where these words begin a condition.
_CONDITIONS: Final = ("safe", "alarm", "train", "link")


def why_not_file_name(name: str) -> str:
    """Why this cannot name a post or an arrangement, each of which has a file; empty if it can."""
    if _TAKEN_FILES.fullmatch(fold(name)):
        return f"{quoted(name)} cannot be the name of a file of its own. Choose another name."
    return _why_not(name, "-_")


def why_not_part_name(name: str, is_key: bool) -> str:
    if fold(name) in _CONDITIONS or fold(name).startswith("bell-"):
        return f"{quoted(name)} has a meaning of its own in scenarios. Choose another name."
    return _why_not(name, "-_/+." if is_key else "-_/+")


def _why_not(name: str, signs: str) -> str:
    if len(name) > MAX_NAME_CHARS:
        return f"{quoted(name)} is over the limit of {MAX_NAME_CHARS} characters. Shorten it."
    odd = (c for c in name if not (c.isalnum() or c in signs or unicodedata.category(c)[0] == "M"))
    if not name[:1].isalnum() or any(odd):
        return (
            f"{quoted(name)} cannot be a name. Start with a letter or a digit, and go on with "
            f"letters, digits and {' '.join(signs)} only."
        )
    return ""
