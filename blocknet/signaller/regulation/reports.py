"""What a post tells the regulator of its own trains."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Final

from blocknet.post.machine import Post
from blocknet.railway import bulletin
from blocknet.railway.bulletin import TrainReport
from blocknet.railway.driving import DWELL_MS
from blocknet.railway.journeys import run_up
from blocknet.railway.running import Running
from blocknet.railway.shunting import booked_access
from blocknet.railway.track import Place
from blocknet.railway.train import Train
from blocknet.signaller.regulation.areas import Area

NOTICE_MS: Final = DWELL_MS  # a train that stands asks this long before it can leave


class Reports:
    def __init__(self, post: Post, area: Area) -> None:
        self._post, self._area = post, area
        self.again_ms = inf  # when a train will next be ready, with nothing else changed
        self.trains = tuple(self._trains())

    def taken(self) -> tuple[str, ...]:
        """A neighbour that is cut off would otherwise seem to be sending such a train still."""
        post, places = self._post, self._area.bits.places
        had = {*post.territory.trains, *post.bulletins.own.taken}
        others = (each for each in post.bulletins.latest.values() if each.post != post.name)
        coming = (r for each in others for r in each.trains if places[r.path[-1]].post == post.name)
        return tuple(sorted(had.intersection(report.number for report in coming)))

    def _trains(self) -> Iterator[TrainReport]:
        post, area = self._post, self._area
        territory, watched = post.territory, area.watched
        for running in territory.trains.values():
            state, path, ready_ms = self._of(running)
            if not watched.isdisjoint(path):
                yield self._report(running.train, state, path, ready_ms)
        for report in post.bulletins.own.trains:
            if (seen := post.handed.get(report.number)) and report.number not in territory.trains:
                yield report._replace(path=(seen.stretch,))
        entries = set()
        for train, name in territory.booked:
            entry = Place(post.name, name)
            if train.due_ms > post.now_ms:
                break
            if entry not in entries and area.has(entry):
                entries.add(entry)
                yield self._report(train, bulletin.DUE, [entry], 0.0)

    def _report(
        self, train: Train, state: str, path: Sequence[Place], ready_ms: float
    ) -> TrainReport:
        asks_ms, now_ms = ready_ms - NOTICE_MS, self._post.now_ms
        if asks_ms > now_ms:
            self.again_ms = min(self.again_ms, asks_ms)
        places = tuple(map(str, path))
        return TrainReport(
            train.number, state, places, train.length_m, train.track, asks_ms <= now_ms
        )

    def _of(self, running: Running) -> tuple[str, list[Place], float]:
        """Its state, its path, and when it can go on from the end of that."""
        post, train = self._post, running.train
        track = post.territory.track
        under = [Place(post.name, name) for name in running.spans(track) or running.path[-1:]]
        if train.mishap == "wrecked":
            return bulletin.ASIDE, under, inf
        if running.shunt_to or running.stabled:
            return self._shunted(running, under)
        # The post that it is to go back to may still be saying that it has had this train.
        has_turned = run_up(post.territory.lookout, running)
        path = under if has_turned else self._to_next_signal(running, under)
        if train.mishap in ("stalls", "overran"):
            return bulletin.STALLED, path, inf
        stops_ms = dict(train.stops).get(path[-1].post)
        if stops_ms is None or not (has_turned or path[-1] in post.network.stopping_places):
            return bulletin.RUNNING, path, running.stands_until_ms
        has_drawn_up = running.waiting_at or running.stands_until_ms
        return (
            bulletin.RUNNING,
            path,
            max(stops_ms, running.stands_until_ms) if has_drawn_up else inf,
        )

    def _shunted(self, running: Running, under: list[Place]) -> tuple[str, list[Place], float]:
        """On its way into a booked siding or back, it counts as at the signal."""
        post, bits = self._post, self._area.bits
        access = booked_access(post.network, post.name, running)
        if not (access and bits.of(under) & bits.of(access.path)):
            return bulletin.ASIDE, under, inf
        start, siding = Place(post.name, access.start), Place(post.name, running.siding)
        is_in = running.stabled and running.siding and bits.of(under) == bits.of([siding])
        if not is_in or running.train.booking.shunt:
            return bulletin.RUNNING, [start], inf
        *_, until_ms = post.memo.get(f"siding {running.train.number}", (inf,))
        return bulletin.IN_SIDING, [siding, start], until_ms

    def _to_next_signal(self, running: Running, under: list[Place]) -> list[Place]:
        """Over our own points as they lie."""
        name, lookout = self._post.name, self._post.territory.lookout
        head = Place(name, running.path[-1])
        path = [*(place for place in under if place != head), head]
        onward = running.onward
        for stretch, _ in lookout.ahead(running):
            if stretch.name != head.stretch:
                path.append(Place(name, stretch.name))
            if stretch.signal:
                return path
            onward = lookout.beyond(stretch)
        return [*path, onward] if onward and onward.post != name else path
