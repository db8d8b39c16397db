"""The whole sheet that `blocknet show` prints."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from blocknet.layout.model import Layout, PostLayout
from blocknet.layout.show import block, keys, locking, track
from blocknet.layout.show.locking import Row
from blocknet.text import plain

_BLANK = Text()


def sheet(layout: Layout, console: Console) -> Iterator[RenderableType]:
    profile = next(iter(layout.posts.values())).box.profile
    yield Text.assemble((plain(layout.name), "bold"), f": {layout.title}" if layout.title else "")
    yield Text(f"{profile.name.capitalize()} figures, {profile.normal_hz:g} Hz.", "dim")
    codes = ", ".join(f"{meaning} {code}" for meaning, code in layout.bells.items())
    yield Text(f"Bell codes: {codes}.", "dim")

    yield from _heading("Track diagram", console)
    if any(post.track for post in layout.posts.values()):
        yield from track.track_diagram(layout, console)
        yield from (_BLANK, Text(track.LEGEND, "dim", justify="center"))
    else:
        yield Text("This layout has no track.")

    yield from _heading("Block diagram", console)
    for grid in block.block_diagram(layout):
        yield from (grid, _BLANK)
    yield Text(block.LEGEND, "dim", justify="center") if layout.links else Text("No circuits.")

    yield from _heading("Locking table", console)
    for heading, post in _alike(layout, lambda p: (*locking.lever_rows(p), *locking.field_rows(p))):
        yield heading
        yield from _table(locking.LEVER_COLUMNS, locking.lever_rows(post))
        yield from _table(locking.FIELD_COLUMNS, locking.field_rows(post))

    yield from _heading("Key table", console)
    for heading, post in _alike(layout, lambda post: tuple(keys.key_rows(post))):
        yield heading
        yield from _table(keys.KEY_COLUMNS, keys.key_rows(post))
        for steps in keys.chains(post.box):
            yield Padding(Text("Chain: " + "\n     → ".join(steps)), (0, 1))
    if not any(post.box.keys for post in layout.posts.values()):
        yield Text("This layout has no keys.")


def _heading(words: str, console: Console) -> Iterator[Text]:
    yield from (_BLANK, Text(f"━━ {words} ".ljust(console.width, "━"), "bold"), _BLANK)


def _alike(
    layout: Layout, rows: Callable[[PostLayout], tuple[Row, ...]]
) -> Iterator[tuple[Text, PostLayout]]:
    """Posts with the same table share it, so that a long line stays short."""
    alike: dict[tuple[Row, ...], list[PostLayout]] = {}
    for post in layout.posts.values():
        alike.setdefault(rows(post), []).append(post)
    alike.pop((), None)
    for index, posts in enumerate(alike.values()):
        names = ", ".join(post.name for post in posts)
        titles = {post.title for post in posts}
        title = f" · {posts[0].title}" if len(titles) == 1 and posts[0].title else ""
        yield Text.assemble("\n" * bool(index), (names, "bold blue"), title), posts[0]


def _table(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[Table]:
    table = Table(box=box.ROUNDED, expand=True, show_lines=True, border_style="dim")
    for column in columns:
        table.add_column(column, overflow="fold")
    for (name, *remarks), *cells in rows:
        first = Text.assemble((name, "bold"), *((f"\n{remark}", "dim") for remark in remarks))
        table.add_row(first, *(Text("\n".join(cell)) for cell in cells))
    if table.rows:
        yield table
