"""The track of a whole layout as one graph, and the questions that are asked of it."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Final, NamedTuple

from blocknet.railway.circles import reached, rings_of
from blocknet.railway.track import DIRECTIONS, Place, Stretch, is_stopping_place, way_back

MAX_WAYS: Final = 256  # from one signal


class Lie(NamedTuple):
    post: str
    points: str
    position: str


class Way(NamedTuple):
    """From a signal to the next, or to where the track ends."""

    path: tuple[Place, ...]  # beyond the signal
    lies: tuple[Lie, ...]  # of all the points on it, facing and trailing, in running order
    section: Place | None  # the end of the block section that it leads into
    end: str  # as `Stretch.end`; empty at a signal, and where trains leave the layout


class Network:
    def __init__(self, stretches: Mapping[Place, Stretch]) -> None:
        self.stretches = stretches
        self.behind: dict[Place, list[Place]] = {place: [] for place in stretches}
        for place, stretch in stretches.items():
            for onward in filter(None, (stretch.to, stretch.to_reversed)):
                self.behind[onward].append(place)
        self._ways: dict[Place, tuple[Way, ...]] = {}

    def conflicts(self, place: Place) -> tuple[Place, ...]:
        """The stretches that no other train may be on while one is on this: itself first."""
        stretch = self.stretches[place]
        names = (stretch.name, stretch.opposite, *stretch.crosses)
        return tuple(Place(place.post, name) for name in names if name)

    def with_conflicts(self, places: Iterable[Place]) -> set[str]:
        """The same for several, named as a sighting names them."""
        return {str(clash) for place in places for clash in self.conflicts(place)}

    def fouls(self, one: Way, other: Way) -> bool:
        """Whether trains on the two could touch."""
        return any(clash in other.path for place in one.path for clash in self.conflicts(place))

    def leads_to(self, start: Place, end: Place) -> bool:
        """Whether a train can run from one to the other, by no third post and with no return."""
        found = [end]
        for place in found:
            rears = (rear for rear in self.behind[place] if rear.post in (place.post, start.post))
            found += [rear for rear in rears if rear not in found]
        return start in found

    def comes_round(self, place: Place) -> bool:
        """Whether a train can run on from here to a ring, or to where the direction changes."""
        return place in self._before_windings

    @cached_property
    def _before_windings(self) -> set[Place]:
        return reached(self.behind, *self.rings, *(at for at, _ in self.changes_of_direction))

    def ways_from(self, signal: Place) -> tuple[Way, ...]:
        """From the far end of a stretch. At each facing points the normal leg comes first."""
        if signal not in self._ways:
            self._ways[signal] = tuple(islice(self._walk(signal), MAX_WAYS))
        return self._ways[signal]

    def _walk(self, signal: Place) -> Iterator[Way]:
        sections = self.stretches[signal].sections
        pending: list[tuple[tuple[Place, ...], tuple[Lie, ...], str | None]] = [((), (), None)]
        while pending:
            path, lies, end = pending.pop()
            if end is not None:
                yield Way(path, lies, next((p for p in path if p in sections), None), end)
                continue
            here = path[-1] if path else signal
            stretch = self.stretches[here]
            for position, onward in reversed(stretch.legs):
                more = [Lie(here.post, stretch.points, position)] if position else []
                if onward is None:
                    pending.append((path, (*lies, *more), stretch.end))
                    continue
                beyond = self.stretches[onward]
                if onward.post == here.post and here.stretch in beyond.trailed_from:
                    more.append(Lie(here.post, beyond.points, beyond.trailed_from[here.stretch]))
                pending.append(((*path, onward), (*lies, *more), "" if beyond.signal else None))

    @cached_property
    def tracks(self) -> Mapping[str, Mapping[str, Stretch]]:
        """Each post's own stretches, if it has any."""
        tracks: dict[str, dict[str, Stretch]] = {}
        for place, stretch in self.stretches.items():
            tracks.setdefault(place.post, {})[place.stretch] = stretch
        return tracks

    @cached_property
    def stopping_places(self) -> frozenset[Place]:
        return frozenset(
            place
            for place, stretch in self.stretches.items()
            if (stretch.signal or stretch.end) and is_stopping_place(self.stretches, place)
        )

    @cached_property
    def ways_back(self) -> Mapping[Place, tuple[Place, ...]]:
        """Each stretch on which a train can reverse, with its `way_back`."""
        return {at: way for at in self.stretches if (way := way_back(self.stretches, at))}

    @cached_property
    def runs_up(self) -> Mapping[Place, tuple[Place, ...]]:
        """The ways back whose signal is on another piece, by their first stretch."""
        return {way[0]: way for way in self.ways_back.values() if len(way) > 1}

    @cached_property
    def rings(self) -> Mapping[Place, frozenset[Place]]:
        """Each stretch that a train can come round to again, with all those of its ring."""
        return {place: ring for ring in rings_of(self.behind) for place in ring}

    @cached_property
    def changes_of_direction(self) -> frozenset[tuple[Place, Place]]:
        """The joints where a down train becomes an up train, or the reverse: from and to."""
        return frozenset(
            (rear, place)
            for place, rears in self.behind.items()
            for rear in rears
            if self.stretches[rear].direction != self.stretches[place].direction
        )

    @cached_property
    def is_winding(self) -> bool:
        """Whether it has a ring or a change of direction, so that no order of posts says where
        a train will go."""
        return bool(self.rings or self.changes_of_direction)

    @cached_property
    def closings(self) -> frozenset[tuple[Place, Place]]:
        """The joints at which rings are taken to begin again. Without them there is no circle."""
        order = {post: index for index, post in enumerate(self.tracks)}

        def closes(rear: Place, place: Place) -> bool:
            runs_down = self.stretches[rear].direction == DIRECTIONS[0]
            if (rear, place) in self.changes_of_direction:
                return not runs_down
            return rear.post != place.post and runs_down != (order[rear.post] < order[place.post])

        return frozenset(
            (rear, place)
            for place, ring in self.rings.items()
            for rear in self.behind[place]
            if rear in ring and closes(rear, place)
        )

    @cached_property
    def last_stops(self) -> frozenset[Place]:
        """The signals at which a train can end its run: those of a station on a ring, or where
        the direction changes, unless a train can leave the layout at that post.

        A train that was taken off in a block section would leave it blocked.
        """
        turning = {place.post for joint in self.changes_of_direction for place in joint}
        found = {
            place
            for place in self.stopping_places
            if place in self.rings or place.post in turning
            if self.stretches[place].signal and not self.stretches[place].section
        }
        leaving = {place.post for place, stretch in self.stretches.items() if stretch.is_exit}
        return frozenset(place for place in found if place.post not in leaving)

    @cached_property
    def twin_entries(self) -> Mapping[Place, Place]:
        """Each entry that no track number tells from an earlier one of its post, with that one."""
        first: dict[tuple[str, str, str], Place] = {}
        entries = {
            place: first.setdefault((place.post, stretch.direction, stretch.track), place)
            for place, stretch in self.stretches.items()
            if stretch.entry
        }
        return {place: twin for place, twin in entries.items() if place != twin}

    @cached_property
    def has_two_way_track(self) -> bool:
        return any(stretch.opposite for stretch in self.stretches.values())

    @cached_property
    def inlets(self) -> Mapping[Place, tuple[tuple[str, Place], ...]]:
        """For each entry, where trains come from another post with no signal left to stop them.

        Each is that post, and the stretch that it hands them over on.
        """
        inlets = {}
        for entry in (place for place, stretch in self.stretches.items() if stretch.entry):
            approach, found = list(self.conflicts(entry)), {}
            for place in approach:
                for rear in self.behind[place]:
                    if rear.post != place.post:
                        found[rear.post, place] = True
                    if not self.stretches[rear].signal and rear not in approach:
                        approach.append(rear)
            inlets[entry] = tuple(found)
        return inlets
