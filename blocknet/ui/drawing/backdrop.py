"""All of a track strip that never moves, and the places for what does. It is drawn once."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Final, NamedTuple

from blocknet.layout.schematic.marks import SIGNALS, CrossLink, Kind, Mark
from blocknet.layout.schematic.pieces import ELSEWHERE, LEFT, RIGHT
from blocknet.railway.track import BUFFER_STOP, SAND_DRAG, TRAP
from blocknet.ui.drawing import palette
from blocknet.ui.drawing.canvas import Canvas, clip, width_of
from blocknet.ui.drawing.lanes import LONGEST_NAME, Lanes, onward_label

TIGHT, USUAL, ROOMY = range(3)  # signals on the track, beside it where free, or always beside it
RAIL: Final = "━"
UNSEEN_ARMS: Final = {  # for up and for down trains
    Kind.SIGNAL: ("┄┥", "┝┄"),
    Kind.DISTANT: ("┄(", ")┄"),
    Kind.SHUNT_SIGNAL: ("┄:", ":┄"),
}
_ENDS: Final = {BUFFER_STOP: "┣┫", SAND_DRAG: "▒▒", TRAP: "╺╸"}
_NAME_REACH: Final = 8  # columns that a post's name may stand from its middle

LeverNumbers = tuple[tuple[str, int], ...]


class Cell(NamedTuple):
    x: int
    y: int


class Label(NamedTuple):
    cell: Cell  # where it begins
    text: str


def rows_for(lanes: Lanes, room: int) -> tuple[int, int, int]:
    """The row of the top lane, the rows from one lane to the next, and the rows in all."""
    if not lanes.count or room == TIGHT:
        return 0, 1, lanes.count
    if room == ROOMY:
        return 1, 2, 2 * lanes.count + 1
    filled = [0] * lanes.count
    for run in lanes.schematic.runs:
        filled[lanes.lane(run[0])] += lanes.columns[run[-1]] - lanes.columns[run[0]]
    # An outer lane that is mostly empty has room for signals and names itself.
    above, below = (2 * filled[lane] > lanes.width or not lanes.own for lane in (0, -1))
    above = above or not below
    return int(above), 1, above + lanes.count + below


class Backdrop:
    def __init__(self, lanes: Lanes, room: int, numbers: LeverNumbers) -> None:
        self.lanes, self._numbers = lanes, dict(numbers)
        self._top, self._pitch, height = rows_for(lanes, room)
        self.canvas = Canvas(lanes.width, height)
        self.signals: dict[Mark, Cell] = {}
        self.points_labels: dict[Mark, Cell] = {}  # the cell after each, which tells the lie
        self.names_on_track: dict[Mark, Label] = {}  # of signals; trains run over these
        self.posts: dict[str, Cell] = {}
        marks = lanes.schematic.run_of
        for run in lanes.schematic.runs:
            self._run(run)
        for link in lanes.schematic.links:
            self._link(link)
        for mark in marks:
            if mark.kind in SIGNALS:
                self._signal(mark, may_stand_beside=room == ROOMY or not lanes.is_crowded)
            elif mark.kind == Kind.CROSSED:
                self.canvas.put(*self.cell(mark), "◇", self._ink(mark))
        middles = [mark for mark in marks if mark.kind == Kind.MIDDLE]
        for mark in middles:
            self._piece_label(mark)
        for mark in self.signals if lanes.own else ():
            self._signal_label(mark)
        self._post_names()
        for mark in () if lanes.own else self.signals:
            self._signal_label(mark)
        for mark in middles:
            self._section_arrow(mark)
        for mark in marks:
            if mark.leg.end == ELSEWHERE and mark.kind == Kind.END and not mark.leg.is_cut:
                self._onward_label(mark)

    def cell(self, mark: Mark) -> Cell:
        return Cell(self.lanes.columns[mark], self._top + self._pitch * self.lanes.lane(mark))

    def holds(self, x: int, y: int, width: int, what: str) -> bool:
        return self.canvas.holds(x, y, width, what)

    def _ink(self, mark: Mark) -> str:
        return palette.DIM if self.lanes.is_named(mark.piece) else palette.FAINT

    def _run(self, run: list[Mark]) -> None:
        columns, y = self.lanes.columns, self.cell(run[0]).y
        for mark, after in pairwise(run):
            rails = RAIL * (columns[after] - columns[mark])
            self.canvas.put(columns[mark], y, rails, self._ink(mark))
        for end in (mark for mark in (run[0], run[-1]) if mark.kind == Kind.END):
            shapes = _ENDS.get(end.leg.end, "╌╌")
            shape = onward_label(end) if end.leg.is_cut else shapes[end.side]
            x = columns[end] - (width_of(shape) - 1) * end.side
            self.canvas.put(x, y, shape, palette.DIM if end.leg.is_cut else self._ink(end))

    def _link(self, link: CrossLink) -> None:
        top, bottom = sorted((link.one, link.other), key=self.cell)
        (x, top_y), bottom_y, ink = self.cell(top), self.cell(bottom).y, self._ink(link.one)
        for y in range(top_y + 1, bottom_y):
            self.canvas.put(x, y, "┃", ink)
        for mark, shapes in ((top, "┏┓┳"), (bottom, "┗┛┻")):
            shape = shapes[mark.side if mark.kind == Kind.CORNER else -1]
            self.canvas.put(*self.cell(mark), shape, ink)
        for mark in link.diamonds:
            self.canvas.put(*self.cell(mark), "╋", ink)

    def _signal(self, mark: Mark, may_stand_beside: bool) -> None:
        """On the driver's right."""
        x, y = self.cell(mark)
        beside = y + (1 if mark.side == RIGHT else -1)
        if may_stand_beside and self.holds(x - 1, beside, 3 + (mark.side == LEFT), " "):
            y = beside
        self.signals[mark] = Cell(x, y)
        self.canvas.put(x, y, UNSEEN_ARMS[mark.kind][mark.side], palette.FAINT)

    def labels(self, mark: Mark, lever: str) -> Iterator[str]:
        yield clip(lever, LONGEST_NAME)
        if mark.piece.place.post == self.lanes.own and lever in self._numbers:
            yield f"#{self._numbers[lever]}"

    def _signal_label(self, mark: Mark) -> None:
        """In rear of it, where its trains stand: beside the track, or else on it."""
        if not self.lanes.is_named(mark.piece):
            return
        (x, y), track_y = self.signals[mark], self.cell(mark).y
        for label in self.labels(mark, mark.name):
            size = width_of(label)
            start = x - size - 1 if mark.side == RIGHT else x + 3
            if y != track_y and self.holds(start - 1, y, size + 2, " "):
                self.canvas.put(start, y, label, palette.DIM)
                return
            start += 1 if mark.side == RIGHT else -1
            may_move = y == track_y or (self.lanes.own and self.holds(x, track_y, 2, RAIL))
            if may_move and self.holds(start - (mark.side == RIGHT), track_y, size + 1, RAIL):
                if y != track_y:
                    self.canvas.put(x, y, "  ")
                    self._signal(mark, may_stand_beside=False)
                self.canvas.put(start, track_y, label, palette.TEXT)
                self.names_on_track[mark] = Label(Cell(start, track_y), label)
                return

    def _piece_label(self, middle: Mark) -> None:
        stretch, (x, y) = middle.piece.stretch, self.cell(middle)
        marks = self.lanes.marks[middle.piece.place]
        left, right = (self.lanes.columns[marks[end]] for end in (0, -1))
        for label in self.labels(middle, stretch.points) if stretch.points else ():
            size = width_of(label)
            starts = range(left, right - size)[:: -1 if len(middle.piece.legs[RIGHT]) > 1 else 1]
            start = next((at for at in starts if self.holds(at - 1, y, size + 3, RAIL)), None)
            if start is None:
                start = next((at for at in starts if self.holds(at, y, size + 1, RAIL)), None)
            if start is not None:
                self.points_labels[middle] = Cell(self.canvas.put(start, y, label, palette.BLUE), y)
                break
        label = f" {clip(stretch.track, LONGEST_NAME)} "
        if stretch.track and self.holds(x, y, width_of(label), RAIL):
            self.canvas.put(x, y, label, palette.DIM)

    def _section_arrow(self, middle: Mark) -> None:
        ways, (x, y) = middle.piece.ways, self.cell(middle)
        arrows = "◂▸" if len(ways) > 1 else "◂▸"[middle.piece.side_ahead(middle.piece.stretch)]
        if any(s.section for s in ways.values()) and self.holds(x, y, len(arrows), RAIL):
            self.canvas.put(x, y, arrows, self._ink(middle))

    def _onward_label(self, end: Mark) -> None:
        """The post that the track goes on to, unless its name is there already."""
        if not end.leg.to or end.leg.to.post in self.posts:
            return
        label, (x, y) = onward_label(end), self.cell(end)
        size = width_of(label)
        beyond, within = (x + 2, x - size + 1) if end.side == RIGHT else (x - size - 1, x)
        for start, row in ((beyond, y), (within, y - 1), (within, y + 1)):
            margins = range(max(0, start - 1), min(self.canvas.width, start + size + 1))
            if self.holds(start, row, size, " ") and self.holds(margins[0], row, len(margins), " "):
                self.canvas.put(start, row, label, palette.FAINT)
                self.posts[end.leg.to.post] = Cell(start, row)
                return

    def _post_names(self) -> None:
        """Each post stands between its signals; one without track, between its neighbours."""
        cells: dict[str, list[Cell]] = {}
        for mark in self.signals:
            cells.setdefault(mark.piece.place.post, []).append(self.cell(mark))
        signalled = set(cells)
        for place, marks in self.lanes.marks.items():
            if place.post not in signalled:
                cells.setdefault(place.post, []).extend(map(self.cell, marks))
        for name, post in self.lanes.layout.posts.items():
            if not post.track and post.neighbours and cells.keys() >= {*post.neighbours}:
                cells[name] = [cell for peer in post.neighbours for cell in cells[peer]]
        for name, found in cells.items():
            xs, ys = [cell.x for cell in found], [cell.y for cell in found]
            self.posts[name] = Cell((min(xs) + max(xs)) // 2 + 1, (min(ys) + max(ys)) // 2)
        posts = self.lanes.layout.posts
        for name in sorted(cells, key=lambda name: (name != self.lanes.own, not posts[name].track)):
            self._post_name(name, cells[name])

    def _post_name(self, name: str, cells: list[Cell]) -> None:
        middle, ys = self.posts[name], [cell.y for cell in cells]
        top, bottom = min(ys), max(ys)
        # It must stay nearer to its own track than to that of the next post on its lines.
        others = (at for other, at in self.posts.items() if other != name and top <= at.y <= bottom)
        apart = min((abs(at.x - middle.x) for at in others), default=2 * _NAME_REACH)
        reach = max(min(_NAME_REACH, apart // 2), middle.x - min(cell.x for cell in cells), 2)
        places = sorted(
            (abs(shift) + abs(2 * y - top - bottom) + 4 * (not top <= y <= bottom), y, shift)
            for y in range(top - 1, bottom + 2)
            for shift in range(-reach, reach + 1)
        )
        is_own = name == self.lanes.own
        inks = (palette.INK, palette.BRASS) if is_own else (palette.TEXT, palette.IRON)
        rails = ys if self.lanes.layout.posts[name].track else []
        plate = f" {clip(name, 12)} "
        tries = ((plate, " ", 1), (plate, " ", 0), (plate, RAIL, 1), (plate.strip(), " ", 0))
        for label, ground, margin in tries:
            size = width_of(label)
            for _, y, shift in places:
                x = middle.x - size // 2 + shift
                fits = self.holds(x - margin, y, size + 2 * margin, ground)
                if fits and (ground != RAIL or y in rails) and not self._touches_a_name(x, y, size):
                    self.canvas.put(x, y, label, *inks, bold=is_own)
                    self.canvas.spot(x, y, size, 1, "post", name)
                    return

    def _touches_a_name(self, x: int, y: int, size: int) -> bool:
        grounds = self.canvas.rows[y][2][max(0, x - 1) : x + size + 1]
        return set(grounds) != {palette.WALL}


@lru_cache(maxsize=32)
def backdrop_for(lanes: Lanes, room: int, numbers: LeverNumbers) -> Backdrop:
    return Backdrop(lanes, room, numbers)
