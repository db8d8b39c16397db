"""Why something will not move."""

from typing import NamedTuple


class Refusal(NamedTuple):
    """`part` holds the thing, and would let go once it is `wants` ("normal", "free", …).

    `rule` is the number under which docs/apparatus.md explains the mechanism.
    """

    part: str
    wants: str
    rule: str
    why: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.why} {self.remedy}".strip()
