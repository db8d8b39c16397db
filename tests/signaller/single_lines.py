"""Single lines from a list of their stations, such as ["yard", "halt", "loop", "terminus"].

Each line's permission rests at its up end. But for the shipped loop and line ends, the locking is
the least that the block needs.
"""

from random import Random

from tests.signaller.stations import built

ENDS = ("yard", "platform", "terminus", "one-track terminus")
BETWEEN = (
    *("loop", "short loop", "three tracks", "halt", "halt with a siding", "block post"),
    *("two boxes", "tracks at the further box", "branch", "loop that trains start in"),
)
POINTS = {"kind": "points"}
SIGNAL = {"kind": "signal", "arm_drop": True}


def piece(length_m=50, **settings):
    return {"direction": "both", "length_m": length_m} | settings


class Box:
    def __init__(self):
        self.use, self.levers, self.fields, self.track = [], {}, {}, {}

    def table(self):
        return {"use": self.use, "levers": self.levers, "fields": self.fields, "track": self.track}

    def block(self, departs, neighbour, held, line=""):
        """`held` are the levers that let a train onto that line."""
        arrives, rest = ("up", "free") if departs == "down" else ("down", "blocked")
        words = {"departs": departs, "arrives": arrives, "neighbour": neighbour, "permission": rest}
        self.use.append({"arrangement": "single-line"} | words | ({"line": line} if line else {}))
        holds, prefix = {"holds": dict.fromkeys(held, "normal")}, f"{line}-" * bool(line)
        self.fields[f"{prefix}{departs}-permission"] = holds
        self.fields[f"{prefix}{departs}-start"] = holds | {"button_lock": held, "lever_lock": held}

    def signals(self, way, tracks):
        names = [f"{way}-exit-{number}" for number in range(1, tracks + 1)]
        self.levers |= dict.fromkeys(names, SIGNAL)
        return names

    def from_up_side(self, before, held, to, line=""):
        prefix = f"{line}-" * bool(line)
        self.block("up", before, held, line)
        self.track[f"{prefix}up-side"] = piece(
            600, section=True, signal=f"{prefix}down-home", to="west"
        )
        self.track["west"] = piece(releases=[f"{prefix}down-end-lock"], to=to)

    def to_down_side(self, after, held, line=""):
        prefix = f"{line}-" * bool(line)
        self.block("down", after, held, line)
        self.track[f"{prefix}east"] = piece(
            up_releases=[f"{prefix}up-end-lock"], to=f"{prefix}down-side"
        )
        self.track[f"{prefix}down-side"] = piece(
            600, up_section=True, up_signal=f"{prefix}up-home", to=f"{after}.{prefix}up-side"
        )

    def fan_out(self, tracks):
        """Returns the piece where it begins."""
        onward = f"track-{tracks}"
        for number in range(tracks - 1, 0, -1):
            self.levers[f"w{number}"] = POINTS
            legs = {"points": f"w{number}", "to": f"track-{number}", "to_reversed": onward}
            self.track[onward := f"fork-{number}"] = piece(**legs)
        return onward

    def fan_in(self, tracks):
        """Returns where each track leads."""
        leads = [f"join-{min(number, tracks - 1)}" for number in range(1, tracks + 1)]
        for number in range(1, tracks):
            self.levers[f"e{number}"] = POINTS
            behind = f"join-{number + 1}" if number + 1 < tracks else f"track-{tracks}"
            self.track[f"join-{number}"] = piece(
                points=f"e{number}",
                trailed_from={f"track-{number}": "normal", behind: "reversed"},
                to=f"join-{number - 1}" if number > 1 else "east",
            )
        return leads if tracks > 1 else ["east"]

    def platforms(self, tracks, length_m=500, **settings):
        for number in range(1, tracks + 1):
            self.track[f"track-{number}"] = piece(length_m, track=str(number), **settings)

    def west_end(self, before, tracks, line=""):
        names = self.signals("up", tracks)
        self.from_up_side(before, names, self.fan_out(tracks), line)
        for number, name in enumerate(names, 1):
            self.track[f"track-{number}"]["up_signal"] = name

    def east_end(self, after, tracks):
        names = self.signals("down", tracks)
        self.to_down_side(after, names)
        for number, (name, to) in enumerate(zip(names, self.fan_in(tracks), strict=True), 1):
            self.track[f"track-{number}"] |= {"signal": name, "to": to}


def line_end(kind, before="", after="", line=""):
    if kind == "yard" and not line:
        first = {"arrangement": "single-line-first", "after": after, "permission": "free"}
        last = {"arrangement": "single-line-last", "before": before, "permission": "blocked"}
        return {"use": [first if after else last]}
    box, tracks, up = Box(), 2 if kind == "terminus" else 1, "up_" * bool(after)
    box.platforms(tracks, **({f"{up}end": "buffer-stop"} if "terminus" in kind else {}))
    box.track["track-1"]["entry" if after else "up_entry"] = True
    if after:
        box.east_end(after, tracks)
    else:
        box.west_end(before, tracks, line)
    return box.table()


def station(kind, name, before, after):
    """Its posts. Two boxes are called by its name with W and E added."""
    box = Box()
    if kind == "loop":
        words = {"before": before, "after": after, "permission": "blocked"}
        box.use.append({"arrangement": "crossing-loop"} | words)
        box.fields["down-permission"] = {"at_rest": "free"}
    elif kind == "block post":
        box.from_up_side(before, ["up-home"], "east")
        box.to_down_side(after, ["down-home"])
    elif kind == "branch":
        return branch(name, before, after)
    elif is_two_boxes(kind):
        return two_boxes(kind, name, before, after)
    else:
        tracks = 3 if kind == "three tracks" else 1 if kind.startswith("halt") else 2
        box.platforms(tracks, 250 if kind == "short loop" else 500)
        box.west_end(before, tracks)
        box.east_end(after, tracks)
        if kind == "loop that trains start in":
            box.track["track-1"]["entry"] = box.track["track-2"]["up_entry"] = True
        if kind == "halt with a siding":
            box.levers["s"] = POINTS
            box.track["track-1"]["to"] = "spur"
            box.track["spur"] = piece(points="s", to="east", to_reversed="siding")
            box.track["siding"] = piece(420, end="buffer-stop")
    return {name: box.table()}


def is_two_boxes(kind):
    return kind in ("two boxes", "tracks at the further box")


def two_boxes(kind, name, before, after):
    west, east = Box(), Box()
    east.platforms(2, 450)
    east.east_end(after, 2)
    west.platforms(2, 450)
    west.west_end(before, 2)
    for number in (1, 2):
        west.track[f"track-{number}"]["to"] = f"{name}E.track-{number}"
        if kind == "tracks at the further box":
            del west.track[f"track-{number}"]["track"]
    return {f"{name}W": west.table(), f"{name}E": east.table()}


def branch(name, before, after):
    """A junction with no platform, and a terminus on the branch."""
    box = Box()
    box.from_up_side(before, ["up-home", "branch-up-home"], "fork")
    box.to_down_side(after, ["main"])
    box.to_down_side(f"{name}T", ["spur"], "branch")
    box.track["fork"] = piece(points="p", to="east", to_reversed="branch-east")
    box.levers |= {"p": POINTS, "down-home": SIGNAL | {"routes": ["main", "spur"]}}
    box.levers["main"] = {"kind": "handle", "to": "down-side"}
    box.levers["spur"] = {"kind": "handle", "to": "branch-down-side"}
    return {name: box.table(), f"{name}T": line_end("terminus", name, line="branch")}


def single_line(kinds):
    """The ends are A and B, and the stations between them S1, S2 and so on."""
    names = ["A", *(f"S{number}" for number in range(1, len(kinds) - 1)), "B"]
    wests = [name + "W" * is_two_boxes(kind) for name, kind in zip(names, kinds, strict=True)]
    easts = [name + "E" * is_two_boxes(kind) for name, kind in zip(names, kinds, strict=True)]
    posts = {"A": line_end(kinds[0], after=wests[1])}
    for at in range(1, len(kinds) - 1):
        posts |= station(kinds[at], names[at], easts[at - 1], wests[at + 1])
    return built(**posts, B=line_end(kinds[-1], before=easts[-2]))


def at_random(seed, most=4):
    random = Random(seed)
    between = random.choices(BETWEEN, k=random.randint(0, most))
    return [random.choice(ENDS), *between, random.choice(ENDS)]
