"""`blocknet list`."""

from pathlib import Path


def listing() -> int:
    """List the layouts, lessons and scenarios that ship with blocknet."""
    from rich.console import Console
    from rich.table import Table

    from blocknet.layout.load import load_layout, shipped_layouts
    from blocknet.sim.shipped import shipped_scenarios

    groups: dict[str, list[tuple[str, str]]] = {"layouts": []}
    for layout in map(load_layout, shipped_layouts()):
        groups["layouts"].append((layout.name, f"{layout.title}: {', '.join(layout.posts)}"))
    for name, path in shipped_scenarios().items():
        groups.setdefault(name.partition("/")[0], []).append((path.stem, _first_comment(path)))
    width = max(len(name) for rows in groups.values() for name, _ in rows)
    console = Console(markup=False, highlight=False)
    for group, rows in groups.items():
        table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
        table.add_column(style="cyan", min_width=width, no_wrap=True)
        for row in rows:
            table.add_row(*row)
        console.print(group.capitalize(), style="bold")
        console.print(table, "")
    console.print("Try: blocknet play LAYOUT, blocknet play --lesson NAME, blocknet run NAME")
    return 0


def _first_comment(path: Path) -> str:
    first = path.read_text("utf-8").partition("\n")[0]
    return first.removeprefix("#").strip() if first.startswith("#") else ""
