"""A train, and how it runs."""

from math import inf, sqrt
from typing import Final, NamedTuple

from blocknet.railway.booking import Booking, read_booking

ACCELERATION_MS2: Final = 0.6
AT_SIGHT_MS: Final = 11.0  # 40 km/h, past a signal on a written order
SHUNTING_MS: Final = 7.0  # 25 km/h
SETTING_BACK_MS: Final = 3.0
MAX_LENGTH_M: Final = 400.0
_OUT_OF_TURN: Final = " turn out"  # ends the booking of a train, until it is on the line
BEING_SHUNTED: Final = " being shunted"  # ends the booking of a sighting, which cannot grow

INCIDENTS: Final = {
    "loses lamp": "its tail lamp goes out",
    "divides": "its rear half stays behind in the block section",
    "stalls": "it brakes to a stand",
    "overruns": "it passes the next signal at stop, and halts beyond it",
    "sets back": "it reverses to the rear of the signal that it last passed",
    "goes on": "it runs on after stalling, overrunning or shunting",
    "removed": "it is taken off the line",
}


class Train(NamedTuple):
    """What travels with a train from post to post."""

    number: str
    direction: str
    length_m: float = 200.0
    top_speed_ms: float = 20.0
    braking_ms2: float = 0.7
    lamp: bool = True
    track: str = ""  # its `booking`, as text
    due_ms: float = 0.0  # when it appears at its first post
    stops: tuple[tuple[str, float], ...] = ()  # post, and when it may leave that post's signal
    speed_ms: float = 0.0
    at_sight: bool = False
    mishap: str = ""  # divides, stalls, overruns, overran, sets back or wrecked
    part_of: str = ""  # the train that left this portion behind

    @property
    def booking(self) -> Booking:
        return read_booking(self.track)

    @property
    def is_out_of_turn(self) -> bool:
        """It is put on as soon as that is safe, even where it will bar another's way."""
        return self.track.endswith(_OUT_OF_TURN)

    def out_of_turn(self, is_so: bool) -> "Train":
        return self._replace(track=self.track.removesuffix(_OUT_OF_TURN) + _OUT_OF_TURN * is_so)

    def sighting(
        self, head: tuple[str, str], tail: tuple[str, str], waiting: bool = False
    ) -> "Sighting":
        """`head` and `tail` are places."""
        leaves_ms = dict(self.stops).get(head[0], 0.0) if self.stops else 0.0
        places = ".".join(head), ".".join(tail)
        booking = self.track.removesuffix(_OUT_OF_TURN)
        return Sighting(self.number, self.direction, *places, waiting, booking, leaves_ms)


class Sighting(NamedTuple):
    """A train as it is seen from a neighbouring post."""

    number: str
    direction: str
    stretch: str  # where its head is
    tail_stretch: str
    waiting: bool
    track: str
    leaves_ms: float  # its booked departure from the post where its head is, or 0

    @property
    def booking(self) -> Booking:
        return read_booking(self.track)

    @property
    def is_shunted(self) -> bool:
        """It is on a shunting move, or one has left it where no signal can start it."""
        return self.track.endswith(BEING_SHUNTED)

    def shunted(self) -> "Sighting":
        return self._replace(track=self.track + BEING_SHUNTED)


def run(train: Train, room_m: float, step_s: float, limit_ms: float = inf) -> tuple[float, float]:
    """The speed after one step and the distance run, with `room_m` to where it must stand.

    It follows its braking curve. If a signal is put back in its face it brakes harder, as
    hard as it takes: only the `overruns` incident makes a train pass a signal at stop.
    """
    speed, braking = train.speed_ms, train.braking_ms2 * step_s
    if train.mishap == "stalls":
        speed = max(0.0, speed - braking)
    elif speed != train.top_speed_ms or speed > limit_ms or train.at_sight:
        limit = min(train.top_speed_ms, limit_ms, AT_SIGHT_MS if train.at_sight else inf)
        speed = min(speed + ACCELERATION_MS2 * step_s, max(limit, speed - braking))
    curve = sqrt(2 * train.braking_ms2 * room_m) if room_m > 0 else 0.0
    if curve < speed:
        speed = curve
    if speed * step_s >= room_m:
        return 0.0, max(0.0, room_m)
    return speed, speed * step_s
