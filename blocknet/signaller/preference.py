"""Which of a signal's routes suit a train, whatever else is on the line."""

from collections.abc import Sequence
from functools import lru_cache

from blocknet.railway.booking import Booking
from blocknet.railway.journeys import ways_for
from blocknet.railway.network import Network
from blocknet.railway.running import STAND_OFF_M
from blocknet.signaller.routes import Route, Signal


class Preference:
    def __init__(self, network: Network, signal: Signal, booking: Booking, length_m: float) -> None:
        self._network, self._signal = network, signal
        self._booking, self._length_m = booking, length_m

    def usable(self) -> list[Route]:
        """Those that lead where it is going, by any track."""
        routes, booking = list(self._signal.routes), self._booking
        wanted = (booking._replace(track="", tracks=()), booking._replace(track=""))
        leading = {route for each in wanted for route in self._leading(routes, each)}
        onward = [route for route in routes if route in leading]
        return onward or self._leading(routes, Booking(to=booking.to)) or routes

    def by_station_track(self, routes: list[Route]) -> list[Route]:
        return self._leading(routes, self._booking._replace(track="")) or routes

    def by_plain_track(self, routes: list[Route]) -> list[Route]:
        """Empty if it has no such number."""
        return self._leading(routes, self._booking) if self._booking.track else []

    def fitting(self, routes: list[Route]) -> list[Route]:
        """Those at whose end it stands clear of the points, where that matters."""
        room_m, stretches = self._length_m + STAND_OFF_M, self._network.stretches
        ends = ((route, stretches[route.end]) for route in routes)
        return [
            route for route, end in ends if not end.opposite or room_m <= end.length_m
        ] or routes

    def booked(self) -> list[Route]:
        """Those that it would wait for."""
        routes = self.by_station_track(self.usable())
        routes = self.fitting(self.by_plain_track(routes) or routes)
        return routes[:1] if routes and routes[0].way.section else routes

    def instead(self) -> list[Route]:
        """Other tracks that would do. It is never sent to another post because a line is busy."""
        booked = self.booked()
        if any(route.way.section for route in booked):
            return []
        return [route for route in self.usable() if route not in booked and not route.way.section]

    def _leading(self, routes: Sequence[Route], booking: Booking) -> list[Route]:
        leading = _leading(self._network, self._signal, booking, self._length_m)
        return [route for route in routes if route in leading]


@lru_cache(maxsize=1024)
def _leading(network: Network, signal: Signal, booking: Booking, length_m: float) -> list[Route]:
    ways = ways_for(network, signal.place, booking, length_m)
    return [route for route in signal.routes if route.way in ways]
