"""Keeping routes apart where no lock does: opposing trains, the permission, a route's release."""

from blocknet.assessment.duties.duty import Book, Duty, Judged, name_trains
from blocknet.assessment.hindsight import PostPart
from blocknet.post.commands import Command
from blocknet.post.events import Event
from blocknet.railway.movements import Passes
from blocknet.signaller.survey import Use, survey


class RouteDuty(Duty):
    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self._surveys = survey(self.line.layout)
        self._open: set[PostPart] = set()  # signals that are off, with no train past them yet
        self._judged = Judged()

    def event(self, event: Event) -> None:
        self._judged.see(event)
        if isinstance(event.fact, Passes):
            self._open.discard(PostPart(event.post, event.fact.signal))

    def command(self, event: Event, command: Command) -> None:
        signal = PostPart(event.post, command.other if command.verb == "order" else command.item)
        if signal in self.line.signals:
            if command.verb == "restore":
                self._open.discard(signal)
            elif command.verb == "order":
                self._let_go(event, signal, f"Ordered train {command.item} past {signal.name}")
            elif command.verb == "pull" and command.amount == 100:
                self._let_go(event, signal, f"Pulled {signal.name}")
                self._open.add(signal)
        own = self._surveys[event.post]
        for field in self.cranked(event.post, command):
            if trains := self.line.on_single_line(field):
                what = f"Handed over {field.name} with {name_trains(trains)} on the single line"
                self._once(event, "permission", what, field)
            elif field.name in own.releases and (why := self._why_needed(own.releases[field.name])):
                self._once(event, "route-release", f"Blocked {field.name} while {why}", field)
        by_hand = command.verb in ("rock", "battery")
        if by_hand and (trains := self.line.on_single_line(signal)):
            what = f"Worked {signal.name} by hand while it protected {name_trains(trains)}"
            self._once(event, "hand-working", what, signal)

    def _let_go(self, event: Event, signal: PostPart, done: str) -> None:
        line, way = self.line, self.line.way(signal)
        network = line.layout.network
        crossed = {clash for place in way.path for clash in network.conflicts(place)[1:]}
        others = (o for o in sorted(self._open) if o.post == signal.post and line.before[o])
        if trains := [n for n in line.whereabouts.against(way) if n not in line.before[signal]]:
            what = f"{done} with {name_trains(trains)} in the track beyond it"
            self.breach(event, "track-clear", what, signal.name)
        elif other := next((o for o in others if crossed.intersection(line.way(o).path)), None):
            what = f"{done} while {other.name} was off for a route across its own"
            self.breach(event, "track-clear", what, signal.name)

    def _why_needed(self, uses: list[Use]) -> str:
        line, (first, route) = self.line, uses[0]
        if self.posts[first.post].box.fields[route.parts[0].lock].freed_via:
            return ""  # the current finds no way until the train has gone by
        for signal in dict.fromkeys(PostPart(each.post, each.name) for each, _ in uses):
            is_locked = any(line.way(signal).path == route.way.path for _, route in uses)
            trains = sorted(line.before[signal]) if is_locked else []
            if passing := [train for train in trains if line.passing.get(train) == signal]:
                return f"{name_trains(passing)} had not left the points"
            if trains and signal in self._open:
                return f"{signal} was off for {name_trains(trains[:1])}"
        return ""

    def _once(self, event: Event, rule: str, what: str, field: PostPart) -> None:
        if self._judged.is_new(field, what):
            self.breach(event, rule, what, field.name)
