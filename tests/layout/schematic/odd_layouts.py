"""Track that no one would build, and track drawn by lot. None of it has a block."""

from functools import cache
from random import Random

from blocknet.layout.load import from_sources, load_layout, shipped_layouts
from tests.layout.altered import as_toml
from tests.railway.stations import LAYOUTS

_LEVERS = {"points": "points"} | {
    up + kind: "signal" for up in ("", "up_") for kind in ("signal", "distant", "shunt_signal")
}


def built(name, posts):
    """`posts` gives each post's pieces. Their levers follow from them."""
    files = {"layout.toml": as_toml({"posts": list(posts)})}
    for post, track in posts.items():
        levers = {
            piece[setting]: {"kind": kind}
            for piece in track.values()
            for setting, kind in _LEVERS.items()
            if setting in piece
        }
        files[f"{post}.toml"] = as_toml({"levers": levers, "track": track})
    return from_sources(name, files)


def piece(direction, to="", length_m=500, **settings):
    return {"direction": direction, "length_m": length_m, **({"to": to} if to else {}), **settings}


def facing(direction, points, to, to_reversed):
    return piece(direction, to, 50, points=points, to_reversed=to_reversed)


def trailing(direction, points, to, normal, other):
    legs = {normal: "normal", other: "reversed"}
    return piece(direction, to, 50, points=points, trailed_from=legs)


def ladder(tracks):
    """A through station of so many tracks, with points and a signal at both ends of each."""
    track = {"west": piece("both", "w1", signal="home"), "east": piece("both", up_signal="up-home")}
    for n in range(1, tracks + 1):
        last = n == tracks
        onward = f"e{n - last}"
        track[f"t{n}"] = piece("both", onward, track=str(n), signal=f"d{n}", up_signal=f"u{n}")
        if not last:
            west, east = (f"t{tracks}" if n + 1 == tracks else f"{end}{n + 1}" for end in "we")
            track[f"w{n}"] = facing("both", f"pw{n}", f"t{n}", west)
            onward = f"e{n - 1}" if n > 1 else "east"
            track[f"e{n}"] = trailing("both", f"pe{n}", onward, f"t{n}", east)
    return built("ladder", {"S": track})


def _crossing_station(onward):
    return {
        "in": piece("both", "west", signal="home"),
        "west": facing("both", "p1", "one", "two"),
        "one": piece("both", "east", track="1", signal="down-1", up_signal="up-1"),
        "two": piece("both", "east", track="2", signal="down-2", up_signal="up-2"),
        "east": trailing("both", "p2", "out", "one", "two"),
        "out": piece("both", onward, up_signal="up-home"),
    }


def _flyover():
    """Each of three lines leads to the next, and the last to the first: that needs a bridge."""
    track = {}
    for line, onward, rear in ("abc", "bca", "cab"):
        track[f"{line}-in"] = piece("down", f"{line}-fork", signal=f"{line}-home")
        track[f"{line}-fork"] = facing("down", f"{line}-p1", line, f"{onward}-join")
        track[line] = piece("down", f"{line}-join", signal=f"{line}-exit")
        track[f"{line}-join"] = trailing("down", f"{line}-p2", f"{line}-out", line, f"{rear}-fork")
        track[f"{line}-out"] = piece("down", f"{line}-away", signal=f"{line}-last")
        track[f"{line}-away"] = piece("down")
    return track


ODD = {
    "flyover": {"X": _flyover()},
    "three-loops": {
        "A": _crossing_station("B.in"),
        "B": _crossing_station("C.in"),
        "C": _crossing_station(""),
    },
    "ring": {
        "A": {
            "in": piece("down", "fork", signal="home"),
            "fork": facing("down", "p", "N.line", "S.line"),
        },
        "N": {"line": piece("down", "out", signal="north"), "out": piece("down", "Z.north")},
        "S": {"line": piece("down", "out", signal="south"), "out": piece("down", "Z.south")},
        "Z": {
            "north": piece("down", "join", signal="from-north"),
            "south": piece("down", "join", signal="from-south"),
            "join": trailing("down", "p", "", "north", "south"),
        },
    },
    "scissors": {
        "X": {
            "a1": facing("both", "p1", "a2", "falling"),
            "b1": facing("both", "p2", "b2", "rising"),
            "falling": piece("both", "b2", 50, crosses="rising"),
            "rising": piece("both", "a2", 50),
            "a2": trailing("both", "p3", "a3", "a1", "rising"),
            "b2": trailing("both", "p4", "b3", "b1", "falling"),
            "a3": piece("both", end="buffer-stop", up_signal="exit"),
            "b3": piece("both", end="sand-drag", up_shunt_signal="disc"),
        }
    },
    "flat-crossing": {
        "X": {
            "d1": piece("down", "d2", signal="down", distant="warning"),
            "d2": piece("down", "d3"),
            "d3": piece("down"),
            "u1": piece("up", "u2", signal="up"),
            "u2": piece("up", "u3"),
            "u3": piece("up"),
            "t1": piece("both", "t2", signal="tram"),
            "t2": piece("both", "t3", crosses=["d2", "u2"]),
            "t3": piece("both"),
        }
    },
    "lone-diamond": {"X": {"one": piece("down", crosses="other"), "other": piece("up")}},
    "three-into-one": {
        "X": {
            **{name: piece("up", "out", signal=f"from-{name}") for name in "abc"},
            "out": piece("up", points="trap", end="sand-drag", to="away"),
            "away": piece("up"),
        }
    },
    "spiral": {
        "X": {
            "one": piece("both", "rising"),
            "rising": piece("up", "one"),
            "other": piece("both", "falling", up_to="rising"),
            "falling": piece("down", "one"),
        }
    },
}


def by_lot(seed, steps=14):
    """Tracks begin, fork, join, cross, pass to other posts and end, in any order."""
    lot, posts, ends = Random(seed), {name: {} for name in "ABCD"}, []
    way = lot.choice(["both", "both", "down"])

    def add(post, *rears, **settings):
        name = f"t{sum(map(len, posts.values()))}"
        posts[post][name] = piece(way, length_m=lot.choice([450, 900, 3000]), **settings)
        for rear_post, rear, leg in rears:
            posts[rear_post][rear][leg] = name if rear_post == post else f"{post}.{name}"
        return post, name, "to"

    for step in range(steps):
        lot.shuffle(ends)
        if not ends or lot.random() < 0.1:
            ends.append(add("A"))
        end = ends.pop()
        post, kind = end[0], lot.choice("fffjjjxxssspte")
        other = next((each for each in ends if each[0] == post and each[1] != end[1]), None)
        if kind == "f":
            fork = add(post, end, points=f"p{step}")
            ends += [fork, (post, fork[1], "to_reversed")]
        elif kind in "jx" and other:
            ends.remove(other)
            if kind == "j":
                legs = {end[1]: "normal", other[1]: "reversed"}
                ends.append(add(post, end, other, points=f"p{step}", trailed_from=legs))
            else:
                ends.append(add(post, end))
                ends.append(add(post, other, crosses=ends[-1][1]))
        elif kind == "p" and post != "D":
            ends.append(add(lot.choice([name for name in posts if name > post]), add(post, end)))
        elif kind == "t":
            ends.append(add(post, add(post, end, points=f"p{step}", end="trap")))
        elif kind == "e":
            add(post, end, end="buffer-stop")
        else:
            signals = {"signal": f"d{step}", **({"up_signal": f"u{step}"} if way == "both" else {})}
            ends.append(add(post, add(post, add(post, end), **signals)))
    for end in ends:
        add(end[0], end)
    return built(f"lot-{seed}", {name: track for name, track in posts.items() if track})


@cache
def layout_named(name):
    if name in ODD:
        return built(name, ODD[name])
    kind, _, rest = name.partition(":")
    makers = {"lot": by_lot, "ladder": ladder}
    if kind in makers:
        return makers[kind](int(rest))
    return load_layout(LAYOUTS / rest if rest else name)


# These cannot be read from left to right alone, so test_windings.py reads them.
WINDING = [f.name for f in sorted(LAYOUTS.iterdir()) if load_layout(f).network.is_winding]
NAMES = [
    *(name for name in shipped_layouts() if name != "workshop"),
    *(f"tests:{folder.name}" for folder in sorted(LAYOUTS.iterdir()) if folder.name not in WINDING),
    *(name for name in ODD if name != "spiral"),
    "ladder:6",
    *(f"lot:{seed}" for seed in (0, 3, 7, 9)),
]
