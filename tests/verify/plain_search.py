"""The search that the verifier's reductions are checked against: one model, and no shortcuts."""

from blocknet.layout.load import from_sources
from blocknet.verify.cones.cut import Cutter
from blocknet.verify.cones.web import Web
from blocknet.verify.models.exact import Delayed
from blocknet.verify.models.stepper import Stepper
from blocknet.verify.terms import Grain

# One section, and only as much track as it needs.
SMALL = {
    "layout.toml": 'posts = ["Ås", "Bro"]',
    "Ås.toml": """
        levers.out = { kind = "signal", arm_drop = true }
        track.yard = { direction = "down", length_m = 500, entry = true, signal = "out", to = "on" }
        track.on = { direction = "down", length_m = 500, to = "Bro.open" }
        [fields.start]
        partner = "Bro.end"
        line_block = true
        full_pawl = true
        short_screw = true
        change_pawl = true
        holds = { out = "normal" }
        button_lock = ["out"]
        lever_lock = ["out"]
    """,
    "Bro.toml": """
        levers.in = { kind = "signal" }
        button_locks.end-lock = { field = "end" }
        track.open = { direction = "down", length_m = 900, section = true, signal = "in", to = "r" }
        track.r = { direction = "down", length_m = 500, releases = ["end-lock"] }
        [fields.end]
        partner = "Ås.start"
        line_block = true
        at_rest = "blocked"
        full_pawl = true
        short_screw = true
        proves = { in = "normal" }
    """,
}


def small(**edits):
    """Each edit is a pair: some text of the files, and what replaces it."""
    sources = dict(SMALL)
    for old, new in edits.values():
        assert any(old in text for text in sources.values()), old
        sources = {file: text.replace(old, new) for file, text in sources.items()}
    return from_sources("small", sources)


def pair(settings="", near="", far='at_rest = "blocked"'):
    """Two bare fields and their circuit."""
    files = {
        "layout.toml": f'posts = ["L", "R"]\n{settings}',
        "L.toml": f'[fields.f]\npartner = "R.f"\n{near}',
        "R.toml": f'[fields.f]\npartner = "L.f"\n{far}',
    }
    return from_sources("pair", files)


def plain_model(layout, faults=(), in_flight=1):
    """The whole layout with every tooth and every packet, and no promises."""
    web = Web(layout, faults)
    cut = Cutter(web).cut(web.everything)
    return Delayed(cut, [Stepper(site, Grain.DELAYED) for site in cut.sites], in_flight)


def explore(model):
    """Each state that is reached without an alarm, with the alarms that one more move raises."""
    alarms = {mishap.alarm for mishap in model.mishaps(model.start)}
    seen, pending = {model.start}, [] if alarms else [model.start]
    yield model.start, alarms
    for state in pending:
        alarms = set()
        for _, after, mishaps in model.outcomes(state):
            alarms.update(mishap.alarm for mishap in mishaps)
            if not mishaps and after not in seen:
                seen.add(after)
                pending.append(after)
        yield state, alarms


def plainly_safe(layout, faults=(), in_flight=1):
    return not any(alarms for _, alarms in explore(plain_model(layout, faults, in_flight)))
