"""Which messages a neighbour may send. A post can touch only its own circuits and track."""

from collections.abc import Iterable
from typing import Final

from blocknet.apparatus.field import TEETH
from blocknet.apparatus.messages import (
    BoltStands,
    BoltWorked,
    Pulse,
    WireDamaged,
    WireMessage,
)
from blocknet.apparatus.parts import TRAVEL
from blocknet.decoding import MAX_ITEMS, ProtocolError
from blocknet.post.bulletins import MAX_SERIAL
from blocknet.post.messages import (
    MESSAGES,
    Beat,
    BulletinsPassed,
    Message,
    Standing,
)
from blocknet.post.state import PostState
from blocknet.railway.booking import Shunt, read_booking
from blocknet.railway.bulletin import IN_SIDING, REASONS, STATES, Bulletin, TrainReport
from blocknet.railway.messages import (
    Handover,
    TrainEntered,
    TrainsInSight,
)
from blocknet.railway.sidings import accesses
from blocknet.railway.track import DIRECTIONS
from blocknet.railway.train import MAX_LENGTH_M, Sighting

MAX_MS: Final = 1e14


def admit(post: PostState, peer: str, value: object) -> Message:
    """A decoded value as a message. Raises ProtocolError unless `peer` may send it."""
    message = MESSAGES.read(value)
    if isinstance(message, WireMessage):
        wire = post.box.spec.wires.get(message.wire)
        if wire is None or wire.peer != peer:
            raise ProtocolError(f"a {message.tag} message for a circuit that is not its own")
    elif isinstance(message, BoltWorked | BoltStands):
        bolt = post.box.spec.far_bolts.get(message.bolt)
        if not bolt or (bolt.peer, bolt.works_bolt) != (peer, isinstance(message, BoltStands)):
            raise ProtocolError(f"a {message.tag} message for a bolt that is not its own")
    elif isinstance(message, BulletinsPassed):
        if not (post.regulation and peer in post.regulation.peers):
            raise ProtocolError("bulletins for an area that it does not share with this post")
    elif isinstance(message, TrainEntered | Handover):
        if message.stretch not in post.fed_by(peer):
            raise ProtocolError("a train for track that it does not lead to")
        territory = post.territory
        known = territory.trains if isinstance(message, Handover) else territory.announced
        if len(known) >= MAX_ITEMS:
            raise ProtocolError(f"more than {MAX_ITEMS} trains at once")
    if not _is_in_range(post, message):
        raise ProtocolError(f"a {message.tag} message with a value out of range")
    return message


def _is_in_range(post: PostState, message: Message) -> bool:
    match message:
        case Pulse(polarity=polarity, hz=hz, current_ma=current_ma):
            return polarity in (1, -1) and 0 < hz <= 1000 and 0 <= current_ma <= 1e6
        case WireDamaged(added_ohm=added_ohm):
            return 0 <= added_ohm <= 1e9
        case Standing(teeth=teeth):
            return 0 <= teeth <= TEETH
        case BoltStands(lies=lies):
            return lies in (*TRAVEL, "part-way")
        case Beat(time_ms):
            return abs(time_ms) <= MAX_MS
        case TrainsInSight(sightings):
            return all(_is_on_the_line(post, seen) for seen in sightings)
        case BulletinsPassed(bulletins):
            return all(_is_of_the_line(post, bulletin) for bulletin in bulletins)
        case Handover(train, stretch):
            return (
                train.direction == post.territory.track[stretch].direction
                and 0 < train.length_m <= MAX_LENGTH_M
                and 0 < train.braking_ms2 <= 10
                and 0 < train.top_speed_ms <= 100
                and 0 <= train.speed_ms <= 100
                and bool(train.number)
                and _can_be_shunted(post, train.booking.shunt)
                and all(0 <= ms <= MAX_MS for ms in (train.due_ms, *dict(train.stops).values()))
            )
    return True


def _is_on_the_line(post: PostState, seen: Sighting) -> bool:
    return (
        _are_places(post, (seen.stretch, seen.tail_stretch))
        and seen.direction in DIRECTIONS
        and _can_be_shunted(post, seen.booking.shunt)
        and 0 <= seen.leaves_ms <= MAX_MS
    )


def _is_of_the_line(post: PostState, bulletin: Bulletin) -> bool:
    rulings = bulletin.rulings
    return (
        bulletin.post in post.layout.posts
        and 0 < bulletin.serial <= MAX_SERIAL
        and all(_is_a_report(post, report) for report in bulletin.trains)
        and all(ruling.why in ("", *REASONS) for ruling in rulings)
        and all(_are_places(post, (r.at, *(each.at for each in r.reserved))) for r in rulings)
    )


def _is_a_report(post: PostState, report: TrainReport) -> bool:
    if not (report.path and _are_places(post, report.path)):
        return False
    owner, _, start = report.path[-1].partition(".")
    shunt = Shunt(owner, report.path[0].removeprefix(f"{owner}."), start)
    return (
        report.state in STATES
        and 0 < report.length_m <= MAX_LENGTH_M
        and _can_be_shunted(post, read_booking(report.booking).shunt)
        and (report.state != IN_SIDING or _can_be_shunted(post, shunt))
    )


def _can_be_shunted(post: PostState, shunt: Shunt | None) -> bool:
    if shunt is None:
        return True
    is_there = shunt.siding in post.network.tracks.get(shunt.post, ())
    return is_there and shunt.start in accesses(post.network, shunt.post, shunt.siding)


def _are_places(post: PostState, names: Iterable[str]) -> bool:
    posts, places = post.layout.posts, (name.partition(".") for name in names)
    return all(name in posts and stretch in posts[name].track for name, _, stretch in places)
