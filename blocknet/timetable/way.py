"""Where a train can start, and what lies ahead of it."""

import re
from itertools import groupby

from blocknet.errors import BadInput
from blocknet.layout.model import Layout
from blocknet.railway import journeys
from blocknet.railway.booking import Booking
from blocknet.railway.track import DIRECTIONS, Place, Stretch
from blocknet.railway.train import Train
from blocknet.text import find, fold, lookup

_SHORT = {"dn": "down", "d": "down", "u": "up", "ned": "down", "op": "up"}
_TOWARDS = re.compile(
    r"(?:to|towards|nach|richtung|naar|richting|mod|til|(?:(\S+) )?(?:→|-?>|[-–])) (.+)", re.I
)


class Ways:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.order = {name: at for at, name in enumerate(layout.posts)}
        self._posts_ahead: dict[tuple[str, str], set[str]] = {}
        self.entries = [
            (Place(post.name, stretch.name), stretch.direction)
            for post in layout.posts.values()
            for stretch in post.track.values()
            if stretch.entry
        ]

    def direction(self, word: str) -> str:
        """Down or up, or the post at the end of the line towards which the train runs."""
        first, *_, last = (*self.order, *self.order)
        if self.layout.network.rings:  # which has no ends
            return find(_SHORT.get(fold(word), word), DIRECTIONS, "Expected down or up, not")
        if (said := _TOWARDS.fullmatch(word)) and lookup(said[1] or first, (first, last)):
            word = said[2]
        if not lookup(word, DIRECTIONS) and (end := lookup(word, (first, last))):
            return DIRECTIONS[end == first]
        return find(_SHORT.get(fold(word), word), DIRECTIONS, "Expected down or up, not")

    def start(self, post: str, direction: str, towards: str) -> tuple[str, str]:
        """The post and direction, of which any may be left out: it starts as far back as it can."""
        starts = [(place.post, way) for place, way in self.entries]
        fits = [s for s in starts if post in ("", s[0]) and direction in ("", s[1])]
        if towards and len({way for _, way in fits}) > 1 and self.layout.network.is_winding:
            apart = {fit: n for fit in fits if (n := self._posts_between(*fit, towards))}
            fits = [fit for fit in apart if apart[fit] == min(apart.values())] or fits
        elif towards and len({way for _, way in fits}) > 1:
            order = self.order
            fits = [
                (name, way)
                for name, way in fits
                if name != towards and way == DIRECTIONS[order[towards] < order[name]]
            ] or fits
        if len({way for _, way in fits}) > 1:
            raise BadInput("direction: the train could run either way. Write down or up.")
        if not fits:
            others = dict.fromkeys(name for name, way in starts if direction in ("", way))
            kind, remedy = (
                f"{direction} train".strip(),
                " or ".join(others) or "the other direction",
            )
            raise BadInput(f"from: No {kind} can start at {post or 'any post'}. Use {remedy}.")
        return fits[0] if fits[0][1] == DIRECTIONS[0] else fits[-1]

    def _posts_between(self, post: str, direction: str, towards: str) -> int:
        """How many a train passes through by the shortest way, with both. 0 if it has none."""
        aims = (Booking(to=towards), Booking(via=(towards,))) if post != towards else ()
        starts = self._starts(post, direction)
        ways = (journeys.journey(self.layout.network, at, aim) for at in starts for aim in aims)
        runs = (groupby(place.post for place in way.path) for way in ways if way)
        return min((len(list(posts)) for posts in runs), default=0)

    def _starts(self, post: str, direction: str) -> list[Place]:
        return [place for place, way in self.entries if (place.post, way) == (post, direction)]

    def ahead(self, *starts: Place) -> dict[Place, Stretch]:
        ahead, pending = {}, list(starts)
        while pending:
            place = pending.pop()
            stretch = ahead[place] = self.layout.posts[place.post].track[place.stretch]
            pending += [to for to in (stretch.to, stretch.to_reversed) if to and to not in ahead]
        return ahead

    def ends(self, post: str, direction: str) -> set[str]:
        """The posts where the run of a train that starts at `post` can end."""
        ahead, last_stops = (
            self.ahead(*self._starts(post, direction)),
            self.layout.network.last_stops,
        )
        return {at.post for at, s in ahead.items() if journeys.is_way_out(s) or at in last_stops}

    def is_only_end(self, post: str, direction: str, to: str) -> bool:
        """Whether such a train leaves the layout at `to` without being told to."""
        network = self.layout.network
        has_ends = any(stretch.end for stretch in network.stretches.values())
        is_plain = not (has_ends or network.has_two_way_track or network.is_winding)
        return is_plain and self.ends(post, direction) == {to}

    def comes_before(self, one: str, other: str, train: Train, start: Place) -> bool:
        """Whether a train that stops at both posts is sure to stop at `one` first."""
        network, direction = self.layout.network, train.direction
        if network.is_winding and (found := journeys.journey(network, start, train.booking)):
            stops = (place.post for place in found.path if place in network.stopping_places)
            return next((post for post in stops if post in (one, other)), "") == one
        if network.has_two_way_track:
            return False
        if (one, direction) not in self._posts_ahead:
            track = self.layout.posts[one].track.values()
            ahead = self.ahead(*(Place(one, s.name) for s in track if s.direction == direction))
            self._posts_ahead[one, direction] = {place.post for place in ahead} - {one}
        return other in self._posts_ahead[one, direction]

    def has_signal(self, post: str, direction: str) -> bool:
        stretches = self.layout.posts[post].track.values()
        may_change = self.layout.network.changes_of_direction
        return any(s.signal and (may_change or s.direction == direction) for s in stretches)
