"""A post's part in regulating its area. It goes on whoever works the post."""

from blocknet.decoding import MAX_ITEMS
from blocknet.post.events import TrainHeld
from blocknet.post.machine import Post
from blocknet.railway import bulletin
from blocknet.railway.booking import read_booking
from blocknet.railway.bulletin import Bulletin, Reserved, TrainReport
from blocknet.railway.track import Place
from blocknet.railway.train import Train
from blocknet.signaller.choosing import is_begun
from blocknet.signaller.outlook import Outlook
from blocknet.signaller.regulation import stands
from blocknet.signaller.regulation.areas import Area
from blocknet.signaller.regulation.regulator import rule
from blocknet.signaller.regulation.reports import Reports
from blocknet.signaller.regulation.rulings import Rulings, in_words, route_of


class RegulationDuty:
    def __init__(self, post: Post, area: Area) -> None:
        self._post, self._area = post, area
        self.peers = [peer for peer in post.spec.neighbours if peer in area.posts]
        self.changes = 0  # of what the automatic signaller goes by
        self._ruled_on: dict[str, Bulletin] = {}
        self._heeded: object = None

    def has_room(self, train: Train, entry: str) -> bool:
        """Not on a track that a route is locked for, whatever the regulator knew of that."""
        view, place = Outlook(self._post), Place(self._post.name, entry)
        if not view.rulings.regulates_place(place):
            return True
        bits, routes = self._area.bits, (r for signal in view.own.served for r in signal.routes)
        onto_it = (route for route in routes if bits.of(route.way.path) & bits.of([place]))
        is_reserved = view.rulings.may_come_onto(train.number, place)
        return is_reserved and not any(is_begun(view, route) for route in onto_it)

    def publish(self) -> None:
        """Our own news joins each stream at once, ahead of whatever follows from it."""
        post, area, bulletins = self._post, self._area, self._post.bulletins
        reports = Reports(post, area)
        post.territory.wake_at(reports.again_ms)
        own = bulletins.own._replace(
            auto=post.auto, trains=reports.trains[:MAX_ITEMS], taken=reports.taken()
        )
        known = {**bulletins.latest, post.name: own}
        if post.name == area.regulator and known != self._ruled_on:
            own = own._replace(rulings=rule(area, known, self._prescribed)[:MAX_ITEMS])
        is_news = bulletins.issue(own)
        self._ruled_on = bulletins.latest.copy()
        for peer in self.peers:
            if is_news or post.links[peer].up:
                bulletins.pass_on(peer)
        rulings = Rulings(post)
        if (heeded := (rulings.all, rulings.has_people())) != self._heeded:
            self._heeded, self.changes = heeded, self.changes + 1
            if any(report.state == bulletin.DUE for report in reports.trains):
                post.territory.wake()
        self._note_holds(reports.trains, rulings)

    def _prescribed(self, number: str) -> tuple[Reserved, ...]:
        memo, prefix = self._post.memo, f"route {number} "
        keys = (key for key in memo if key.startswith(prefix))
        return tuple(Reserved(key.removeprefix(prefix), memo[key]) for key in keys)

    def _note_holds(self, reports: tuple[TrainReport, ...], rulings: Rulings) -> None:
        """For the register, and so that the debrief blames nobody for heeding the regulator."""
        post, trains = self._post, self._post.territory.trains
        held = {}
        for report in reports:
            running = trains.get(report.number)
            if running and running.waiting_at and self._is_held(report, rulings):
                held[report.number] = rulings.holding(report.number, self._place(report))
        noted = [key.removeprefix("held ") for key in post.memo if key.startswith("held ")]
        for number in (number for number in noted if number not in held):
            was_told = post.memo.pop(f"held {number}") != ("",) and number in trains
            may_go = was_told and trains[number].waiting_at
            text = f"Regulator: train {number} may go on" if may_go else ""
            post.note(text, TrainHeld(number, is_held=False))
        for number, ruling in held.items():
            said = (ruling.why, *ruling.others) if ruling else ("",)
            if post.memo.get(f"held {number}") != said:
                post.memo[f"held {number}"] = said
                text = f"Regulator: hold train {number}, as {in_words(ruling)}" if ruling else ""
                post.note(text, TrainHeld(number, True, ruling is not None, *said[1:2]))

    def _place(self, report: TrainReport) -> Place:
        return self._area.bits.places[report.path[-1]]

    def _is_held(self, report: TrainReport, rulings: Rulings) -> bool:
        area, place = self._area, self._place(report)
        if not report.is_ready or place not in area.signals:
            return False
        if rulings.route_for(report.number, place):
            return False
        traits = stands.Traits(read_booking(report.booking), report.length_m)
        stand = stands.arriving(area, [place], traits)
        best = stand.advances[0].reserved[:1] if stand.place == place else ()
        return any(route_of(area, each) in area.routes for each in best)
