"""Small layouts, drawn at random from a seed.

| module   | draws                                         |
|----------|-----------------------------------------------|
| lines    | track, signals and the block that guards them |
| meetings | junctions, diamonds and two-way track         |
| rings    | circles and balloon loops                     |
| benches  | circuits without track                        |
| figures  | the settings of layout.toml and of fields     |

Then locks are left out and defects put in. Both lists come from the product, so that new kinds
are drawn by themselves.
"""

from contextlib import suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

from blocknet.apparatus.circuits import WIRE_DEFECTS
from blocknet.apparatus.field import DEFECTS
from blocknet.errors import BadInput
from blocknet.layout.load import from_sources, load_layout, tables_of
from blocknet.layout.model import Layout
from blocknet.post.commands import parse_command
from blocknet.verify.asking.locks import locks_of
from tests.soaks.random_layouts import benches, figures, lines, meetings, rings
from tests.soaks.random_layouts.sketch import Sketch, as_sources


class Fault(NamedTuple):
    post: str
    field: str
    kind: str


class Case(NamedTuple):
    layout: Layout
    faults: tuple[Fault, ...]  # set by an instructor before anything else

    @property
    def fault_lines(self):
        return [f"fault {kind} {post}.{field} &" for post, field, kind in self.faults]


def comes_round(seed):
    return seed % 4 == 3


def draw_case(seed):
    sketch, name = Sketch(Random(f"layout {seed}")), f"random-{seed}"
    is_bench = not comes_round(seed) and sketch.chance(0.3)
    if comes_round(seed):
        sketch.draw({rings.lay_circle: 3, rings.lay_balloon: 2})(sketch)
    else:
        _lay_out(sketch, is_bench)
    figures.vary_line(sketch, 0.6 if is_bench else 0.25)
    built = _load(sketch.tables())
    tables = tables_of(built)
    if sketch.twins and sketch.chance(0.7):
        faults = _draw_faults(sketch, built, tables, sketch.twins)  # and they differ in no more
    else:
        figures.vary_fields(sketch, tables, sketch.random.choice((0, 0.1, 0.4)))
        fields = [(name, field) for name, post in built.posts.items() for field in post.box.fields]
        faults = _draw_faults(sketch, built, tables, sketch.some(fields, {0: 5, 1: 3, 2: 2}))
        locks = [lock for lock in locks_of(built) if not lock.is_alias]
        for lock in sketch.some(locks, {0: 4, 1: 3, 2: 2, 4: 1}):
            lock.remove(tables)
    layout = from_sources(name, as_sources(tables))
    return Case(layout, tuple(fault for fault in faults if _fits(layout, fault)))


def _load(tables):
    """From a folder, for only there are the shipped arrangements to hand."""
    with TemporaryDirectory() as folder:
        for name, text in as_sources(tables).items():
            (Path(folder) / name).write_text(text, "utf-8")
        return load_layout(folder)


def _lay_out(sketch, is_bench):
    if not is_bench and sketch.chance(0.25):
        if sketch.chance(0.6):
            meetings.lay_single_line(sketch, "AB")
        else:
            meetings.lay_two_way_platform(sketch, "A")
        return
    posts = "ABCD"[: 2 if is_bench else sketch.draw({2: 12, 3: 7, 4: 1})]
    for post in posts:
        sketch.post(post)
    if is_bench:
        benches.lay_bench(sketch, *sketch.random.sample(posts, 2))
        return
    for direction in sketch.draw({("down",): 6, ("up",): 3, ("down", "up"): len(posts) == 2}):
        lines.lay_line(sketch, direction, posts if direction == "down" else posts[::-1])


def _draw_faults(sketch, layout, tables, fields):
    """Some defects are written into the files. The others are returned."""
    random, faults = sketch.random, []
    for post, field in fields:
        kinds = WIRE_DEFECTS if sketch.chance(0.4) else DEFECTS
        fitting = [Fault(post, field, kind) for kind in kinds]
        if fitting := [fault for fault in fitting if _fits(layout, fault)]:
            fault, table = random.choice(fitting), tables[f"{post}.toml"]["fields"][field]
            if fault.kind == "broken-spring":
                table["old_pawl"] = True
            if fault.kind in DEFECTS and sketch.chance(0.2):
                table["defects"] = [fault.kind]
            else:
                faults.append(fault)
    return faults


def _fits(layout, fault):
    with suppress(BadInput):
        return bool(parse_command(layout, fault.post, f"fault {fault.kind} {fault.field}"))
    return False
