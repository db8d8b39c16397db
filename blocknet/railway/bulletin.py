"""What the posts of a regulated area publish: where their trains are, and which may go on.

Places are written as `POST.stretch`. None of this can make a train pass a signal.
"""

from typing import Final, NamedTuple

# How a reported train stands.
RUNNING: Final = "running"
STALLED: Final = "stalled"  # it keeps its way, but there is no telling when it will go on
DUE: Final = "due"  # it waits to be put on the line
IN_SIDING: Final = "siding"  # on a booked shunt
ASIDE: Final = "aside"  # it is wrecked, or a person is shunting it
STATES: Final = (RUNNING, STALLED, DUE, IN_SIDING, ASIDE)

# Why a train is held.
NO_ROOM: Final = "room"
WOULD_BAR: Final = "bar"
TOO_FULL: Final = "full"  # the search gave up
OUT_OF_TURN: Final = "turn"
NO_WAY: Final = "stuck"
REASONS: Final = (NO_ROOM, WOULD_BAR, TOO_FULL, OUT_OF_TURN, NO_WAY)

ONTO: Final = -1  # in place of a route: the train is to be put on, or shunted to, that signal


class TrainReport(NamedTuple):
    number: str
    state: str
    # From its tail to the next signal, or as far as its post can tell. From a siding: that, and
    # the signal that it is to come back to.
    path: tuple[str, ...]
    length_m: float
    booking: str
    is_ready: bool  # to go on from there


class Reserved(NamedTuple):
    at: str  # a signal's place
    route: int  # of that signal's routes, counted from 0


class Ruling(NamedTuple):
    """The routes that are reserved for a train, or else why it is held."""

    train: str
    at: str  # where it is held, or where the first of the routes begins
    reserved: tuple[Reserved, ...] = ()
    why: str = ""
    others: tuple[str, ...] = ()  # the trains that it is held for, or one whose track it gets


class Bulletin(NamedTuple):
    post: str
    serial: int = 0  # a higher one replaces it
    auto: bool = False
    trains: tuple[TrainReport, ...] = ()
    taken: tuple[str, ...] = ()  # trains that have come here, and that a neighbour still reports
    rulings: tuple[Ruling, ...] = ()  # the regulator's alone; the longest wait first
