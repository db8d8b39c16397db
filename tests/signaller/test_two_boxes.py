"""A station of two boxes and an office, with orders and consents, where trains turn back."""

from pathlib import Path

from blocknet.layout.load import from_sources, load_layout
from blocknet.railway.track import Place
from blocknet.verify.cones.web import Web
from blocknet.verify.cones.widening import with_consents
from blocknet.verify.terms import Hazard
from tests.signaller.automatic import Shift

BOXES = load_layout(Path(__file__).parent / "boxes")


def test_every_order_and_consent_goes_back_behind_a_train_that_turns_back():
    shift = Shift(BOXES)
    shift.do("A", "train 1 down stop East to A")
    shift.finish().assert_at_rest()
    assert [e.post for e in shift.trains("gone")] == ["A"]
    assert not shift.moves(verb="order")


def test_the_hint_tells_of_an_occupation_field_only_once_the_train_has_left():
    use = '{ arrangement = "track-occupation", track = "1", field = "consent-down-1", rail = "throat" },'  # noqa: E501
    files = {**load_layout("district").sources, **BOXES.sources}
    east = files["East.toml"].replace("use = [", f"use = [\n{use}", 1)
    east = east.replace('releases = ["route-out"]', 'releases = ["route-out", "occupied-1"]')
    shift = Shift(from_sources("boxes", files | {"East.toml": east}))
    shift.do("A", "train 1 down stop East to A")
    shift.until("handed", "1", "East")
    assert "unseal" not in shift.hints()["East"][1]
    assert "No train will free occupied-1" in shift.finish().hints()["East"][1]


def test_a_siding_is_not_locked_up_against_the_next_train():
    shift = Shift(BOXES)
    shift.do("B", "train 1 up shunt East track East.1")
    shift.do(
        "A", "train 2 down due 08:04 stop East until 08:25", "train 3 down due 08:07 shunt East"
    )
    shift.run(20)
    assert shift.moves("East").count("take B.5/St5") < 8
    assert "shunt 3 to siding" in shift.moves("East")


def test_the_verifier_guesses_the_consents_of_one_track_and_not_of_the_other():
    web, track = Web(BOXES), Place("West", "track-2")
    cone = web.hazards()[Hazard("platform", *track)]
    names = {each.name for each in with_consents(web, cone, track)[0]}
    assert {"order-down-in-2", "consent-down-2"} <= names and "consent-down-1" not in names
