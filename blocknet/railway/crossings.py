"""Which tracks are running lines, and where trains can cross on them."""

from functools import lru_cache

from blocknet.railway.network import Network, Way
from blocknet.railway.track import BUFFER_STOP, Place


@lru_cache(maxsize=1024)
def ways_in(network: Network, signal: Place) -> tuple[Way, ...]:
    """The ways from a signal that lead to no siding, trap or sand drag."""
    ways = [w for w in network.ways_from(signal) if w.path and w.end in ("", BUFFER_STOP)]
    return tuple(way for way in ways if is_running_line(network, way)) or tuple(ways[:1])


def is_running_line(network: Network, way: Way) -> bool:
    last = network.stretches[way.path[-1]]
    is_numbered = any(network.stretches[place].track for place in way.path)
    return bool(last.signal) or is_numbered or way.path[-1] in network.ways_back


@lru_cache(maxsize=4096)
def _berth(network: Network, way: Way) -> frozenset[str]:
    """Where a train stands at the end of a way, whichever way it faces. A section is no berth."""
    places: list[Place] = []
    for place in () if way.section else reversed(way.path):
        if places and network.stretches[place].points:
            break
        places += network.conflicts(place)
    return frozenset(map(str, places))


@lru_cache(maxsize=1024)
def _single_lines_to(network: Network, places: frozenset[str]) -> tuple[Place, ...]:
    """The ends of the single lines from which a train can be let onto one of these places."""
    ends = (place for place, stretch in network.stretches.items() if stretch.opposing)
    return tuple(e for e in ends if any(_berth(network, w) & places for w in ways_in(network, e)))


def can_cross(network: Network, end: Place) -> bool:
    """Whether a train from this single line can get out of the way of an opposing one."""
    for way in ways_in(network, end):
        if way.section and network.stretches[way.section].opposing:
            continue
        places = _berth(network, way)
        facing = (other for other in _single_lines_to(network, places) if other != end)
        if all(
            any(places.isdisjoint(_berth(network, w)) for w in ways_in(network, e)) for e in facing
        ):
            return True
    return False
