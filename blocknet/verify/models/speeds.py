"""The bands of crank speed in which a cycle does different things.

An armature answers if the current reaches its threshold, and if it does not miss the beat. With
rising speed the current rises, falls, or has one peak. So each threshold is crossed at most once
on either side of that peak, and halving finds every band, however narrow.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import nextafter, sqrt
from typing import Final, NamedTuple

from blocknet.apparatus.inductor import Profile, is_missed

SLOWEST_HZ: Final = 0.1  # what a command can ask for
FASTEST_HZ: Final = 200.0
_FINEST: Final = 1 + 1e-9  # the ratio of two speeds that count as one
_PEAK_STEPS: Final = 16


class Speed(NamedTuple):
    hz: float
    missed: bool  # by the sender's armatures alone


def bands(
    profile: Profile, current_ma: Callable[[float], float], thresholds_ma: Sequence[float]
) -> list[Speed]:
    """One speed for each thing that a cycle can do in a loop, the normal speed first.

    A racing crank has cycles that are followed among those that are missed. A cycle that all the
    armatures miss, or that is too weak for any, is as none.
    """
    current_ma = cache(current_ma)

    def level(hz: float) -> int:
        return sum(current_ma(hz) >= threshold for threshold in thresholds_ma)

    def races(hz: float) -> bool:
        return is_missed(profile, hz, 0)

    possible = len(thresholds_ma) * (1 if profile.miss_together else 2)
    found: dict[tuple[int, bool], Speed] = {}
    for hz in _trials(profile, current_ma, level):
        for missed in (False, True) if races(hz) and not profile.miss_together else (False,):
            if level(hz):
                found.setdefault((level(hz), missed), Speed(hz, missed))
        if len(found) == possible:
            break
    return list(found.values())


def _trials(
    profile: Profile, current_ma: Callable[[float], float], level: Callable[[float], int]
) -> Iterator[float]:
    """Speeds that between them meet every band, those at which no beat is missed first."""
    yield profile.normal_hz
    steady_hz = min(FASTEST_HZ, profile.normal_hz * profile.miss_above)
    ranges = [(SLOWEST_HZ, steady_hz)]
    if steady_hz < FASTEST_HZ:
        ranges.append((nextafter(steady_hz * _FINEST, FASTEST_HZ), FASTEST_HZ))
    for low, high in ranges:
        yield high
        peak = _peak(current_ma, low, high)
        for slow, fast in pairwise((low, peak, high)):
            yield from _halvings(level, slow, fast)
        yield from (peak, low)


def _peak(current_ma: Callable[[float], float], low: float, high: float) -> float:
    while high > low * _FINEST:
        steps: list[float] = [
            low * (high / low) ** (n / _PEAK_STEPS) for n in range(1, _PEAK_STEPS)
        ]
        steps = [low, *steps, high]
        most_ma = max(map(current_ma, steps))
        best = [n for n, hz in enumerate(steps) if current_ma(hz) == most_ma]
        if len(best) > 2:  # the top is flat, as finely as current is measured
            return steps[best[len(best) // 2]]
        low, high = steps[max(0, best[0] - 1)], steps[min(_PEAK_STEPS, best[-1] + 1)]
    return low


def _halvings(level: Callable[[float], int], low: float, high: float) -> Iterator[float]:
    if level(low) != level(high) and high > low * _FINEST:
        middle = _round_between(low, high)
        yield middle
        yield from _halvings(level, middle, high)
        yield from _halvings(level, low, middle)


def _round_between(low: float, high: float) -> float:
    """A speed near the middle with few digits, because a scenario may have to name it."""
    middle, slack = sqrt(low * high), (high / low) ** 0.25
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    return next(hz for hz in rounded if middle / slack <= hz <= middle * slack)
