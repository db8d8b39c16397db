"""A grid of cells to draw on, and the widget that shows one.

Nothing drawn here is parsed as markup, and control characters are taken out: whatever people
have typed stays text.
"""

from functools import lru_cache
from itertools import groupby
from typing import Final, NamedTuple

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from blocknet.text import plain
from blocknet.ui.drawing.palette import TEXT, WALL

QUARTERS: Final = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"  # a bit for each quarter of a cell
_Row = tuple[list[str], list[str], list[str], list[bool]]  # characters, ink, ground, bold


class Spot(NamedTuple):
    """What the pointer finds at a place: something to do, and what to do it to."""

    does: str
    to: object = None


class Canvas:
    def __init__(self, width: int, height: int, ground: str = WALL) -> None:
        self.width, self.height = width, height
        self.rows: list[_Row] = [
            ([" "] * width, [TEXT] * width, [ground] * width, [False] * width)
            for _ in range(height)
        ]
        self.spots: list[tuple[Region, Spot]] = []

    def put(
        self, x: int, y: int, text: str, ink: str = TEXT, ground: str = "", bold: bool = False
    ) -> int:
        """Write what fits of `text`, and return the column after it."""
        cells = _cells(text)
        start, end = max(x, 0), min(x + len(cells), self.width)
        if 0 <= y < self.height and start < end:
            characters, inks, grounds, bolds = self.rows[y]
            _splice(characters, start, end, cells[start - x : end - x + 1])
            inks[start:end] = [ink] * (end - start)
            bolds[start:end] = [bold] * (end - start)
            if ground:
                grounds[start:end] = [ground] * (end - start)
        return x + len(cells)

    def centre(
        self,
        x: int,
        y: int,
        width: int,
        text: str,
        ink: str = TEXT,
        ground: str = "",
        bold: bool = False,
    ) -> None:
        text = clip(text, width)
        self.put(x + (width - len(_cells(text))) // 2, y, text, ink, ground, bold)

    def fill(self, x: int, y: int, width: int, height: int, ground: str) -> None:
        for row in range(y, y + height):
            self.put(x, row, " " * width, TEXT, ground)

    def is_blank(self, x: int, y: int, width: int) -> bool:
        return self.holds(x, y, width, " ")

    def holds(self, x: int, y: int, width: int, what: str) -> bool:
        """Whether all these cells are on the canvas, and hold that character."""
        inside = 0 <= y < self.height and x >= 0 and x + width <= self.width
        return inside and set(self.rows[y][0][x : x + width]) <= {what}

    def pixel(self, x: int, half_row: int, colour: str) -> None:
        """Colour half a cell, which is about square."""
        y, lower = divmod(half_row, 2)
        if not (0 <= x < self.width and 0 <= y < self.height):
            return
        characters, inks, grounds, _ = self.rows[y]
        own, other = "▄▀" if lower else "▀▄"
        if characters[x] not in (other, "█"):
            characters[x], inks[x] = own, colour
        elif inks[x] == colour:
            characters[x] = "█"
        else:
            characters[x], inks[x], grounds[x] = own, colour, inks[x]

    def rod(self, x: float, half_row: int, lean: float, length: int, colour: str) -> None:
        """A bar that rises from a point, leaning so many columns in each half row."""
        for step in range(length):
            y, lower = divmod(half_row - step, 2)
            start = round(2 * (x + lean * step))
            for half_column in range(start, start + max(2, round(2 * lean) + 1)):
                column, right = divmod(half_column, 2)
                if 0 <= column < self.width and 0 <= y < self.height:
                    before = max(0, QUARTERS.find(self.rows[y][0][column]))
                    self.put(column, y, QUARTERS[before | 1 << (2 * lower + right)], colour)

    def spot(self, x: int, y: int, width: int, height: int, does: str, to: object = None) -> None:
        """Make a place answer to the pointer. Later spots lie over earlier ones."""
        self.spots.append((Region(x, y, width, height), Spot(does, to)))

    def spot_at(self, x: int, y: int) -> Spot | None:
        return next((spot for area, spot in reversed(self.spots) if area.contains(x, y)), None)

    def paste(self, other: "Canvas", x: int, y: int) -> None:
        start, end = max(x, 0), min(x + other.width, self.width)
        to, taken = slice(start, end), slice(start - x, end - x)
        for row in range(max(y, 0), min(y + other.height, self.height) if start < end else 0):
            characters, inks, grounds, bolds = self.rows[row]
            characters[to], inks[to], grounds[to], bolds[to] = _cut(other.rows[row - y], taken)
        whole = Region(0, 0, self.width, self.height)
        moved = ((area.translate((x, y)).intersection(whole), spot) for area, spot in other.spots)
        self.spots += [(area, spot) for area, spot in moved if area]

    @property
    def text(self) -> str:
        return "\n".join("".join(row[0]).rstrip() for row in self.rows)

    def strip(self, y: int) -> Strip:
        runs = groupby(zip(*self.rows[y], strict=True), key=lambda cell: cell[1:])
        segments = [Segment("".join(c[0] for c in run), _style(*look)) for look, run in runs]
        return Strip(segments).adjust_cell_length(self.width)


class Picture(Widget):
    """Shows a canvas, and repaints only the rows that differ from the one before."""

    ALLOW_SELECT = False
    canvas = Canvas(0, 0)

    def paint(self, canvas: Canvas) -> None:
        before, self.canvas = self.canvas, canvas
        if (before.width, before.height) != (canvas.width, canvas.height):
            self.refresh()
            return
        changed = [y for y, row in enumerate(canvas.rows) if row != before.rows[y]]
        if changed:
            self.refresh(*(Region(0, y, canvas.width, 1) for y in changed))

    def render_line(self, y: int) -> Strip:
        if y >= self.canvas.height:
            return Strip.blank(self.size.width, _style(TEXT, WALL, False))
        return self.canvas.strip(y)


def _cut(row: _Row, columns: slice) -> _Row:
    characters, inks, grounds, bolds = row
    return characters[columns], inks[columns], grounds[columns], bolds[columns]


def _splice(row: list[str], start: int, end: int, cells: tuple[str, ...]) -> None:
    """A wide character that is cut in two, ours or the row's, gives way to a space."""
    if not row[start]:
        row[start - 1] = " "
    row[start:end] = (cells[0] or " ", *cells[1 : end - start])
    if cells[end - start :] == ("",):
        row[end - 1] = " "
    if row[end : end + 1] == [""]:
        row[end] = " "


def width_of(text: str) -> int:
    return len(_cells(text))


def clip(text: str, width: int) -> str:
    cells = _cells(text)
    return text if len(cells) <= width else "".join(cells[: max(0, width - 1)]) + "…"[:width]


@lru_cache(maxsize=512)
def wrap(text: str, width: int, most: int = 99, at: str = " ") -> tuple[str, ...]:
    """`text` in at most `most` lines, broken at `at` where that can be done."""
    width = max(width, 2)
    lines: list[str] = []
    for paragraph in text.split("\n"):
        for index, word in enumerate(plain(paragraph).split(at)):
            if index and lines and width_of(lines[-1] + at + word) <= width:
                lines[-1] += at + word
            else:
                cells = _cells(word)
                lines += ["".join(cells[i : i + width]) for i in range(0, len(cells), width)]
    if len(lines) > most > 0:
        lines[most - 1] = clip(at.join(lines[most - 1 :]), width)
    return tuple(lines[: max(most, 0)])


@lru_cache(maxsize=4096)
def _cells(text: str) -> tuple[str, ...]:
    """One entry for each column: a wide character is followed by an empty one."""
    cells: list[str] = []
    for character in plain(text):
        if width := cell_len(character):
            cells += [character, ""][:width]
    return tuple(cells)


@lru_cache(maxsize=1024)
def _style(ink: str, ground: str, bold: bool) -> Style:
    return Style(color=ink, bgcolor=ground, bold=bold)
