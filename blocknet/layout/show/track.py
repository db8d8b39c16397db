"""The track diagram. It is the schematic turned to run down the page, so any line will fit."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Final

from rich.console import Console
from rich.text import Text

from blocknet.layout.model import Layout
from blocknet.layout.schematic.bearings import Bearings
from blocknet.layout.schematic.marks import SIGNALS, CrossLink, Kind, Mark
from blocknet.layout.schematic.pieces import DOWN, ELSEWHERE, LEFT, RIGHT, UP
from blocknet.layout.schematic.placing import lanes_of, schematic_of
from blocknet.layout.show.rows import DiagramRow, is_for_up_trains, rows_of
from blocknet.railway.track import BUFFER_STOP, SAND_DRAG, TRAP

LEGEND: Final = (
    "↓ ↑ ↕ a piece, and how trains run   ▼ ▲ signal, pointing as its trains run\n"
    "▽ △ distant or shunting signal   ╪ release rail   ◆ trains start\n"
    "┼ diamond   ─── over a track: a bridge"
)
_STYLES: Final = {"[▼▲]": "bold red", "[▽△╪]": "bold yellow", "◆": "bold green"}
_ENDS: Final = {
    BUFFER_STOP: ("┬┴", "buffer stop"),
    SAND_DRAG: ("░░", "sand drag"),
    TRAP: ("╷╵", "trap"),
}
_LEAST_WORDS: Final = 12  # cells on either side of the track


def track_diagram(layout: Layout, console: Console) -> Iterator[Text]:
    return _Page(layout, console).lines()


class _Page:
    def __init__(self, layout: Layout, console: Console) -> None:
        self.layout, self.console = layout, console
        self.schematic = schematic_of(layout.network)
        self.turned = Bearings(layout.network).turned
        self.rows = list(rows_of(layout, self.schematic))
        row_of = {
            mark: index
            for index, row in enumerate(self.rows)
            for mark in (row.link.marks if row.link else row.marks)
        }
        lanes = lanes_of(self.schematic, row_of, margin=1)
        pitch = max(2, min(4, 8 // (max(lanes) or 1)))
        if pitch * max(lanes) > console.width - 2 * _LEAST_WORDS - 6:
            pitch = 1
        self.cells = [pitch * (max(lanes) - lane) for lane in lanes]
        self.track_width = pitch * max(lanes) + 1
        self.width = max(_LEAST_WORDS, (console.width - self.track_width - 5) // 2)
        self.running: set[int] = set()

    def lines(self) -> Iterator[Text]:
        yield self._line(Text("down ↓", "bold"), self._plain_track(), Text("↑ up", "bold"))
        for row in self.rows:
            yield from self._heading(row.heading) if row.heading else self._row(row)

    def _heading(self, name: str) -> Iterator[Text]:
        turned = "down is ↑ here" * (name in self.turned)
        title = " · ".join(filter(None, (self.layout.posts[name].title, turned)))
        heading = Text.assemble((name, "bold blue"), f" · {title}" if title else "", " ")
        *overflow, heading = heading.wrap(self.console, self.width, overflow="fold")
        for words in overflow:
            yield self._line(words, self._plain_track(), Text())
        heading.append("╌" * (self.width - heading.cell_len), "blue")
        yield self._line(heading, self._plain_track(), Text("╌" * self.width, "blue"))

    def _row(self, row: DiagramRow) -> Iterator[Text]:
        track, words = self._plain_track(), [Text(), Text()]
        if row.link:
            self._link(row.link, track)
            words[is_for_up_trains(row.link.one)] = _link_words(row.link)
        for mark in () if row.link else row.marks:
            track[self._cell(mark)], words[is_for_up_trains(mark)] = _described(mark)
        for mark in row.link.marks if row.link else row.marks:
            if mark.kind in (Kind.END, Kind.CORNER):
                (self.running.add if mark.side == LEFT else self.running.remove)(self._cell(mark))
        wrapped = (side.wrap(self.console, self.width, overflow="fold") for side in words)
        for left, right in zip_longest(*wrapped, fillvalue=Text()):
            yield self._line(left, track, right)
            track = self._plain_track()

    def _link(self, link: CrossLink, track: list[str]) -> None:
        left, right = sorted((link.one, link.other), key=self._cell)
        start, end = self._cell(left), self._cell(right)
        track[start:end] = "─" * (end - start)
        for mark, shapes in ((left, "╭╰├"), (right, "╮╯┤")):
            track[self._cell(mark)] = shapes[mark.side if mark.kind == Kind.CORNER else -1]
        for mark in link.diamonds:
            track[self._cell(mark)] = "┼"

    def _cell(self, mark: Mark) -> int:
        return self.cells[self.schematic.run_of[mark]]

    def _plain_track(self) -> list[str]:
        return ["│" if cell in self.running else " " for cell in range(self.track_width)]

    def _line(self, left: Text, cells: list[str], right: Text) -> Text:
        track = Text("".join(cells))
        for marks, style in _STYLES.items():
            track.highlight_regex(marks, style)
        left.rstrip()
        return Text.assemble(" " * (self.width - left.cell_len), left, "  ", track, "  ", right)


def _described(mark: Mark) -> tuple[str, Text]:
    piece, way = mark.piece, DOWN if mark.side == RIGHT else UP
    if mark.kind in SIGNALS:
        kind = {Kind.DISTANT: " (distant)", Kind.SHUNT_SIGNAL: " (shunting)"}.get(mark.kind, "")
        return ("△▽" if kind else "▲▼")[mark.side], Text.assemble((mark.name, "bold"), kind)
    match mark.kind:
        case Kind.MIDDLE:
            stretch = piece.stretch
            name = f"{stretch.piece} (track {stretch.track})" if stretch.track else stretch.piece
            arrow = "↕" if stretch.opposite else "↑↓"[piece.side_ahead(stretch)]
            return arrow, Text(f"{name} {stretch.length_m:g} m", "dim")
        case Kind.RELEASE_RAIL:
            axle = " by the first axle" if piece.stretch.first_axle else ""
            return "╪", Text(f"frees {mark.name}{axle}")
        case Kind.ENTRY:
            return "◆", Text(f"{mark.name} trains start", "dim")
        case Kind.CROSSED:
            return "◇", Text(f"crosses {mark.name}")
    if mark.leg.end in _ENDS:
        shapes, words = _ENDS[mark.leg.end]
        return shapes[mark.side], Text(words)
    if mark.leg.end == ELSEWHERE:
        return "┊", Text(f"joins {mark.leg.to}")
    return "┊", Text("trains leave" if way in piece.ways else "", "dim")


def _link_words(link: CrossLink) -> Text:
    branch, parts = link.one, []
    if branch.kind == Kind.BRANCH and branch.leg.lie:
        leg = branch.leg
        onward = leg.to.stretch if leg.to else f"the {_ENDS[leg.end][1]}"
        faces = leg.to is None or is_for_up_trains(branch) == (branch.side == LEFT)
        words = f" {leg.lie} {'for' if faces else 'from'} {onward}"
        parts.append(Text.assemble((branch.piece.stretch.points, "bold cyan"), words))
    if branch.leg.bends:
        posts = {branch.piece.place.post, link.other.piece.place.post}
        far = link.other.piece.place if len(posts) > 1 else link.other.piece.place.stretch
        parts.append(Text(f"{branch.piece.place.stretch} joins {far}"))
    parts += [Text(f"{mark.name} crosses {mark.piece.place.stretch}") for mark in link.diamonds]
    return Text("; ").join(parts)
