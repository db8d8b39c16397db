"""A lever that feeds a magnet can undo a lock, so it belongs to that lock's cone."""

import pytest

from blocknet.layout.load import from_sources
from blocknet.verify.findings.script import first_failure
from blocknet.verify.verdict import verify

BOX = """
[levers]
p = { kind = "points" }
main = { kind = "handle", points = { p = "normal" } }
exit = { kind = "signal", routes = "main", arm_drop = true }
spare = { kind = "handle" }

[fields]
once = { kind = "dc", lever_lock = "exit", holds = { exit = "normal" } }
route = { kind = "dc", locks_route = "main", fed_by = FEED }

[track]
start = { direction = "down", length_m = 500, entry = true, signal = "exit", to = "fork" }
fork.direction = "down"
fork.length_m = 50
fork.points = "p"
fork.to = "a"
fork.to_reversed = "b"
fork.releases = "route"
a = { direction = "down", length_m = 500 }
b = { direction = "down", length_m = 500 }
"""


@pytest.mark.parametrize(
    ("feed", "result"),
    [('"spare reversed"', "accident"), ('["spare reversed", "spare normal"]', "proved")],
)
def test_a_route_lock_that_a_lever_can_free_is_no_lock(feed, result):
    layout = from_sources("x", {"layout.toml": 'posts = "A"', "A.toml": BOX.replace("FEED", feed)})
    verdict = verify(layout, thorough=False)
    assert verdict.result == result
    if verdict.accident:
        assert "A: pull spare" in verdict.accident.lines
        assert first_failure(layout, verdict.accident.lines) is None
