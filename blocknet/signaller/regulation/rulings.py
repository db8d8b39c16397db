"""The regulator's rulings, as a post has last heard them."""

from collections.abc import Iterable
from typing import Final

from blocknet.post.state import PostState
from blocknet.railway import bulletin
from blocknet.railway.booking import read_booking
from blocknet.railway.bulletin import ONTO, Reserved, Ruling
from blocknet.railway.track import Place
from blocknet.signaller.regulation.areas import Area, areas
from blocknet.signaller.routes import Route

MAX_NAMED: Final = 4
_WORDS: Final = {
    bulletin.NO_ROOM: "the way ahead is taken by {}",
    bulletin.WOULD_BAR: "it would leave no room to pass {}",
    bulletin.TOO_FULL: "the line is too full to be sure that it could pass {}",
    bulletin.OUT_OF_TURN: "it is the turn of {}",
    bulletin.NO_WAY: "the regulator finds no way for it to pass {}, so a train must be shunted "
    "or taken off the line",
}


def route_of(area: Area, reserved: Reserved) -> Route | None:
    signal = area.bits.signals.get(area.bits.places[reserved.at])
    is_route = signal and 0 <= reserved.route < len(signal.routes)
    return signal.routes[reserved.route] if signal and is_route else None


def in_words(ruling: Ruling) -> str:
    *first, last = ruling.others or ("",)
    if len(first) >= MAX_NAMED:
        first, last = first[: MAX_NAMED - 1], f"{len(first) - MAX_NAMED + 2} more"
    trains = f"trains {', '.join(first)} and {last}" if first else f"train {last}"
    return _WORDS[ruling.why].format(trains if last else "the other trains")


class Rulings:
    def __init__(self, post: PostState) -> None:
        self.area, self._latest = areas(post.layout).get(post.name), post.bulletins.latest
        self._links = post.links
        heard = self._latest.get(self.area.regulator) if self.area else None
        self.all = heard.rulings if heard else ()

    def regulates(self, route: Route) -> bool:
        """Whether a train may take it only once it is reserved."""
        return self.area is not None and route in self.area.routes

    def regulates_place(self, place: Place) -> bool:
        return self.area is not None and self.area.has(place)

    def route_for(self, number: str, signal: Place) -> Route | None:
        found = (each for each in self._reserved(number) if each.at == str(signal))
        area = self.area
        return next((route_of(area, each) for each in found), None) if area else None

    def may_come_onto(self, number: str, signal: Place) -> bool:
        """From off the line, or out of a siding."""
        is_reserved = Reserved(str(signal), ONTO) in self._reserved(number)
        return is_reserved or not self.regulates_place(signal)

    def train_over(self, routes: Iterable[Route]) -> str:
        """A train for which one of these is reserved."""
        area, wanted = self.area, set(routes)
        for ruling in self.all:
            if area and any(route_of(area, each) in wanted for each in ruling.reserved):
                return ruling.train
        return ""

    def holding(self, number: str, signal: Place) -> Ruling | None:
        found = (r for r in self.all if (r.train, r.at) == (number, str(signal)) and r.why)
        return next(found, None)

    def why_held(self, number: str, signal: Place) -> str:
        if ruling := self.holding(number, signal):
            return in_words(ruling)
        regulator, posts = (self.area.regulator, self.area.posts) if self.area else ("", ())
        down = [peer for peer, link in self._links.items() if peer in posts and not link.up]
        remark = f", and the link to {down[0]} is down" if down else ""
        return f"the regulator at {regulator} has not yet reserved the way ahead{remark}"

    def has_shunt_at(self, post: str) -> bool:
        """Whether a train there may need the line for shunting, which is not reserved."""
        reports = self._latest[post].trains if post in self._latest else ()
        shunts = (read_booking(report.booking).shunt for report in reports)
        is_begun = any(r.state in (bulletin.IN_SIDING, bulletin.ASIDE) for r in reports)
        return is_begun or any(shunt and shunt.post == post for shunt in shunts)

    def has_people(self) -> bool:
        """Whether any post of the area may be worked by someone who does not heed the rulings."""
        posts = self.area.posts if self.area else ()
        return not all(post in self._latest and self._latest[post].auto for post in posts)

    def _reserved(self, number: str) -> list[Reserved]:
        return [each for ruling in self.all if ruling.train == number for each in ruling.reserved]
