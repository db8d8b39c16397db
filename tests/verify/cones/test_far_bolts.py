"""A bolt on another post's points, which the search leaves out."""

from blocknet.verify.verdict import verify
from tests.verify.plain_search import small


def test_a_doubt_names_the_far_bolt_that_may_settle_it():
    bolt = 'levers.bolt = { kind = "bolt", shot = "normal", bolts_afar = { "Bro.p" = "normal" } }'
    points = """
        levers.p = { kind = "points" }
        track.spur = { direction = "down", length_m = 100 }
        track.open = { points = "p", to_reversed = "spur","""
    layout = small(
        bolt=("levers.out =", f"{bolt}\nlevers.out ="),
        points=("track.open = {", points),
    )
    verdict = verify(layout, thorough=False)
    assert verdict.result == "not proved"
    assert "the bolt Ås.bolt on Bro.p" in verdict.doubt
