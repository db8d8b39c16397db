"""Sending each train the way that it is booked."""

from blocknet.assessment.duties.duty import Book, Duty
from blocknet.assessment.hindsight import PostPart
from blocknet.post.commands import Command
from blocknet.post.events import Event
from blocknet.railway.booking import Booking
from blocknet.railway.journeys import journey
from blocknet.railway.movements import Passes
from blocknet.railway.track import Place


class Destinations(Duty):
    """Another track than the booked one is the signaller's to choose, and is not judged."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self._bookings: dict[str, Booking] = {}
        self._cleared_by: dict[PostPart, str] = {}

    def command(self, event: Event, command: Command) -> None:
        if command.train:
            stops = tuple(post for post, _ in command.train.stops)
            self._bookings[command.item] = Booking(via=stops, to=command.train.booking.to)
        elif command.verb in ("pull", "order"):
            lever = command.other if command.verb == "order" else command.item
            by = self.book.authors.of_last_move(event.post)
            self._cleared_by[PostPart(event.post, lever)] = by

    def event(self, event: Event) -> None:
        fact = event.fact
        if not (isinstance(fact, Passes) and fact.authority in ("signal", "order")):
            return
        signal, booking = PostPart(event.post, fact.signal), self._bookings.get(fact.train)
        if not (booking and booking.to):
            return
        here, path = self.line.place_of(signal), self.line.way(signal).path
        knows_way = all(place.post in self.line.recorded for place in path[:-1])
        if path and knows_way and not self._leads(path[-1], booking) and self._leads(here, booking):
            end = f"{path[-1].post}.{self.line.layout.network.stretches[path[-1]].piece}"
            what = f"Sent train {fact.train} to {end}, from where it cannot get to {booking.to}"
            by = self._cleared_by.get(signal)
            self.book.breaches.append(self.book.draft(event, "wrong-way", what, signal.name, by))

    def _leads(self, place: Place, booking: Booking) -> bool:
        """It may have to reverse at one of its stops."""
        wanted = [booking._replace(via=via) for via in ((), *zip(booking.via, strict=True))]
        return any(journey(self.line.layout.network, place, each) for each in wanted)
