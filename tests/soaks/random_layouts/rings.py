"""Lines that come round: a circle, a balloon loop, and a loop at each end."""

from tests.soaks.random_layouts.lines import (
    ENDS,
    LINKS,
    STARTS,
    YARDS,
    Run,
    facing_points,
    platform,
)


def lay_circle(sketch):
    run = Run(sketch, sketch.draw({"down": 2, "up": 1}), "A")
    start = sketch.draw(STARTS)
    start(run)
    for post in "BC"[: sketch.draw({1: 3, 2: 1})]:
        sketch.draw(LINKS)(run, post)
        sketch.draw(YARDS)(run)
    sketch.draw(LINKS)(run, "A")
    if start is platform:
        run.lead_to(run.name("platform"))
    else:
        facing_points(run, run.name("track-1"), run.name("track-2"))


def lay_balloon(sketch):
    down, up = Run(sketch, "down", "A"), Run(sketch, "up", "B")
    platform(down)
    sketch.draw(LINKS)(down, "B")
    _turn(down, up)
    platform(up)
    sketch.draw(LINKS)(up, "A")
    if sketch.chance(0.5):
        _turn(up, down)
    else:
        sketch.draw(ENDS)(up)


def _turn(run, back):
    length_m = run.random.choice((50, 600, 1600))
    run.lead_to(run.stretch("loop", length_m, to=back.name("platform"), changes_direction=True))
