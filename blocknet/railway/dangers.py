"""What the alarms are raised for, judged from where the trains really are."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from blocknet.railway.running import Running, Track

Trains = Mapping[str, Running]


def in_section(track: Track, trains: Trains, announced: Mapping[str, str], end: str) -> list[str]:
    """The trains in the block section that ends with a stretch. A divided train counts as one.

    A section spans two posts. The one at its entry announces each train that it admits, and
    the one at its end judges: the announcement cannot overtake what caused it, so a train
    found there then was truly in the section with the newcomer.
    """
    inside = {number for number, name in announced.items() if name == end}
    inside.update(
        running.train.part_of or number
        for number, running in trains.items()
        if end in running.spans(track)
    )
    return sorted(inside)


def collisions(track: Track, trains: Trains) -> Iterator[tuple[str, str]]:
    for (first, one), (second, other) in combinations(trains.items(), 2):
        if one.train.direction == other.train.direction:
            ours, theirs = one.spans(track), other.spans(track)
            if any(
                ours[name][0] < theirs[name][1] and theirs[name][0] < ours[name][1]
                for name in ours.keys() & theirs.keys()
            ):
                yield first, second


def on_points(track: Track, trains: Trains, lever: str) -> list[str]:
    return [
        number
        for number, running in trains.items()
        if any(track[name].points == lever for name in running.spans(track))
    ]
