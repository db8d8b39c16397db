"""What the picture shows, for every post that ships."""

import asyncio

import pytest
from rich.cells import cell_len
from rich.color import Color, ColorSystem

from blocknet.layout.load import load_layout, shipped_layouts
from blocknet.ui.drawing.canvas import Canvas
from blocknet.ui.drawing.palette import PLATES
from blocknet.ui.drawing.strip import draw_strip
from blocknet.ui.post import part_commands
from blocknet.ui.post.picture import draw_post
from blocknet.ui.post.view import FIELD, LEVER, Notice, part_rows
from tests.ui.screens import LARGE, SMALL, TRAIN_AT_BLOCK_POST, TRAIN_INTO_LOOP, Sitting, sitting

POSTS = [(name, post) for name in shipped_layouts() for post in load_layout(name).posts]
ODD_WORDS = "[/x] [@click=app.quit]bye[/] \x1b[2J 駅長"


@pytest.mark.parametrize(("layout", "post"), POSTS)
def test_every_part_can_be_brought_into_view_and_every_option_is_a_command(layout, post):
    view = Sitting(layout, post).screen.view
    seen = view.seat.post
    for part in (part for part_row in part_rows(seen.spec) for part in part_row):
        view.choose(part)
        for narration in ("", "word " * 60):
            view.narration = narration
            assert ("menu", part) in [spot for _, spot in draw_post(view, *SMALL).spots]
        assert part_commands.advice(seen, part)
        assert all(seen.parse(option.line) for option in part_commands.options(seen, part))
    for size in ((1, 1), (20, 6), (60, 18), (250, 70)):
        assert draw_post(view, *size).height == size[1]


@pytest.mark.parametrize("notice", ["West rang 1", "It is held. " * 10])
@pytest.mark.parametrize("post", ["West", "Office", "East"])
def test_a_notice_in_a_lesson_leaves_every_lever_its_whole_name(post, notice):
    view = Sitting("station", post).screen.view
    names = draw_post(view, *SMALL).text.rpartition("norm")[2].splitlines()[1:3]
    view.narration, view.notice = "word " * 40 + "\n▶ Press 1.", Notice(notice)
    text = draw_post(view, *SMALL).text
    assert "\n".join(names).strip() in text
    assert notice.strip() in " ".join(text.split())


@pytest.mark.parametrize(
    ("system", "red"), [(ColorSystem.STANDARD, 1), (ColorSystem.EIGHT_BIT, 160)]
)
def test_a_red_window_is_red_on_a_terminal_with_few_colours(system, red):
    assert Color.parse(PLATES["red"][0]).downgrade(system).number == red


async def test_a_train_that_is_out_of_sight_is_named_in_the_hint():
    async with sitting("station", "Office", "train 101 down at A") as at:
        assert "Train 101 is near A." in at.words


async def test_news_is_not_said_twice_on_a_small_screen():
    async with sitting("line", "A") as at:
        await at.steps("P: ring A 1; wait 3s")
        assert at.words.count("P rang 1") == 1


def test_the_office_is_whole_on_the_smallest_screen():
    view = Sitting("station", "Office").screen.view
    spots = [spot for _, spot in draw_post(view, *SMALL).spots]
    assert sum(spot.does == "button" and spot.to.kind == FIELD for spot in spots) == 9
    assert sum(spot.does == "lever" and spot.to.kind == LEVER for spot in spots) == 6


@pytest.mark.parametrize("size", [SMALL, LARGE])
def test_each_tooth_moves_the_plate(size):
    at = Sitting("workshop", "L")
    at.line.command("L", "press plain")
    plates = set()
    for _ in range(13):
        canvas = draw_post(at.screen.view, *size)
        area = next(area for area, spot in canvas.spots if spot == ("choose", (FIELD, "plain")))
        glass = range(area.y + 1, area.bottom - 2)
        plates.add(repr([[row[area.x : area.right] for row in canvas.rows[y]] for y in glass]))
        at.line.command("L", "crank 1 cycle")
        at.line.run_for(2000)
    assert len(plates) == 13


async def test_a_train_moves_along_the_strip_and_shows_its_lamp():
    at = Sitting("line", "A")
    await at.steps("auto A P B; train 1 down at A no-lamp; train 2 up at B")
    columns = []
    for _ in range(5):
        rows = draw_strip(at.line.layout, at.line.posts, 100).text.splitlines()
        columns.append((rows[2].index("○"), rows[1].index("●")))
        await at.steps("wait 25s")
    down, up = zip(*columns, strict=True)
    assert list(down) == sorted(set(down))
    assert list(up) == sorted(set(up), reverse=True)


async def test_an_alarm_stays_in_view():
    steps = """train 1 down at A; A: pull down-exit; wait until train 1 waiting at P.down-signal
        train 2 down at A; wait 1s; A: order 2 past down-exit; wait 30s"""
    async with sitting("line", "P", steps) as at:
        await at.steps("wait 1m")
        assert "ALARM two-trains" in at.words
        await at.press("tab")
        assert "P!" in at.words


async def test_other_peoples_words_stay_words():
    async with sitting("line", "P") as at:
        at.line.command("A", f"phone P {ODD_WORDS}")
        await at.steps("wait 1s")
        at.screen.narrate(ODD_WORDS)
        at.screen.view.status = ODD_WORDS
        assert at.words.count("[/x] [@click=app.quit]bye[/]") >= 3
        for key in ("", "r"):
            await at.press(*key)
            await at.pilot.pause()
            assert "[/x] [@click=app.quit]bye[/]" in at.shown
            assert "\x1b" not in at.shown
            assert {cell_len(row) for row in at.shown.splitlines()} == {80}
        await at.press("escape")
        await at.type("pull [/x]")
        assert "no lever '[/x]'" in at.words


def test_half_a_wide_character_never_shifts_a_row():
    canvas = Canvas(8, 1)
    canvas.put(0, 0, "駅長駅")
    canvas.put(1, 0, "ab")
    canvas.put(6, 0, "|駅")
    assert canvas.strip(0).text == " ab 駅| "


async def test_an_idle_screen_repaints_only_its_clock(monkeypatch):
    async with sitting("station", "West") as at:
        picture, repainted = at.screen.picture, []
        assert at.screen.text
        monkeypatch.setattr(picture, "refresh", lambda *areas, **_: repainted.extend(areas))
        assert at.screen.text
        assert not repainted
        await at.steps("wait 1s")
        assert at.screen.text
        assert [(area.y, area.height) for area in repainted] == [(0, 1)]


@pytest.mark.parametrize(
    ("layout", "post", "steps", "size", "keys"),
    [
        pytest.param("line", "A", "train 101 down at A", SMALL, ["enter"], id="line-end"),
        pytest.param("line", "P", TRAIN_AT_BLOCK_POST, SMALL, [], id="block-post"),
        pytest.param("station", "Office", TRAIN_INTO_LOOP, SMALL, [], id="office"),
        pytest.param("station", "East", TRAIN_INTO_LOOP, SMALL, [], id="signal-box"),
        pytest.param("station", "West", TRAIN_INTO_LOOP, LARGE, [], id="large-signal-box"),
        pytest.param("siding", "B", "", SMALL, ["down", "left"], id="key-locks"),
        pytest.param("closed", "Heide", "", SMALL, [], id="closed-block"),
        pytest.param("workshop", "L", "L: block plain 5 cycles", SMALL, [], id="workshop"),
        pytest.param("workshop", "L", "L: block plain 5 cycles", SMALL, ["x"], id="cutaway"),
    ],
)
def test_snapshot(snap_compare, layout, post, steps, size, keys):
    at = Sitting(layout, post)
    asyncio.run(at.steps(steps))

    async def work(pilot):
        at.pilot = pilot
        await pilot.pause()
        await at.press(*keys)
        assert at.screen.text

    assert snap_compare(at.app, terminal_size=size, run_before=work)
