"""The depths to which a search presses a button (F15, F16).

A *delicate* button is held at every depth at which it does anything. Any other is pressed right
down, or else *dabbed*: pressed past the first notches and let go at once. docs/verify.md says why
that loses nothing.
"""

from collections.abc import Callable, Collection
from typing import Final

from blocknet.apparatus.field import TEETH
from blocknet.apparatus.parts import BoxSpec
from blocknet.apparatus.stroke import (
    BUTTON_NOTCHES,
    RIGHT_DOWN,
    ROD_NOTCHES,
    SOUND,
    order_of,
)

HALF_PRESS: Final = 50  # past the first notch of each pawl
_TOUCH: Final = 10  # short of everything


def dabs(box: BoxSpec, fields: tuple[str, ...]) -> tuple[int, ...]:
    """Without a lock or a route under it, a button left at a notch only holds things."""
    specs = [box.fields[name] for name in fields]
    depths = [HALF_PRESS] * any(spec.button_lock or spec.lever_lock for spec in specs)
    return (*depths, *[SOUND.frees_signal] * any(spec.locks_route for spec in specs))


def held_at(
    box: BoxSpec, button: str, defects: Callable[[str], Collection[str]]
) -> tuple[int, ...]:
    """The depths of a delicate button; none for any other."""
    fields = [box.fields[name] for name in box.fields[button].button]
    names = {field.name for field in fields}
    locks = {name for name, lock in box.button_locks.items() if lock.field in names}
    circuits = [(*f.fed_by, *f.loop_via, *f.freed_via) for f in box.fields.values()]
    circuits += [lock.fed_by for lock in box.button_locks.values()]
    circuits += [lock.fed_by for lock in box.key_locks.values()]
    wired = {when for circuit in circuits for part, when in circuit if part in names | locks}
    resets = bool(locks) or any(f.button_lock or f.lever_lock or f.cam28 for f in fields)
    has_dc = any(field.kind == "dc" for field in fields)
    # A field can come free with its axle still in front of the locking pawl.
    overlaps = any(f.kind == "ac" and f.locks_at <= TEETH - f.frees_at for f in fields)
    orders = {order_of(tuple(defects(name))) for name in names}
    if not (wired or (has_dc and resets) or overlaps or orders != {SOUND}):
        return ()
    change_pawl = any(field.change_pawl for field in fields)
    matters = {
        _TOUCH: True,
        BUTTON_NOTCHES[0]: True,
        ROD_NOTCHES[0]: change_pawl,
        BUTTON_NOTCHES[1]: "blocked" in wired,
        ROD_NOTCHES[1]: "blocked" in wired and change_pawl,
        SOUND.frees_signal: any(field.locks_route for field in fields),
        SOUND.resets_locks: resets,
        SOUND.passes_axle: has_dc or overlaps,
    }
    depths = {depth for depth, does in matters.items() if does}
    if orders != {SOUND}:
        depths |= {SOUND.closes_contact, *(d for order in orders for d in set(order) - set(SOUND))}
    return tuple(sorted(depths - {RIGHT_DOWN}))
