from blocknet.layout.load import from_sources
from blocknet.soak.shift import SoakShift
from blocknet.soak.traffic import entries
from tests.railway.stations import station

TWO_PLATFORMS = """
[levers]
a = { kind = "signal" }
b = { kind = "signal" }
[track]
odd = { direction = "down", length_m = 500, entry = true, track = "#1 a", signal = "a", to = "out" }
two = { direction = "down", length_m = 500, entry = true, track = "2", signal = "b", to = "out" }
out = { direction = "down", length_m = 50 }
"""


def test_trains_are_put_on_wherever_a_scenario_can_put_them():
    layout = from_sources("odd", {"layout.toml": 'posts = ["A"]', "A.toml": TWO_PLATFORMS})
    words = {entry.place.stretch: entry.words for entry in entries(layout)}
    assert (words["odd"], words["two"]) == ("down at A", "down at A track 2")


def test_a_train_is_seen_between_two_posts_each_time_round():
    shift = SoakShift(station("ring"), 0, orderly=True)
    for line in ("auto S &", "auto P &", "auto Q &", "train 1 down at S &"):
        shift.do(line)
    posts = shift.line.posts
    assert shift.wait(3_600_000, lambda: "1" in posts["Q"].territory.trains)
    trains = posts["S"].territory.trains
    assert shift.wait(3_600_000, lambda: "1" in trains and trains["1"].overhangs)
    shift.do("net S P down")
    assert shift.wait(3_600_000, lambda: "1" not in trains)
    assert [train.under for train in shift.traffic.trains()] == [(("P", "down-in"),)]
