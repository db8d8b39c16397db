"""Timetables, and the list of due trains, where the track comes round again."""

import pytest

from blocknet.errors import BadInput
from blocknet.timetable import load_timetable
from tests.railway.stations import LAYOUTS, station
from tests.timetable.loading import lines
from tests.timetable.test_due import Watched

LISTED = "train,direction,from,to,departs,stops\n"


def load(folder, name, text):
    (folder / "t.csv").write_text(text)
    return load_timetable(folder / "t.csv", station(name))


@pytest.mark.parametrize(
    ("name", "text", "booked"),
    [
        ("ring", LISTED + "1,down,S,S,8:00,", "down at S due 08:00 to S"),
        ("single-ring", LISTED + "1,,K,N,8:00,", "up at K due 08:00 to N"),
        ("single-ring", LISTED + "1,,K,M,8:00,", "down at K due 08:00 to M"),
        ("triangle", LISTED + "1,,C,A,8:00,", "down at C due 08:00 to A"),
        (
            "ring",
            "train,1\nS,8:00\nQ,8:04\nP,|\nS,8:10",
            "up at S due 08:00 to S stop Q until 08:04",
        ),
        (
            "balloon",
            "train,1\nA,8:00\nL,8:09\nA,8:20",
            "down at A due 08:00 to A stop L until 08:09",
        ),
    ],
)
def test_a_row_or_a_column_is_read(tmp_path, name, text, booked):
    (line,) = lines(load(tmp_path, name, text + "\n"))
    assert line == f"1 {booked}"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("ring", LISTED + "1,,S,S,8:00,", "could run either way"),
        ("ring", LISTED + "1,to Q,S,,8:00,", "Expected down or up"),
        ("balloon", "train,1\nA,8:00\nP,8:04\nL,8:09\nP,8:14\nA,8:20", "comes to P again"),
    ],
)
def test_what_is_in_doubt_is_refused(tmp_path, name, text, message):
    with pytest.raises(BadInput, match=message):
        load(tmp_path, name, text + "\n")


@pytest.mark.parametrize(("direction", "notices"), [("down", 0), ("up", 1)])
def test_stops_are_in_order_or_not_by_the_way_round(tmp_path, direction, notices):
    timetable = load(tmp_path, "ring", f"{LISTED}1,{direction},S,S,8:00,P 8:05; Q 8:10\n")
    assert sum("It reaches Q before P" in each for each in timetable.notices) == notices


@pytest.mark.parametrize(
    ("name", "start", "words", "post"),
    [
        ("ring", "S", "to S", "S"),
        ("spurs", "A", "stop S stop P", "J"),
    ],
)
def test_a_train_that_nothing_holds_is_on_time_on_each_lap(name, start, words, post):
    at, booked_ms = Watched(LAYOUTS / name, (start, f"1 down due 08:01 {words}")), set()
    for _ in range(50):
        if (due := at.due(post).get("1")) and due.booked_ms:
            assert due.late_ms < 60_000
            booked_ms.add(due.booked_ms)
        at.line.run_for(30_000)
    assert len(booked_ms) == 2
    assert not at.due(post)


def test_a_train_that_goes_round_with_no_end_is_booked_for_one_lap():
    at = Watched(LAYOUTS / "ring", ("S", "1 down due 08:01"))
    assert at.due("Q")["1"].late_ms == 0
    at.line.run_for(8 * 60_000)
    assert at.due("Q")["1"].expected_ms > at.line.now_ms
    assert at.due("Q")["1"].late_ms is None


def test_a_train_is_due_only_as_far_as_it_goes_and_with_the_direction_that_it_will_have():
    at = Watched(LAYOUTS / "single-ring", ("K", "1 down to M"))
    assert [post for post in "KMN" if at.due(post)] == ["K", "M"]
    at = Watched(LAYOUTS / "triangle", ("A", "1 down to B"))
    assert [at.due(post)["1"].direction for post in "XYB"] == ["down", "up", "up"]
