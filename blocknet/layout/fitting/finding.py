"""A breach of a fitting rule."""

from typing import NamedTuple

from blocknet.layout.origin import Origin


class Finding(NamedTuple):
    origin: Origin
    rule: str  # its number in the manual of the apparatus, or a word
    text: str
