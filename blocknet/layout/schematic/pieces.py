"""The network without its directions: pieces of track, and what lies beyond each end of one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Final, NamedTuple

from blocknet.apparatus.parts import REVERSED
from blocknet.layout.schematic.bearings import Bearings
from blocknet.railway.network import Network
from blocknet.railway.track import DIRECTIONS, TRAP, WRONG_LINE, Place, Stretch

DOWN, UP = DIRECTIONS
LEFT, RIGHT = 0, 1
AHEAD: Final = {DOWN: RIGHT, UP: LEFT}  # the end of a piece that trains run towards
ELSEWHERE: Final = "elsewhere"  # an end where the track goes on, but the diagram does not


class Leg(NamedTuple):
    lie: str  # of the piece's points; empty if they have no say
    to: Place | None
    end: str = ""  # as `Stretch.end`, or ELSEWHERE
    bends: bool = False  # it joins the same end of the other piece, so the track doubles back
    is_cut: bool = False  # it goes on ELSEWHERE in the same diagram

    def cut(self) -> "Leg":
        return self._replace(end=ELSEWHERE, bends=False, is_cut=True)

    @property
    def is_joined(self) -> bool:
        return self.to is not None and not self.end


@dataclass(eq=False)
class Piece:
    place: Place
    ways: dict[str, Stretch] = field(default_factory=dict)  # by direction as it is drawn
    # At its left and right ends. The first is drawn straight on.
    legs: tuple[list[Leg], list[Leg]] = field(default_factory=lambda: ([], []))

    @property
    def stretch(self) -> Stretch:
        """Either way of it, for what both have in common."""
        return next(iter(self.ways.values()))

    def side_ahead(self, stretch: Stretch) -> int:
        """The end that trains on one of its stretches run towards."""
        return next(AHEAD[way] for way, each in self.ways.items() if each.name == stretch.name)

    def leg_to(self, side: int, other: Place) -> int:
        return [leg.to for leg in self.legs[side]].index(other)

    def cut(self, side: int, other: Place) -> None:
        index = self.leg_to(side, other)
        self.legs[side][index] = self.legs[side][index].cut()


def piece_of(network: Network, place: Place) -> Place:
    return Place(place.post, network.stretches[place].piece)


def pieces_of(network: Network, own: str = "") -> dict[Place, Piece]:
    """From left to right, as they are drawn for one post or for all."""
    pieces: dict[Place, Piece] = {}
    bearings = Bearings(network, own)
    for place, stretch in network.stretches.items():
        name = piece_of(network, place)
        way = DOWN if (stretch.direction == DOWN) != (place.post in bearings.turned) else UP
        pieces.setdefault(name, Piece(name)).ways[way] = stretch
    for piece in pieces.values():
        for side in (LEFT, RIGHT):
            piece.legs[side].extend(_legs(network, pieces, piece, side))
    for piece in pieces.values():
        for side, legs in enumerate(piece.legs):
            for index, leg in enumerate(legs):
                # A branch that bent back would look like other points, and the bends of a double
                # line between two posts would cross all that lies between them.
                is_line = leg.to and leg.to.post != piece.place.post and len(piece.ways) == 1
                if leg.to and leg.bends and (index or is_line):
                    piece.cut(side, leg.to)
                    pieces[leg.to].cut(side, piece.place)
    while True:
        before = {
            name: [leg.to for leg in piece.legs[LEFT] if leg.to and not (leg.end or leg.bends)]
            for name, piece in pieces.items()
        }
        try:
            return {name: pieces[name] for name in TopologicalSorter(before).static_order()}
        except CycleError as error:  # a ring, or a spiral of up and down track
            left, right = bearings.best_cut(pairwise(error.args[1]))
            pieces[left].cut(RIGHT, right)
            pieces[right].cut(LEFT, left)


def _legs(network: Network, pieces: Mapping[Place, Piece], piece: Piece, side: int) -> list[Leg]:
    def joined(place: Place, lie: str, way: str) -> Leg:
        other = pieces[piece_of(network, place)]
        bends = other.side_ahead(network.stretches[place]) != AHEAD[way]
        return Leg(lie, other.place, bends=bends)

    post, found, leaving = piece.place.post, dict[Place, Leg](), None
    for way, stretch in piece.ways.items():
        if AHEAD[way] == side:
            leaving = stretch
            onward = ((to, lie) for lie, to in stretch.legs if to)
            found.update({piece_of(network, to): joined(to, lie, way) for to, lie in onward})
        else:
            for rear in network.behind[Place(post, stretch.name)]:
                lie = stretch.trailed_from.get(rear.stretch, "") if rear.post == post else ""
                found.setdefault(piece_of(network, rear), joined(rear, lie, way))
    legs = sorted(found.values(), key=lambda leg: leg.lie == REVERSED)
    end = leaving.end if leaving else ""
    if leaving and leaving.facing:
        lies = {leg.lie for leg in legs}
        dead = (lie for lie, to in leaving.legs if not to and lie not in lies)
        legs += [Leg(lie, None, TRAP if end == WRONG_LINE else end) for lie in dead]
    return legs or [Leg("", None, end)]
