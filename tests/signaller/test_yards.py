"""Booked shunts that take more than one movement."""

import pytest

from blocknet.assessment.debrief import assess
from blocknet.errors import BadInput
from blocknet.post.commands import parse_command
from blocknet.railway.sidings import accesses
from tests.railway.stations import station
from tests.signaller.automatic import Shift


def with_a_siding_beside_the_single_line():
    """`single`, with a siding at M that trails into the line towards B."""
    joint = """
[track.spur-points]
direction = "both"
length_m = 50
points = "p3"
trailed_from = { east-points = "normal", spur = "reversed" }
to = "east"

[track.spur]
direction = "both"
length_m = 300
up_end = "buffer-stop"
to = "spur-points"
"""
    return station(
        "single",
        ("M.toml", 'to = "east"\nreleases', 'to = "spur-points"\nreleases'),
        ("M.toml", "[levers]\n", '[levers]\np3 = { kind = "points" }\n'),
        ("M.toml", "[track.west-points]", f"{joint}\n[track.west-points]"),
    )


def ends_well(shift):
    shift.finish(90).assert_at_rest()
    assert not assess(shift.layout, shift.events).breaches
    assert not shift.of("phone")


def shunts(shift, post="M"):
    return [line.removeprefix("shunt ") for line in shift.moves(post, "shunt")]


@pytest.mark.parametrize(
    ("train", "pieces", "leaves_at"),
    [
        ("down at A shunt M.coal", "headshunt coal headshunt platform-1", "B"),
        ("down at A shunt M.refuge", "down-out refuge down-out platform-1", "B"),
        ("down at A shunt M.dock", "up-out dock up-out platform-1", "B"),
        (
            "up at B shunt M.shed",
            "up-out platform-1 headshunt shed headshunt platform-1 up-out platform-2",
            "A",
        ),
    ],
)
def test_a_train_is_put_away_and_fetched_by_the_same_movements(train, pieces, leaves_at):
    shift = Shift(station("market"))
    shift.do(train.split()[2], f"train 1 {train}")
    ends_well(shift)
    assert shunts(shift) == [f"1 to {piece}" for piece in pieces.split()]
    assert shift.trains("gone", "1", leaves_at)
    assert len(shift.moves("M", "block")) <= 5


def test_the_path_has_all_the_track_of_every_movement():
    access = accesses(station("market").network, "M", "coal")["platform-1"]
    pieces = "platform-1 yard-points neck yard-fork headshunt fan coal"
    assert [place.stretch for place in access.path] == pieces.split()


def test_it_draws_forward_only_into_a_clear_section_and_the_post_ahead_sets_no_route():
    shift = Shift(station("market"))
    shift.do("A", "train 1 down speed 25 km/h", "train 3 down shunt M.refuge until 09:00")
    shift.run(40)
    blocked_back = next(e for e in shift.of("command", "B") if e.data["verb"] == "block")
    assert next(e for e in shift.of("command") if e.data["verb"] == "shunt").time_ms > (
        blocked_back.time_ms
    )
    assert shift.posts["M"].territory.trains["3"].path == ("refuge",)
    assert shift.moves("B").count("pull down-home") == 1
    assert shift.word("M", "down-start") == "free"
    ends_well(shift)


def test_shunts_and_through_trains_share_the_station_through_crashes():
    shift = Shift(station("market"))
    shift.do("A", "train 1 down shunt M.headshunt", "train 3 down shunt M.coal", "train 5 down")
    shift.do("B", "train 2 up shunt M.dock", "train 4 up")
    shift.harass(0, minutes=15)
    shift.finish(120).assert_at_rest()


def test_a_halt_on_a_single_line_takes_the_permission_and_keeps_it():
    shift = Shift(with_a_siding_beside_the_single_line())
    shift.do("A", "train 1 down shunt M.spur")
    shift.line.run_until(lambda: shift.moves("M", "shunt"), 900_000)
    assert shift.word("M", "permission-B") == "free"
    shift.do("B", "train 2 up")
    ends_well(shift)
    assert shunts(shift)[:2] == ["1 to east", "1 to spur"]


def test_a_train_in_a_trailing_siding_is_not_taken_to_be_in_the_section():
    shift = Shift(station("market"))
    shift.do("A", "train 1 down shunt M.refuge until 09:00", "train 3 down", "train 5 down")
    shift.run(40)
    assert shift.gone == {"3", "5"}


def test_no_train_is_put_on_the_platform_that_a_shunt_is_coming_back_to():
    shift = Shift(station("market", ("M.toml", 'track = "1",', 'track = "1", entry = true,')))
    shift.do("A", "train 1 down shunt M.coal")
    shift.line.run_until(lambda: len(shunts(shift)) == 3, 1_800_000)
    shift.do("M", "train 3 down")
    ends_well(shift)
    assert [event.data["train"] for event in shift.trains("gone")] == ["1", "3"]


def test_a_train_too_long_for_the_headshunt_is_refused():
    layout = station("market", ("M.toml", "length_m = 300, up_end", "length_m = 150, up_end"))
    with pytest.raises(BadInput, match="must stand on headshunt, which takes 140 m"):
        parse_command(layout, "A", "train 1 down shunt M.coal")
    assert parse_command(layout, "A", "train 1 down shunt M.coal length 140m").train


@pytest.mark.parametrize("then", ["shunt 1 to platform-1", "train 1 goes on"])
def test_a_move_that_a_person_orders_into_the_section_is_blocked_only_if_it_goes_on(then):
    shift = Shift(station("market"))
    shift.do("A", "train 1 down stop M until 08:12")
    shift.until("waits", "1", "M")
    shift.do("M", "shunt 1 to down-out")
    shift.run(3)
    assert shift.word("M", "down-start") == "free"
    shift.do("M", then)
    shift.do("A", "train 3 down")
    shift.finish().assert_at_rest()


def test_a_route_that_was_locked_for_no_train_does_not_bar_a_move_along_it():
    shift = Shift(station("market"), manual=["M"])
    shift.do("M", "pull bx", "pull out-2", "block route-out", "auto")
    shift.do("B", "train 2 up shunt M.dock")
    shift.finish().assert_at_rest()
