"""What one proof has seen to be always so when a train passes a signal, for later proofs to use.

It may have taken orders and two block sections to show that a route is locked, and empty, whenever
a train enters it. A proof about two routes that cross then needs neither.
"""

from collections.abc import Hashable, Iterator, Mapping
from typing import Final, NamedTuple

from blocknet.apparatus.field import UP, Field
from blocknet.apparatus.parts import BoxSpec
from blocknet.railway.network import Network
from blocknet.railway.track import Place
from blocknet.verify.terms import FIELD, STRETCH, Component

ANYTHING: Final = -1
Known = Mapping[tuple[Place, Component], int]


class Lemma(NamedTuple):
    signal_at: Place
    about: Component  # a route lock, or a stretch of the route
    seen: int  # one bit for each of `bit`'s answers


def bit(value: Hashable) -> int:
    """The little of a field's or a stretch's state that a lemma tells."""
    if isinstance(value, Field):
        return 1 << (value.latched + 2 * value.caught + 4 * (value.button != UP))
    return 1 << (value is not None)


def worth_watching(network: Network, box: BoxSpec, place: Place) -> Iterator[Component]:
    """For a signal with a route lock: that, and the post's stretches up to the next signal."""
    signal = network.stretches[place].signal
    handles = {signal, *box.levers[signal].routes}
    locks = [name for name, field in box.fields.items() if handles.intersection(field.locks_route)]
    yield from (Component(place.post, FIELD, name) for name in locks)
    path = (at for way in network.ways_from(place) for at in way.path) if locks else ()
    for at in dict.fromkeys(path):
        if at.post == place.post and not network.stretches[at].signal:
            yield Component(at.post, STRETCH, at.stretch)
