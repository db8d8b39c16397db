"""The track diagram. The line runs down the page, so that any number of posts will fit.

Each direction is drawn in lanes, in its own running order, and the up line is then turned over.
"""

from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from typing import Final, NamedTuple

from rich.console import Console
from rich.text import Text

from blocknet.layout.model import Layout, PostLayout
from blocknet.railway.track import Place, Stretch

LEGEND: Final = "● signal   ╪ release rail   ◆ trains start   ▼ ▲ trains leave"
_STYLES: Final = {"●": "bold red", "╪": "bold yellow", "◆": "bold green"}
_MIRRORED: Final = str.maketrans("├┤╮╭╯╰", "┤├╭╮╰╯")
_UPSIDE_DOWN: Final = str.maketrans("╮╯┬┴▼", "╯╮┴┬▲")


class _Row(NamedTuple):
    lanes: str  # the main line first
    words: Text
    below: str  # the lanes as they run on after this row


class _Line:
    """One direction. Each lane is bound for a stretch that has not been drawn yet."""

    def __init__(self, direction: str) -> None:
        self.direction = direction
        self.lanes: list[Place | None] = []
        self.drawn: set[Place] = set()

    def running(self) -> str:
        return " ".join("│" if lane else " " for lane in self.lanes).rstrip()

    def rows(self, post: PostLayout) -> Iterator[_Row]:
        own = {name: s for name, s in post.track.items() if s.direction == self.direction}
        order = TopologicalSorter[str](dict.fromkeys(own, ()))
        for stretch in own.values():
            for onward in (stretch.to, stretch.to_reversed):
                if onward and onward.post == post.name:
                    order.add(onward.stretch, stretch.name)
        for name in order.static_order():
            yield from self._stretch(Place(post.name, name), own[name])

    def _stretch(self, place: Place, stretch: Stretch) -> Iterator[_Row]:
        self.drawn.add(place)
        lane, *others = [i for i, bound in enumerate(self.lanes) if bound == place] or [self._new()]
        self.lanes[lane] = place
        for other in others:
            self.lanes[other] = None
        if others or stretch.trailed_from:
            lies = ", ".join(f"{lie} from {rear}" for rear, lie in stretch.trailed_from.items())
            words = Text.assemble((stretch.points, "bold cyan"), f" {lies}" if lies else "")
            yield self._fork(lane, others, "╯", "┴", words)
        name = f"{stretch.name} (track {stretch.track})" if stretch.track else stretch.name
        words = Text(f"{name} {stretch.length_m:g} m", "dim")
        yield self._mark(lane, "◆" if stretch.entry else "│", words)
        if stretch.releases:
            axle = " by the first axle" if stretch.first_axle else ""
            yield self._mark(lane, "╪", Text(f"frees {', '.join(stretch.releases)}{axle}"))
        if stretch.signal:
            yield self._mark(lane, "●", Text(stretch.signal, "bold"))
        if stretch.to_reversed:
            branch = self._new(lane + 1)
            self.lanes[branch] = stretch.to_reversed
            leg = f" reversed for {stretch.to_reversed.stretch}"
            words = Text.assemble((stretch.points, "bold cyan"), leg)
            yield self._fork(lane, [branch], "╮", "┬", words)
            yield from self._lead(branch, stretch.to_reversed)
        yield from self._lead(lane, stretch.to)

    def _lead(self, lane: int, onward: Place | None) -> Iterator[_Row]:
        self.lanes[lane] = None if onward in self.drawn else onward
        if self.lanes[lane] is None:
            yield self._mark(lane, "▼", Text(f"to {onward}" if onward else "", "dim"))

    def _new(self, first: int = 0) -> int:
        if None not in self.lanes[first:]:
            self.lanes.append(None)
        return self.lanes.index(None, first)

    def _mark(self, lane: int, mark: str, words: Text) -> _Row:
        cells = list(self.running().ljust(2 * lane + 1))
        cells[2 * lane] = mark
        return _Row("".join(cells), words, self.running())

    def _fork(self, lane: int, others: list[int], last: str, middle: str, words: Text) -> _Row:
        end = 2 * max(others, default=lane)
        cells = list(self.running().ljust(end + 1))
        for column in range(2 * lane + 1, end):
            cells[column] = middle if column / 2 in others else "┼" if cells[column] != " " else "─"
        cells[end], cells[2 * lane] = last, "├"
        return _Row("".join(cells), words, self.running())


class _Side(NamedTuple):
    """What one direction has at one post, from the top of the page down."""

    above: str
    rows: list[_Row]

    def lines(self, console: Console, width: int, height: int = 0) -> list[tuple[str, Text]]:
        lines = []
        for row in self.rows:
            first, *rest = row.words.wrap(console, width, overflow="fold")
            lines += [(row.lanes, first), *((row.below, more) for more in rest)]
        below = self.rows[-1].below if self.rows else self.above
        return lines + [(below, Text())] * (height - len(lines))


def _sides(layout: Layout, direction: str) -> Mapping[str, _Side]:
    line, sides = _Line(direction), {}
    posts = list(layout.posts.values())
    for post in posts if direction == "down" else reversed(posts):
        before, rows = line.running(), list(line.rows(post))
        if direction == "down":
            sides[post.name] = _Side(before, rows)
        else:
            befores = [before, *(row.below for row in rows)]
            turned = [
                _Row(row.lanes.translate(_UPSIDE_DOWN), row.words, below)
                for row, below in zip(rows, befores, strict=False)
            ]
            sides[post.name] = _Side(line.running(), turned[::-1])
    return sides


def track_diagram(layout: Layout, console: Console) -> Iterator[Text]:
    down, up = _sides(layout, "down"), _sides(layout, "up")
    rows = [row for side in (*down.values(), *up.values()) for row in side.rows]
    lanes = max(len(row.lanes) for row in rows)
    width = max(12, (console.width - 2 * lanes - 7) // 2)

    def line(left: tuple[str, Text], right: tuple[str, Text]) -> Text:
        track = Text(f"{left[0][::-1].translate(_MIRRORED):>{lanes}}   {right[0]:<{lanes}}")
        for mark, style in _STYLES.items():
            track.highlight_words([mark], style)
        left[1].rstrip()
        return Text.assemble(" " * (width - left[1].cell_len), left[1], "  ", track, "  ", right[1])

    yield line(("▼", Text("down", "bold")), ("▲", Text("up", "bold")))
    for name, post in layout.posts.items():
        heading = Text.assemble((name, "bold blue"), f" · {post.title}" if post.title else "", " ")
        *overflow, heading = heading.wrap(console, width, overflow="fold")
        for words in overflow:
            words.truncate(width, pad=True)
            yield line((down[name].above, words), (up[name].above, Text()))
        heading.append("╌" * (width - heading.cell_len), "blue")
        yield line((down[name].above, heading), (up[name].above, Text("╌" * width, "blue")))
        height = max(len(side[name].lines(console, width)) for side in (down, up))
        left, right = (side[name].lines(console, width, height) for side in (down, up))
        yield from (line(*pair) for pair in zip(left, right, strict=True))
