"""The track of a layout's files as one graph, and what trains take for granted about it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Final

from blocknet.apparatus.parts import REVERSED
from blocknet.layout.origin import Origin
from blocknet.layout.schema import LeverTable, PostFile, StretchTable
from blocknet.layout.two_way import Pieces
from blocknet.railway.circles import circle_among
from blocknet.railway.network import Network
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.track import UP_WAY, Place, Stretch
from blocknet.railway.train import MAX_LENGTH_M

# A train changes posts, or is put on the line, with the whole of it on one stretch.
RECEIVING_M: Final = MAX_LENGTH_M + STAND_OFF_M
_SIGNALS: Final = ("signal", "distant", "shunt_signal")

Disagreement = tuple[Origin, str]


class TrackPlan:
    def __init__(self, posts: Mapping[str, PostFile]) -> None:
        self.posts, self._pieces = posts, Pieces(posts)
        self.network = Network(dict(self._pieces.stretches()))

    def table(self, place: Place) -> StretchTable:
        return self._pieces.tables[Place(place.post, place.stretch.removesuffix(UP_WAY))]

    def where(self, place: Place, setting: str) -> Origin:
        """Where a setting of a stretch is written, which for an up way is under `up_`."""
        return self.table(place).where(_spelt(place, setting))

    def finished(self) -> dict[str, dict[str, Stretch]]:
        """Each post's stretches, with all that follows from the track around them."""
        stretches, closings = self.network.stretches, self.network.closings
        behind = {
            place: [rear for rear in rears if (rear, place) not in closings]
            for place, rears in self.network.behind.items()
        }
        from_m: dict[Place, float] = {}
        for place in TopologicalSorter(behind).static_order():
            ends_m = (from_m[rear] + stretches[rear].length_m for rear in behind[place])
            from_m[place] = max(ends_m, default=0.0)
        track: dict[str, dict[str, Stretch]] = {post: {} for post in self.posts}
        for place, stretch in stretches.items():
            back = Place(place.post, stretch.opposite)
            opposing = self._sections_from(back) if stretch.section and stretch.opposite else ()
            unplaced = self._unplaced_distants.get((place.post, stretch.signal), "")
            track[place.post][place.stretch] = replace(
                stretch,
                sections=self._sections_from(place) if stretch.signal else (),
                opposing=opposing[0] if opposing else None,
                distant=stretch.distant or unplaced,
                from_m=from_m[place],
            )
        return track

    def route_points(self, post: str, handle: LeverTable) -> dict[str, str]:
        """The points that a handle holds because its route runs over them."""
        return _agreeing(self._ways_of(post, handle), handle)[0] if handle.to else {}

    def _ways_of(self, post: str, handle: LeverTable) -> list[dict[str, str]]:
        """For each way that a handle's signals have to its `to`, how the post's points must lie.

        Points that a key locks are left to the key.
        """
        file, stretches = self.posts[post], self.network.stretches
        owner, _, piece = handle.to.rpartition(".")
        signals = {handle.name, *(n for n, s in file.levers.items() if handle.name in s.routes)}
        keyed = {lever for lock in file.key_locks.values() for lever in lock.opens}
        found = []
        for name, stretch in self.network.tracks.get(post, {}).items():
            is_ours = not signals.isdisjoint((stretch.signal, stretch.shunt_signal))
            for way in self.network.ways_from(Place(post, name)) if is_ours else ():
                if any((p.post, stretches[p].piece) == (owner or post, piece) for p in way.path):
                    own = (lie for lie in way.lies if lie.post == post and lie.points not in keyed)
                    found.append({lie.points: lie.position for lie in own})
        return [lies for index, lies in enumerate(found) if lies not in found[:index]]

    def disagreements(self) -> Iterator[Disagreement]:
        found = list(self._pieces.disagreements()) or list(self._circles())
        stands: dict[tuple[str, str], Place] = {}
        for place, stretch in self.network.stretches.items():
            if self.table(place).sound:
                found += (*self._signals(place, stretch, stands), *self._length(place, stretch))
        yield from found
        if not found and all(t.sound for post in self.posts.values() for t in post.tables()):
            yield from self._routes()

    def _circles(self) -> Iterator[Disagreement]:
        """A train that goes round must come to a signal, and be handed from post to post."""
        stretches, behind = self.network.stretches, self.network.behind
        if not self.network.rings:
            return
        own = {at: [r for r in rears if r.post == at.post] for at, rears in behind.items()}
        if circle := circle_among(own):
            fault, remedy = f"within {circle[0].post}", "lead it through another post"
        elif circle := circle_among({at: behind[at] for at in behind if not stretches[at].signal}):
            fault = f"with no signal on it for {stretches[circle[0]].direction} trains"
            remedy = "put a signal there"
        else:
            return
        pieces = [f"{place.post}.{stretches[place].piece}" for place in circle]
        shown = " → ".join(pieces[:8]) + " → …" * (len(circle) > 8)
        text = f"The track runs in a circle {fault}: {shown}. Let it end somewhere, or {remedy}."
        yield self.table(circle[-2]).where("to"), text

    def _sections_from(self, start: Place) -> tuple[Place, ...]:
        """The next posts' stretches that end a block section, with no signal before them."""
        stretches = self.network.stretches
        pending, seen, sections = [start], set(), []
        while pending:
            place = pending.pop()
            if place in seen:
                continue
            seen.add(place)
            if place.post != start.post:
                sections += [place] * stretches[place].section
            elif place == start or not stretches[place].signal:
                pending += [onward for _, onward in reversed(stretches[place].legs) if onward]
        return tuple(sections)

    @cached_property
    def _unplaced_distants(self) -> dict[tuple[str, str], str]:
        """A signal that stands on no stretch and needs just one that does is that one's distant."""
        distants = {}
        for post, track in self.network.tracks.items():
            stops = {stretch.signal for stretch in track.values()}
            placed = {getattr(stretch, kind) for stretch in track.values() for kind in _SIGNALS}
            for name, lever in self.posts[post].levers.items():
                needed = [n for n, lie in lever.needs.items() if lie == REVERSED and n in stops]
                if lever.kind == "signal" and name not in placed and len(needed) == 1:
                    distants[post, needed[0]] = name
        return distants

    def _length(self, place: Place, stretch: Stretch) -> Iterator[Disagreement]:
        behind = self.network.behind[place]
        receives = stretch.entry or any(rear.post != place.post for rear in behind)
        if receives and stretch.length_m < RECEIVING_M:
            text = f"Trains come to {place.post} on {stretch.piece}, which must hold the longest."
            yield self.table(place).where("length_m"), f"{text} Make it at least {RECEIVING_M:g} m."

    def _signals(
        self, place: Place, stretch: Stretch, stands: dict[tuple[str, str], Place]
    ) -> Iterator[Disagreement]:
        name, signal = stretch.piece, _spelt(place, "signal")
        for kind in (kind for kind in _SIGNALS if getattr(stretch, kind)):
            lever = self.posts[place.post].levers[getattr(stretch, kind)]
            if lever.sound and not lever.has_arm:
                text = f"{lever.name} works no signal. Give that handle electric_signal = true."
                yield self.where(place, kind), text
            if first := stands.get((place.post, lever.name)):
                text = f"{lever.name} stands on {self.table(first).name} already."
                yield self.where(place, kind), f"{text} Give this stretch its own."
            stands.setdefault((place.post, lever.name), place)
        if not stretch.signal:
            if stretch.entry:
                text = f"Trains start on {name}, but it has no {signal} for them to wait at."
                yield self.where(place, "entry"), f"{text} Give it one."
            if stretch.distant:
                text = f"{name} has a distant, but no {signal} for it to repeat."
                yield self.where(place, "distant"), f"{text} Put both on one stretch."
            return
        table = self.table(place)
        is_plain = stretch.direction == table.direction
        legs = [onward for _, onward in stretch.legs]
        if is_plain and table.to and not stretch.to:
            return  # it leads against the direction of other track, which has been reported
        if not all(onward and onward.post == place.post for onward in legs):
            text = f"{name} ends at signal {stretch.signal}, so it must lead to a stretch of"
            at = self.where(place, "to" if _spelt(place, "to") in table.values else "signal")
            yield at, f"{text} {place.post}. Add a short one beyond the signal."

    def _routes(self) -> Iterator[Disagreement]:
        for post in self.posts.values():
            for handle in (lever for lever in post.levers.values() if lever.to):
                found, at = self._ways_of(post.name, handle), handle.where("to")
                given, agreeing = _given(handle), _agreeing(found, handle)
                if not found:
                    text = f"No signal that has {handle.name} among its routes leads to {handle.to}"
                    yield at, f"{text} before the next signal. Name a stretch on the route."
                elif not agreeing:
                    points = next(p for p, lie in found[0].items() if given.get(p, lie) != lie)
                    text = f"The way to {handle.to} needs {points} {found[0][points]}, but"
                    yield at, f"{text} {handle.name} wants them {given[points]}. Change one."
                elif len(agreeing) > 1:
                    differing = agreeing[0].items() ^ agreeing[1].items()
                    text = f"{handle.name} has more than one way to {handle.to}. Name a stretch"
                    yield at, f"{text} further on, or say under points how {min(differing)[0]} lie."


def _given(handle: LeverTable) -> dict[str, str]:
    return {**handle.points, **handle.overrun, **handle.needs}


def _agreeing(ways: list[dict[str, str]], handle: LeverTable) -> list[dict[str, str]]:
    given = _given(handle)
    return [lies for lies in ways if all(given.get(p, lie) == lie for p, lie in lies.items())]


def _spelt(place: Place, setting: str) -> str:
    return f"up_{setting}" if place.stretch.endswith(UP_WAY) else setting
