"""What an engine driver sees ahead, and so how far the train may run."""

from collections.abc import Iterable, Iterator, Mapping
from math import inf

from blocknet.apparatus.parts import Parts
from blocknet.railway.network import Network
from blocknet.railway.running import STAND_OFF_M, Running
from blocknet.railway.track import TRAP, Place, Stretch
from blocknet.railway.train import AT_SIGHT_MS, SHUNTING_MS, Train


class Lookout:
    """A driver sees as far as the post's own track goes. `orders`: train → signal."""

    def __init__(self, post: str, network: Network, box: Parts, orders: Mapping[str, str]) -> None:
        self.post, self.network, self.box, self.orders = post, network, box, orders
        self.track = network.tracks.get(post, {})
        self._stop_signals = {
            s.signal
            for s in self.track.values()
            if s.signal and Place(post, s.name) in network.stopping_places
        }
        self._last_signals = {
            network.stretches[place].signal for place in network.last_stops if place.post == post
        }

    def beyond(self, stretch: Stretch) -> Place | None:
        """Where a stretch leads as its points lie."""
        if stretch.facing and self.box.levers[stretch.points].travel > 50:
            return stretch.to_reversed
        return stretch.to

    def own_beyond(self, stretch: Stretch) -> Stretch | None:
        place = self.beyond(stretch)
        return self.track[place.stretch] if place and place.post == self.post else None

    def ahead(self, running: Running) -> Iterator[tuple[Stretch, float]]:
        """The stretch under a train's head and those beyond, each with where it ends."""
        stretch = None if running.overhangs else self.track[running.path[-1]]
        end_m = running.end_m(self.track)
        while stretch:
            yield stretch, end_m
            if stretch := self.own_beyond(stretch):
                end_m += stretch.length_m

    def stops_at(self, train: Train, signal: str) -> bool:
        """Whether it has a booked stop still to make at this signal."""
        return signal in self._stop_signals and any(post == self.post for post, _ in train.stops)

    def ends_at(self, train: Train, signal: str) -> bool:
        """Whether its run ends at this signal."""
        return signal in self._last_signals and train.booking.ends_at(self.post)

    def section_of(self, running: Running) -> Place | None:
        """The block section that a train past one of our signals is in, as the points lie."""
        passed = running.path if running.overhangs else running.path[:-1]
        signals = [self.track[name] for name in passed if self.track[name].signal]
        if not (signals and signals[-1].sections):
            return None
        onward = running.onward
        for stretch, _ in self.ahead(running):
            if stretch.signal:
                return None
            onward = self.beyond(stretch)
        return onward if onward in signals[-1].sections else None

    def read_distant(self, running: Running) -> Running:
        """A distant shows off only while its stop signal does."""
        stretch, levers = self.track[running.path[-1]], self.box.levers
        if running.distant or not stretch.distant:
            return running
        if running.head_m < running.end_m(self.track) - stretch.distant_m:
            return running
        is_off = levers[stretch.distant].clear and levers[stretch.signal].clear
        return running._replace(distant="off" if is_off else "on")

    def speed_limit_ms(self, running: Running) -> float:
        return SHUNTING_MS if running.shunt_to else AT_SIGHT_MS if running.distant == "on" else inf

    def room(self, running: Running, others: Iterable[Running]) -> tuple[float, str]:
        """How far the train may run, and the signal that it must then stand at, if any."""
        train, head_m = running.train, running.head_m
        overran = train.mishap == "overran"
        room_m = self._overrun_m(running) - head_m if overran else inf
        for stretch, end_m in self.ahead(running):
            if (train.at_sight or running.shunt_to) and not overran:
                obstacle_m = self._obstacle_m(running, others, stretch, end_m)
                if obstacle_m < inf:
                    return obstacle_m - 2 * STAND_OFF_M - head_m, ""
            if running.shunt_to:
                if stretch.piece == running.shunt_to or self.bars_shunting(stretch):
                    return end_m - STAND_OFF_M - head_m, ""
            elif stretch.signal and not overran and not self._may_pass(train, stretch.signal):
                return end_m - STAND_OFF_M - head_m, stretch.signal
            if stretch.end and stretch.end != TRAP and not self.beyond(stretch):
                return min(room_m, end_m - STAND_OFF_M - head_m), ""
        return room_m, ""

    def bars_shunting(self, stretch: Stretch) -> bool:
        return bool(stretch.shunt_signal) and not self.box.levers[stretch.shunt_signal].clear

    def open_ways(self, trains: Iterable[Running], let_in: Iterable[str]) -> set[Place]:
        """Where trains could get to as things stand, with more of them let in on some stretches."""
        starts: list[Place | None] = [Place(self.post, name) for name in let_in]
        passable = set(self.orders.values())
        for running in trains:
            if not running.stabled:
                head = Place(self.post, running.path[-1])
                starts.append(running.onward if running.overhangs else head)
        for stretch in self.track.values():
            if stretch.signal and (
                stretch.signal in passable or self.box.levers[stretch.signal].clear
            ):
                starts.append(self.beyond(stretch))
        reached = set()
        for place in starts:
            if place and place not in reached:
                reached.add(place)
                if place.post == self.post and not self.track[place.stretch].signal:
                    starts.append(self.beyond(self.track[place.stretch]))
        return reached

    def _may_pass(self, train: Train, signal: str) -> bool:
        if train.mishap == "overruns":
            return True
        if (train.stops and self.stops_at(train, signal)) or self.ends_at(train, signal):
            return False
        return self.box.levers[signal].clear or self.orders.get(train.number) == signal

    def _overrun_m(self, running: Running) -> float:
        """It halts with its tail just past the release rail, or just on it where our track ends."""
        ends = list(running.ends_m(self.track))
        behind = max((i for i, (stretch, _) in enumerate(ends[:-1]) if stretch.signal), default=-1)
        rail, end_m = ends[behind + 1]
        goes_on = self.own_beyond(rail) or rail.end
        return end_m + running.train.length_m + STAND_OFF_M * (1 if goes_on else -1)

    def _obstacle_m(
        self, running: Running, others: Iterable[Running], stretch: Stretch, end_m: float
    ) -> float:
        """Where the nearest other train begins that is ahead of this one on a stretch."""
        start_m, number = end_m - stretch.length_m, running.train.number
        reaches = (o.reach_on(self.track, stretch) for o in others if o.train.number != number)
        begins_m = (start_m + reach[0] for reach in reaches if reach)
        return min((at_m for at_m in begins_m if at_m > running.head_m), default=inf)
