"""The circuits between posts: partners, their states at rest, earths and currents."""

from collections.abc import Iterator

from blocknet.apparatus.box import Box
from blocknet.apparatus.circuits import Circuits
from blocknet.apparatus.field import SURE_MA
from blocknet.apparatus.parts import BoxSpec
from blocknet.layout.fitting.finding import Finding
from blocknet.layout.model import Layout, PostLayout
from blocknet.layout.schema import Bells, PostFile


def findings(file: PostFile, post: PostLayout, layout: Layout) -> Iterator[Finding]:
    for field in file.fields.values():
        if field.kind == "ac" and not (field.partner or field.follows):
            text = f'{field.name} has no partner, so nothing frees it. Add partner = "POST.FIELD".'
            yield Finding(field.origin, "F1", text)
    if not post.neighbours and len(layout.posts) > 1:
        text = f"No wire, track or bell joins {post.name} to another post. Join it, or take it out."
        yield Finding(file.origin, "line", text)
    yield from _pairs_at_rest(file, post, layout)
    yield from _earths(file, post)
    yield from _currents(file, post.box)


def _pairs_at_rest(file: PostFile, post: PostLayout, layout: Layout) -> Iterator[Finding]:
    def can_be_freed(box: BoxSpec, field: str) -> bool:
        wires = (wire for wire in box.wires.values() if wire.field == field)
        return any(not layout.posts[w.peer].box.fields[w.far_field].blocked_at_rest for w in wires)

    for wire in post.box.wires.values():
        field, far_box = file.fields[wire.field], layout.posts[wire.peer].box
        blocked = field.at_rest == "blocked"
        if post.name > wire.peer or blocked != far_box.fields[wire.far_field].blocked_at_rest:
            continue
        pair = f"{post.name}.{field.name} and {wire.peer}.{wire.far_field}"
        if not blocked:
            text = f'{pair} are both free at rest. Give one of them at_rest = "blocked".'
            yield Finding(field.where("at_rest"), "F1", text)
        elif not (can_be_freed(post.box, field.name) and can_be_freed(far_box, wire.far_field)):
            text = f"{pair} are both blocked at rest, so neither can free the other. Free one."
            yield Finding(field.where("at_rest"), "F1", text)


def _earths(file: PostFile, post: PostLayout) -> Iterator[Finding]:
    wires = post.box.wires.values()
    line = next((wire for wire in wires if wire.line_block), None)
    for wire in wires:
        field = file.fields[wire.field]
        if wire.line_block and field.earthed:
            text = f"{field.name} is line block, which must be free of earth. Remove earthed."
            yield Finding(field.where("earthed"), "C7", text)
        elif line and wire.earthed and not wire.line_block and not post.second_inductor:
            text = (
                f"One inductor at {post.name} feeds both the earthed circuit of {field.name} and "
                f"the line block of {line.field}. Add second_inductor = true, or remove the earth."
            )
            yield Finding(field.where("earthed"), "C7", text)


def _currents(file: PostFile, box: BoxSpec) -> Iterator[Finding]:
    circuits = Circuits(Box(box))
    for name, spec in box.fields.items():
        if spec.button[0] == name and circuits.wires_of(*spec.button):
            current = circuits.half_wave(name, 1, box.profile.normal_hz, missed=True)
            if not current.why_not and current.current_ma < SURE_MA:
                text = (
                    f"A stroke of {name} drives {current.current_ma:.0f} mA, and a field needs "
                    f"{SURE_MA:.0f}. Lower line_ohm, raise volts, or put fewer fields in its loop."
                )
                yield Finding(file.fields[name].origin, "C4", text)


def bell_findings(bells: Bells) -> Iterator[Finding]:
    meanings: dict[str, str] = {}
    for meaning in bells.settings:
        code = getattr(bells, meaning)
        if (first := meanings.setdefault(code, meaning)) != meaning:
            text = f"The bell code {code} means both {first} and {meaning}. Change one."
            yield Finding(bells.where(meaning if meaning in bells.values else first), "C6", text)
