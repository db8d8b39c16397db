"""The locks of a layout by name, and the layout with some of them taken out."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Final, NamedTuple

from blocknet.errors import BadInput, suggest
from blocknet.layout.load import from_sources, tables_of
from blocknet.layout.model import Layout, PostLayout
from blocknet.text import fold, plain

TomlTable = dict[str, Any]
TomlFiles = dict[str, TomlTable]  # by file name

# The name of a fitting → its settings, and what it is called in a sentence.
_FIELD_FITTINGS: Final = {
    "lever-lock": (("lever_lock",), "lever lock"),
    "button-lock": (("button_lock",), "mechanical button lock"),
    "lock-rod": (("holds", "holds_jointly"), "lock rod"),
    "push-rod": (("proves",), "extended push rod"),
    "full-pawl": (("full_pawl", "short_screw"), "full-blocking pawl"),
    "short-screw": (("short_screw",), "short screw"),
    "change-pawl": (("change_pawl",), "change pawl"),
    "cam28": (("cam28",), "cam 28"),
    "loop-contacts": (("loop_via",), "contacts in the loop"),
    "freeing-contacts": (("freed_via",), "contacts in the freeing current"),
    "rest-lock": (("needs_at_rest",), "lock to the fields at rest"),
}
_LEVER_FITTINGS: Final = {
    "arm-drop": (("arm_drop",), "arm-drop coupling"),
    "route-lock": (("routes",), "lock to the route handles"),
    "points-lock": (("points", "overrun", "needs", "to"), "hold on points and other levers"),
}
_KEY_LOCK_SETTINGS: Final = ("field", "opens", "needs")
_SYNONYMS: Final = {"armdropcoupling": "armdrop", "coupling": "armdrop", "holds": "lockrod"}


class Lock(NamedTuple):
    name: str
    words: str  # "the lever lock of A.exit"
    remove: Callable[[TomlFiles], None]
    is_alias: bool = False  # it can be named, but a summary would say it twice


def locks_of(layout: Layout) -> list[Lock]:
    tables = tables_of(layout)
    return [
        lock
        for post in layout.posts.values()
        for find in (_field_locks, _lever_locks, _whole_parts)
        for lock in find(post, tables[f"{post.name}.toml"])
    ]


def find_lock(layout: Layout, word: str) -> Lock:
    """The lock that `word` names, in any case and punctuation; the post may go unsaid if clear."""
    locks, wanted = locks_of(layout), _bare(word)
    for synonym, meaning in _SYNONYMS.items():
        wanted = wanted.removesuffix(synonym) + meaning if wanted.endswith(synonym) else wanted
    for matches in (
        [lock for lock in locks if fold(lock.name) == fold(word)],
        [lock for lock in locks if _bare(lock.name) == wanted],
        [lock for lock in locks if _bare(lock.name.partition(".")[2]) == wanted],
    ):
        if len(matches) == 1:
            return matches[0]
    owned = [lock for lock in locks if wanted in _bare(lock.name)] if wanted else []
    owned = [lock for lock in owned if not lock.is_alias or len(owned) <= 6]
    missing = f"Layout {layout.name} has no one lock named '{plain(word[:80])}'."
    if owned:
        names = ", ".join(lock.name for lock in owned[:12])
        raise BadInput(f"{missing} Choose from {names}{', …' * (len(owned) > 12) or '.'}")
    remedy = suggest(word, (lock.name for lock in locks))
    raise BadInput(f"{missing} {remedy} `blocknet verify LAYOUT --list` names them all.")


def without(layout: Layout, locks: Iterable[Lock]) -> Layout:
    """The altered layout. Its `sources` are plain files that need no arrangement."""
    tables, words = tables_of(layout), []
    for lock in locks:
        lock.remove(tables)
        words.append(lock.words)
    heading = f"# Layout {plain(layout.name)} without {' and '.join(words)}.\n"
    return from_sources(layout.name, {file: heading + _toml(t) for file, t in tables.items()})


def _field_locks(post: PostLayout, file: TomlTable) -> Iterator[Lock]:
    for name, table in file["fields"].items():
        at = f"{post.name}.{name}"
        for fitting, (settings, words) in _FIELD_FITTINGS.items():
            if any(table.get(s) for s in (settings if fitting == "lock-rod" else settings[:1])):
                remove = partial(_unset, post.name, "fields", name, settings)
                # These two are listed under their lever, unless they serve several.
                is_alias = fitting.endswith("-lock") and len(table[settings[0]]) == 1
                yield Lock(f"{at}.{fitting}", f"the {words} of {at}", remove, is_alias)


def _lever_locks(post: PostLayout, file: TomlTable) -> Iterator[Lock]:
    for name, table in file["levers"].items():
        at = f"{post.name}.{name}"
        for fitting in ("lever-lock", "button-lock"):
            (setting,), words = _FIELD_FITTINGS[fitting]
            if any(name in field.get(setting, ()) for field in file["fields"].values()):
                remove = partial(_strike, post.name, name, (setting,))
                yield Lock(f"{at}.{fitting}", f"the {words} of {at}", remove)
        for fitting, (settings, words) in _LEVER_FITTINGS.items():
            if any(map(table.get, settings)):
                remove = partial(_without_fitting, post, name, settings)
                yield Lock(f"{at}.{fitting}", f"the {words} of {at}", remove)
        if set(post.box.levers[name].conflicts) - {post.box.levers[name].other_way}:
            remove = partial(_without_conflicts, post.name, name)
            yield Lock(
                f"{at}.conflicts", f"the conflicts of {at}", remove, "conflicts" not in table
            )
        if post.box.levers[name].bolts:
            yield Lock(
                at,
                f"the bolt {at}",
                partial(_unset, post.name, "levers", name, ("bolts", "slotted")),
            )


def _whole_parts(post: PostLayout, file: TomlTable) -> Iterator[Lock]:
    at = post.name
    for name, lock in post.box.button_locks.items():
        remove = partial(_delete, at, "button_locks", name)
        words = f"the electric button lock {at}.{name}"
        yield Lock(f"{at}.{name}", words, remove)
        if lock.field:
            yield Lock(f"{at}.{lock.field}.electric-button-lock", words, remove, True)
            if not post.box.fields[lock.field].button_lock:
                yield Lock(f"{at}.{lock.field}.button-lock", words, remove, True)
    for name, field in post.box.fields.items():
        wires = post.box.wiring.wires.get(name, [])
        words = f"the {'route ' * bool(field.locks_route)}field {at}.{name}"
        words += "".join(f" and its partner {wire.peer}.{wire.far_field}" for wire in wires)
        is_second = any((wire.peer, wire.far_field) < (at, name) for wire in wires)
        yield Lock(f"{at}.{name}", words, partial(_delete, at, "fields", name), is_second)
    for name, table in file["key_locks"].items():
        if any(map(table.get, _KEY_LOCK_SETTINGS)):
            remove = partial(_unset, at, "key_locks", name, _KEY_LOCK_SETTINGS)
            yield Lock(f"{at}.{name}", f"the locking of {at}.{name}", remove)


def _unset(post: str, section: str, name: str, settings: Iterable[str], tables: TomlFiles) -> None:
    for setting in settings:
        tables[f"{post}.toml"][section].get(name, {}).pop(setting, None)


def _without_fitting(
    post: PostLayout, name: str, settings: tuple[str, ...], tables: TomlFiles
) -> None:
    """A handle finds its points by way of its signal, so they are written out first."""
    levers = tables[f"{post.name}.toml"]["levers"]
    for handle in post.box.levers[name].routes if "routes" in settings else ():
        if levers[handle].get("to"):
            _unset(post.name, "levers", handle, ("to", "points", "overrun"), tables)
            levers[handle]["needs"] = dict(post.box.levers[handle].needs)
    _unset(post.name, "levers", name, settings, tables)


def _without_conflicts(post: str, name: str, tables: TomlFiles) -> None:
    _unset(post, "levers", name, ["conflicts"], tables)
    _strike(post, name, ["conflicts"], tables)


def _parts(post: str, tables: TomlFiles) -> Iterator[TomlTable]:
    for section in tables[f"{post}.toml"].values():
        yield from section.values() if isinstance(section, dict) else ()


def _strike(post: str, name: str, settings: Iterable[str], tables: TomlFiles) -> None:
    """Take a name out of every list that these settings hold."""
    for table in _parts(post, tables):
        for setting in settings:
            if isinstance(table.get(setting), list):
                table[setting] = [item for item in table[setting] if name not in _named(item)]


def _named(item: str | list[str]) -> list[str]:
    """The parts that a name, a contact or a pair of fields refers to."""
    return item.split()[:1] if isinstance(item, str) else list(item)


def _delete(post: str, section: str, name: str, tables: TomlFiles) -> None:
    file = tables[f"{post}.toml"]
    table = file[section].pop(name, None)
    if table is None:
        return
    _strike(
        post,
        name,
        ("button_with", "releases", "up_releases", "fed_by", "loop_via", "through"),
        tables,
    )
    _strike(post, name, ("freed_via", "needs_at_rest"), tables)
    for lock in file["key_locks"].values():
        if lock.get("field") == name:
            del lock["field"]
    over = [("button_locks", n) for n, t in file["button_locks"].items() if t.get("field") == name]
    over += [("fields", n) for n, t in file["fields"].items() if t.get("follows") == [name]]
    _strike(post, name, ["follows"], tables)
    for part in over:
        _delete(post, *part, tables)
    for partner in table.get("partner", ()):
        peer, _, far_name = partner.partition(".")
        _delete(peer, "fields", far_name, tables)


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", fold(name))


def _toml(file: TomlTable) -> str:
    lines = [_setting(*item) for item in file.items() if not isinstance(item[1], dict)]
    for section, table in file.items():
        if isinstance(table, dict) and table:
            lines += ["", f"[{section}]", *(_setting(*item) for item in table.items())]
    return "\n".join(lines) + "\n"


def _setting(key: str, value: object) -> str:
    key = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)
    if isinstance(value, dict):
        return f"{key} = {{ {', '.join(_setting(*item) for item in value.items())} }}"
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"
