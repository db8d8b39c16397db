from collections import Counter

from pytest import approx

from blocknet.assessment.delay import FAILURE, INCIDENT
from tests.assessment.shifts import PAST_P, TO_P, debrief_of


def minutes(debrief, train):
    found = Counter()
    for delay in debrief.delays:
        if delay.train == train and delay.delay_ms > 30_000:
            found[delay.cause] += delay.delay_ms / 60_000
    return dict(found)


def test_a_post_that_keeps_its_signal_at_stop_answers_for_the_queue_too():
    found = debrief_of(TO_P, "train 2 down at A\nwait 10m")
    assert minutes(found, "1") == minutes(found, "2") == {"P": approx(10, abs=0.1)}
    assert [result.grade.score for result in found.results()] == [100, 82, 100]
    assert found.grade(["P"], timed=False).score == 100


def test_a_queue_for_the_platform_is_not_all_put_down_to_the_last_few_seconds():
    found = debrief_of("""
        layout line
        auto P B
        train 1 down at A stop A until 08:10
        train 2 down at A due 08:00
        wait 12m
        auto A
        wait until train 2 gone
    """)
    assert minutes(found, "1")["A"] == approx(2, abs=0.1)
    assert minutes(found, "2")["A"] == approx(2, abs=0.2)
    assert minutes(found, "2")["(train ahead)"] > 10


def test_not_blocking_back_delays_the_next_train():
    found = debrief_of(TO_P, PAST_P, "train 2 down at A\nwait 1m\nP: block down-end\nwait 45s")
    assert minutes(found, "2") == {"P": approx(1, abs=0.1), "A": approx(0.8, abs=0.1)}


def test_the_wait_at_a_home_signal_goes_to_whoever_holds_up_the_route():
    found = debrief_of("""
        layout station
        auto A
        train 1 down at A
        wait until train 1 waiting at West.down-home
        wait 1m
        East: pull down-in-1
        East: block consent-down-1
        wait 2m
        Office: pull down-in-1
        Office: block order-down-in-1
        wait 3m
    """)
    assert minutes(found, "1") == approx({"East": 1, "Office": 2, "West": 3}, abs=0.2)


def test_a_booked_stop_is_no_delay():
    found = debrief_of("layout line\nauto A P B\ntrain 1 down at A stop P until 08:10\nwait 15m")
    assert minutes(found, "1") == {}


def test_incidents_and_failures_are_nobody_s_doing():
    stalled = debrief_of("layout line\nauto A\ntrain 1 down at A\nwait 1m\ntrain 1 stalls\nwait 5m")
    assert list(minutes(stalled, "1")) == [INCIDENT]
    cut = debrief_of(TO_P, PAST_P, "fault cut A.down-start\ntrain 2 down at A\nwait 1m")
    assert list(minutes(cut, "2")) == [FAILURE]


def test_a_post_that_blocks_an_empty_section_has_itself_to_blame():
    wasted = "A: pull down-exit\nA: restore down-exit\nA: block down-start"
    found = debrief_of("layout line", wasted, "train 1 down at A\nwait 2m")
    assert list(minutes(found, "1")) == ["A"]


def test_a_train_whose_exit_is_locked_by_the_overrun_of_an_arrival_waits_for_that_train():
    found = debrief_of("""
        layout single
        auto all
        train 1 down at A track 1 stop M until 08:06
        train 3 down at A track 2 speed 40 km/h
        wait until train 1 passed M.down-exit-1
    """)
    assert list(minutes(found, "1")) == ["(train ahead)"]
