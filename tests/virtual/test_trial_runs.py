"""Faults planted for the trains of `check` to find."""

import pytest

from blocknet.cli.main import run
from blocknet.layout.load import tables_of
from blocknet.signaller.itineraries import stand_offs
from blocknet.virtual.trial_runs import try_routes
from tests.layout.altered import write
from tests.railway.stations import sources, station
from tests.signaller import layouts

NO_RELEASE = ("J.toml", 'crosses = "up-rail", releases = ["down-route"]', 'crosses = "up-rail"')
FAULTS = {
    "one leg never frees its route": (
        "junction",
        NO_RELEASE,
        "A.down-exit",
        "J: to-branch is held",
    ),
    "the rail that frees a route is beyond the points to the bay": (
        "market",
        ("M.toml", 'length_m = 20, releases = "route-in", ', "length_m = 20, "),
        "M.home",
        "No rail on route in-3 frees route-in",
    ),
    "a button lock is released on the other line": (
        "junction",
        ("J.toml", 'releases = ["branch-end-lock"]', 'releases = ["up-end-lock"]'),
        "C.up-exit",
        "branch-end-lock has not been released",
    ),
    "a signal needs what its handle forbids": (
        "junction",
        ("J.toml", '["from-branch"] }', '["from-branch"], needs = { p2 = "normal" } }'),
        "J.branch-home, on route from-branch",
        "from-branch needs p2 reversed",
    ),
    "a leg has no handle": (
        "junction",
        ("J.toml", 'to = "branch-out", conflicts = ["from-main"]', 'to = "down-out"'),
        "from J.down-home to C.down-in",
        "p1 reversed",
    ),
    "a handle conflicts with its own signal": (
        "terminus",
        ("T.toml", 'routes = ["out-2"]', 'routes = ["out-2"], conflicts = ["out-2"]'),
        "T.exit-2",
        "out-2",
    ),
    "departures never free their route": (
        "terminus",
        ("T.toml", 'to = "up-out", releases = ["route"]', 'to = "up-out"'),
        "T.home",
        "route",
    ),
    "the permission runs over a contact that is open": (
        "single",
        ("arrangements/single-line.toml", '"end-{to} blocked"', '"end-{to} free"'),
        "M.down-1",
        "the loop runs through a contact",
    ),
    "a rail releases for the wrong direction": (
        "single",
        ("A.toml", "up_releases", "releases"),
        "M.up-",
        "lock-M has not been released",
    ),
}


@pytest.mark.parametrize(("name", "edit", "where", "why"), FAULTS.values(), ids=FAULTS)
def test_a_planted_fault_is_found_with_its_place_and_cause(name, edit, where, why):
    faults = [fault.partition("\n") for fault in try_routes(station(name, edit)).faults]
    assert any(where in place and why in cause for place, _, cause in faults), faults


def test_a_loop_that_no_booking_can_name_is_tried_too():
    tables = tables_of(layouts.with_loop_at_the_block_post())
    track = tables["P.toml"]["track"]
    del track["t1"]["track"], track["t2"]["track"]
    assert try_routes(layouts.from_tables(tables)) == (9, [], [])
    track["down-rail"]["releases"], track["t1"]["releases"] = [], ["down-end-lock"]
    [fault] = try_routes(layouts.from_tables(tables)).faults
    assert "down-end-lock has not been released" in fault


def test_check_exits_with_1_and_says_so(tmp_path, capsys):
    write(tmp_path, sources("junction", NO_RELEASE))
    assert run(["check", str(tmp_path)]) == 1
    said = capsys.readouterr().out
    assert "A train sticks at A.down-exit" in said and "is in order" not in said


@pytest.mark.parametrize(
    "edit", [("length_m = 250", "length_m = 150"), ("length_m = 450", "length_m = 180")]
)
def test_a_short_platform_gets_a_train_that_just_fits_and_clears_the_rail_behind_it(edit):
    assert try_routes(station("bay", ("Mill.toml", *edit))) == (13, [], [])


def test_a_post_where_none_can_cross_must_hold_one_side_at_rest():
    assert not list(stand_offs(station("wye"))) and not list(stand_offs(station("single")))
    given = ("Y.toml", '"C", permission = "free"', '"C", permission = "blocked"')
    [fault] = try_routes(station("wye", given, ("C.toml", "blocked", "free"))).faults
    assert "from A and C can meet at Y" in fault and "hold branch-down-permission" in fault
