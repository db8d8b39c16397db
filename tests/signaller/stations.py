"""Small installations, each with one thing that a plain double line has not."""

from blocknet.layout.load import load_layout
from tests.signaller.layouts import from_tables

DOWN = {"direction": "down"}


def built(**posts):
    shipped = ("line", "single", "terminus")
    sources = (item for name in shipped for item in load_layout(name).sources.items())
    tables = {f"{name}.toml": table for name, table in posts.items()}
    arrangements = {file: text for file, text in sources if "/" in file}
    return from_tables({"layout.toml": {"posts": list(posts)}} | tables, arrangements)


def starts(to):
    return DOWN | {"arrangement": "exit-signal", "to": to}


def ends(rear):
    return DOWN | {"arrangement": "section-end", "from": rear, "signal": "home"}


def forks(normal, reverse, handles):
    """Points beyond the home signal, with a bolt, two handles and their route field."""
    levers = {"w": {"kind": "points"}, "wb": {"kind": "bolt", "bolts": {"w": "either"}}}
    for handle, lie in zip(handles, ("normal", "reversed"), strict=True):
        levers[handle] = {"kind": "handle", "points": {"w": lie}}
    rail = {"length_m": 150, "points": "w", "to": normal, "to_reversed": reverse}
    return levers | {"home": {"routes": list(handles)}}, rail


def start_field(partner, lever):
    fittings = dict.fromkeys(("line_block", "full_pawl", "short_screw", "change_pawl"), True)
    locks = {"holds": {lever: "normal"}, "button_lock": [lever], "lever_lock": [lever]}
    return {"partner": partner} | fittings | locks


def fork(with_platforms=False):
    """Either one signal leads into both sections, or each leg has a platform and a starter."""
    levers, rail = forks("left-out", "right-out", ("left", "right"))
    fields = {"lock": {"kind": "dc", "locks_route": ["left", "right"]}}
    track = {"down-rail": rail | {"releases": ["down-end-lock", "lock"]}}
    for number, (leg, post) in enumerate((("left", "Main"), ("right", "Branch")), 1):
        onward = DOWN | {"length_m": 300, "to": f"{post}.down-in"}
        track[f"{leg}-out"], held = onward, leg
        if with_platforms:
            held = f"{leg}-starter"
            levers[held] = {"kind": "signal", "arm_drop": True}
            platform = {"length_m": 450, "track": str(number), "signal": held, "to": f"{leg}-rail"}
            track[f"{leg}-out"] = DOWN | platform
            track[f"{leg}-rail"] = DOWN | {"length_m": 50, "to": f"{leg}-line"}
            track[f"{leg}-line"] = onward
        fields[f"{leg}-start"] = start_field(f"{post}.down-end", held)
    return built(
        A={"use": [starts("Fork")]},
        Fork={"use": [ends("A")], "levers": levers, "fields": fields, "track": track},
        Main={"use": [ends("Fork")], "fields": {"down-end": {"partner": "Fork.left-start"}}},
        Branch={"use": [ends("Fork")], "fields": {"down-end": {"partner": "Fork.right-start"}}},
    )


def level_crossing():
    levers = {"gates": {"kind": "barrier"}, "home": {"needs": {"gates": "reversed"}}}
    levers["warner"] = {"kind": "signal", "needs": {"home": "reversed"}}
    return built(A={"use": [starts("X")]}, X={"use": [ends("A")], "levers": levers})


def home_needs_exit():
    middle = {"use": [ends("A"), starts("B")], "track": {"down-rail": {"to": "down-platform"}}}
    middle["levers"] = {"home": {"needs": {"down-exit": "reversed"}}}
    return built(A={"use": [starts("S")]}, S=middle, B={"use": [ends("S")]})


def released_by_the_office():
    levers, rail = forks("one", "two", ("to-one", "to-two"))
    lock = {"partner": "Office.free", "full_pawl": True, "locks_route": ["to-one", "to-two"]}
    track = {"down-rail": rail}
    track |= {name: DOWN | {"length_m": 450, "track": name} for name in ("one", "two")}
    release = {"partner": "Box.lock", "at_rest": "blocked", "full_pawl": True}
    return built(
        A={"use": [starts("Box")]},
        Box={"use": [ends("A")], "levers": levers, "fields": {"lock": lock}, "track": track},
        Office={"fields": {"free": release}},
    )


def trap_points(drag=False):
    levers = {"catch": {"kind": "points"}, "way": {"kind": "handle"}}
    levers["catch-bolt"] = {"kind": "bolt", "bolts": {"catch": "reversed"}}
    levers["way"]["points"] = {"catch": "reversed"}
    levers["down-exit"] = {"kind": "signal", "arm_drop": True, "routes": ["way"]}
    rail = {"length_m": 50, "points": "catch", "to_reversed": "down-out", "releases": ["lock"]}
    platform = {"length_m": 450, "entry": True, "signal": "down-exit", "to": "rail"}
    track = {"platform": DOWN | platform, "rail": DOWN | rail}
    track["down-out"] = DOWN | {"length_m": 300, "to": "B.down-in"}
    if drag:
        track["rail"]["to"], track["sand"] = "sand", DOWN | {"length_m": 260}
    fields = {"lock": {"kind": "dc", "locks_route": ["way"]}}
    fields["down-start"] = start_field("B.down-end", "down-exit")
    return built(A={"levers": levers, "fields": fields, "track": track}, B={"use": [ends("A")]})


def single_line(loops):
    """With so many crossing stations. Each line's permission rests at its down end."""
    names = ["A", *(f"M{number}" for number in range(loops)), "B"]
    first = {"arrangement": "single-line-first", "after": names[1], "permission": "blocked"}
    last = {"arrangement": "single-line-last", "before": names[-2], "permission": "free"}
    posts = {"A": {"use": [first]}}
    for before, name, after in zip(names, names[1:], names[2:], strict=False):
        loop = {"arrangement": "crossing-loop", "before": before, "after": after}
        posts[name] = {"use": [loop | {"permission": "blocked"}]}
        posts[name]["fields"] = {"up-permission": {"at_rest": "free"}}
    return built(**posts, B={"use": [last]})


def bolted_from_afar():
    """The points beyond Box's home signal are worked at Yard, and bolted from Box."""
    levers = {"far": {"kind": "bolt", "bolts_afar": {"Yard.w": "either"}}}
    levers["home"] = {"needs": {"far": "reversed"}}
    track = {name: DOWN | {"length_m": 450, "track": name} for name in ("one", "two")}
    track["lead"] = DOWN | {"length_m": 450, "to": "fork"}
    track["fork"] = DOWN | {"length_m": 50, "points": "w", "to": "one", "to_reversed": "two"}
    return built(
        A={"use": [starts("Box")]},
        Box={"use": [ends("A")], "levers": levers, "track": {"down-rail": {"to": "Yard.lead"}}},
        Yard={"levers": {"w": {"kind": "points"}}, "track": track},
    )


def halt_on_a_single_line():
    """H has one track and no loop. At rest it holds the permission towards B."""
    first = {"arrangement": "single-line-first", "after": "H", "permission": "free"}
    last = {"arrangement": "single-line-last", "before": "H", "permission": "blocked"}
    halt = {"use": [], "levers": {}, "fields": {}}
    for out, back, peer, rest in (("up", "down", "A", "blocked"), ("down", "up", "B", "free")):
        words = {"departs": out, "arrives": back, "neighbour": peer, "permission": rest}
        halt["use"].append({"arrangement": "single-line"} | words)
        halt["levers"][f"{out}-exit"] = {"kind": "signal", "arm_drop": True}
        holds = {"holds": {f"{out}-exit": "normal"}}
        halt["fields"][f"{out}-permission"] = holds
        locks = dict.fromkeys(("button_lock", "lever_lock"), (f"{out}-exit",))
        halt["fields"][f"{out}-start"] = holds | locks
    both, line = {"direction": "both", "length_m": 50}, {"direction": "both", "length_m": 900}
    halt["track"] = {
        "up-side": line | {"section": True, "signal": "down-home", "to": "west"},
        "west": both | {"releases": ["down-end-lock"], "to": "platform"},
        "platform": line | {"signal": "down-exit", "up_signal": "up-exit", "to": "east"},
        "east": both | {"up_releases": ["up-end-lock"], "to": "down-side"},
        "down-side": line | {"up_section": True, "up_signal": "up-home", "to": "B.up-side"},
    }
    return built(A={"use": [first]}, H=halt, B={"use": [last]})
