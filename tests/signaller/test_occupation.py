"""A consent that takes a track occupation field down with it, and for which no train comes."""

from blocknet.assessment.debrief import assess
from blocknet.layout.load import from_sources, load_layout
from blocknet.signaller import next_move
from tests.signaller.automatic import Shift


def consent_given():
    """At Ash, of `district`, between two ends of the line."""
    sources = dict(load_layout("district").sources)
    end = 'use = [{{ arrangement = "line-end", departs = "{}", arrives = "{}", neighbour = "{}" }}]'
    sources["layout.toml"] = 'posts = ["P", "Ash-West", "Ash", "Ash-East", "J"]'
    sources["P.toml"] = end.format("down", "up", "Ash-West")
    sources["J.toml"] = end.format("up", "down", "Ash-East")
    shift = Shift(from_sources("ash", sources), manual=["Ash-East"])
    shift.do("Ash-East", "pull p2", "pull in-3", "block consent-3", "auto")
    shift.run(10)
    return shift


def exits(shift):
    return [event.data["signal"] for event in shift.trains("passes", post="Ash-East")]


def test_the_office_keeps_it_for_the_next_train_which_frees_the_field():
    shift = consent_given()
    assert "only a train can free occupied-3" in next_move(shift.posts["Ash"]).reason
    shift.do("P", "train 1 down", "train 3 down track 3")
    shift.finish().assert_at_rest()
    assert exits(shift) == ["exit-3", "exit-3"]
    assert not assess(shift.layout, shift.events).breaches


def test_it_goes_back_when_it_holds_up_a_train_on_the_other_track():
    shift = consent_given()
    shift.do("Ash-East", "train 1 down")
    shift.finish(15)


def test_once_it_has_gone_back_trains_take_the_other_track_until_a_person_releases_the_field():
    shift = consent_given()
    shift.do("Ash", "block consent-3")
    shift.do("P", "train 1 down track 3", "train 3 down track Ash.3")
    shift.finish().run(5)
    assert "No train will free occupied-3" in next_move(shift.posts["Ash-East"]).reason
    shift.do("Ash-East", "unseal occupied-3", "release occupied-3", "reseal occupied-3")
    shift.do("P", "train 5 down track 3")
    shift.finish().assert_at_rest()
    assert exits(shift) == ["exit-1", "exit-1", "exit-3"]
