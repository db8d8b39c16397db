"""What a post reports. Those with a text make up its train register.

| kind      | data                                                              |
|-----------|-------------------------------------------------------------------|
| command   | line, verb, item, by: accepted, and begun                         |
| refused   | line, by, part, rule, why                                         |
| warning   |                                                                   |
| field     | field, word, was: a field's condition word has changed            |
| lock      | lock, released: an electric button lock has                       |
| beat      | peer: one stroke on the bell                                      |
| bell      | peer, code, late                                                  |
| phone     | peer, words                                                       |
| train     | train, what, direction, line_m; and signal, authority, lamp, …    |
| inspected | field, faults                                                     |
| link      | peer, up                                                          |
| alarm     | alarm, what                                                       |
"""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Event(NamedTuple):
    time_ms: float
    post: str
    kind: str
    text: str  # may hold other people's words, with no control characters
    data: Mapping[str, Any]


class Alarm(NamedTuple):
    kind: str
    text: str
    time_ms: float


ALARMS = ("two-trains", "both-free", "points-under-train", "collision")
