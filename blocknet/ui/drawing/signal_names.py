"""A signal's name stands where its trains wait, so it has to step aside for them."""

from collections.abc import Iterator, Set

from blocknet.layout.schematic.marks import Mark
from blocknet.layout.schematic.pieces import RIGHT
from blocknet.ui.drawing import palette
from blocknet.ui.drawing.backdrop import RAIL, Backdrop, Cell
from blocknet.ui.drawing.canvas import Canvas, width_of


def is_over_a_name(backdrop: Backdrop, row: int, left: int, right: int) -> bool:
    names = backdrop.names_on_track.values()
    return any(y == row and x <= right and left < x + width_of(text) for (x, y), text in names)


def clear_names(strip: Canvas, backdrop: Backdrop, trains: Set[Cell]) -> None:
    """Move each name that a train touches. With no room even for its number it is left out."""
    touched = []
    for mark, ((x, y), text) in backdrop.names_on_track.items() if trains else ():
        cells = {Cell(column, y) for column in range(x, x + width_of(text))}
        if cells & trains:
            touched.append(mark)
            for cell in cells - trains:
                strip.put(*cell, RAIL, palette.DIM)
    for mark in touched:
        for text in backdrop.labels(mark, mark.name):
            if free := next(_places(strip, backdrop, mark, width_of(text), trains), None):
                strip.put(*free, text, palette.TEXT)
                break


def _places(
    strip: Canvas, backdrop: Backdrop, mark: Mark, size: int, trains: Set[Cell]
) -> Iterator[Cell]:
    """Those that are free, the best first. The next row may be out of the picture."""
    (x, y), ahead = backdrop.signals[mark], 1 if mark.side == RIGHT else -1
    in_rear, in_front = (x - 1, x + 2)[::ahead]  # the cells on either side of its arm

    def start(near: int, towards: int) -> int:
        return near if towards > 0 else near - size + 1

    def beside(near: int, towards: int) -> Iterator[Cell]:
        for row in (y + ahead, y - ahead):
            left = start(near, towards)
            # Close to another signal of that row, it would be read as that one's name.
            arms = (at.x for at in backdrop.signals.values() if at.y == row)
            is_apart = not any(left - 4 < arm < left + size + 2 for arm in arms)
            if is_apart and strip.is_blank(left - 1, row, size + 2):
                yield Cell(left, row)

    def on_track(near: int, towards: int, margin: int = 1) -> Iterator[Cell]:
        if strip.holds(start(near, towards) - margin * (towards < 0), y, size + margin, RAIL):
            yield Cell(start(near, towards), y)

    behind = in_rear
    while strip.holds(behind, y, 1, RAIL):
        behind -= ahead
    while Cell(behind, y) in trains:
        behind -= ahead
    yield from on_track(behind - ahead, -ahead)
    yield from on_track(behind, -ahead)
    yield from beside(in_front - ahead, -ahead)
    yield from beside(in_rear, -ahead)
    yield from on_track(in_front, ahead)
    yield from beside(in_rear + ahead, ahead)
    yield from on_track(behind, -ahead, margin=0)
