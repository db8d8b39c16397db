"""The trains of an area as the regulator knows them, from the reports and its own last rulings.

A train counts as being at the end of what is reserved for it, and keeps all that it was last
reported on. So a report that is late, or a post that is out of reach, can only hold trains up.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from blocknet.railway import bulletin
from blocknet.railway.booking import read_booking
from blocknet.railway.bulletin import Bulletin, Reserved, Ruling, TrainReport
from blocknet.railway.track import Place
from blocknet.signaller.regulation import stands
from blocknet.signaller.regulation.areas import Area
from blocknet.signaller.regulation.rulings import route_of
from blocknet.signaller.regulation.stands import Advance, AtSignal, Due, InSiding, Stand, Traits

Prescribed = Callable[[str], tuple[Reserved, ...]]  # by train


@dataclass(eq=False)
class Tracked:
    number: str
    stand: Stand  # where it is, or will be with no further act of a signaller
    on: int  # the pieces from its tail to there
    is_ready: bool
    asks: bool  # it is ready, and cannot go on without a ruling
    turn: int  # its place among the last rulings
    running_over: tuple[Reserved, ...]  # a route on which it has yet to come to facing points
    is_stalled: bool = False
    advance: Advance | None = None
    displaces: tuple[str, ...] = ()  # a train that has been given another track for its sake
    held: Ruling | None = None
    held_by: Sequence["Tracked"] = ()

    @property
    def takes(self) -> int:
        return self.stand.takes | (self.advance.takes if self.advance else 0)

    @property
    def needs(self) -> int:
        return self.on | self.stand.takes | (self.advance.needs if self.advance else 0)

    @property
    def ends_up(self) -> Stand | None:
        if self.advance:
            return self.advance.to
        return self.stand if self.stand.takes and stands.is_inside(self.stand) else None

    def is_under_way(self, trains: Iterable["Tracked"]) -> bool:
        """Whether it will move with no further ruling."""
        if self.is_stalled:
            return False
        if self.advance or self.on & ~self.stand.takes:
            return True
        if self.asks or not (self.is_ready and isinstance(self.stand, AtSignal)):
            return False
        way_out = self.stand.advances[0]
        return not any(other.takes & way_out.needs for other in trains if other is not self)

    def is_in_way_of(self, advance: Advance) -> bool:
        return bool(advance.needs & self.takes or advance.takes & self.needs)


def track(area: Area, bulletins: Mapping[str, Bulletin], prescribed: Prescribed) -> list[Tracked]:
    """The one that has waited longest first."""
    before = bulletins[area.regulator].rulings if area.regulator in bulletins else ()
    found = (_train(area, r, before, prescribed(r.number)) for r in _reports(area, bulletins))
    return sorted(found, key=lambda train: train.turn)


def _reports(area: Area, bulletins: Mapping[str, Bulletin]) -> Iterator[TrainReport]:
    """Without those of trains that the next post has had since."""
    for name in sorted(area.posts & bulletins.keys()):
        for report in bulletins[name].trains:
            there = bulletins.get(area.bits.places[report.path[-1]].post)
            if not (there and there.post != name and report.number in there.taken):
                yield report


def _train(
    area: Area, report: TrainReport, before: Sequence[Ruling], prescribed: tuple[Reserved, ...]
) -> Tracked:
    bits, path = area.bits, [area.bits.places[name] for name in report.path]
    traits = Traits(read_booking(report.booking), report.length_m, prescribed)
    own = [ruling for ruling in before if ruling.train == report.number]
    reserved = [each for ruling in own for each in ruling.reserved]
    running_over: tuple[Reserved, ...] = ()
    if report.state == bulletin.DUE:
        stand, on = stands.due(area, path[-1], traits), 0
    elif report.state == bulletin.IN_SIDING:
        stand, on = stands.in_siding(area, path[-1], path[0].stretch, traits), 0
    elif report.state == bulletin.ASIDE:
        stand, on = stands.left_to_a_person(area, path[-1], bits.of(path)), 0
    else:
        running_over = _run_on(area, path, reserved)
        stand, on = stands.arriving(area, path, traits), bits.of(path)
    is_regulated = stand.place in area.signals
    if not isinstance(stand, AtSignal):
        is_regulated = isinstance(stand, Due | InSiding) and stands.is_inside(stand)
    asks = is_regulated and report.is_ready and stand.place == path[-1]
    at = str(stand.place)
    turn = next((i for i, r in enumerate(before) if r in own and r.at == at), len(before))
    train = Tracked(report.number, stand, on, report.is_ready, asks, turn, running_over)
    train.is_stalled = report.state == bulletin.STALLED
    first = next((i for i, each in enumerate(reserved) if each.at == at), len(reserved))
    if left := tuple(reserved[first:]):
        train.advance = next((a for a in stand.advances if a.reserved == left), None)
        train.displaces = next((r.others for r in own if r.at == at and not r.why), ())
    return train


def _run_on(area: Area, path: list[Place], reserved: Iterable[Reserved]) -> tuple[Reserved, ...]:
    """Lengthen a path to the next signal. Returns the reserved route that showed the way."""
    for each in reserved:
        route = route_of(area, each)
        if route and path[-1] in route.way.path[:-1]:
            path += route.way.path[route.way.path.index(path[-1]) + 1 :]
            return (each,)
    network = area.bits.network
    if not network.stretches[path[-1]].signal:
        path += next((way.path for way in network.ways_from(path[-1]) if way.path), ())
    return ()
