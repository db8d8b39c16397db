"""Rings, loops and triangles are read back from their diagrams."""

import re

import pytest
from rich.console import Console

from blocknet.layout.schematic.marks import Kind
from blocknet.layout.show.track import track_diagram
from blocknet.ui.drawing.strip import draw_strip
from tests.layout.schematic.odd_layouts import WINDING
from tests.layout.schematic.reading import followed, piece_at
from tests.railway.stations import station
from tests.signaller.automatic import Shift
from tests.ui.drawing.test_strip import ARMS, middles, rails


def round_the_bends(rows, pieces):
    """Pairs of pieces whose track turns towards each other in one column."""

    def first(x, y, step):
        while (x, y) not in pieces:
            x += step
        return pieces[x, y]

    for y, row in enumerate(rows):
        for corner in re.finditer("[┏┓]", row):
            x = corner.start()
            low = next(n for n in range(y + 1, len(rows)) if rows[n][x] not in "┃╋")
            if step := {"┏┗": 1, "┓┛": -1}.get(corner[0] + rows[low][x]):
                yield first(x, y, step), first(x, low, step)


@pytest.mark.parametrize("name", WINDING)
def test_each_joint_is_drawn_or_marked_at_both_ends_and_no_other(name):
    layout = station(name)
    strip = draw_strip(layout, {}, 900)
    rows, pieces = rails(strip), middles(strip)
    marks = strip.backdrop.lanes.schematic.run_of
    cuts = [mark for mark in marks if mark.kind == Kind.END and mark.leg.is_cut]
    for mark in cuts:
        (x, y), far = strip.backdrop.cell(mark), mark.leg.to.post
        assert strip.text.split("\n")[y][x - mark.side :][:2] == (f"{far}←", f"→{far}")[mark.side]
    marked = {(mark.piece.place, mark.leg.to) for mark in cuts}
    assert marked == {pair[::-1] for pair in marked}
    drawn = {*followed(rows, pieces), *round_the_bends(rows, pieces), *marked}
    assert set(map(frozenset, drawn)) == {
        frozenset((piece_at(layout, rear), piece_at(layout, place)))
        for place, rears in layout.network.behind.items()
        for rear in rears
    }


@pytest.mark.parametrize("name", WINDING)
def test_at_80_columns_a_post_has_each_of_its_signals_with_down_to_the_right(name):
    layout = station(name)
    for own, track in list(layout.network.tracks.items())[1:3]:
        strip = draw_strip(layout, {}, 80, own)
        drawn = {
            (mark.name, re.match(ARMS, strip.text.split("\n")[y][x:])[0])
            for mark, (x, y) in strip.backdrop.signals.items()
            if mark.kind == Kind.SIGNAL and mark.piece.place.post == own
        }
        arms = {"down": "┝┄", "up": "┄┥"}
        assert drawn == {(s.signal, arms[s.direction]) for s in track.values() if s.signal}


@pytest.mark.parametrize(("own", "order"), [("S", "QSP"), ("P", "SPQ"), ("Q", "PQS")])
def test_each_post_of_a_ring_has_a_neighbour_on_either_hand(own, order):
    posts = draw_strip(station("ring"), {}, 100, own).backdrop.posts
    assert "".join(sorted(posts, key=lambda name: posts[name].x)) == order


def test_a_train_runs_straight_on_where_its_direction_changes():
    shift = Shift(station("single-triangle"))
    shift.do("A", "train 7 down to B")
    shift.until("passed", "7", "Y")
    assert re.search("● *7 *▶", draw_strip(shift.layout, shift.posts, 120).text)
    assert re.search("◀ *7 *●", draw_strip(shift.layout, shift.posts, 120, "Y").text)


def test_a_train_across_the_cut_of_a_ring_does_not_cover_the_line():
    shift = Shift(station("ring"))
    shift.do("S", "train 7 down")
    trains = shift.posts["Q"].territory.trains
    assert shift.line.run_until(lambda: "7" in trains and trains["7"].overhangs, 600_000)
    assert re.search("● ?7 ?▶", draw_strip(shift.layout, shift.posts, 120).text)


def test_show_says_where_the_track_goes_on_and_which_posts_are_turned_round():
    def page(name):
        return "\n".join(line.plain for line in track_diagram(station(name), Console(width=200)))

    assert re.findall(r"joins (\S+)", page("spurs")) == ["P.down-out", "J.down-in"]
    assert "loop joins up-platform" in page("balloon")
    assert re.findall(r"(\w) · down is ↑", page("single-triangle")) == list("YBZC")
