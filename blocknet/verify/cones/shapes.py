"""The shape of a cut: all of it, up to its names. Cuts of one shape are searched once.

A search reads nothing but its cut, and the shape takes in every attribute of that by itself. Text
counts letter for letter unless `_NAMES` says that it is a name. So an attribute that is missing
there costs a search, and never a proof.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Final

from blocknet.apparatus.contact import Contact
from blocknet.apparatus.field import FieldSpec
from blocknet.apparatus.parts import (
    BoxSpec,
    ButtonLockSpec,
    KeyLockSpec,
    KeySpec,
    LeverSpec,
    WireSpec,
)
from blocknet.railway.track import Place, Stretch
from blocknet.verify.cones.cut import Site
from blocknet.verify.terms import Component, Hazard, Numbering, Transition

# The attributes that hold only names. Of a table it is the keys, and any tuples under them.
_NAMES: Final[dict[type, str]] = {
    Site: "name buttons loose unwatched leaky delicate",
    BoxSpec: "fields levers button_locks keys key_locks wires",
    FieldSpec: "name button follows holds proves holds_jointly locks_route button_lock lever_lock "
    "cam28 needs_at_rest",
    LeverSpec: "name needs routes conflicts bolts slotted",
    ButtonLockSpec: "name field",
    KeySpec: "name ring home",
    KeyLockSpec: "name key field opens needs through releases",
    WireSpec: "name field peer far_field",
    Contact: "part",
    Stretch: "name direction signal points trailed_from releases opposite crosses",
    Place: "post stretch",
    Component: "post name",
    Hazard: "post name",
    Transition: "post item",
}
_OWN_WORDS: Final = frozenset({"verb", "alarm", "kind"})  # in what a search finds


def shape(value: object, names: Numbering[str], is_name: bool = False) -> Hashable:
    """`value` with a number for each name."""
    if isinstance(value, str):
        # Other text is numbered too, in case it refers to something that has a name.
        return value and (names.number(value) if is_name else (value, names.number(value)))
    if value is None or isinstance(value, int | float):
        return value
    kind: type = type(value)
    if attributes := _attributes(kind):
        return tuple(shape(getattr(value, name), names, named) for name, named in attributes)
    if isinstance(value, Mapping):
        return tuple(
            (shape(key, names, is_name), shape(item, names, is_name and not isinstance(item, str)))
            for key, item in value.items()
        )
    if isinstance(value, frozenset | set):
        value = sorted(value)
    if isinstance(value, tuple | list):
        return tuple(shape(item, names, is_name) for item in value)
    raise TypeError(f"A {kind.__name__} has no shape.")


@cache
def _attributes(kind: type) -> tuple[tuple[str, bool], ...]:
    """All that a value of this type is made from, and whether each holds names."""
    given: tuple[str, ...] = getattr(kind, "_fields", ())
    if is_dataclass(kind):
        given = tuple(field.name for field in fields(kind) if field.init)
    named = _NAMES.get(kind, "").split()
    return tuple((name, name in named) for name in given)


def renamed(value: object, names: Mapping[str, str]) -> object:
    """What was found in one cut, in the names of another that has its shape."""
    if isinstance(value, str):
        return names.get(value, value)
    if isinstance(value, tuple) and (named := getattr(value, "_fields", ())):
        make: Callable[..., object] = type(value)
        items = zip(named, value, strict=True)
        return make(*(item if n in _OWN_WORDS else renamed(item, names) for n, item in items))
    return tuple(renamed(item, names) for item in value) if isinstance(value, tuple) else value
