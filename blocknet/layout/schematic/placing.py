"""A layout's schematic, worked out once, and the lanes of its runs at any spacing."""

from collections.abc import Mapping
from functools import lru_cache
from graphlib import CycleError

from blocknet.layout.schematic.marks import Kind, Mark, Schematic
from blocknet.layout.schematic.ranking import ranked
from blocknet.layout.schematic.runs import unranked
from blocknet.layout.schematic.spacing import Size, Spacing, leaders, left_to_right
from blocknet.railway.network import Network


def schematic_of(network: Network, own: str = "") -> Schematic:
    """Where the track winds, each post has its own, with its neighbours on either hand."""
    return _schematic(network, own if network.is_winding else "")


@lru_cache(maxsize=16)
def _schematic(network: Network, own: str) -> Schematic:
    rough = unranked(network, own)
    _loosen(rough)
    schematic = Schematic(ranked(rough, plain_columns(rough)), rough.links, rough.abreast)
    drawn = set()
    for link in schematic.links:
        top, bottom = sorted(schematic.run_of[mark] for mark in (link.one, link.other))
        link.diamonds = [mark for mark in link.diamonds if top < schematic.run_of[mark] < bottom]
        drawn.update(link.diamonds)
    for mark in schematic.run_of:
        if mark.kind == Kind.DIAMOND and mark not in drawn:
            _mark_both_pieces(schematic, mark)
    return Schematic(schematic.runs, schematic.links, schematic.abreast)


def plain_columns(schematic: Schematic) -> dict[Mark, int]:
    """With the marks all of one size, and room to show the lengths of the pieces."""
    spacing = Spacing(schematic, lambda mark: Size(0, 1))
    return spacing.columns(2 * spacing.least_width)


def lanes_of(schematic: Schematic, columns: Mapping[Mark, int], margin: int) -> list[int]:
    """For each run, counted from the top. Runs more than `margin` apart may share a lane."""
    spans = [(columns[run[0]], columns[run[-1]] + margin) for run in schematic.runs]
    beside = [
        [i for i, (start, end) in enumerate(spans) if start <= own_end and own_start <= end]
        for own_start, own_end in spans
    ]
    lanes: list[int] = []
    for run, others in enumerate(beside):
        lanes.append(max((lanes[other] + 1 for other in others if other < run), default=0))
    pull = [0] * len(lanes)
    for link in schematic.links:
        top, bottom = sorted(schematic.run_of[mark] for mark in (link.one, link.other))
        pull[top] += 1
        pull[bottom] -= 1
    for marks in schematic.abreast:
        top, *_, bottom = sorted(schematic.run_of[mark] for mark in marks * 2)
        pull[top] += top != bottom and not pull[top]
    for run in reversed(range(len(lanes))):
        if pull[run] > 0:
            lanes[run] = min((lanes[i] - 1 for i in beside[run] if i > run), default=lanes[run])
    return lanes


def _loosen(schematic: Schematic) -> None:
    """Give up sections abreast, then bends, then diamonds, where they contradict the rest."""
    while True:
        try:
            left_to_right(schematic, leaders(schematic))
        except CycleError as error:
            circle = set(error.args[1])
            if marks := next((marks for marks in schematic.abreast if marks[0] in circle), None):
                schematic.abreast.remove(marks)
            elif bends := [k for k in schematic.links if k.one.leg.bends and k.one in circle]:
                schematic.links.remove(bends[0])
                for end in (bends[0].one, bends[0].other):
                    end.kind, end.leg = Kind.END, end.leg.cut()
            else:
                next(k for k in schematic.links if k.diamonds and k.one in circle).diamonds.pop()
        else:
            return


def _mark_both_pieces(schematic: Schematic, diamond: Mark) -> None:
    diamond.kind, place = Kind.CROSSED, diamond.piece.place
    for run in schematic.runs:
        for index, mark in enumerate(run):
            if mark.kind == Kind.MIDDLE and mark.piece.place == (place.post, diamond.name):
                run.insert(index + 1, Mark(Kind.CROSSED, mark.piece, mark.at_m, name=place.stretch))
                return
