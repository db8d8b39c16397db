"""The hand inductor, and the current that it drives round a loop of windings (C1, C2, C4)."""

from dataclasses import dataclass
from functools import lru_cache
from math import hypot, sqrt
from typing import Final

CYCLES_PER_TURN: Final = 6
TURNS_PER_STROKE: Final = 10

# Resistance, then impedance at 18 Hz with 100 mA and with 220 mA; keyed by "old type".
_WINDING_OHM: Final = {False: (50.0, 225.0, 170.0), True: (25.0, 190.0, 160.0)}
_MEASURED_HZ: Final = 18.0
_MEASURED_MA: Final = (100.0, 220.0)


@dataclass(frozen=True, slots=True)
class Profile:
    """A railway's figures. Those from `volts` on are assumptions."""

    name: str
    normal_hz: float
    locks_at: tuple[int, ...]  # F3's tolerance
    frees_at: tuple[int, ...] = (9, 10)
    volts: float = 60.0  # at normal speed
    miss_above: float = 2.0  # times normal speed
    volts_rise: float = 1.0  # the power of the speed by which the voltage rises; 0 keeps it level
    miss_together: bool = True  # False: only the sender's armatures miss beats


PROFILES: Final = {
    "danish": Profile("danish", 12.0, (3, 4)),
    "dutch": Profile("dutch", 18.0, (2, 3)),
}


def reactance_ohm(old_type: bool, hz: float, current_ma: float) -> float:
    """The iron saturates, so reactance falls with current, between the two measured points."""
    resistance, *impedances = _WINDING_OHM[old_type]
    low, high = (sqrt(impedance**2 - resistance**2) for impedance in impedances)
    share = (current_ma - _MEASURED_MA[0]) / (_MEASURED_MA[1] - _MEASURED_MA[0])
    return (low + (high - low) * min(1.0, max(0.0, share))) * hz / _MEASURED_HZ


@lru_cache(maxsize=256)
def loop_ma(profile: Profile, hz: float, windings: tuple[bool, ...], line_ohm: float) -> float:
    """The current through `windings` (True for the old type) in series with the line."""
    volts = profile.volts * (hz / profile.normal_hz) ** profile.volts_rise
    resistance = line_ohm + sum(_WINDING_OHM[old_type][0] for old_type in windings)
    current_ma = _MEASURED_MA[0]
    for _ in range(30):
        reactance = sum(reactance_ohm(old_type, hz, current_ma) for old_type in windings)
        current_ma = 1000 * volts / hypot(resistance, reactance)
    return round(current_ma, 1)


def is_missed(profile: Profile, hz: float, cycle: int) -> bool:
    """Whether the armatures miss this cycle of a crank that is turned too fast (C2)."""
    followed = (profile.normal_hz * profile.miss_above / hz) ** 2
    return followed < 1 and int((cycle + 1) * followed) == int(cycle * followed)
