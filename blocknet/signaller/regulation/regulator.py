"""A ruling on each train that wants to go on."""

from collections.abc import Iterable, Mapping, Sequence

from blocknet.decoding import MAX_ITEMS
from blocknet.railway import bulletin
from blocknet.railway.bulletin import Bulletin, Ruling
from blocknet.signaller.regulation import stands
from blocknet.signaller.regulation.areas import Area
from blocknet.signaller.regulation.search import can_get_away, culprits
from blocknet.signaller.regulation.stands import Advance, Due, Stand
from blocknet.signaller.regulation.tracking import Prescribed, Tracked, track


def rule(
    area: Area, bulletins: Mapping[str, Bulletin], prescribed: Prescribed
) -> tuple[Ruling, ...]:
    """The regulator's own bulletin has the rulings so far, which is all that it remembers."""
    trains = track(area, bulletins, prescribed)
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


def _withdraw_what_people_have_spoilt(trains: list[Tracked]) -> None:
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


def _set_aside_the_stuck(area: Area, trains: list[Tracked]) -> None:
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


def _decide(train: Tracked, trains: list[Tracked]) -> None:
    """Booked tracks are kept for as long as all of them can be."""
    others = [other for other in trains if other is not train]
    as_booked = bool(can_get_away(_ends(trains), as_booked=True))
    is_proved = as_booked or can_get_away(_ends(trains))
    advances = list(train.stand.booked_advances if as_booked else train.stand.advances)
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
        elif (found := can_get_away(after, as_booked)) is False:
            refusals.append((bulletin.WOULD_BAR, _named(others, culprits(after, as_booked))))
        elif found is None and is_proved:
            refusals.append((bulletin.TOO_FULL, [other for other in others if other.ends_up]))
        elif elders := [other for other in due_soon if _would_overtake(advance, train, other)]:
            refusals.append((bulletin.OUT_OF_TURN, elders))
        else:
            train.advance = advance
            return
    why, named = max(refusals, key=lambda refusal: bulletin.REASONS.index(refusal[0]))
    _hold(train, why, named)
    train.held_by = [other for _, each in refusals for other in each]


def _displace(
    in_way: list[Tracked], entering: Advance, others: list[Tracked], as_booked: bool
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


def _wants(other: Tracked, advance: Advance) -> bool:
    """Whether another train is booked for the track at the end of an advance, and no other."""
    ahead = other.advance.to if other.advance else other.stand
    if not (ahead and advance.to):
        return False
    return all(each.to and each.to.takes & advance.to.takes for each in ahead.booked_advances)


def _would_overtake(advance: Advance, train: Tracked, elder: Tracked) -> bool:
    """Whether it would be the next thing that keeps back a train which has waited longer."""

    def could_go(takes: int, ends_up: Stand | None) -> bool:
        free = (a for a in elder.stand.booked_advances if not a.needs & takes)
        return any(can_get_away(filter(None, (a.to, ends_up))) for a in free)

    return could_go(train.stand.takes, train.ends_up) and not could_go(advance.takes, advance.to)


def _hold(train: Tracked, why: str, others: Sequence[Tracked]) -> None:
    numbers = tuple(sorted(other.number for other in others)[:MAX_ITEMS])
    train.held = Ruling(train.number, str(train.stand.place), (), why, numbers)


def _ends(trains: Iterable[Tracked]) -> list[Stand]:
    return [end for train in trains if (end := train.ends_up)]


def _named(trains: Iterable[Tracked], ends: Sequence[Stand]) -> list[Tracked]:
    return [train for train in trains if train.ends_up in ends]
