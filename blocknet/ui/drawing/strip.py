"""The track strip: signals, points and trains on their backdrop, from one post or from above."""

from collections.abc import Iterator, Mapping
from typing import Final

from blocknet.apparatus.parts import Lever
from blocknet.layout.model import Layout
from blocknet.layout.schematic.marks import CrossLink, Kind, Mark
from blocknet.layout.schematic.pieces import RIGHT
from blocknet.post.machine import Post
from blocknet.railway.running import STAND_OFF_M, Running
from blocknet.railway.track import Place
from blocknet.ui.drawing import palette
from blocknet.ui.drawing.backdrop import RAIL, USUAL, Backdrop, Cell, backdrop_for, rows_for
from blocknet.ui.drawing.canvas import Canvas, width_of
from blocknet.ui.drawing.lanes import lanes_for
from blocknet.ui.drawing.signal_names import clear_names, is_over_a_name

_ARMS: Final = {  # on and off, each for up and for down trains
    Kind.SIGNAL: (("■┥", "┝■"), ("◀╲", "╱▶")),
    Kind.DISTANT: (("◆(", ")◆"), ("◁(", ")▷")),
    Kind.SHUNT_SIGNAL: (("▪:", ":▪"), ("◃:", ":▹")),
}
_Point = tuple[Place, float]  # so many metres into a stretch


def draw_strip(
    layout: Layout,
    posts: Mapping[str, Post],
    width: int,
    own: str = "",
    room: int = USUAL,
    numbers: Mapping[str, int] | None = None,
) -> "Strip":
    """What `posts` know of the track around `own`, or of the whole line if that is empty.

    It is wider than asked if it has to be: see `viewport`. `numbers` are those of own's levers.
    """
    lanes = lanes_for(layout, own, width)
    return Strip(backdrop_for(lanes, room, tuple((numbers or {}).items())), posts)


def strip_height(layout: Layout, width: int, own: str = "", room: int = USUAL) -> int:
    return rows_for(lanes_for(layout, own, width), room)[-1]


class Strip(Canvas):
    def __init__(self, backdrop: Backdrop, posts: Mapping[str, Post]) -> None:
        super().__init__(backdrop.canvas.width, backdrop.canvas.height)
        self.backdrop, self._lanes, self._posts = backdrop, backdrop.lanes, posts
        self.paste(backdrop.canvas, 0, 0)
        for link in self._lanes.schematic.links:
            self._points(link)
        for mark, cell in backdrop.points_labels.items():
            lever = self._lever(mark, mark.piece.stretch.points)
            if lever and lever.travel:
                self.put(*cell, "/" if lever.travel == 100 else "╳", palette.AMBER, bold=True)
        for mark, cell in backdrop.signals.items():
            self._signal(mark, cell)
        self._under_trains: set[Cell] = set()
        self._trains()
        clear_names(self, backdrop, self._under_trains)

    def cell_of(self, post: str, *levers: str) -> Cell:
        """Where the first of a post's levers that is on the track is, or else the post."""
        cells = {
            link.one.piece.stretch.points: self.backdrop.cell(link.one)
            for link in self._lanes.schematic.links
            if link.one.piece.place.post == post and link.one.kind == Kind.BRANCH
        }
        signals = self.backdrop.signals.items()
        cells |= {mark.name: cell for mark, cell in signals if mark.piece.place.post == post}
        middle = self.backdrop.posts.get(post, Cell(self.width // 2, self.height // 2))
        return next((cells[lever] for lever in levers if lever and lever in cells), middle)

    def _lever(self, mark: Mark, name: str) -> Lever | None:
        post = self._posts.get(mark.piece.place.post)
        return post.box.levers.get(name) if post else None

    def _points(self, link: CrossLink) -> None:
        """The leg that the points lie for is whole. The other is thin, or has a gap."""
        branch = link.one
        lever = self._lever(branch, branch.piece.stretch.points)
        if lever is None or branch.kind != Kind.BRANCH or not branch.leg.lie:
            return
        (x, y), far_y = self.backdrop.cell(branch), self.backdrop.cell(link.other).y
        is_set, falls = lever.word == branch.leg.lie, far_y > y
        ink = palette.TEXT if is_set else palette.FAINT
        diamonds = [self.backdrop.cell(mark).y for mark in link.diamonds]
        for row in range(min(y, far_y) + 1, max(y, far_y)):
            shapes = "┿╋" if row in diamonds else "│┃"
            self.put(x, row, shapes[is_set], palette.DIM if row in diamonds and not is_set else ink)
        corners = ("╰╯", "┗┛") if falls else ("╭╮", "┏┓")
        self.put(x, far_y, corners[is_set][link.other.side], ink)
        if lever.travel % 100:
            self.put(x, y, "╳", palette.AMBER, bold=True)
        elif not is_set:
            self.put(x, y, "┯" if falls else "┷", palette.DIM)
        else:
            self.put(x, y, ("┏┓" if falls else "┗┛")[branch.side], ink)
            heel = x + (1 if branch.side == RIGHT else -1)
            if self.backdrop.holds(heel, y, 1, RAIL):
                self.put(heel, y, " ")

    def _signal(self, mark: Mark, cell: Cell) -> None:
        if lever := self._lever(mark, mark.name):
            on = palette.AMBER if mark.kind == Kind.DISTANT else palette.BRIGHT_RED
            arm = _ARMS[mark.kind][lever.clear][mark.side]
            self.put(*cell, arm, palette.GREEN if lever.clear else on, bold=True)

    def _trains(self) -> None:
        drawn = set()
        for post in self._posts.values():
            for number, running in post.territory.trains.items():
                train, points = running.train, list(_under(post, running))
                if self._train(number, points, train.lamp, train.mishap == "wrecked"):
                    drawn.add(number)
        stretches = self._lanes.layout.network.stretches
        for post in self._posts.values():
            for seen in post.trains_in_sight():
                place = Place(*seen.stretch.partition(".")[::2])
                if place in stretches and seen.number not in drawn:
                    # A neighbour tells only which stretch a train is on.
                    share = 1 if seen.waiting else 0.5 if seen.stretch == seen.tail_stretch else 0.1
                    drawn.add(seen.number)
                    along_m = share * (stretches[place].length_m - STAND_OFF_M)
                    self._train(seen.number, [(place, along_m)], None, False)

    def _train(self, number: str, points: list[_Point], lamp: bool | None, wrecked: bool) -> bool:
        """In the lane of its head, as far back as it lies in that lane. False if out of sight."""
        found = [(*at, point[0]) for point in points if (at := self._lanes.find(*point))]
        if not found:
            return False
        (head, mark, place), run_of = found[0], self._lanes.schematic.run_of
        side = mark.piece.side_ahead(self._lanes.layout.network.stretches[place])
        in_lane = [x for x, other, _ in found if run_of[other] == run_of[mark]]
        # Where a ring is cut open, the rest of it may lie at the far end of the lane.
        tail = [x for x in in_lane if (x <= head if side == RIGHT else x >= head)][-1]
        y, is_on_one_piece = self.backdrop.cell(mark).y, all(at == place for at, _ in points)
        if is_on_one_piece and is_over_a_name(self.backdrop, y, *sorted((head, tail))):
            tail = head  # to leave room for that; where its tail is matters only at a joint
        body = number.center(abs(head - tail) - 1)
        size = width_of(body)
        head = max(head, size + 1) if side == RIGHT else min(head, self.width - size - 2)
        colour = palette.BRIGHT_RED if wrecked else palette.DIM if lamp is None else palette.AMBER
        x = head - size if side == RIGHT else head + 1
        self.put(x, y, body, palette.INK, colour, bold=True)
        self.put(head, y, "╳" if wrecked else "◀▶"[side], colour, palette.WALL)
        if lamp is not None:
            shape, ink = ("●", palette.BRIGHT_RED) if lamp else ("○", palette.DIM)
            self.put(x - 1 if side == RIGHT else x + size, y, shape, ink, palette.WALL)
        ends = (
            (x - (lamp is not None), head) if side == RIGHT else (head, x + size - (lamp is None))
        )
        self._under_trains.update(Cell(column, y) for column in range(ends[0], ends[1] + 1))
        self.spot(x - 1, y, size + 2, 1, "train", number)
        return True


def _under(post: Post, running: Running) -> Iterator[_Point]:
    """From head to tail, where a train begins and ends on each stretch."""
    track = post.territory.track
    if running.onward:
        yield running.onward, running.head_m - running.end_m(track)
        yield running.onward, 0.0
    for name, (tail_m, head_m) in reversed(running.spans(track).items()):
        yield Place(post.name, name), head_m
        yield Place(post.name, name), tail_m
