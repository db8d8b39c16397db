"""From pieces to marks, runs and links. Track runs straight on over points that lie normal."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from blocknet.layout.schematic.marks import CrossLink, Kind, Mark, Schematic
from blocknet.layout.schematic.pieces import AHEAD, DOWN, LEFT, RIGHT, Piece, piece_of, pieces_of
from blocknet.railway.network import Network
from blocknet.railway.track import UP_WAY, Place

_End = tuple[Place, int]  # a piece, and its left or right end


def unranked(network: Network, own: str) -> Schematic:
    """With its runs in no particular order."""
    return _Runs(network, own).schematic()


class _Runs:
    def __init__(self, network: Network, own: str) -> None:
        self.network, self.pieces = network, pieces_of(network, own)
        self.runs: list[list[Mark]] = []
        self.links: list[CrossLink] = []
        # Where a piece crosses others: the link at this end of it does so.
        self.crossings: dict[_End, list[Mark]] = {}
        self.diamonds: dict[Place, list[Mark]] = {place: [] for place in self.pieces}
        self.ports: dict[tuple[_End, Place | None], Mark] = {}

    def schematic(self) -> Schematic:
        self._choose_crossings()
        run_of: dict[Place, list[Mark]] = {}
        for place, piece in self.pieces.items():
            marks = [*self._ports(piece, LEFT), *self._inside(piece)]
            marks += reversed(list(self._ports(piece, RIGHT)))
            if marks[0].kind == Kind.JOINT and marks[0].leg.to:
                run_of[place] = run_of[marks[0].leg.to]
                run_of[place] += marks
            else:
                run_of[place] = marks
                self.runs.append(marks)
        for ((place, side), to), left in self.ports.items():
            if to and left.leg.bends:
                if place < to:
                    self._join(left, self.ports[(to, side), place])
            elif to and side == RIGHT and left.kind != Kind.JOINT:
                self._join(left, self.ports[(to, LEFT), place])
        return Schematic(self.runs, self.links, self._sections())

    def _turns(self, piece: Piece, side: int) -> bool:
        """Whether this end is on the branch of its neighbour's points, or doubles back."""
        leg = piece.legs[side][0]
        if not leg.to or leg.end:
            return False
        return leg.bends or bool(self.pieces[leg.to].leg_to(1 - side, piece.place))

    def _choose_crossings(self) -> None:
        """Of a diamond's two pieces, the one that has to turn anyway goes across the other."""
        done: set[tuple[Piece, Piece]] = set()
        for one in self.pieces.values():
            for name in one.stretch.crosses:
                other = self.pieces[piece_of(self.network, Place(one.place.post, name))]
                if {(one, other), (other, one)} & done:
                    continue
                done.add((one, other))
                ends = [
                    (piece, side)
                    for side in (LEFT, RIGHT)
                    for piece in (one, other)
                    if piece.legs[side][0].is_joined
                ]
                across, side = max(ends, key=self._readiness, default=(one, LEFT))
                under = other if across is one else one
                mark = Mark(Kind.DIAMOND, under, under.stretch.length_m / 2)
                mark.name = across.place.stretch
                self.diamonds[under.place].append(mark)
                self.crossings.setdefault((across.place, side), []).append(mark)

    def _readiness(self, end: tuple[Piece, int]) -> tuple[bool, int]:
        return self._turns(*end), len(
            {name.removesuffix(UP_WAY) for name in end[0].stretch.crosses}
        )

    def _ports(self, piece: Piece, side: int) -> Iterator[Mark]:
        """The marks at one end, from the outside in."""
        for index, leg in enumerate(piece.legs[side]):
            mark = Mark(Kind.BRANCH, piece, piece.stretch.length_m * side, side, leg=leg)
            if leg.to and not leg.end:
                self.ports[(piece.place, side), leg.to] = mark
                crosses = {(piece.place, side), (leg.to, 1 - side)} & self.crossings.keys()
                if not index:
                    mark.kind = Kind.CORNER if crosses or self._turns(piece, side) else Kind.JOINT
            elif index:
                corner = replace(mark, kind=Kind.CORNER, side=1 - side, is_aside=True)
                stub = [corner, replace(mark, kind=Kind.END, is_aside=True)]
                self.runs.append(stub if side == RIGHT else stub[::-1])
                self.links.append(CrossLink(mark, corner))
            else:
                mark.kind = Kind.END
            yield mark

    def _inside(self, piece: Piece) -> list[Mark]:
        length_m = piece.stretch.length_m
        marks = [Mark(Kind.MIDDLE, piece, length_m / 2), *self.diamonds[piece.place]]
        for way, stretch in piece.ways.items():
            side = AHEAD[way]
            equipment = (
                (Kind.ENTRY, stretch.direction * stretch.entry, length_m / 2),
                (Kind.DISTANT, stretch.distant, stretch.distant_m),
                (Kind.RELEASE_RAIL, ", ".join(stretch.releases), 0.0),
                (Kind.SHUNT_SIGNAL, stretch.shunt_signal, 0.0),
                (Kind.SIGNAL, stretch.signal, 0.0),
            )
            found = [
                Mark(kind, piece, abs(length_m * side - rear_m), side, name)
                for kind, name, rear_m in equipment
                if name
            ]
            marks = marks + found if side == RIGHT else found[::-1] + marks
        return sorted(marks, key=lambda mark: mark.at_m)

    def _join(self, left: Mark, right: Mark) -> None:
        if left.kind == right.kind == Kind.BRANCH:  # a crossover with no piece of its own
            run = [
                replace(end, kind=Kind.CORNER, side=1 - end.side, is_aside=True)
                for end in (left, right)
            ]
            self.runs.append(run)
            self.links += [CrossLink(left, run[0]), CrossLink(right, run[1])]
            return
        link = CrossLink(right, left) if right.kind == Kind.BRANCH else CrossLink(left, right)
        for end in (end for end in (left, right) if end.kind == Kind.CORNER):
            link.diamonds += self.crossings.get((end.piece.place, end.side), ())
        self.links.append(link)

    def _sections(self) -> list[list[Mark]]:
        """The two lines of a double line have no joint, so only these keep them side by side."""
        between: dict[tuple[str, ...], list[Mark]] = {}
        for mark in (mark for run in self.runs for mark in run if mark.kind == Kind.MIDDLE):
            if len(mark.piece.ways) == 1 and mark.piece.stretch.section:
                posts = (_rear_post(self.pieces, mark.piece), mark.piece.place.post)
                between.setdefault(posts if DOWN in mark.piece.ways else posts[::-1], []).append(
                    mark
                )
        return [marks for posts, marks in between.items() if len(set(posts)) > 1 < len(marks)]


def _rear_post(pieces: Mapping[Place, Piece], piece: Piece) -> str:
    post, side = piece.place.post, 1 - piece.side_ahead(piece.stretch)
    leg = piece.legs[side][0]
    while leg.to and not (leg.end or leg.bends):
        if leg.to.post != post:
            return leg.to.post
        leg = pieces[leg.to].legs[side][0]
    return post
