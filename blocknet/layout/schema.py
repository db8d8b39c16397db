"""What a layout's TOML files may say."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

FORMAT = 1

Position = Literal["normal", "reversed"]
Colour = Literal["white", "red", "green"]
Names = list[str]
Code = Annotated[str, Field(pattern=r"^[1-9][0-9]?(-[1-9][0-9]?){0,7}$")]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class Bells(Table):
    announce: Code = "3-1"
    acknowledge: Code = "1"
    request: Code = "2-2"
    prod: Code = "5"


class LineFile(Table):
    format: Literal[1] = 1
    title: str = ""
    posts: Names = Field(min_length=1)
    profile: Literal["danish", "dutch"] = "danish"
    volts: float = Field(60.0, gt=0, le=1000)
    miss_above: float = Field(2.0, ge=1, le=100)
    teeth_per_cycle: Literal[1, 2] = 1
    volts_rise: float = Field(1.0, ge=0, le=2)
    miss_together: bool = True
    line_ohm: float = Field(20.0, ge=0, le=100_000)
    bells: Bells = Field(default_factory=lambda: Bells())


class FieldTable(Table):
    kind: Literal["ac", "dc", "blind"] = "ac"
    label: str = ""
    partner: str | Names = []
    at_rest: Literal["free", "blocked"] = "free"
    free: Colour | None = None
    blocked: Colour | None = None
    on_top: bool = False
    button_with: Names = []
    follows: Names = []
    locks_at: int = Field(3, ge=2, le=4)
    frees_at: int = Field(10, ge=9, le=10)
    full_pawl: bool = False
    short_screw: bool = False
    change_pawl: bool = False
    old_pawl: bool = False
    old_winding: bool = False
    contacts: Literal[5, 7, 10] = 5
    holds: dict[str, Position] = {}
    proves: dict[str, Position] = {}
    holds_jointly: Names = []
    locks_route: Names = []
    button_lock: Names = []
    lever_lock: Names = []
    cam28: str = ""
    loop_via: Names = []
    fed_by: Names = []
    raises_flap: str = ""
    line_block: bool = False
    earthed: bool = False
    defects: Names = []


class LeverTable(Table):
    kind: Literal["signal", "points", "bolt", "handle", "hand", "barrier", "bridge"]
    label: str = ""
    electric_signal: bool = False
    arm_drop: bool = False
    routes: Names = []
    points: dict[str, Position] = {}
    overrun: dict[str, Position] = {}
    needs: dict[str, Position] = {}
    conflicts: Names = []
    bolts: dict[str, Literal["normal", "reversed", "either"]] = {}
    shot: Position = "reversed"
    slotted: Names = []


class ButtonLockTable(Table):
    at_rest: Literal["locked", "released"] = "locked"
    label: str = ""
    field: str = ""
    fed_by: Names = []


class KeyTable(Table):
    home: str = ""
    ring: Names = []


class KeyLockTable(Table):
    key: str
    label: str = ""
    field: str = ""
    opens: Names = []
    needs: Names = Field([], max_length=20)
    contacts: Literal[0, 2, 4, 6] = 0
    through: list[tuple[str, str]] = []
    releases: Names = []
    relay: bool = False
    fed_by: Names = []


class StretchTable(Table):
    direction: Literal["down", "up"]
    length_m: float = Field(ge=20, le=100_000)
    to: str = ""
    signal: str = ""
    points: str = ""
    to_reversed: str = ""
    trailed_from: dict[str, Position] = {}
    releases: Names = []
    axle: Literal["first", "last"] = "last"
    section: bool = False
    entry: bool = False
    track: str = ""


class PostFile(Table):
    title: str = ""
    neighbours: Names = []
    second_inductor: bool = False
    use: list[dict[str, str]] = []
    fields: dict[str, FieldTable] = {}
    levers: dict[str, LeverTable] = {}
    button_locks: dict[str, ButtonLockTable] = {}
    keys: dict[str, KeyTable] = {}
    key_locks: dict[str, KeyLockTable] = {}
    track: dict[str, StretchTable] = {}
