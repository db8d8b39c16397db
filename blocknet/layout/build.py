"""From checked files to specs: what the files leave implied is worked out here."""

from collections.abc import Mapping
from dataclasses import replace
from graphlib import TopologicalSorter

from blocknet.apparatus.contact import Contact
from blocknet.apparatus.field import FieldSpec
from blocknet.apparatus.inductor import PROFILES
from blocknet.apparatus.parts import (
    NORMAL,
    BoxSpec,
    ButtonLockSpec,
    KeyLockSpec,
    KeySpec,
    LeverSpec,
    WireSpec,
)
from blocknet.layout.model import Layout, PostLayout
from blocknet.layout.schema import LineFile, PostFile
from blocknet.railway.track import Place, Stretch

Posts = Mapping[str, PostFile]


def build(name: str, line: LineFile, posts: Posts, sources: Mapping[str, str]) -> Layout:
    track = _track(posts)
    boxes = {post: _box(line, posts, post) for post in posts}
    near = {post: set(file.neighbours) for post, file in posts.items()}
    for post, box in boxes.items():
        near[post].update(wire.peer for wire in box.wires.values())
        for stretch in track[post].values():
            near[post].update(to.post for to in (stretch.to, stretch.to_reversed) if to)
    layouts = {
        post: PostLayout(
            post,
            file.title,
            boxes[post],
            track[post],
            tuple(p for p in posts if p != post and (p in near[post] or post in near[p])),
            file.second_inductor,
        )
        for post, file in posts.items()
    }
    return Layout(name, line.title, layouts, line.bells.model_dump(), dict(sources))


def _box(line: LineFile, posts: Posts, post: str) -> BoxSpec:
    file = posts[post]
    return BoxSpec(
        fields={
            name: replace(_field(file, name), teeth_per_cycle=line.teeth_per_cycle)
            for name in file.fields
        },
        levers={name: _lever(file, name) for name in file.levers},
        button_locks={
            name: ButtonLockSpec(
                name, lock.label, lock.field, _contacts(lock.fed_by), lock.at_rest == "released"
            )
            for name, lock in file.button_locks.items()
        },
        keys={
            name: KeySpec(name, _group(name, {k: t.ring for k, t in file.keys.items()}), key.home)
            for name, key in file.keys.items()
        },
        key_locks={name: _key_lock(file, name) for name in file.key_locks},
        wires={wire.name: wire for name in file.fields for wire in _wires(line, posts, post, name)},
        profile=replace(
            PROFILES[line.profile],
            volts=line.volts,
            miss_above=line.miss_above,
            volts_rise=line.volts_rise,
            miss_together=line.miss_together,
        ),
    )


def _group(name: str, links: Mapping[str, list[str]]) -> tuple[str, ...]:
    """The others that are joined to `name`, directly or not, whichever of two names the other."""
    group, pending = {name}, [name]
    while pending:
        member = pending.pop()
        joined = {n for n, named in links.items() if member in named or n in links[member]}
        pending += joined - group
        group |= joined
    return tuple(other for other in links if other in group and other != name)


def _contacts(words: list[str]) -> tuple[Contact, ...]:
    return tuple(Contact(*contact.split()) for contact in words)


def _field(file: PostFile, name: str) -> FieldSpec:
    table = file.fields[name]
    shared = {name, *_group(name, {n: field.button_with for n, field in file.fields.items()})}
    leaders = [other for other in file.fields if other in shared]
    followers = [other for other, field in file.fields.items() if shared & set(field.follows)]
    # D1: a DC field shows red when free. An AC field's colours are the layout's choice (F10).
    free = table.free or ("red" if table.kind == "dc" or table.blocked == "white" else "white")
    blocked = table.blocked or ("red" if free == "white" else "white")
    return FieldSpec(
        name,
        blocked_at_rest=table.at_rest == "blocked",
        colours=(free, blocked),
        button=(*leaders, *followers),
        follows=tuple(table.follows),
        holds=table.holds | ({table.cam28: "reversed"} if table.cam28 else {}),
        proves=table.proves,
        holds_jointly=tuple(table.holds_jointly),
        locks_route=tuple(table.locks_route),
        button_lock=tuple(table.button_lock),
        lever_lock=tuple(table.lever_lock),
        loop_via=_contacts(table.loop_via),
        fed_by=_contacts(table.fed_by),
        defects=tuple(sorted(table.defects)),
        **table.model_dump(
            include={
                *("kind", "label", "on_top", "locks_at", "frees_at", "contacts", "cam28"),
                *("full_pawl", "short_screw", "change_pawl", "old_pawl", "old_winding"),
                "raises_flap",
            }
        ),
    )


def _lever(file: PostFile, name: str) -> LeverSpec:
    table = file.levers[name]
    needs: dict[str, str] = {**table.points, **table.overrun}
    for bolt_name, bolt in file.levers.items():
        # L3: points that the route runs over are bolted. L6: so are the others on that bolt.
        if any(bolt.bolts.get(p) in (lie, "either") for p, lie in table.points.items()):
            needs |= {points: needs.get(points, NORMAL) for points in bolt.bolts}
            needs[bolt_name] = bolt.shot
    conflicts = (n for n, t in file.levers.items() if n in table.conflicts or name in t.conflicts)
    return LeverSpec(
        name,
        table.kind,
        table.label,
        has_arm=table.kind == "signal" or table.electric_signal,
        arm_drop=table.arm_drop,
        needs=needs | table.needs,
        routes=tuple(table.routes),
        conflicts=tuple(conflicts),
        bolts=table.bolts,
        shot=table.shot,
        slotted=tuple(table.slotted),
    )


def _key_lock(file: PostFile, name: str) -> KeyLockSpec:
    table = file.key_locks[name]
    return KeyLockSpec(
        name,
        table.key,
        table.label,
        table.field,
        opens=tuple(table.opens),
        needs=tuple(table.needs),
        contacts=table.contacts,
        through=tuple(table.through),
        releases=tuple(table.releases),
        relay=table.relay,
        fed_by=_contacts(table.fed_by),
    )


def _wires(line: LineFile, posts: Posts, post: str, name: str) -> list[WireSpec]:
    table = posts[post].fields[name]
    wires = []
    for partner in [table.partner] if isinstance(table.partner, str) else table.partner:
        peer, far_name = partner.split(".", 1)
        far = posts[peer].fields
        in_series = [far[far_name], *(field for field in far.values() if far_name in field.follows)]
        wires.append(
            WireSpec(
                "~".join(sorted((f"{post}.{name}", partner))),
                name,
                peer,
                far_name,
                tuple(field.old_winding for field in in_series),
                line.line_ohm,
                table.line_block or far[far_name].line_block,
                table.earthed or far[far_name].earthed,
            )
        )
    return wires


def _place(post: str, word: str) -> Place | None:
    if not word:
        return None
    return Place(*word.split(".", 1)) if "." in word else Place(post, word)


def _track(posts: Posts) -> dict[str, dict[str, Stretch]]:
    stretches = {
        Place(post, name): Stretch(
            name,
            to=_place(post, table.to),
            to_reversed=_place(post, table.to_reversed),
            releases=tuple(table.releases),
            first_axle=table.axle == "first",
            **table.model_dump(exclude={"to", "to_reversed", "releases", "axle"}),
        )
        for post, file in posts.items()
        for name, table in file.track.items()
    }
    behind: dict[Place, list[Place]] = {place: [] for place in stretches}
    for place, stretch in stretches.items():
        for onward in filter(None, (stretch.to, stretch.to_reversed)):
            behind[onward].append(place)
    for place in TopologicalSorter(behind).static_order():
        ends_m = (stretches[rear].from_m + stretches[rear].length_m for rear in behind[place])
        stretches[place] = replace(
            stretches[place],
            from_m=max(ends_m, default=0.0),
            enters=_section_ahead(stretches, place) if stretches[place].signal else None,
        )
    track: dict[str, dict[str, Stretch]] = {post: {} for post in posts}
    for place, stretch in stretches.items():
        track[place.post][place.stretch] = stretch
    return track


def _section_ahead(stretches: Mapping[Place, Stretch], signal_at: Place) -> Place | None:
    """The next post's stretch that ends the block section beyond this signal."""
    place = stretches[signal_at].to
    while place and place.post == signal_at.post and not stretches[place].signal:
        place = stretches[place].to
    return place if place and place.post != signal_at.post and stretches[place].section else None
