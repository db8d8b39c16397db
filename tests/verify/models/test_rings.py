"""Track that comes round, or on which the direction changes."""

# ruff: noqa: E501

import pytest

from blocknet.layout.load import from_sources
from blocknet.railway.track import Place
from blocknet.verify.asking.locks import find_lock, without
from blocknet.verify.budget import Budget
from blocknet.verify.cones.web import Web
from blocknet.verify.findings.passage import find_impasses
from blocknet.verify.findings.script import first_failure, write_script
from blocknet.verify.searches.prover import Prover
from blocknet.verify.searches.search import Found, replays
from blocknet.verify.terms import Grain, Transition
from blocknet.verify.verdict import verify
from tests.railway.stations import station
from tests.verify.places import PLATFORM, built

# The platform of two pieces, with both its ends those of down trains or of up trains.
HALVES = {
    "down ends meet": """
    a = { direction = "down", length_m = 500, entry = true, signal = "down-home", to = "west" }
    west = { direction = "both", length_m = 50, releases = "west-lock", to = "b1" }
    b1 = { direction = "both", length_m = 300, track = "1", up_signal = "up-stop", to = "b2", changes_direction = true }
    b2 = { direction = "both", length_m = 300, track = "1", up_signal = "stop", to = "b1" }
    east = { direction = "both", length_m = 50, releases = "east-lock", to = "b2" }
    c = { direction = "down", length_m = 500, entry = true, track = "2", signal = "up-home", to = "east" }""",
    "up ends meet": """
    a = { direction = "up", length_m = 500, entry = true, signal = "down-home", to = "west" }
    west = { direction = "both", length_m = 50, up_releases = "west-lock" }
    b1 = { direction = "both", length_m = 300, track = "1", signal = "up-stop", to = "west", up_to = "b2", up_changes_direction = true }
    b2 = { direction = "both", length_m = 300, track = "1", signal = "stop", to = "east", up_to = "b1" }
    east = { direction = "both", length_m = 50, up_releases = "east-lock" }
    c = { direction = "up", length_m = 500, entry = true, track = "2", signal = "up-home", to = "east" }""",
}
BARE_RING = {
    "layout.toml": 'posts = ["X", "Y"]',
    "X.toml": """levers = { exit = { kind = "signal" }, p = { kind = "points" } }
    [track]
    platform = { direction = "down", length_m = 500, entry = true, signal = "exit", to = "rail" }
    rail = { direction = "down", length_m = 50, points = "p", to = "Y.line", end = "sand-drag" }""",
    "Y.toml": 'track.line = { direction = "down", length_m = 500, to = "X.platform" }',
}
LAP = [
    Transition(verb, post, stretch, to, far)
    for post, stretch, far, to in (
        ("X", "platform", "X", "rail"),
        ("X", "rail", "Y", "line"),
        ("Y", "line", "X", "platform"),
    )
    for verb in ("head", "tail")
]
START = [Transition("appear", "X", "platform"), Transition("pull", "X", "exit", amount=100)]


def accident_in(layout, *locks):
    altered = without(layout, [find_lock(layout, lock) for lock in locks])
    verdict = verify(altered, thorough=False)
    assert verdict.result == "accident", verdict.doubt
    assert first_failure(altered, verdict.accident.lines) is None
    assert first_failure(layout, verdict.accident.lines)
    return verdict.accident


@pytest.mark.parametrize(
    ("name", "lock"), [("ring", "S.down-end-lock"), ("balloon", "L.up-exit.lever-lock")]
)
def test_winding_track_is_proved_only_with_its_locks(name, lock):
    assert verify(station(name), thorough=False).result == "proved"
    assert accident_in(station(name), lock).alarm.kind == "two-trains"


@pytest.mark.parametrize("joint", HALVES)
def test_two_trains_meet_on_a_platform_where_the_direction_changes(joint):
    layout = built(PLATFORM.partition("[track]")[0] + "[track]" + HALVES[joint])
    assert verify(layout, thorough=False).result == "proved"
    assert "head-on" in accident_in(layout, "down-in.conflicts").alarm.text


def test_a_train_is_taken_off_at_a_station_on_a_ring_and_not_on_the_open_line():
    web = Web(from_sources("bare", BARE_RING))
    model = Prover(web, Budget()).model(web.everything, Grain.WHOLE)
    assert replays(model, Found((*START, *LAP, Transition("remove", "X", "platform")), ""))
    assert not replays(model, Found((*START, *LAP[:4], Transition("remove", "Y", "line")), ""))


def test_a_scenario_follows_a_train_on_its_third_time_round():
    layout, turn = from_sources("bare", BARE_RING), Transition("pull", "X", "p", amount=100)
    lines = write_script(
        layout, (), Found((*START, *LAP, *LAP, LAP[0], turn), "points-under-train")
    ).lines
    [wait_s] = [
        float(line[5:-1]) for line in lines if line.startswith("wait ") and line[5].isdigit()
    ]
    assert wait_s > 2 * 1050 / 20  # two laps at full speed
    assert first_failure(layout, lines) is None


def test_a_train_that_comes_round_has_got_through():
    assert not list(find_impasses(Prover(Web(from_sources("bare", BARE_RING)), Budget())))
    stuck = 'exit = { kind = "signal", needs = { p = "reversed" }, conflicts = "p" }'
    files = BARE_RING | {"X.toml": BARE_RING["X.toml"].replace('exit = { kind = "signal" }', stuck)}
    [impasse] = find_impasses(Prover(Web(from_sources("stuck", files)), Budget()))
    assert (impasse.signals, impasse.is_certain) == ((Place("X", "exit"),), True)
