"""Writing rings and changes of direction: what follows, and what is said of a mistake."""

from random import Random

import pytest
from rich.console import Console

from blocknet.cli.main import run
from blocknet.errors import BadInput
from blocknet.layout.load import from_sources
from blocknet.layout.show.track import track_diagram
from blocknet.railway.track import Place
from blocknet.signaller.itineraries import itineraries
from blocknet.ui.drawing.strip import draw_strip
from blocknet.virtual.trial_runs import try_routes
from tests.layout.altered import write
from tests.railway.stations import LAYOUTS, sources, station

CHANGES, UP_CHANGES = "changes_direction = true", "up_changes_direction = true"


def files(*posts):
    """Each post is its pieces, written `NAME DIRECTION SETTINGS`, with a signal `s` to use."""
    found = {"layout.toml": f"posts = {list('ABC'[: len(posts)])}"}
    for post, pieces in zip("ABC", posts, strict=False):
        lines = ["levers.s.kind = 'signal'", "levers.p.kind = 'points'", "[track]"]
        for name, direction, *more in (piece.split(" ", 2) for piece in pieces):
            settings = ", ".join((f"direction = '{direction}'", "length_m = 500", *more))
            lines.append(f"{name} = {{ {settings} }}")
        found[f"{post}.toml"] = "\n".join(lines)
    return found


def joints(*pieces):
    behind = from_sources("x", files(pieces)).network.behind
    return {f"{rear.stretch} {place.stretch}" for place in behind for rear in behind[place]}


@pytest.mark.parametrize(
    ("pieces", "wanted"),
    [
        ((f"a down to = 'b', {CHANGES}", "b up"), {"a b"}),
        ((f"a up to = 'b', {CHANGES}", "b down"), {"a b"}),
        ((f"a down to = 'b', {CHANGES}", "b both"), {"a b:up"}),
        ((f"a up to = 'b', {CHANGES}", "b both"), {"a b"}),
        ((f"a both to = 'b', {CHANGES}", "b up"), {"a b"}),
        ((f"a both up_to = 'b', {UP_CHANGES}", "b down"), {"a:up b"}),
        ((f"a both to = 'b', {CHANGES}", "b both to = 'a'"), {"a b:up", "b a:up"}),
        ((f"a both up_to = 'b', {UP_CHANGES}", "b both up_to = 'a'"), {"a:up b", "b:up a"}),
        (
            (
                f"a both up_to = 'b', {UP_CHANGES}",
                "b both points = 'p', trailed_from = { a = 'reversed', c = 'normal' }",
                "c both to = 'b'",
            ),
            {"a:up b", "b:up a", "c b", "b:up c:up"},
        ),
    ],
)
def test_two_like_ends_are_joined(pieces, wanted):
    assert joints(*pieces) == wanted


def test_points_beyond_the_change_know_how_they_must_lie():
    pieces = (
        "fork both points = 'p', to = 'a', to_reversed = 'b'",
        "a both to = 'b'",
        f"b both to = 'a', {CHANGES}",
    )
    network = from_sources("x", files(("in both signal = 's', to = 'fork'", *pieces))).network
    ways = network.ways_from(Place("A", "in"))
    assert [[lie.position for lie in way.lies] for way in ways] == [
        ["normal", "reversed"],
        ["reversed", "normal"],
    ]


@pytest.mark.parametrize(
    ("posts", "message"),
    [
        (
            [("a down to = 'b'", "b up")],
            f"keeps its direction. If it is meant to change.*{CHANGES}",
        ),
        ([("a both to = 'b'", "b up")], f"For its up end write up_to.*{CHANGES}"),
        ([("a both to = 'b'", "b both to = 'a'")], f"lead to each other.*{CHANGES}"),
        ([("a both up_to = 'b'", "b down")], UP_CHANGES),
        ([("a both up_to = 'b'", "b both")], UP_CHANGES),
        ([(f"a down to = 'b', {CHANGES}", "b down")], "both run down, so the direction does not"),
        ([(f"a down {CHANGES}",)], "has changes_direction, but no to"),
        ([(f"a up {UP_CHANGES}",)], "one way only, so it cannot have up_changes_direction"),
        ([(f"a both to = 'b', {CHANGES}", "b both")], 'down ends .* meet. Give A.b to = "A.a"'),
        ([(f"a both up_to = 'b', {UP_CHANGES}", "b both")], 'Give A.b up_to = "A.a"'),
        ([("a down signal = 's', to = 'b'", "b down to = 'a'")], "circle within A: A.. → A.. → "),
        ([("a down to = 'B.b'",), ("b down to = 'A.a'",)], "circle with no signal on it"),
        (
            [
                ("a both signal = 's', to = 'b'", "b both to = 'B.c'"),
                ("c both to = 'A.a'",),
            ],
            "circle with no signal on it for up trains",
        ),
    ],
)
def test_one_mistake_makes_one_message(posts, message):
    with pytest.raises(BadInput, match=message) as refusal:
        from_sources("x", files(*posts))
    assert len(refusal.value.problems) == 1


def test_distances_rise_along_every_joint_but_where_a_ring_closes():
    network = station("spurs").network
    stretches = network.stretches
    falls = {
        (str(rear), str(place))
        for place, rears in network.behind.items()
        for rear in rears
        if stretches[place].from_m < stretches[rear].from_m + stretches[rear].length_m
    }
    assert falls == {("P.down-out", "J.down-in")}


@pytest.mark.parametrize("name", ["spurs", "single-balloon"])
def test_check_sends_a_train_over_every_route(name, capsys):
    assert run(["check", str(LAYOUTS / name)]) == 0
    network = station(name).network
    signals = [place for place, stretch in network.stretches.items() if stretch.signal]
    ways = [w for at in signals for w in network.ways_from(at) if not w.end]
    assert f"over {len(ways)} routes" in capsys.readouterr().out


def test_check_finds_a_train_that_sticks_where_the_ring_closes():
    unreleased = (
        "J.toml",
        'down-rail = { to = "joint" }',
        'down-rail = { to = "joint", releases = [] }',
    )
    faults = try_routes(station("spurs", unreleased)).faults
    assert any("down-end-lock has not been released" in fault for fault in faults)


def test_check_ends_on_a_ring_where_no_run_can(tmp_path, capsys):
    block_post = 'use = [{ arrangement = "block-post", before = "Q", after = "P" }]'
    write(tmp_path, {**sources("ring"), "S.toml": f"{block_post}\ntrack.down-in.entry = true"})
    assert run(["check", str(tmp_path)]) == 0
    assert "over 3 routes" in capsys.readouterr().out


def tangle(random):
    """Pieces end to end in a circle or a row, each facing either way, with a slip or two."""
    count = random.randint(3, 7)
    posts = sorted(random.choice("ABC") for _ in range(count))
    posts = ["ABC"[sorted(set(posts)).index(post)] for post in posts]
    forward, both = ([random.random() < 0.7 for _ in posts] for _ in range(2))
    settings = [{} for _ in posts]
    for at in range(count - random.randint(0, 1)):
        on = (at + 1) % count
        names = f"'{posts[at]}.t{at}'", f"'{posts[on]}.t{on}'"
        leg = "to" if forward[at] or not both[at] else "up_to"
        if forward[at] != forward[on]:
            settings[at][leg.replace("to", "changes_direction")] = "true"
        if both[at] and both[on] and not forward[on]:
            settings[on]["to"] = names[0]
        elif both[at] and both[on] and not forward[at]:
            settings[on]["up_to"] = names[0]
        if forward[at] or forward[on] or not (both[at] and both[on]):
            settings[at][leg] = names[1]
        if posts[at] == posts[on] and posts[at] not in posts[:at]:
            settings[at][leg.replace("to", "signal")] = "'s'"
    if random.random() < 0.3:
        slip = random.choice(("changes_direction", "up_changes_direction", "entry"))
        random.choice(settings)[slip] = "true"
    pieces = {post: [] for post in posts}
    for at, post in enumerate(posts):
        direction = "both" if both[at] else "down" if forward[at] else "up"
        said = ", ".join(f"{key} = {value}" for key, value in settings[at].items())
        pieces[post].append(f"t{at} {direction} {said}".strip())
    return files(*pieces.values())


def test_any_tangle_is_refused_or_has_joints_that_serve_both_ways_and_can_be_drawn():
    winding = 0
    for seed in range(30):
        try:
            layout = from_sources("x", tangle(Random(seed)))
        except BadInput:
            continue
        network = layout.network
        winding += network.is_winding
        for place, rears in network.behind.items():
            for rear in rears:
                back = [Place(at.post, network.stretches[at].opposite) for at in (rear, place)]
                assert not all(at.stretch for at in back) or back[1] in network.behind[back[0]]
        itineraries(layout)
        assert list(track_diagram(layout, Console(width=80)))
        assert all(draw_strip(layout, {}, 80, own).text for own in ("", *layout.posts))
    assert winding > 10
