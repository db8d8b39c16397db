"""The block diagram: each circuit between two posts, with its fields as they stand at rest."""

from collections.abc import Iterator
from typing import Final

from rich.table import Table
from rich.text import Text

from blocknet.apparatus.field import FieldSpec, at_rest, colour
from blocknet.apparatus.parts import WireSpec
from blocknet.layout.model import Layout

LEGEND: Final = "═══ line block   ─── station block   ▶ the free field frees the blocked one"
_PLATES: Final = {
    "white": "black on white",
    "red": "bright_white on red",
    "green": "black on green",
}
_WIRE_CELLS: Final = 9


def window(field: FieldSpec) -> Text:
    shows = colour(field, at_rest(field))
    return Text.assemble("[", (f"{shows:^5}", _PLATES[shows]), "]")


def block_diagram(layout: Layout) -> Iterator[Table]:
    for near, far in layout.links:
        box, far_box = layout.posts[near].box, layout.posts[far].box
        grid = Table.grid(expand=True, padding=(0, 1))
        grid.add_column(justify="right", ratio=1, overflow="fold")
        grid.add_column(no_wrap=True)
        grid.add_column(ratio=1, overflow="fold")
        bell = Text(f"{' bell and telephone ':·^41}", "dim")
        grid.add_row(Text(near, "bold blue"), bell, Text(far, "bold blue"))
        for wire in box.wires.values():
            if wire.peer == far:
                left, right = box.fields[wire.field], far_box.fields[wire.far_field]
                grid.add_row(Text(left.name), _circuit(left, wire, right), Text(right.name))
        yield grid


def _circuit(left: FieldSpec, wire: WireSpec, right: FieldSpec) -> Text:
    states = [at_rest(field).word for field in (left, right)]
    arrow = "" if states[0] == states[1] else "▶" if right.blocked_at_rest else "◀"
    words = f"{arrow} earth" if wire.earthed else arrow
    line = words.center(_WIRE_CELLS, "═" if wire.line_block else "─")
    return Text.assemble(
        (f" {states[0]:>7} ", "dim"),
        window(left),
        line,
        window(right),
        (f" {states[1]:<7} ", "dim"),
    )
