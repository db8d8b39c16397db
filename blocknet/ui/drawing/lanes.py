"""The schematic fitted to a strip: how much of it is shown, and where each mark stands."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import product
from typing import Final

from blocknet.layout.model import Layout
from blocknet.layout.schematic.marks import SIGNALS, Kind, Mark, Schematic
from blocknet.layout.schematic.pieces import LEFT, RIGHT, Piece, piece_of
from blocknet.layout.schematic.placing import lanes_of, schematic_of
from blocknet.layout.schematic.spacing import Size, Spacing
from blocknet.railway.track import Place
from blocknet.ui.drawing.canvas import clip, width_of

# What room is kept for at signals and points. A signal on the open line mostly finds its own.
NAMES, STATION_NAMES, NUMBERS, BARE, DENSE = range(5)
LONGEST_NAME: Final = 20
_NUMBER_CELLS: Final = 3
_MARGIN: Final = 2  # columns between two runs of one lane
_OWN_TRACK_SHARE: Final = 1.5
_CROWDED: Final = 0.85  # of the width: marks that need more leave none to tell lengths by
_LANES_WITH_NEIGHBOURS: Final = 4  # their track may add lanes up to this many


class Lanes:
    """The track around `own`, or all of it. It is wider than asked only if it has to be."""

    def __init__(self, layout: Layout, own: str, width: int) -> None:
        self.layout, self.own = layout, own
        has_track = own and layout.posts[own].track
        self.named = {own} if has_track else {*layout.posts[own].neighbours} if own else None
        self.schematic, spacing, detail = self._choose(width)
        self.columns = spacing.clear_columns(width)
        self.width = max(width, max(self.columns.values(), default=0) + 1)
        self.is_crowded = detail == DENSE or (not own and self.width > width)
        self._lanes = lanes_of(self.schematic, self.columns, _MARGIN)
        self.count = max(self._lanes, default=-1) + 1
        self.marks: dict[Place, list[Mark]] = {}
        for mark in self.schematic.run_of:
            if not mark.is_aside:
                self.marks.setdefault(mark.piece.place, []).append(mark)
        # Of a piece that is out of sight there may still be the corner that leads to it.
        self.marks = {
            place: marks
            for place, marks in self.marks.items()
            if any(mark.kind == Kind.MIDDLE for mark in marks)
        }

    def lane(self, mark: Mark) -> int:
        return self._lanes[self.schematic.run_of[mark]]

    def is_named(self, piece: Piece) -> bool:
        return self.named is None or piece.place.post in self.named

    def find(self, place: Place, along_m: float) -> tuple[int, Mark] | None:
        """The column of a point so far into a stretch, and a mark of its run; None out of sight."""
        network = self.layout.network
        if place not in network.stretches or piece_of(network, place) not in self.marks:
            return None
        stretch, marks = network.stretches[place], self.marks[piece_of(network, place)]
        at_m = (
            along_m if marks[0].piece.side_ahead(stretch) == RIGHT else stretch.length_m - along_m
        )
        at_m = min(max(at_m, 0.01), stretch.length_m - 0.01)
        marks = [mark for mark in marks if mark.kind not in (Kind.MIDDLE, Kind.ENTRY)]
        index = bisect_left(marks, at_m, key=lambda mark: mark.at_m)
        left, right = marks[index - 1 : index + 1]
        start = self.columns[left] + (2 if left.kind in SIGNALS else 1)
        end = self.columns[right] - 1
        share = (at_m - left.at_m) / (right.at_m - left.at_m)
        return round(start + (end - start) * share), left

    def _choose(self, width: int) -> tuple[Schematic, Spacing, int]:
        """Names on the post's own track come before the rest of its neighbours' track."""
        *wide, close = self._windows()
        choices = [
            *product(wide, (NAMES, STATION_NAMES)),
            *product([close], (NAMES, STATION_NAMES) if self.own else (NAMES,)),
            *product([*wide, close] if self.own else [], [NUMBERS]),
            *product([close], [BARE] if self.own else [BARE, DENSE]),
            (close, NUMBERS if self.own else BARE),  # nothing fits, so it may as well be legible
        ]
        for window, detail in choices:
            spacing = Spacing(window, partial(self._size, detail))
            if spacing.least_width <= (_CROWDED * width if detail == NAMES else width):
                break
        return window, spacing, detail

    def _viewpoint(self) -> str:
        """An office sees the track as its boxes do."""
        tracks = self.layout.network.tracks
        return min((post for post in self.named or () if post in tracks), default="")

    def _windows(self) -> Iterator[Schematic]:
        whole = schematic_of(self.layout.network, self._viewpoint())
        if self.named is None:
            yield whole
            return
        near, named = {self.own, *self.layout.posts[self.own].neighbours}, self.named

        def is_close(piece: Piece) -> bool:
            joined = (leg.to.post for legs in piece.legs for leg in legs if leg.to)
            return not named.isdisjoint((piece.place.post, *joined))

        wide, close = whole.window(lambda piece: piece.place.post in near), whole.window(is_close)
        if self._lanes_in(wide) <= max(self._lanes_in(close), _LANES_WITH_NEIGHBOURS):
            yield wide
        yield close

    def _lanes_in(self, window: Schematic) -> int:
        columns = Spacing(window, partial(self._size, BARE)).columns(0)
        return max(lanes_of(window, columns, _MARGIN), default=-1) + 1

    def _size(self, detail: int, mark: Mark) -> Size:
        stretch, space = mark.piece.stretch, int(detail != DENSE)
        is_section = any(way.section for way in mark.piece.ways.values())
        if not self.is_named(mark.piece):
            detail = BARE
        elif detail == STATION_NAMES:
            detail = NUMBERS if is_section else NAMES

        def label(name: str) -> int:
            cells = min(width_of(name), LONGEST_NAME) if detail == NAMES else _NUMBER_CELLS
            return 0 if detail >= BARE else cells + 1

        before, after = 0, 1 + space
        if mark.kind in SIGNALS:
            before, after = label(mark.name) * (mark.side == RIGHT), 2 + space
            after += label(mark.name) - before
        elif mark.kind in (Kind.JOINT, Kind.RELEASE_RAIL, Kind.ENTRY):
            after = 0
        elif mark.kind == Kind.END and mark.leg.is_cut:
            size = width_of(onward_label(mark))
            before, after = (size - 1, 1) if mark.side == RIGHT else (0, size + 1)
        elif mark.kind == Kind.BRANCH:
            before, after = (mark.side == LEFT) * (1 - space), 1 + (space or mark.side == RIGHT)
        elif mark.kind == Kind.MIDDLE and stretch.track:
            after = min(width_of(stretch.track), LONGEST_NAME) + 2 + space
        elif mark.kind == Kind.MIDDLE and stretch.points:
            after = label(stretch.points) + (detail < BARE)
        elif mark.kind == Kind.MIDDLE:
            after = space + is_section * len(mark.piece.ways)
        return Size(before, after, _OWN_TRACK_SHARE if mark.piece.place.post == self.own else 1.0)


def onward_label(end: Mark) -> str:
    """The post that the track goes on to."""
    name = clip(end.leg.to.post, 12) if end.leg.to else ""
    return f"→{name}" if end.side == RIGHT else f"{name}←"


@lru_cache(maxsize=32)
def lanes_for(layout: Layout, own: str, width: int) -> Lanes:
    return Lanes(layout, own, width)
