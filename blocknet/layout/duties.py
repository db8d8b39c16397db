"""What no apparatus of a layout sees to, and so is left to people.

A proof assumes these duties and no others. Whoever tests a proof must keep the same ones.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf
from typing import Final, NamedTuple

from blocknet.apparatus.parts import WireSpec
from blocknet.layout.model import Layout, PostLayout
from blocknet.railway.track import Place, Stretch

SIGHT_M: Final = 1500.0  # how far beyond a signal its signaller can make sure of the track. Chosen.


class Release(NamedTuple):
    """A route lock that a person frees, with no lock to make them wait for the train.

    They do not free it while one of the signals is off, or a train is on one of the stretches.
    """

    field: Place
    signals: tuple[Place, ...]
    stretches: tuple[Place, ...]


def station_track(layout: Layout) -> frozenset[Place]:
    """The stretches onto which people let no train while another is there.

    No apparatus watches such a stretch, and it is in sight. It is a numbered track, or trains
    start or end on it, or it leads without a signal to such a stretch of the same post. A two-way
    piece must be unwatched and in sight both ways.
    """
    track = layout.network.stretches
    unwatched = {
        place
        for place in _in_sight(track) - _in_sections(layout)
        if not (track[place].points or track[place].releases or track[place].crosses)
    }
    found: set[Place] = set()
    pending = [place for place, s in track.items() if s.track or s.entry or not s.to]
    for place in pending:
        ways = {place, Place(place.post, track[place].opposite or place.stretch)}
        if ways <= unwatched and place not in found:
            found |= ways
            pending += (
                rear
                for way in ways
                for rear in layout.network.behind[way]
                if rear.post == way.post and not track[rear].signal
            )
    return frozenset(found)


def releases_by_hand(layout: Layout) -> list[Release]:
    """One for each AC route lock whose freeing waits for no release rail."""
    platforms = station_track(layout)
    return [
        _release(layout, post, name, platforms)
        for post in layout.posts.values()
        for name, wires in post.box.wiring.wires.items()
        if post.box.fields[name].locks_route
        and not all(_awaits_train(layout, post, wire) for wire in wires)
    ]


def _awaits_train(layout: Layout, post: PostLayout, wire: WireSpec) -> bool:
    """Whether a rail works a contact in the circuit, or a lock on the button that frees it."""
    far, field = layout.posts[wire.peer], post.box.fields[wire.field]
    button = far.box.fields[wire.far_field].button
    far_parts = {*button, *(n for n, lock in far.box.button_locks.items() if lock.field in button)}
    far_parts |= {contact.part for name in button for contact in far.box.fields[name].loop_via}
    own_parts = {contact.part for contact in (*field.loop_via, *field.freed_via)}
    return bool(own_parts & _worked_by_trains(post) or far_parts & _worked_by_trains(far))


def _worked_by_trains(post: PostLayout) -> set[str]:
    found = [name for stretch in post.track.values() for name in stretch.releases]
    magnets = {n: m.fed_by for t in (post.box.fields, post.box.button_locks) for n, m in t.items()}
    for name in found:
        fed = (
            other for other, contacts in magnets.items() if any(c.part == name for c in contacts)
        )
        found += [other for other in fed if other not in found]
    return set(found)


def _release(layout: Layout, post: PostLayout, field: str, platforms: frozenset[Place]) -> Release:
    levers, handles = post.box.levers, post.box.fields[field].locks_route
    routes = [
        (stretch, levers[handle])
        for stretch in post.track.values()
        for handle in handles
        if stretch.signal and handle in (stretch.signal, *levers[stretch.signal].routes)
    ]

    def stretches() -> Iterator[Place]:
        """Each route as far as its last points or diamond, or else up to its platform track."""
        track = layout.network.stretches
        for stretch, handle in routes:
            for way in layout.network.ways_from(Place(post.name, stretch.name)):
                own = (lie for lie in way.lies if lie.post == post.name)
                if all(handle.needs.get(lie.points, lie.position) == lie.position for lie in own):
                    path = list(way.path)
                    while path and not (
                        track[path[-1]].points or track[path[-1]].crosses or path[-1] in platforms
                    ):
                        path.pop()
                    yield from (place for place in path if place not in platforms)

    signals = dict.fromkeys(Place(post.name, stretch.signal) for stretch, _ in routes)
    return Release(Place(post.name, field), tuple(signals), tuple(dict.fromkeys(stretches())))


def lamp_checks(layout: Layout) -> list[tuple[Place, str]]:
    """Each first-axle rail that frees a field's button, with that field.

    Nobody begins a stroke on the button while a train is over the rail: its head beyond the end
    of that stretch, and its tail not.
    """
    return [
        (place, lock.field)
        for place, stretch in layout.network.stretches.items()
        for lock in layout.posts[place.post].box.button_locks.values()
        if stretch.first_axle and lock.field and lock.name in stretch.releases
    ]


def _in_sight(track: Mapping[Place, Stretch]) -> set[Place]:
    """The stretches that end within sight of the last signal, by whichever way a train comes."""
    begins_m: dict[Place, float] = defaultdict(lambda: -inf)  # beyond that signal
    pending = list(track)
    for place in pending:
        stretch = track[place]
        ends_m = begins_m[place] + stretch.length_m
        onward_m = 0.0 if stretch.signal else inf if stretch.section else ends_m
        for to in filter(None, (stretch.to, stretch.to_reversed)):
            if onward_m > begins_m[to]:
                begins_m[to] = onward_m
                pending.append(to)  # it may have had its turn already
    return {place for place, s in track.items() if begins_m[place] + s.length_m <= SIGHT_M}


def _in_sections(layout: Layout) -> set[Place]:
    network = layout.network
    found = {place for place, stretch in network.stretches.items() if stretch.section}
    for place in (place for place, stretch in network.stretches.items() if stretch.sections):
        for way in network.ways_from(place):
            found.update(way.path[: way.path.index(way.section)] if way.section else ())
    return found
