"""How long each train stood, and whom it was waiting for."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import inf
from typing import Final, NamedTuple

from blocknet.apparatus.parts import NORMAL, REVERSED
from blocknet.assessment.hindsight import Hindsight, PostPart
from blocknet.assessment.outages import Outages
from blocknet.assessment.rota import Rota
from blocknet.assessment.whereabouts import Visit
from blocknet.post.commands import Command
from blocknet.post.events import (
    CommandBegun,
    Event,
    LinkChanged,
    TrainHeld,
)
from blocknet.post.spellings import dated_at
from blocknet.railway.movements import (
    Appears,
    Halts,
    Passes,
    Reverses,
    Waits,
)
from blocknet.railway.network import Way
from blocknet.signaller.precedence import clash
from blocknet.signaller.survey import survey

# Causes that are no post's doing. The brackets keep them apart from the names of posts.
TRAFFIC: Final = "(train ahead)"
INCIDENT: Final = "(incident)"
FAILURE: Final = "(failure)"
SHORTEST_MS: Final = 5000  # less than this is the time that it takes to work the apparatus
_LONGEST_CHAIN: Final = 100


class Delay(NamedTuple):
    time_ms: float  # when it began
    train: str
    where: str
    cause: str  # a post, or one of the above
    delay_ms: float


class _Wait(NamedTuple):
    train: str
    where: str
    cause: str
    passed_before: int  # each lap of a ring has its own waits


class _Spell(NamedTuple):
    """A time for which a train stood at a signal, and why."""

    from_ms: float
    until_ms: float
    cause: str
    is_manual: bool


class DelayWatch:
    """Show it each event before `line` sees it. Booked stops and shunting are no delay."""

    def __init__(
        self, line: Hindsight, outages: Outages, rota: Rota, taken: Mapping[Visit, Way]
    ) -> None:
        self._taken = taken
        self.line, self._outages, self._rota = line, outages, rota
        self._named: dict[tuple[str, _Wait], Delay] = {}
        self._passed = Counter[tuple[str, str]]()  # by train and signal
        self._automatic: set[str] = set()
        self._manual_ms: dict[_Wait, float] = defaultdict(float)
        self._now_ms = 0.0
        self._may_leave_ms: dict[str, float] = {}
        self._starts_ms: dict[str, float] = {}  # the end of a booked stop where a train starts
        self._began_ms: dict[_Wait, float] = {}
        self._delays_ms: dict[_Wait, float] = defaultdict(float)
        self._held: dict[str, TrainHeld] = {}
        self._spells: dict[PostPart, list[_Spell]] = defaultdict(list)
        self._defects: set[PostPart] = set()
        self._links_down: set[frozenset[str]] = set()

    def see(self, event: Event, command: Command | None) -> None:
        self._pass_time(event.time_ms)
        fact, post = event.fact, event.post
        if isinstance(fact, Reverses) or (
            isinstance(fact, Halts)
            and (fact.train in self.line.shunted or self.line.whereabouts.is_at_buffer_stop(fact))
        ):
            self._may_leave_ms[fact.train] = inf
        elif isinstance(fact, CommandBegun) and fact.verb == "shunt":
            self._may_leave_ms[fact.item] = inf
        elif isinstance(fact, Appears | Waits | Halts):
            self._may_leave_ms[fact.train] = fact.leaves_ms if isinstance(fact, Waits) else 0.0
            if isinstance(fact, Appears):
                self._may_leave_ms[fact.train] = leaves_ms = self._starts_ms.pop(fact.train, 0.0)
                if 0 < (due_ms := max(fact.due_ms, leaves_ms)) < event.time_ms:
                    self._add_queueing(fact.train, PostPart(post, fact.signal), due_ms)
        elif isinstance(fact, CommandBegun) and command and command.train:
            has_appeared = command.item in self.line.standing  # in this same instant
            times_ms = self._may_leave_ms if has_appeared else self._starts_ms
            stops = dated_at(command.train, event.time_ms).stops
            times_ms[command.item] = dict(stops).get(post, 0.0)
        elif isinstance(fact, Passes):
            self._passed[fact.train, str(PostPart(post, fact.signal))] += 1
        elif isinstance(fact, TrainHeld):
            self._held[fact.train] = fact
        elif isinstance(fact, LinkChanged):
            change = self._links_down.discard if fact.up else self._links_down.add
            change(frozenset((post, fact.peer)))
        elif command and command.verb in ("auto", "manual"):
            (self._automatic.add if command.verb == "auto" else self._automatic.discard)(post)
        elif command and command.verb == "fault":
            self._defects.add(PostPart(post, command.item))
        elif command and command.verb == "repair":
            wires = self.line.layout.posts[post].box.wires.values()
            far = {
                PostPart(wire.peer, wire.far_field) for wire in wires if wire.field == command.item
            }
            self._defects -= {PostPart(post, command.item), *far}

    def finish(self, end_ms: float) -> list[Delay]:
        self._pass_time(end_ms)
        return self._listed(self._delays_ms)

    def by_people(self) -> list[Delay]:
        """The same delays, less the time for which the automatic signaller had the post."""
        return self._listed(self._manual_ms)

    def by_name(self) -> dict[str, list[Delay]]:
        """The same delays, shared out among those who were on duty meanwhile."""
        found = defaultdict(list)
        for (name, *_), delay in self._named.items():
            if delay.delay_ms >= SHORTEST_MS:
                found[name].append(delay)
        return dict(found)

    def _listed(self, sums_ms: dict[_Wait, float]) -> list[Delay]:
        delays = (Delay(self._began_ms[key], *key[:3], ms) for key, ms in sums_ms.items())
        return sorted(delay for delay in delays if delay.delay_ms >= SHORTEST_MS)

    def _pass_time(self, now_ms: float) -> None:
        if now_ms <= self._now_ms:
            return
        was_ms, self._now_ms = self._now_ms, now_ms
        for train, signal in self.line.standing.items():
            from_ms = max(was_ms, self._may_leave_ms.get(train, now_ms))
            if from_ms < now_ms:
                cause = self._cause(train)
                spell = _Spell(from_ms, now_ms, cause, cause not in self._automatic)
                self._add(train, str(signal or "the open line"), spell)
                if signal:
                    spells = self._spells[signal]
                    if spells and spells[-1][1:] == (from_ms, cause, spell.is_manual):
                        spell = spell._replace(from_ms=spells.pop().from_ms)
                    spells.append(spell)

    def _add_queueing(self, train: str, signal: PostPart, due_ms: float) -> None:
        """It has waited off the line for whatever those on its platform were waiting for."""
        spells, where = self._spells[signal], str(signal)
        for spell in spells[bisect_right(spells, due_ms, key=lambda each: each.until_ms) :]:
            if spell.from_ms > due_ms:
                self._add(train, where, _Spell(due_ms, spell.from_ms, TRAFFIC, True))
            self._add(train, where, spell._replace(from_ms=max(due_ms, spell.from_ms)))
            due_ms = spell.until_ms
        self._add(train, where, _Spell(due_ms, self._now_ms, TRAFFIC, True))

    def _add(self, train: str, where: str, spell: _Spell) -> None:
        from_ms, until_ms, cause, is_manual = spell
        wait = _Wait(train, where, cause, self._passed[train, where])
        for start_ms, end_ms, _, name in self._rota.between(cause, from_ms, until_ms):
            if name and end_ms > start_ms:
                key = (name, wait)
                delay = self._named.get(key) or Delay(start_ms, train, where, cause, 0.0)
                more_ms = self._outages.working_ms(cause, start_ms, end_ms)
                self._named[key] = delay._replace(delay_ms=delay.delay_ms + more_ms)
        working_ms = self._outages.working_ms(cause, from_ms, until_ms)
        for who, ms in ((cause, working_ms), (FAILURE, until_ms - from_ms - working_ms)):
            if ms > 0:
                wait = wait._replace(cause=who)
                self._began_ms.setdefault(wait, from_ms)
                self._delays_ms[wait] += ms
                if is_manual or who == FAILURE:
                    self._manual_ms[wait] += ms

    def _cause(self, train: str) -> str:
        """A train that queues behind another waits for whatever that one waits for."""
        line = self.line
        for _ in range(_LONGEST_CHAIN):
            if train not in line.standing or self._may_leave_ms.get(train, 0.0) >= self._now_ms:
                return TRAFFIC
            signal = line.standing[train]
            if signal is None:
                return INCIDENT
            visit = Visit(train, line.place_of(signal), self._passed[train, str(signal)])
            way = self._taken.get(visit) or line.way(signal)
            others = (other for other in self._in_the_way(signal, way) if other != train)
            other, held = next(others, None), self._held.get(train)
            if other is None and held and held.is_held:
                if not held.is_ruled:
                    return FAILURE
                other = held.behind
            if other is None:
                return self._holder(signal, way)
            train = other
        return TRAFFIC

    def _in_the_way(self, signal: PostPart, way: Way) -> Iterator[str]:
        line = self.line
        if ahead := line.signal_at(*way.path[-1:]):
            yield from sorted(line.before[ahead])
            yield from (train for train, left in line.shunted.items() if left == ahead)
        yield from line.whereabouts.against(way)
        if line.travel[signal]:
            return
        for name in survey(line.layout)[signal.post].signals:
            rival = PostPart(signal.post, name)
            before = sorted(line.before[rival])
            trains = [n for n in before if line.travel[rival] or line.passing.get(n) == rival]
            if trains and rival != signal and self._bars(rival, signal, way):
                yield from trains

    def _bars(self, rival: PostPart, signal: PostPart, way: Way) -> bool:
        """Whether the route that is set from one signal crosses a way, or locks it out."""
        layout, its_way = self.line.layout, self.line.way(rival)
        own = survey(layout)[signal.post]
        if rival.name in own.rivals[signal.name] and layout.network.fouls(way, its_way):
            return True
        theirs = [
            route for route in own.signals[rival.name].routes if route.way.path == its_way.path
        ]
        ours = [route for route in own.signals[signal.name].routes if route.way.path == way.path]
        return any(clash(layout, one, 0, other, 0) for one in theirs for other in ours)

    def _holder(self, signal: PostPart, way: Way) -> str:
        line, own = self.line, survey(self.line.layout)[signal.post]
        ahead = line.signal_at(*way.path[-1:])
        routes = own.signals[signal.name].routes
        # The legs of a junction wait for different posts, and the tracks of a station do not.
        legs = (route for route in routes if way.section and route.way.path == way.path)
        handles = {lever for route in legs for lever, _ in route.parts[0].levers}
        chain = () if ahead in line.blocked_empty else self._waits_for(signal, (), handles)
        locks = (lock for lock in own.locks if PostPart(signal.post, lock) in line.unreleased)
        for lock in locks:
            if any(line.layout.network.fouls(way, route.way) for _, route in own.locks[lock]):
                chain = (own.wires[lock].peer,)
        involved = {signal.post, *chain}
        if any(part.post in involved for part in self._defects):
            return FAILURE
        if any(link <= involved for link in self._links_down):
            return FAILURE
        last = self.line.passages.get(ahead) if ahead else None
        return INCIDENT if chain and last and not last.lamp else (signal.post, *chain)[-1]

    def _waits_for(
        self, lever: PostPart, chain: tuple[str, ...], only: Collection[str] = ()
    ) -> tuple[str, ...]:
        """The posts that must act before a lever can be pulled, from the nearest to the first."""
        line = self.line
        box = line.layout.posts[lever.post].box
        if len(chain) >= _LONGEST_CHAIN or line.travel[lever]:
            return chain
        for wire in box.wires.values():
            holds = box.fields[wire.field].holds.get(lever.name) == NORMAL
            if holds and line.words[PostPart(lever.post, wire.field)] == "blocked":
                far = line.layout.posts[wire.peer].box.fields[wire.far_field]
                handle = next((name for name, way in far.holds.items() if way == REVERSED), "")
                chain = (*chain, wire.peer)
                return self._waits_for(PostPart(wire.peer, handle), chain) if handle else chain
        handles = box.levers[lever.name].routes
        routes = (PostPart(lever.post, h) for h in [h for h in handles if h in only] or handles)
        return min((self._waits_for(route, chain) for route in routes), key=len, default=chain)
