"""What a layout's TOML files may say. Loading, the JSON Schema and the manual follow this."""

from collections.abc import Mapping
from typing import Final, Literal, get_args

from blocknet.apparatus.disc import ARM_STIRS, FIRST_PIN
from blocknet.apparatus.field import DEFECTS, PAWL_FROM_TEETH
from blocknet.apparatus.inductor import PROFILES
from blocknet.apparatus.parts import NORMAL, REVERSED, LeverKind
from blocknet.layout.limits import MAX_POSTS
from blocknet.layout.origin import Origin
from blocknet.layout.shapes import (
    BellCode,
    ContactOf,
    Flag,
    ListOf,
    Magnet,
    MapOf,
    Name,
    Number,
    OneOf,
    PairOf,
    Text,
    WholeNumber,
    WholeUpTo,
)
from blocknet.layout.table import Setting, Table
from blocknet.railway.track import BUFFER_STOP, DIRECTIONS, SAND_DRAG, TRAP

FORMAT: Final = 1
EITHER: Final = "either"
BOTH: Final = "both"
FieldKind = Literal["ac", "dc", "blind"]

_POST = Name("posts", "post")
_FIELD = Name("fields", "field")
_AC_FIELD = Name("fields", "AC field", "ac")
_LEVER = Name("levers", "lever")
_HANDLE = Name("levers", "route handle", "handle")
_POINTS = Name("levers", "points", "points", "hand")
_MOVABLE = Name("levers", "points, barrier or bridge", "points", "hand", "barrier", "bridge")
_KEY = Name("keys", "key")
_KEY_LOCK = Name("key_locks", "key lock")
_ONWARD = Name("track", "stretch", far="may")
_SIGNAL = Name("levers", "signal", "signal", "handle")
_END = OneOf[str]((BUFFER_STOP, SAND_DRAG, TRAP))
_POSITION = OneOf[str]((NORMAL, REVERSED))
_COLOUR = OneOf[str](("white", "red", "green"))
_CONTACTS = ListOf(ContactOf())
_BOLTING = ("bolt", "barrier", "bridge")


def _flag(about: str, *only: str) -> Setting[bool]:
    return Setting(Flag(), False, about, *only)


def _label() -> Setting[str]:
    return Setting(Text(), "", "Words for its plate.")


def _number(about: str) -> Setting[int]:
    return Setting(WholeUpTo(999), 0, about)


def _name(name: Name, about: str) -> Setting[str]:
    return Setting(name, "", about)


def _names(name: Text, about: str, *only: str) -> Setting[tuple[str, ...]]:
    return Setting(ListOf(name), (), about, *only)


def _positions(name: Name, about: str) -> Setting[Mapping[str, str]]:
    return Setting(MapOf(name, _POSITION), {}, about)


class Bells(Table):
    noun = "bells"
    about = "Bell codes, as groups of beats."
    announce = Setting(BellCode(), "3-1", "A train is coming.")
    acknowledge = Setting(BellCode(), "1", "Understood.")
    request = Setting(BellCode(), "2-2", "Please free my field.")
    prod = Setting(BellCode(), "5", "You are late.")


class LineFile(Table):
    noun = "layout"
    about = "The line as a whole."
    format = Setting(WholeNumber(FORMAT), FORMAT, "The version of this file format.")
    title = Setting(Text(), "", "One line about the layout.")
    posts = Setting(
        ListOf(Text(), MAX_POSTS),
        (),
        "The posts in the down direction. Each has a file NAME.toml.",
        required=True,
    )
    profile = Setting(
        OneOf[str](tuple(PROFILES)), "danish", "Whose figures apply: crank speed and tolerances."
    )
    line_ohm = Setting(Number(0, 100_000), 20.0, "The resistance of each circuit's wires.")
    volts = Setting(Number(1, 1000), 60.0, "Assumed: the inductor's voltage at normal speed.")
    volts_rise = Setting(
        Number(0, 2), 1.0, "Assumed: the power of the speed by which the voltage rises."
    )
    teeth_per_cycle = Setting(WholeNumber(1, 2), 1, "Assumed: how far one cycle moves a sector.")
    miss_above = Setting(
        Number(1, 100), 2.0, "Assumed: armatures miss beats above so many times normal speed."
    )
    miss_together = Setting(
        Flag(), True, "Assumed: all armatures of a loop miss the same beats, not the sender alone."
    )
    pawl_from = Setting(
        WholeNumber(2, 3, 4), PAWL_FROM_TEETH, "The tooth from which a full-blocking pawl acts."
    )
    first_pin = Setting(
        Number(2, ARM_STIRS - 1),
        float(FIRST_PIN),
        "Assumed: the least pull, in per cent, that a button or lever lock counts.",
    )


class FieldTable(Table):
    noun = "field"
    about = "A block field."
    kind = Setting(
        OneOf[FieldKind](get_args(FieldKind)),
        "ac",
        "Cranked (ac), freed by a magnet (dc), or contacts only (blind).",
    )
    label = _label()
    number = _number("Its place in the box, from the left. Those without one come last.")
    partner = _names(
        Name("fields", "AC field", "ac", far="must"),
        "POST.FIELD, the field that this one frees and is freed by. Each names the other.",
        "ac",
    )
    at_rest = Setting(OneOf[str](("free", "blocked")), "free", "Its normal state.", "ac", "dc")
    free = Setting(_COLOUR, "", "Its colour when free: white, or red for a DC field.")
    blocked = Setting(_COLOUR, "", "Its colour when blocked: red, or white if it is red when free.")
    on_top = _flag("It sits on top of the box.")
    button_with = _names(_FIELD, "Fields that share its button. One of them need say so.")
    follows = _names(_FIELD, "It has no button or wire, and works with any of these fields.")
    locks_at = Setting(WholeNumber(2, 3, 4), 3, "It locks once so many teeth have fallen.", "ac")
    frees_at = Setting(WholeNumber(9, 10), 10, "It frees once so many teeth have risen.", "ac")
    full_pawl = _flag("A pawl holds the button half-way until the stroke is finished.", "ac")
    short_screw = _flag("That pawl holds even if no current has flowed.", "ac")
    change_pawl = _flag("A pawl keeps the rod down after any press.", "ac")
    old_pawl = _flag("The old locking pawl, which fails if its spring breaks.", "ac")
    old_winding = _flag("The old winding of 25 ohm.", "ac")
    contacts = Setting(WholeNumber(5, 7, 10), 5, "How many contacts it carries.")
    holds = _positions(_LEVER, "Levers that must stand so for a press, and are held while blocked.")
    proves = _positions(_LEVER, "Levers that must stand so for a press, and are not held.")
    holds_jointly = _names(_LEVER, "Levers held normal until any field that names them is free.")
    locks_route = _names(_HANDLE, "It holds whichever of these is turned, and so frees its signal.")
    button_lock = _names(_LEVER, "It cannot be blocked until one of these is pulled and restored.")
    lever_lock = _names(_LEVER, "These levers get one pull between them for each freeing.")
    cam28 = _name(_HANDLE, "A handle that must be restored and turned again between blockings.")
    needs_at_rest = _names(_FIELD, "Fields that must be at rest, lever locks and all, for a press.")
    loop_via = Setting(_CONTACTS, (), "Contacts in series with its circuit.")
    freed_via = Setting(_CONTACTS, (), "Contacts that only its partner's current passes.", "ac")
    fed_by = Setting(_CONTACTS, (), "Contacts that feed its magnet when all are closed.", "dc")
    raises_flap = _name(_POST, "The neighbour whose bell flap its button raises.")
    line_block = _flag("Its circuit is line block, not station block.", "ac")
    earthed = _flag("Its circuit returns through the earth.", "ac")
    defects = Setting(
        ListOf(OneOf[str](tuple(DEFECTS))), (), "Defects that it starts with.", "ac", "dc"
    )


class LeverTable(Table):
    noun = "lever"
    about = "A lever, a route handle, or something worked by hand on the ground."
    kind = Setting(
        OneOf[LeverKind](get_args(LeverKind)),
        "hand",
        "What it works. A handle is a route handle; hand is worked on the ground.",
        required=True,
    )
    label = _label()
    number = _number("Its number, and its place in the frame. Those without one come last.")
    turns_down = Setting(
        _HANDLE, "", "It turns up for its own route, and down for this one.", "handle"
    )
    electric_signal = _flag("The handle works a signal electrically.", "handle")
    arm_drop = _flag("The train puts the arm back to stop.", "signal", "handle")
    routes = _names(_HANDLE, "It needs one of these turned, and then holds it.")
    points = _positions(_MOVABLE, "What the route runs over. Their bolts are needed too.")
    to = Setting(_ONWARD, "", "A stretch on its route. The points on the way follow.", "handle")
    overrun = _positions(_MOVABLE, "Points held against an overrun, and not bolted.")
    needs = _positions(_LEVER, "Other levers that must stand so, and are then held.")
    conflicts = _names(_LEVER, "Levers that cannot be over with it. One of the two need say so.")
    bolts = Setting(
        MapOf(_MOVABLE, OneOf[str]((NORMAL, REVERSED, EITHER))),
        {},
        "What it bolts, and in which position.",
        *_BOLTING,
    )
    bolts_afar = Setting(
        MapOf(
            Name("levers", "points", "points", "hand", far="must"),
            OneOf[str]((NORMAL, REVERSED, EITHER)),
        ),
        {},
        "POST.POINTS that it bolts and another post works, and in which position.",
        *_BOLTING,
    )
    shot = Setting(_POSITION, REVERSED, "Where it stands with its bolts in.", *_BOLTING)
    slotted = _names(_MOVABLE, "Those of its points that a route can hold alone.", *_BOLTING)

    @property
    def has_arm(self) -> bool:
        return self.kind == "signal" or self.electric_signal


class ButtonLockTable(Table):
    noun = "button lock"
    about = "An electric button lock."
    label = _label()
    field = _name(_FIELD, "The field whose button it holds. Without one it has its own handle.")
    at_rest = Setting(OneOf[str](("locked", "released")), "locked", "Its normal state.")
    fed_by = Setting(_CONTACTS, (), "Contacts that release it when all are closed.")


class KeyTable(Table):
    noun = "key"
    about = "A key, named by its mark."
    home = _name(_KEY_LOCK, "The lock that it is in at rest. Without one it is out.")
    ring = _names(_KEY, "Keys on the same ring. One of them need say so.")


class KeyLockTable(Table):
    noun = "key lock"
    about = "A lock that takes a key."
    key = Setting(_KEY, "", "The key that fits it.", required=True)
    label = _label()
    field = _name(_FIELD, "It sits in the block box, under this field's rod.")
    opens = _names(_LEVER, "Levers locked normal while its key is out.")
    needs = Setting(
        ListOf(_KEY_LOCK, 20), (), "Locks whose keys must be in to free its own, and are trapped."
    )
    contacts = Setting(WholeNumber(0, 2, 4, 6), 0, "The contacts of a key contact box.")
    through = Setting(
        ListOf(PairOf(_AC_FIELD)), (), "Pairs of an end and a start field that its key bypasses."
    )
    releases = _names(Magnet(), "Button locks and DC fields that turning its key releases.")
    relay = _flag("A relay traps the key until its magnet is fed.")
    fed_by = Setting(_CONTACTS, (), "Contacts in series with the relay's push button.")
    push_button = Setting(Flag(), True, "The relay's magnet is fed through its push button.")


class StretchTable(Table):
    noun = "stretch"
    about = "A piece of track. One that is run over both ways is written as a down train finds it."
    direction = Setting(OneOf[str]((*DIRECTIONS, BOTH)), "", "The way trains run.", required=True)
    length_m = Setting(Number(20, 100_000), 0.0, "Its length in metres.", required=True)
    to = _name(_ONWARD, "The next stretch, or POST.STRETCH. Without one, trains leave the layout.")
    signal = _name(_SIGNAL, "The signal at its far end.")
    points = _name(_POINTS, "The points that lie in it.")
    to_reversed = _name(_ONWARD, "Where facing points lead when reversed.")
    trailed_from = _positions(
        Name("track", "stretch"), "For trailing points: how they must lie for each stretch in rear."
    )
    releases = _names(Magnet(), "Button locks and DC fields that the rail at its far end releases.")
    axle = Setting(OneOf[str](("first", "last")), "last", "The axle that works that rail.")
    section = _flag("A block section from the post in rear ends with this stretch.")
    entry = _flag("Trains can be put on the line here, before its signal.")
    track = Setting(Text(), "", "Its number as a station track, for timetables.")
    end = Setting(_END, "", "What stands where it, or a leg of its points, leads no further.")
    crosses = _names(Name("track", "stretch"), "Stretches that cross it. One of two need say so.")
    distant = _name(_SIGNAL, "The distant of its signal, which can be off only while that is.")
    distant_m = Setting(Number(100, 2000), 700.0, "How far in rear of a signal its distant stands.")
    shunt_signal = _name(_SIGNAL, "A shunting signal at its far end.")
    changes_direction = _flag("Past its far end, down trains are up trains, and up trains down.")
    up_to = _name(_ONWARD, "Two-way: one-way track that its up end leads to without points.")
    up_signal = _name(_SIGNAL, "Two-way: the signal for up trains, at its up end.")
    up_distant = _name(_SIGNAL, "Two-way: the distant of that signal.")
    up_shunt_signal = _name(_SIGNAL, "Two-way: a shunting signal at its up end.")
    up_releases = _names(Magnet(), "Two-way: what up trains release at its up end.")
    up_section = _flag("Two-way: a block section for up trains ends with it.")
    up_entry = _flag("Two-way: up trains can be put on the line here.")
    up_end = Setting(_END, "", "Two-way: what stands at its up end.")
    up_changes_direction = _flag("Two-way: past its up end, up trains are down trains.")


class PostFile(Table):
    noun = "post"
    about = "One post, or an arrangement of parts for posts to use."
    title = Setting(Text(), "", "What kind of post it is, or its full name.")
    neighbours = _names(_POST, "Posts that it has a bell to, beyond those joined by wire or track.")
    second_inductor = _flag("Earthed circuits have an inductor of their own.")

    def __init__(self, name: str, origin: Origin) -> None:
        super().__init__(name, origin)
        self.whole = True  # nothing is missing from it because of a problem already reported
        self.fields: dict[str, FieldTable] = {}
        self.levers: dict[str, LeverTable] = {}
        self.button_locks: dict[str, ButtonLockTable] = {}
        self.keys: dict[str, KeyTable] = {}
        self.key_locks: dict[str, KeyLockTable] = {}
        self.track: dict[str, StretchTable] = {}

    def section(self, name: str) -> dict[str, Table]:
        parts: dict[str, Table] = getattr(self, name)
        return parts

    def tables(self) -> list[Table]:
        return [self, *(part for name in SECTIONS for part in self.section(name).values())]


SECTIONS: Final[dict[str, type[Table]]] = {
    "fields": FieldTable,
    "levers": LeverTable,
    "button_locks": ButtonLockTable,
    "keys": KeyTable,
    "key_locks": KeyLockTable,
    "track": StretchTable,
}
