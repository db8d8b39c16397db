"""Trains on circular lines, balloon loops and triangles."""

import pytest

from blocknet.decoding import ProtocolError
from blocknet.errors import BadInput
from blocknet.layout.load import from_sources
from blocknet.post.admission import admit
from blocknet.post.commands import parse_command
from blocknet.railway.booking import Booking
from blocknet.railway.journeys import ways_for
from blocknet.railway.messages import Handover
from blocknet.railway.track import Place
from blocknet.railway.train import Train
from tests.railway.stations import by_hand, sources, station
from tests.signaller.automatic import Shift

BAD_NETWORK = "delay 200ms jitter 150ms loss 10%"


def posts_of(shift, number="1"):
    """Where a train has been, each post with the direction in which it came there."""
    come = shift.trains("appears", number) + shift.trains("arrives", number)
    return " ".join(f"{event.post}{'<>'[event.data['direction'] == 'down']}" for event in come)


@pytest.mark.parametrize(
    ("name", "post", "words", "been"),
    [
        ("ring", "S", "down to S", "S> P> Q> S>"),
        ("ring", "S", "up stop P to S", "S< Q< P< S<"),
        ("spurs", "A", "down", "A> J> S> K> B>"),
        ("spurs", "A", "down stop P", "A> J> S> K> P> J> S> K> B>"),
        ("spurs", "A", "down stop P to S", "A> J> S> K> P> J> S>"),
        ("single-ring", "K", "down track 1 to N", "K> M> N>"),
        ("single-ring", "K", "up stop M to K", "K< N< M< K<"),
        ("balloon", "A", "down", "A> P> L> P< A<"),
        ("balloon", "A", "down to L", "A> P> L>"),
        ("single-balloon", "A", "down stop L to A", "A> L> A<"),
        ("triangle", "A", "down to C", "A> X> Z< C<"),
        ("single-triangle", "B", "down to A", "B> Y> X< A<"),
    ],
)
def test_a_train_goes_where_it_is_booked_and_no_further(name, post, words, been):
    shift = Shift(station(name))
    shift.do(post, f"train 1 {words}")
    shift.finish(40).assert_at_rest()
    assert posts_of(shift) == been
    assert not shift.moves(verb="order")


def test_with_no_way_out_a_train_goes_round_and_finds_each_signal_off_every_time():
    shift = Shift(station("ring"))
    shift.do("S", "train 1 down")
    shift.run(20)
    assert posts_of(shift).startswith("S> P> Q> " * 3)
    assert len(shift.trains("waits")) == len(shift.trains("gone")) == 0
    laps = [event.time_ms for event in shift.trains("arrives", "1", "P")]
    pulls = [e.time_ms for e in shift.of("command", "P") if e.data["line"] == "pull down-signal"]
    assert all(pulled < handed for pulled, handed in zip(pulls, laps, strict=False))


def test_a_train_ends_its_run_at_a_signal_that_is_off_and_not_before_its_time():
    shift = Shift(station("spurs"), manual=["S"])
    shift.do("A", "train 1 down stop S until 08:10 to S")
    shift.do("S", "pull down-home", "pull down-exit")
    gone = shift.until("gone", "1")
    assert (gone.post, gone.time_ms // 60_000) == ("S", 8 * 60 + 10)


@pytest.mark.parametrize(
    ("name", "post", "words", "message"),
    [
        (
            "ring",
            "S",
            "down to P",
            "cannot leave the layout at P. Use S. A run cannot end in a block",
        ),
        ("spurs", "S", "down to A", "cannot leave the layout at A. Use S or B."),
        ("triangle", "A", "down to A", "cannot leave the layout at A. Use B or C."),
        ("triangle", "A", "down stop B to C", "No one way from A keeps all of"),
    ],
)
def test_a_booking_that_cannot_be_kept_is_refused(name, post, words, message):
    with pytest.raises(BadInput, match=message):
        parse_command(station(name), post, f"train 1 {words}")


def test_a_train_that_overhangs_its_last_platform_leaves_nothing_locked():
    short = "]\ntrack.down-platform = { length_m = 200, entry = false }"
    shift = Shift(station("spurs", ("S.toml", "]", short)))
    shift.do("A", "train 1 down length 400m to S")
    shift.finish().assert_at_rest()


def test_a_ring_of_block_posts_alone_carries_trains_that_start_in_a_section():
    block_post = 'use = [{ arrangement = "block-post", before = "Q", after = "P" }]'
    files = {**sources("ring"), "S.toml": f"{block_post}\ntrack.down-in.entry = true"}
    shift = Shift(from_sources("blocks", files))
    shift.do("S", "train 1 down", "train 2 down stop S until 08:12")
    shift.run(30)
    assert not shift.alarms()
    assert all(posts_of(shift, number).startswith("S> P> Q> " * 2) for number in "12")


def test_on_a_ring_of_two_posts_trains_are_announced_both_ways_round():
    edits = [
        ("layout.toml", ', "Q"', ""),
        ("P.toml", '"Q"', '"S"'),
        *[("S.toml", '"Q"', '"P"')] * 2,
    ]
    shift = Shift(station("ring", *edits))
    shift.do("S", "train 1 down to S", "train 2 up to S")
    shift.finish().assert_at_rest()
    assert shift.moves("S").count("ring P 3-1") == shift.moves("P").count("ring S 3-1") == 2


@pytest.mark.parametrize(
    ("booking", "ends"),
    [
        (Booking(), ["B"]),
        (Booking(to="B"), ["B"]),
        (Booking(to="S"), ["P"]),
        (Booking(via=("S",), to="B"), ["P"]),
    ],
)
def test_no_way_is_given_that_costs_a_lap(booking, ends):
    ways = ways_for(station("spurs").network, Place("K", "down-in"), booking)
    assert [way.path[-1].post for way in ways] == ends


def test_a_train_is_admitted_only_with_the_direction_of_the_track_that_it_comes_to():
    post = by_hand("triangle").posts["Y"]

    def handed(direction):
        return admit(post, "X", Handover(Train("1", direction), "branch-up-in").encoded())

    assert handed("up").train.direction == "up"
    with pytest.raises(ProtocolError, match="out of range"):
        handed("down")


def test_a_train_that_sets_back_over_the_joint_has_its_old_direction_again():
    shift = Shift(station("triangle"))
    shift.do("A", "train 1 down to B")
    trains = shift.posts["X"].territory.trains
    assert shift.line.run_until(lambda: "1" in trains and trains["1"].overhangs, 600_000)
    assert trains["1"].train.direction == "up"
    shift.do("X", "train 1 sets back")
    shift.until("set back", "1")
    assert trains["1"].train.direction == "down"


def test_an_order_can_be_given_for_a_signal_beyond_the_change_of_direction():
    shift = Shift(station("balloon"), manual=["L"])
    shift.do("A", "train 1 down")
    shift.until("arrives", "1", "L")
    shift.do("L", "pull down-home", "order 1 past up-exit")
    shift.until("handed", "1", "L")
    assert [e.data["authority"] for e in shift.trains("passes", "1", "L")] == ["signal", "order"]


@pytest.mark.parametrize(
    ("name", "trains"),
    [
        ("spurs", ["A down stop P", "S down to S"]),
        ("triangle", ["A down to B", "B down to A"]),
    ],
)
def test_each_train_is_handed_over_once_on_a_bad_network_with_kills(name, trains):
    shift = Shift(station(name), BAD_NETWORK, seed=1)
    for number, train in enumerate(trains):
        shift.do(train[0], f"train {number} {train[2:]}")
    shift.harass(seed=1, minutes=4)
    shift.finish()
    for number in map(str, range(len(trains))):
        handed = [event.data["to"].partition(".")[0] for event in shift.trains("handed", number)]
        assert handed == [event.post for event in shift.trains("arrives", number)]
