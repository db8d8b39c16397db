"""Two places at one post where trains start."""

from blocknet.verify.verdict import verify
from tests.verify.plain_search import small


def with_an_unguarded_second_entry(number=""):
    second = f"""
        levers.away = {{ kind = "signal" }}
        track.off = {{ direction = "down", length_m = 50, points = "p", to = "x", end = "trap" }}
        levers.p = {{ kind = "points" }}
        track.x = {{ direction = "down", length_m = 500 }}
        track.shed = {{ direction = "down", length_m = 500, entry = true, signal = "away", \
to = "off"{number} }}
        [fields.start]"""
    return small(second=("[fields.start]", second))


def test_a_doubt_names_the_entry_that_needs_a_number_and_with_one_it_is_an_accident():
    verdict = verify(with_an_unguarded_second_entry(), thorough=False)
    assert verdict.result == "not proved" and "starts on Ås.shed" in verdict.doubt
    numbered = with_an_unguarded_second_entry(', track = "2"')
    assert verify(numbered, thorough=False).result == "accident"
