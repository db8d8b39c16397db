"""No train is put on in the way of one that has been let in, whatever the network does."""

import pytest

from tests.layout.altered import write
from tests.scenario.playing import BAD_NETWORK, play
from tests.signaller.automatic import Shift
from tests.signaller.single_lines import single_line

ORDER_GIVEN = """
layout station
East: pull p2
East: pull down-in-3
East: block consent-down-3
wait until Office.consent-down-3 free
Office: pull down-in-3
Office: block order-down-in-3
wait until West.order-down-in-3 free
West: pull p1
West: pull b1
West: pull down-in-3
West: block route-down-in
"""
PULL, BOOK = "West: pull down-home\n", "train 2 down at East track 3\n"
RUN_IN = """
train 1 down at A
A: pull down-exit
wait until train 1 waiting at East.down-exit-3
expect safe
West: restore down-home
train 1 removed
wait until train 2 waiting at East.down-exit-3 within 1m
"""
UPSETS = {
    "none": PULL + BOOK,
    "slow": "net West East delay 1500ms\n" + PULL.replace("\n", " &\n") + BOOK,
    "just cut": "net West East down\n" + PULL + BOOK + "wait 1m\nnet West East heal\n",
    "long cut": "net West East down\nwait 1m\n" + BOOK + PULL + "net West East heal\n",
    "entry restarts": PULL + BOOK + "restart East\n",
    "signal restarts": PULL + "crash West\n" + BOOK + "wait 1m\nrestart West\n",
    "entry was down": "crash East\n" + PULL + "restart East\n" + BOOK,
}


@pytest.mark.parametrize("net", ["", BAD_NETWORK], ids=["good", "bad"])
@pytest.mark.parametrize("upset", UPSETS)
def test_a_train_waits_while_another_post_has_a_signal_off_for_its_track(upset, net):
    play(ORDER_GIVEN + UPSETS[upset] + RUN_IN, net)


def test_a_route_into_another_track_keeps_nobody_waiting():
    steps = "train 2 down at East track 1\nexpect train 2 waiting at East.down-exit-1"
    play(ORDER_GIVEN + PULL + steps)


def test_a_written_order_opens_the_way_too():
    line = play("""
        layout station
        train 1 down at A
        A: pull down-exit
        wait until train 1 passed A.down-exit
        West: order 1 past down-home
        train 2 down at East track 1
        wait until train 1 waiting at East.down-exit-1
    """)
    assert list(line.posts["East"].territory.trains) == ["1"]


def test_a_train_waits_while_its_own_post_has_a_signal_off_for_its_track(tmp_path):
    end = '{ arrangement = "section-end", direction = "down", from = "%s", signal = "home" }'
    start = '{ arrangement = "exit-signal", direction = "down", to = "%s" }'
    files = {
        "layout.toml": 'posts = ["A", "S", "B"]',
        "A.toml": f"use = [{start % 'S'}]",
        "S.toml": f'use = [{end % "A"}, {start % "B"}]\ntrack.down-rail.to = "down-platform"',
        "B.toml": f"use = [{end % 'S'}]",
    }
    text = """
        layout .
        S: pull home
        train 2 down at S
        train 1 down at A
        A: pull down-exit
        wait until train 1 waiting at S.down-exit
        S: restore home
        S: pull down-exit
        wait until train 2 waiting at S.down-exit
    """
    play(text, beside=write(tmp_path, files))


@pytest.mark.parametrize("moves", [1, 4])
def test_no_train_is_put_on_a_platform_while_a_route_is_being_set_into_it(moves):
    shift = Shift("terminus")
    shift.do("A", "train 1 down track 1")
    shift.line.run_until(
        lambda: len(shift.moves("T", "pull") + shift.moves("T", "block")) >= moves, 1e6
    )
    shift.do("T", "train 2 up")
    shift.finish().assert_at_rest()


def test_a_train_out_of_turn_waits_for_safety_and_not_for_room():
    shift = Shift(single_line(["platform", "platform"]), manual=("A", "B"))
    near, far = (shift.posts[name].territory for name in ("A", "B"))
    shift.do("A", "train 1 down")
    shift.do("B", "train 2 up")
    shift.line.run_for(60_000)
    assert (list(near.trains), list(far.trains)) == (["1"], [])
    shift.do("B", "train 2 removed")
    shift.do("B", "train 3 up out-of-turn to A")
    shift.do("B", "train 4 up out-of-turn")
    shift.line.run_for(60_000)
    assert list(far.trains) == ["3"]
    assert not far.trains["3"].train.is_out_of_turn
    assert far.trains["3"].train.booking.to == "A"
