"""Shunting moves: at sight, over the points as they lie, and within one post's track.

A move passes stop signals on the signaller's word, and stops at a shunting signal that is on.
"""

from collections.abc import Iterable
from typing import NamedTuple

from blocknet.apparatus.refusal import Refusal
from blocknet.railway.lookout import Lookout
from blocknet.railway.network import Network
from blocknet.railway.running import HAIR_M, STAND_OFF_M, Running, Track
from blocknet.railway.sidings import Access, accesses
from blocknet.railway.track import BUFFER_STOP, Place, Stretch
from blocknet.railway.train import SETTING_BACK_MS


class ShuntingMove(NamedTuple):
    backwards: bool  # tail first
    stretches: tuple[str, ...]  # those that it has yet to run onto, in the train's own direction


def find(lookout: Lookout, running: Running, piece: str) -> ShuntingMove | None:
    """How a train gets to a piece without changing ends, if the points lie for that."""
    track = lookout.track
    for stretch, end_m in running.ends_m(track):
        if (
            stretch.piece == piece
            and running.tail_m < end_m < running.head_m + STAND_OFF_M - HAIR_M
        ):
            return ShuntingMove(True, ())
    ahead: list[Stretch] = []
    for stretch, _ in lookout.ahead(running):
        if ahead and not _is_joined(lookout, ahead[-1], stretch):
            break
        ahead.append(stretch)
        if stretch.piece == piece:
            return ShuntingMove(False, tuple(each.name for each in ahead[1:]))
    behind: dict[str, tuple[str, ...]] = {running.trimmed(track).path[0]: ()}
    pending = list(behind)
    for name in pending:
        for post, rear in lookout.network.behind[Place(lookout.post, name)]:
            is_new = post == lookout.post and rear not in behind
            if is_new and _is_joined(lookout, track[rear], track[name]):
                behind[rear] = (rear, *behind[name])
                if track[rear].piece == piece:
                    return ShuntingMove(True, behind[rear])
                pending.append(rear)
    return None


def why_not(lookout: Lookout, number: str, running: Running | None, piece: str) -> Refusal | None:
    def refusal(why: str, remedy: str = "") -> Refusal:
        return Refusal(number, "", "shunt", why, remedy)

    track = lookout.track
    if running is None:
        return refusal(f"Train {number} is not on the track of {lookout.post}.")
    train, on = running.train, running.stands_on(track)
    if train.mishap in ("wrecked", "stalls", "sets back"):
        return refusal(f"Train {number} cannot be shunted in the state that it is in.")
    if on and on.piece == piece:
        return refusal(f"Train {number} stands on {piece} already.")
    if train.length_m + STAND_OFF_M > track[piece].length_m:
        why = f"Train {number} is {train.length_m:g} m long, and does not fit on {piece}."
        return refusal(why, "Name a longer stretch beyond it.")
    move, turned = find(lookout, running, piece), running.turned(track)
    if not (move or (turned and find(lookout, turned, piece))):
        why = f"The points do not lie for a move of train {number} to {piece}."
        return refusal(why, "Set them first. A move that changes direction takes two commands.")
    if train.speed_ms and (move is None or move.backwards):
        return refusal(f"Train {number} is running the other way.", "Wait until it stands.")
    return None


def begun(running: Running, piece: str) -> Running:
    train = running.train
    train = train._replace(mishap="" if train.mishap == "overran" else train.mishap)
    return running._replace(
        train=train, waiting_at="", distant="", shunt_to=piece, stabled=False, stands_until_ms=0.0
    )


def backed(
    lookout: Lookout, running: Running, move: ShuntingMove, others: Iterable[Running], step_s: float
) -> Running:
    """One step tail first."""
    track, number = lookout.track, running.train.number
    under = running.trimmed(track)
    added_m = sum(track[name].length_m for name in move.stretches)
    laid = under._replace(path=(*move.stretches, *under.path), head_m=under.head_m + added_m)
    ends = list(laid.ends_m(track))
    room_m = laid.head_m + STAND_OFF_M - next(m for s, m in ends if s.piece == running.shunt_to)
    for stretch, end_m in ends:
        start_m = end_m - stretch.length_m
        faces_signal = stretch.opposite and stretch.piece != running.shunt_to
        if (
            faces_signal
            and start_m <= laid.tail_m
            and lookout.bars_shunting(track[stretch.opposite])
        ):
            room_m = min(room_m, laid.tail_m - start_m - STAND_OFF_M)
        for other in others:
            reach = other.train.number != number and other.reach_on(track, stretch)
            if reach and start_m + reach[1] <= laid.tail_m:
                room_m = min(room_m, laid.tail_m - start_m - reach[1] - 2 * STAND_OFF_M)
    if room_m <= 0 or running.train.mishap == "stalls":
        return running
    head_m = laid.head_m - min(room_m, SETTING_BACK_MS * step_s)
    overhangs = head_m > ends[-1][1]
    moved = laid._replace(
        path=tuple(s.name for s, end_m in ends if end_m - s.length_m < head_m),
        head_m=head_m,
        overhangs=overhangs,
        onward=running.onward if overhangs else None,
    )
    return moved.trimmed(track).drawn_back(track)


def has_arrived(track: Track, running: Running) -> bool:
    is_on_it = track[running.path[-1]].piece == running.shunt_to and not running.train.speed_ms
    return is_on_it and abs(running.end_m(track) - STAND_OFF_M - running.head_m) <= HAIR_M


def booked_access(network: Network, post: str, running: Running) -> Access | None:
    """That of the shunt which it is to make at this post, or has yet to come back from."""
    shunt = running.train.booking.shunt
    if shunt and shunt.post == post:
        return accesses(network, post, shunt.siding).get(shunt.start)
    return accesses(network, post, running.siding).get(running.back_to) if running.siding else None


def track_kept(network: Network, post: str, running: Running) -> tuple[Place, ...]:
    """A booked shunt of several movements keeps all its track from the first to the last."""
    if not (running.shunt_to or running.stabled):
        return ()
    access = booked_access(network, post, running)
    if not (access and access.halts):
        return ()
    if running.shunt_to:
        is_under_way = any(running.shunt_to in (leg.start, leg.end) for leg in access.legs)
    else:
        is_under_way = network.tracks[post][running.path[-1]].piece in access.halts
    return access.path if is_under_way else ()


def must_change_ends(track: Track, running: Running) -> bool:
    """It is back from its siding, but was turned on the way to suit one-way track."""
    faces_away = running.back_to and track[running.path[-1]].opposite == running.back_to
    return bool(faces_away) and has_arrived(track, running)


def ended(network: Network, post: str, running: Running) -> Running:
    """It is a train again if a signal can start it from where it was to go, unless it only halts
    there in the course of its booked shunt."""
    track, access = network.tracks[post], booked_access(network, post, running)
    stretch = track[running.path[-1]]
    can_reverse = Place(post, stretch.name) in network.ways_back
    can_start = stretch.signal or (stretch.end == BUFFER_STOP and can_reverse)
    is_halt = access is not None and stretch.piece in access.halts
    stabled = is_halt or not (can_start and has_arrived(track, running))
    if access and stretch.piece == access.legs[-1].end:
        running = running._replace(siding=stretch.piece, back_to=access.start)
    elif not stabled or must_change_ends(track, running):
        running = running._replace(siding="", back_to="")
    train = running.train._replace(speed_ms=0.0, at_sight=False)
    return running._replace(train=train, shunt_to="", stabled=stabled)


def _is_joined(lookout: Lookout, rear: Stretch, ahead: Stretch) -> bool:
    """Whether the points on both sides of a joint lie for it."""
    levers = lookout.box.levers
    lies = {levers[each.points].word for each in (rear, ahead) if each.points}
    wanted = ahead.trailed_from.get(rear.name)
    return (
        lookout.own_beyond(rear) is ahead
        and "part-way" not in lies
        and (wanted is None or wanted == levers[ahead.points].word)
    )
