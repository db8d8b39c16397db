"""From the posts' reports to a ruling on each train that wants to go on.

A train counts as being at the end of what is reserved for it, and keeps all that it was last
reported on. So a report that is late, or a post that is out of reach, can only hold trains up.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from blocknet.railway import bulletin
from blocknet.railway.booking import read_booking
from blocknet.railway.bulletin import Bulletin, Reserved, Ruling, TrainReport
from blocknet.railway.track import Place
from blocknet.signaller.regulation import stands
from blocknet.signaller.regulation.areas import Area
from blocknet.signaller.regulation.rulings import route_of
from blocknet.signaller.regulation.search import can_get_away, culprits
from blocknet.signaller.regulation.stands import Advance, AtSignal, Due, InSiding, Stand, Traits

MAX_NAMED: Final = 4  # trains in one ruling


@dataclass(eq=False)
class _Train:
    number: str
    stand: Stand  # where it is, or will be with no further act of a signaller
    on: int  # the pieces from its tail to there
    is_ready: bool
    asks: bool  # it is ready, and cannot go on without a ruling
    turn: int  # its place among the last rulings
    running_over: tuple[Reserved, ...]  # a route on which it has yet to come to facing points
    advance: Advance | None = None
    displaces: tuple[str, ...] = ()  # a train that has been given another track for its sake
    held: Ruling | None = None
    held_by: Sequence["_Train"] = ()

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

    def is_under_way(self, trains: Iterable["_Train"]) -> bool:
        """Whether it will move with no further ruling."""
        if self.advance or self.on & ~self.stand.takes:
            return True
        if self.asks or not (self.is_ready and isinstance(self.stand, AtSignal)):
            return False
        way_out = self.stand.advances[0]
        return not any(other.takes & way_out.needs for other in trains if other is not self)

    def is_in_way_of(self, advance: Advance) -> bool:
        return bool(advance.needs & self.takes or advance.takes & self.needs)


def rule(
    area: Area, bulletins: Mapping[str, Bulletin], prescribed: Callable[[str], tuple[Reserved, ...]]
) -> tuple[Ruling, ...]:
    """The regulator's own bulletin has the rulings so far, which is all that it remembers."""
    before = bulletins[area.regulator].rulings if area.regulator in bulletins else ()
    found = (_train(area, r, before, prescribed(r.number)) for r in _reports(area, bulletins))
    trains = sorted(found, key=lambda train: train.turn)
    _withdraw_what_people_have_spoilt(trains)
    if any(train.asks and not train.advance for train in trains):
        _set_aside_the_stuck(area, trains)
        for train in trains:
            is_unsettled = any(each.advance and each.displaces for each in trains)
            if train.asks and not (train.advance or train.held or is_unsettled):
                _decide(train, trains)
    rulings = []
    for train in trains:
        if reserved := train.running_over + (train.advance.reserved if train.advance else ()):
            rulings.append(Ruling(train.number, reserved[0].at, reserved, "", train.displaces))
        rulings += [train.held] if train.held else []
    return tuple(rulings)


def _reports(area: Area, bulletins: Mapping[str, Bulletin]) -> Iterator[TrainReport]:
    """Without those of trains that the next post has had since."""
    for name in sorted(area.posts & bulletins.keys()):
        for report in bulletins[name].trains:
            there = bulletins.get(area.bits.places[report.path[-1]].post)
            if not (there and there.post != name and report.number in there.taken):
                yield report


def _train(
    area: Area, report: TrainReport, before: Sequence[Ruling], prescribed: tuple[Reserved, ...]
) -> _Train:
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
    train = _Train(report.number, stand, on, report.is_ready, asks, turn, running_over)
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


def _withdraw_what_people_have_spoilt(trains: list[_Train]) -> None:
    """Nothing is ever taken back unless a train has gone where it was not to."""
    for train in trains:
        others = (other for other in trains if other is not train)
        if train.advance and any(train.advance.needs & other.stand.takes for other in others):
            train.advance = None
    going = {train: train.advance for train in trains if train.advance}
    if going and can_get_away(_ends(trains)) is False:
        for train in going:
            train.advance = None
        if can_get_away(_ends(trains)) is False:
            for train, advance in going.items():
                train.advance = advance


def _set_aside_the_stuck(area: Area, trains: list[_Train]) -> None:
    """Trains that can no longer pass each other are left to a person, and the rest go on."""
    while can_get_away(ends := _ends(trains)) is False:
        stuck = _named(trains, culprits(ends))
        for train in stuck:
            _hold(train, bulletin.NO_WAY, [other for other in stuck if other is not train])
            if train.advance:
                train.held = None
                train.advance = train.advance._replace(to=_parked(area, train.advance.to))
            else:
                train.stand = _parked(area, train.stand)


def _parked(area: Area, stand: Stand | None) -> Stand:
    assert stand
    return stands.left_to_a_person(area, stand.place, stand.takes)


def _decide(train: _Train, trains: list[_Train]) -> None:
    """Booked tracks are kept for as long as all of them can be."""
    others = [other for other in trains if other is not train]
    as_booked = bool(can_get_away(_ends(trains), as_booked=True))
    is_proved = as_booked or can_get_away(_ends(trains))
    advances = [a for a in train.stand.advances if a.is_booked or not as_booked]
    advances.sort(key=lambda a: (not a.is_booked, any(_wants(other, a) for other in others)))
    # To wait for one of these stops nothing for good.
    due_soon = [o for o in others if any(each.is_under_way(trains) for each in o.held_by)]
    refusals = []
    for advance in advances:
        after = [*_ends(others), *filter(None, [advance.to])]
        in_way = [other for other in others if other.is_in_way_of(advance)]
        if isinstance(train.stand, Due) and _displace(in_way, advance, others, as_booked):
            train.advance, train.displaces = advance, (in_way[0].number,)
            return
        if in_way:
            refusals.append((bulletin.NO_ROOM, in_way))
        elif not (found := can_get_away(after, as_booked)) and (is_proved or found is False):
            refusals.append((bulletin.WOULD_BAR, _named(others, culprits(after, as_booked))))
        elif elders := [other for other in due_soon if _would_overtake(advance, train, other)]:
            refusals.append((bulletin.OUT_OF_TURN, elders))
        else:
            train.advance = advance
            return
    why, named = max(refusals, key=lambda refusal: bulletin.REASONS.index(refusal[0]))
    _hold(train, why, named)
    train.held_by = [other for _, each in refusals for other in each]


def _displace(
    in_way: list[_Train], entering: Advance, others: list[_Train], as_booked: bool
) -> bool:
    """Give a train that has not set out yet another track, if a booked one is to start on its own.

    It may be too late for that, and then the booked one stays off the line. Either is safe, and
    nothing more is reserved until the reports say which it was.
    """
    if len(in_way) != 1 or not (was := in_way[0].advance) or len(was.reserved) < 2:
        return False
    train, rest = in_way[0], [other for other in others if other is not in_way[0]]
    for advance in train.stand.advances:
        is_like = advance.is_booked and advance.reserved[0] == was.reserved[0]
        if is_like and not any(other.is_in_way_of(advance) for other in rest):
            train.advance = advance
            after = [*_ends(others), *filter(None, [entering.to])]
            if not train.is_in_way_of(entering) and can_get_away(after, as_booked):
                return True
    train.advance = was
    return False


def _wants(other: _Train, advance: Advance) -> bool:
    """Whether another train is booked for the track at the end of an advance, and no other."""
    ahead = other.advance.to if other.advance else other.stand
    if not (ahead and advance.to):
        return False
    booked = (each for each in ahead.advances if each.is_booked)
    return all(each.to and each.to.takes & advance.to.takes for each in booked)


def _would_overtake(advance: Advance, train: _Train, elder: _Train) -> bool:
    """Whether it would be the next thing that keeps back a train which has waited longer."""

    def could_go(takes: int, ends_up: Stand | None) -> bool:
        free = (a for a in elder.stand.advances if a.is_booked and not a.needs & takes)
        return any(can_get_away(filter(None, (a.to, ends_up))) for a in free)

    return could_go(train.stand.takes, train.ends_up) and not could_go(advance.takes, advance.to)


def _hold(train: _Train, why: str, others: Sequence[_Train]) -> None:
    numbers = tuple(other.number for other in others[:MAX_NAMED])
    train.held = Ruling(train.number, str(train.stand.place), (), why, numbers)


def _ends(trains: Iterable[_Train]) -> list[Stand]:
    return [end for train in trains if (end := train.ends_up)]


def _named(trains: Iterable[_Train], ends: Sequence[Stand]) -> list[_Train]:
    return [train for train in trains if train.ends_up in ends]
