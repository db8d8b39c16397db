"""Reading a train's particulars, and refusing a train that could not do what they say."""

from collections.abc import Iterator
from math import inf
from typing import Final

from blocknet.decoding import MAX_TEXT_CHARS
from blocknet.errors import BadInput
from blocknet.layout.model import Layout, PostLayout
from blocknet.post.words import Words
from blocknet.railway import journeys
from blocknet.railway.booking import Booking, Shunt
from blocknet.railway.crossings import ways_in
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.sidings import accesses
from blocknet.railway.track import BUFFER_STOP, Place, Stretch
from blocknet.railway.train import BEING_SHUNTED, MAX_LENGTH_M, Train
from blocknet.text import find, lookup

_PARTICULARS: Final = (
    "length",
    "speed",
    "braking",
    "track",
    "due",
    "stop",
    "to",
    "shunt",
    "no-lamp",
    "out-of-turn",
)
_LENGTHS_M: Final = {"m": 1, "km": 1000, "ft": 0.3048, "yd": 0.9144, "yds": 0.9144}
_SPEEDS_MS: Final = {**dict.fromkeys(("km/h", "km/u", "km/t", "kph"), 1 / 3.6), "mph": 0.44704}


def read_particulars(layout: Layout, words: Words, train: Train) -> Train:
    """Read to the end of the line. Whether they can all be kept is for `put_on` to say."""
    given = set()
    while words:
        particular = words.keyword(_PARTICULARS, "a train's particulars")
        if particular in given and particular not in ("track", "stop"):
            raise BadInput(f"{particular} is given twice for this train. Remove one.")
        given.add(particular)
        train = _read_particular(layout, words, train, particular)
    return train.out_of_turn("out-of-turn" in given)


def put_on(layout: Layout, post: PostLayout, train: Train) -> tuple[Train, str]:
    """The train as it is booked, and the stretch where it starts. Raises BadInput if none does."""
    booking = train.booking._replace(via=tuple(name for name, _ in train.stops))
    if booking.to == post.name and any(at.post == post.name for at in layout.network.last_stops):
        booking = booking._replace(is_round_trip=True)
    number = dict(booking.tracks).get(post.name, booking.track)
    entries = sorted(_entries(post, train.direction), key=lambda entry: entry.track != number)
    if not entries:
        others = [name for name, other in layout.posts.items() if _entries(other, train.direction)]
        remedy = f"Use {' or '.join(others)}." if others else "This layout has no such place."
        raise BadInput(f"No {train.direction} train can start at {post.name}. {remedy}")
    starts = [Place(post.name, entry.name) for entry in entries]
    booking = _with_shunt_placed(layout, starts, booking, train.length_m)
    booking = _with_end_placed(layout, starts, booking, train.length_m)
    for start in starts:
        if found := journeys.journey(layout.network, start, booking, train.length_m):
            booking = _with_track_placed(layout, found, booking, train.length_m)
            text = journeys.deciding(layout.network, start, booking).text
            if len(text + BEING_SHUNTED) > MAX_TEXT_CHARS:
                raise BadInput("That is more stops and tracks than a train can carry. Book fewer.")
            return train._replace(track=text).out_of_turn(train.is_out_of_turn), start.stretch
    raise BadInput(*_why_not(layout, starts, booking, train.length_m))


def _with_end_placed(
    layout: Layout, starts: list[Place], booking: Booking, length_m: float
) -> Booking:
    """A train that could get no further than a buffer stop is booked to end its run there."""
    for start in starts:
        if found := journeys.journey(layout.network, start, booking, length_m):
            posts = journeys.dead_ends(layout.network, found, booking)
            ending = [booking._replace(to=post) for post in posts] or [booking]
            fits = (e for e in ending if journeys.journey(layout.network, start, e, length_m))
            return next(fits, ending[0])
    return booking


def _with_track_placed(
    layout: Layout, found: journeys.Journey, booking: Booking, length_m: float
) -> Booking:
    """Where the track winds, the shortest way may miss every track of the booked number."""
    if not (booking.track and layout.network.is_winding):
        return booking
    network, number = layout.network, booking.track
    for post in (place.post for place in found.path if network.stretches[place].track == number):
        placed = booking._replace(tracks=tuple({**dict(booking.tracks), post: number}.items()))
        if journeys.journey(network, found.path[0], placed, length_m):
            return placed
    return booking


def _read_particular(layout: Layout, words: Words, train: Train, particular: str) -> Train:
    match particular:
        case "length":
            return train._replace(length_m=words.quantity(_LENGTHS_M, "300m", 10, MAX_LENGTH_M))
        case "speed":
            speed_ms = words.quantity(_SPEEDS_MS, "60 km/h", 5 / 3.6, 160 / 3.6)
            return train._replace(top_speed_ms=speed_ms)
        case "braking":
            return train._replace(braking_ms2=words.quantity({"": 1, "m/s2": 1}, "0.5", 0.1, 3))
        case "track":
            return train._replace(track=_with_track(layout, words, train).text)
        case "due":
            return train._replace(due_ms=words.clock_time_ms())
        case "stop":
            post = layout.find_post(words.word("a post"))
            if not _can_stop(layout, post.name, train):
                boxes = [n for n in _station(layout, post.name) if _can_stop(layout, n, train)]
                remedy = f"Use {' or '.join(boxes)}." if boxes else "Remove the stop."
                raise BadInput(f"{post.name} has no {train.direction} signal to stop at. {remedy}")
            if post.name in dict(train.stops):
                raise BadInput(f"stops: {post.name} is named twice. Remove one.")
            # 0 stands for no time, so midnight is its first millisecond.
            until_ms = max(1, words.clock_time_ms()) if words.accept("until") else 0
            return train._replace(stops=(*train.stops, (post.name, until_ms)))
        case "to":
            to = layout.find_post(words.word("a post")).name
            return train._replace(track=train.booking._replace(to=to).text)
        case "shunt":
            shunt = _read_shunt(layout, words)
            return train._replace(track=train.booking._replace(shunt=shunt).text)
        case "no-lamp":
            return train._replace(lamp=False)
    return train


def _can_stop(layout: Layout, post: str, train: Train) -> bool:
    usable = _usable(layout, layout.posts[post], train)
    return any(stretch.signal or stretch.end == BUFFER_STOP for stretch in usable)


def _read_shunt(layout: Layout, words: Words) -> Shunt:
    """POST.SIDING, or the post alone if it has just one siding."""
    name, dot, piece = words.word("a siding, as POST.STRETCH").partition(".")
    post = layout.find_post(name)
    signalled = {stretch.piece for stretch in post.track.values() if stretch.signal}
    sidings = {
        stretch.piece: None
        for stretch in post.track.values()
        if _is_siding(layout, Place(post.name, stretch.name)) and stretch.piece not in signalled
    }
    if not sidings:
        raise BadInput(f"{post.name} has no siding to shunt into.")
    if not dot and len(sidings) > 1:
        raise BadInput(f"{post.name} has several sidings. Name one, as {post.name}.{min(sidings)}.")
    siding = find(piece, sidings, f"{post.name} has no siding") if dot else min(sidings)
    until_ms = max(1, int(words.clock_time_ms())) if words.accept("until") else 0
    return Shunt(post.name, siding, "", until_ms)


def _is_siding(layout: Layout, place: Place) -> bool:
    """A dead end that is no signal's main line."""
    network = layout.network
    stretch = network.stretches[place]
    if not (network.behind[place] or stretch.entry or stretch.opposite):
        return True
    signals = (Place(place.post, n) for n, s in network.tracks[place.post].items() if s.signal)
    main_lines = (way.path for signal in signals for way in ways_in(network, signal))
    return journeys.is_way_out(stretch) and not any(place in path for path in main_lines)


def _with_shunt_placed(
    layout: Layout, starts: list[Place], booking: Booking, length_m: float
) -> Booking:
    if not (shunt := booking.shunt):
        return booking
    network, siding = layout.network, f"{shunt.post}.{shunt.siding}"
    track = network.tracks[shunt.post]
    if length_m + STAND_OFF_M > track[shunt.siding].length_m:
        raise BadInput(f"shunt: at {length_m:g} m the train does not fit on {siding}. Shorten it.")
    plain = booking._replace(shunt=None)

    def reversals(wanted: Booking, length_m: float = length_m) -> float:
        found = (journeys.journey(network, start, wanted, length_m) for start in starts)
        return next((journey.reversals for journey in found if journey), inf)

    if (fewest := reversals(plain)) == inf:
        return plain  # to be refused for what else is wrong with it
    placed, too_short = [], []
    for access in accesses(network, shunt.post, shunt.siding).values():
        wanted = booking._replace(shunt=shunt._replace(start=access.start))
        stands = (track[name] for name in (access.start, *access.halts))
        shortest = min(stands, key=lambda stretch: stretch.length_m)
        if length_m + STAND_OFF_M > shortest.length_m:
            too_short += [shortest] * (reversals(wanted, 0.0) < inf)
        elif reversals(wanted) < inf:
            placed.append(wanted)
    if placed and reversals(placed[0]) > fewest:
        # A train that could run on is not sent into a bay, and so back, for a shorter shunt.
        ends = {place.post for place, s in network.stretches.items() if not (s.to or s.end)}
        if booking.to or any(reversals(plain._replace(to=end)) == fewest for end in ends):
            return min(placed, key=reversals)
    if placed:
        return placed[0]
    if piece := max(too_short, key=lambda stretch: stretch.length_m, default=None):
        raise BadInput(
            f"shunt: on its way to {siding} the train must stand on {piece.piece}, "
            f"which takes {piece.length_m - STAND_OFF_M:g} m. Shorten it."
        )
    raise BadInput(
        f"shunt: no shunting movements lead to {siding} from a signal that the train comes to. "
        "Remove it."
    )


def _with_track(layout: Layout, words: Words, train: Train) -> Booking:
    """A number alone holds at every station, and POST.NUMBER at the station of that post."""

    def numbers(names: list[str]) -> dict[str, str]:
        posts = (layout.posts[name] for name in names)
        return {s.track: p.name for p in posts for s in _usable(layout, p, train) if s.track}

    booking, word = train.booking, words.word("the name of a track")
    name, dot, number = word.partition(".")
    everywhere = numbers(list(layout.posts))
    if not dot or lookup(word, everywhere):
        track = find(word, everywhere, "That direction has no track")
        if booking.track:
            remedy = "Remove one, or name the station of each, as POST.NUMBER."
            raise BadInput(f"track is given twice for this train. {remedy}")
        return booking._replace(track=track)
    post = layout.find_post(name).name
    station = _station(layout, post)
    owners = numbers(station[::-1])
    track = find(number, owners, f"For that direction {post} has no track")
    if any(owner in station for owner, _ in booking.tracks):
        raise BadInput(f"track is given twice for the station of {post}. Remove one.")
    return booking._replace(tracks=(*booking.tracks, (owners[track], track)))


def _station(layout: Layout, post: str) -> list[str]:
    """The posts that station block joins to this one, nearest first."""
    station = [post]
    for name in station:
        wires = layout.posts[name].box.wires.values()
        station += {w.peer: None for w in wires if not w.line_block and w.peer not in station}
    return station


def _usable(layout: Layout, post: PostLayout, train: Train) -> list[Stretch]:
    may_reverse = layout.network.has_two_way_track or layout.network.changes_of_direction
    return [s for s in post.track.values() if may_reverse or s.direction == train.direction]


def _entries(post: PostLayout, direction: str) -> list[Stretch]:
    return [s for s in post.track.values() if s.entry and s.direction == direction]


def _why_not(
    layout: Layout, starts: list[Place], booking: Booking, length_m: float
) -> Iterator[str]:
    def can(part: Booking, length_m: float = 0.0) -> bool:
        return any(journeys.journey(layout.network, start, part, length_m) for start in starts)

    origin = starts[0].post
    if can(booking):
        yield f"length: at {length_m:g} m the train is too long to reverse on its way. Shorten it."
        return
    parts = {f"stops: {post}": Booking(via=(post,)) for post in booking.via}
    parts |= {f"track: {'.'.join(each)}": Booking(tracks=(each,)) for each in booking.tracks}
    parts |= {f"track: {booking.track}": Booking(booking.track)}
    missed = [what for what, part in parts.items() if not can(part)]
    yield from (f"{what} is not on the way from {origin}. Remove it." for what in missed)
    turns = [post for post in booking.via if can(Booking(via=(post,), to=booking.to))]
    if not (turns or can(Booking(to=booking.to))):
        ends = " or ".join([post for post in layout.posts if can(Booking(to=post))][:12])
        remedy = f"Use {ends}." if ends else "Remove it."
        if turns := [post for post in layout.posts if can(Booking(via=(post,), to=booking.to))]:
            remedy += f" Or book a stop where it reverses: {' or '.join(turns[:12])}."
        network = layout.network
        stops = (at for at in network.stopping_places if at.post == booking.to)
        if any(at in network.rings and network.stretches[at].section for at in stops):
            remedy += " A run cannot end in a block section."
        yield f"to: a train from {origin} cannot leave the layout at {booking.to}. {remedy}"
    elif not missed:
        named = [*(what.replace(":", "") for what in parts if what != "track: ")]
        named += [f"to {booking.to}"] * bool(booking.to)
        yield f"No one way from {origin} keeps all of: {', '.join(named)}. Remove one."
