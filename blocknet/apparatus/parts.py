"""Everything fitted in one post, and where each part stands.

Specs never change. States are small tuples, so a whole post is cheap to copy and to hash.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from dataclasses import field as default
from typing import Final, Literal, NamedTuple, Self

from blocknet.apparatus.contact import Contact
from blocknet.apparatus.field import DOWN, UP, Field, FieldSpec, at_rest
from blocknet.apparatus.inductor import PROFILES, Profile

NORMAL: Final = "normal"
REVERSED: Final = "reversed"
TRAVEL: Final = {NORMAL: 0, REVERSED: 100}
IN_HAND: Final = ""

LeverKind = Literal["signal", "points", "bolt", "handle", "hand", "barrier", "bridge"]


@dataclass(frozen=True, slots=True)
class LeverSpec:
    """A lever, a route handle, or points or a derailer worked by hand on the ground."""

    name: str
    kind: LeverKind
    label: str = ""
    has_arm: bool = False  # a signal lever, or a handle that works a signal electrically
    arm_drop: bool = False  # the train puts the arm back by itself
    needs: Mapping[str, str] = default(default_factory=dict)  # lever → position; then held
    routes: tuple[str, ...] = ()  # needs one of these handles turned, and then holds it
    conflicts: tuple[str, ...] = ()
    bolts: Mapping[str, str] = default(default_factory=dict)  # points → position, or "either"
    shot: str = REVERSED  # L5: where this lever stands with its bolts in
    slotted: tuple[str, ...] = ()  # L6: points that a route can hold alone


class Lever(NamedTuple):
    travel: int = 0  # per cent
    dropped: bool = False  # the arm has fallen off its coupling

    @property
    def word(self) -> str:
        return NORMAL if self.travel == 0 else REVERSED if self.travel == 100 else "part-way"

    @property
    def clear(self) -> bool:
        return self.travel == 100 and not self.dropped


@dataclass(frozen=True, slots=True)
class ButtonLockSpec:
    """An electric button lock: over `field`'s button, or alone with a handle of its own."""

    name: str
    label: str = ""
    field: str = ""
    fed_by: tuple[Contact, ...] = ()
    released_at_rest: bool = False  # in a normally closed block: the last train released it


class ButtonLock(NamedTuple):
    released: bool = False
    pulled: bool = False  # its rod is down with the button or handle
    sealed: bool = True


@dataclass(frozen=True, slots=True)
class KeySpec:
    name: str  # its mark (K6)
    ring: tuple[str, ...] = ()  # the other keys on its ring
    home: str = IN_HAND  # the lock that holds it at rest


@dataclass(frozen=True, slots=True)
class KeyLockSpec:
    name: str
    key: str
    label: str = ""
    field: str = ""  # K1: a block box lock under this field's rod
    opens: tuple[str, ...] = ()  # levers locked normal while the key is out
    needs: tuple[str, ...] = ()  # K2, K3: locks whose keys free this one's, and are then trapped
    contacts: int = 0  # K4
    through: tuple[tuple[str, str], ...] = ()  # K4: end and start fields that the key bypasses
    releases: tuple[str, ...] = ()  # K4: magnets that turning the key feeds for a moment
    relay: bool = False  # K5
    fed_by: tuple[Contact, ...] = ()  # in series with the relay's push button


class Relay(NamedTuple):
    """The relay of a key contact box."""

    pushed: bool = False
    lifted: bool = False  # by the sealed release
    sealed: bool = True


@dataclass(frozen=True, slots=True)
class WireSpec:
    """This post's end of the circuit between one of its fields and a partner."""

    name: str  # the same at both ends
    field: str
    peer: str
    far_field: str
    far_windings: tuple[bool, ...] = (False,)  # True for the old type
    line_ohm: float = 20.0
    line_block: bool = False
    earthed: bool = False


@dataclass(frozen=True, slots=True)
class BoxSpec:
    fields: Mapping[str, FieldSpec] = default(default_factory=dict)
    levers: Mapping[str, LeverSpec] = default(default_factory=dict)
    button_locks: Mapping[str, ButtonLockSpec] = default(default_factory=dict)
    keys: Mapping[str, KeySpec] = default(default_factory=dict)
    key_locks: Mapping[str, KeyLockSpec] = default(default_factory=dict)
    wires: Mapping[str, WireSpec] = default(default_factory=dict)
    profile: Profile = PROFILES["danish"]
    wiring: "Wiring" = default(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "wiring", Wiring(self))


class Wiring:
    """What is joined to what, worked out once because every half-wave asks."""

    __slots__ = ("contact_boxes", "dc_fields", "fed_locks", "in_series", "wires")

    def __init__(self, spec: BoxSpec) -> None:
        self.wires: dict[str, list[WireSpec]] = {}  # by field
        for wire in spec.wires.values():
            self.wires.setdefault(wire.field, []).append(wire)
        self.in_series = {name: [name] for name in spec.fields}  # with its third field (M6)
        for field in spec.fields.values():
            for leader in field.follows:
                self.in_series.setdefault(leader, [leader]).append(field.name)
        self.dc_fields = [name for name, field in spec.fields.items() if field.kind == "dc"]
        self.fed_locks = [lock for lock in spec.button_locks.values() if lock.fed_by]
        self.contact_boxes = [lock for lock in spec.key_locks.values() if lock.through]


class Parts:
    """The state of one post's apparatus, and what can be read off it."""

    __slots__ = ("button_locks", "fields", "keys", "levers", "relays", "spec")

    def __init__(self, spec: BoxSpec) -> None:
        self.spec = spec
        self.fields: dict[str, Field] = {name: at_rest(f) for name, f in spec.fields.items()}
        self.levers = dict.fromkeys(spec.levers, Lever())
        self.button_locks = {
            name: ButtonLock(lock.released_at_rest) for name, lock in spec.button_locks.items()
        }
        self.keys = {name: key.home for name, key in spec.keys.items()}  # key → lock
        self.relays = {name: Relay() for name, lock in spec.key_locks.items() if lock.relay}

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.spec = self.spec
        twin.fields, twin.levers = self.fields.copy(), self.levers.copy()
        twin.button_locks = self.button_locks.copy()
        twin.keys, twin.relays = self.keys.copy(), self.relays.copy()
        return twin

    def frozen(self) -> tuple[Hashable, ...]:
        """A value that is equal for equal states."""
        return (
            *self.fields.values(),
            *self.levers.values(),
            *self.button_locks.values(),
            *self.keys.values(),
            *self.relays.values(),
        )

    def stands(self, lever: str, position: str) -> bool:
        return self.levers[lever].travel == TRAVEL[position]

    def has_key(self, lock: str) -> bool:
        return self.keys[self.spec.key_locks[lock].key] == lock

    def is_closed(self, contact: Contact) -> bool:
        part, when = contact
        match when:
            case "up" | "pressed":
                return self.fields[part].button == (UP if when == "up" else DOWN)
            case "free" | "blocked":
                return self.fields[part].rod_up == (when == "free")
            case "locked" | "released":
                return self.button_locks[part].released == (when == "released")
            case _:
                return self.has_key(part) == (when == "in")

    def all_closed(self, contacts: Iterable[Contact]) -> bool:
        return all(map(self.is_closed, contacts))

    def relay_is_up(self, lock: str) -> bool:
        """What the indicator of a key contact box shows: whether its key could turn (K5)."""
        relay = self.relays[lock]
        fed = relay.pushed and self.all_closed(self.spec.key_locks[lock].fed_by)
        return fed or relay.lifted or not self.has_key(lock)

    def bypassed(self) -> dict[str, str]:
        """For each field that a contact box has switched out, the one it is wired through to."""
        return {
            near: far
            for lock in self.spec.wiring.contact_boxes
            if self.has_key(lock.name)
            for pair in lock.through
            for near, far in (pair, pair[::-1])
        }

    def is_sealed(self, item: str) -> bool:
        return (self.fields.get(item) or self.button_locks.get(item) or self.relays[item]).sealed
