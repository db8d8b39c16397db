"""From a trace to a scenario, tried out on the virtual line as it is written.

A trace gives only the order of things. Real trains have a length and a speed, so several ways
of running them are tried, the most ordinary first.
"""

import asyncio
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice, product
from math import ceil
from typing import Final, NamedTuple

from blocknet.apparatus.disc import pins
from blocknet.apparatus.field import TEETH
from blocknet.apparatus.inductor import Profile, is_missed
from blocknet.layout.duties import station_track
from blocknet.layout.model import Layout
from blocknet.post.events import Alarm
from blocknet.railway.driving import TICK_MS
from blocknet.scenario.runner import Failure, Runner
from blocknet.scenario.steps import parse_step
from blocknet.verify.findings.moves import Doing, booking_to_reverse, numbered, put_on_early
from blocknet.verify.findings.progress import Progress
from blocknet.verify.searches.search import Found
from blocknet.verify.terms import EASED, Transition
from blocknet.virtual.line import VirtualLine

PATIENCE_H: Final = 24
_PATIENCE_MS: Final = PATIENCE_H * 3_600_000.0
_TOLD: Final = {
    "pull": "pulls {item}",
    "restore": "puts {item} back",
    "press": "presses {item}",
    "dab": "presses {item}",
    "swing": "holds the bell button to {item}, and swings the crank to and fro",
    "letgo": "lets go of {item}",
    "block": "blocks {item}",
    "crank": "turns the crank",
    "beat": "rings to {item}",
    "take": "takes key {item} from {other}",
    "put": "turns key {item} in {other}",
}


class Style(NamedTuple):
    particulars: str = ""  # of each train
    timed: bool = True  # waits go by the clock, not by what the signaller sees
    held: bool = False  # each train stalls wherever the trace leaves it
    out_of_turn: bool = False  # no train waits off the line for room


_CRAWL: Final = "speed 5 km/h braking 3"
_STYLES: Final = (
    Style(timed=False),
    Style(),
    *(Style(f"length {m}m {_CRAWL}", held=True) for m in (200, 10, 400, 40, 100)),
)


class Script(NamedTuple):
    lines: tuple[str, ...]  # all that follows the line `layout …`
    alarm: Alarm | None


def write_script(layout: Layout, faults: Iterable[Transition], found: Found) -> Script | None:
    """None if no way of running the trains makes the product do what the trace says."""
    early = found._replace(trace=put_on_early(layout, found.trace))
    trials = [(trial, False) for trial in dict.fromkeys((found, early))]
    if layout.network.has_two_way_track or layout.network.is_winding:
        trials += [(found, True)] * (sum(step.verb == "appear" for step in found.trace) > 1)
    for style, (trial, out_of_turn) in product(_STYLES, trials):
        writer = _Writer(layout, style._replace(out_of_turn=out_of_turn))
        try:
            script = asyncio.run(writer.write(tuple(faults), trial))
        except Failure:
            continue
        if script and not first_failure(layout, script.lines):
            return script
    return None


def first_failure(layout: Layout, lines: Sequence[str]) -> Failure | None:
    """Play the lines afresh, as `blocknet run` does. Steps are numbered from 0."""
    steps = [parse_step(layout, line, number) for number, line in enumerate(lines)]
    try:
        asyncio.run(Runner(VirtualLine(layout)).play(filter(None, steps)))
    except Failure as failure:
        return failure
    return None


def spelt_out(layout: Layout, found: Found) -> Found:
    """The trace with each racing stroke as the commands that it takes.

    A trace counts cycles that are all missed, or all followed. A real crank mixes them.
    """
    profiles = {name: post.box.profile for name, post in layout.posts.items()}
    trace = (step for t in found.trace for step in _raced(profiles[t.post], t))
    return found._replace(trace=tuple(trace))


def _raced(profile: Profile, stroke: Transition) -> Iterator[Transition]:
    if not stroke.hz or all(
        is_missed(profile, stroke.hz, cycle) == stroke.missed for cycle in range(stroke.amount)
    ):
        yield stroke
    elif stroke.missed:  # the first cycle of each turn of the hand is
        button = Transition("press", stroke.post, stroke.item)
        yield from [button] * (stroke.verb == "block")
        yield from [stroke._replace(verb="crank", amount=1)] * stroke.amount
        yield from [button._replace(verb="letgo")] * (stroke.verb == "block")
    else:
        followed = (n + 1 for n in count() if not is_missed(profile, stroke.hz, n))
        yield stroke._replace(amount=next(islice(followed, stroke.amount - 1, None)))


class _Writer:
    def __init__(self, layout: Layout, style: Style) -> None:
        self.layout, self.style = layout, style
        self.line = VirtualLine(layout)
        self.runner = Runner(self.line)
        self.runner.expected_alarms = None
        self.lines: list[str] = []
        self.moves: list[Doing] = []
        self.due: list[Doing] = []  # the trains' moves that nothing has waited for yet
        self.progress = Progress(self.line)
        self.stalled: dict[str, bool] = {}  # for each train that has been booked
        self.waited_ms = 0.0  # in the last line, if that is a wait by the clock

    async def write(self, faults: tuple[Transition, ...], found: Found) -> Script | None:
        for fault in faults:
            await self._play(f"say {fault.post}.{fault.item} has a fault: {fault.other}.")
            await self._play(f"fault {fault.other} {fault.post}.{fault.item}")
        self.moves = moves = list(numbered(found.trace))
        for move in moves:
            transition = move.transition
            if transition.verb in ("head", "tail", "reverse"):
                await self._note(move, is_last=move is moves[-1] and bool(found.alarm))
            elif transition.verb != "deliver":
                await self._catch_up()
                if self.line.alarms:
                    break
                await self._hold_all_but(move.train)
                if transition.verb == "remove":
                    await self._play(f"train {move.train} removed")
                else:
                    await (self._appear(move) if move.train else self._command(transition))
        if not found.alarm:
            return Script(tuple(self.lines), None)
        last = found.trace[-1:]
        meets = any(
            (t.far, t.other) in station_track(self.layout) for t in last
        )  # from its two ends
        for number in self.stalled if meets and not self.line.alarms else ():
            await self._let_go_on(number)
        if not self.line.run_until(lambda: bool(self.line.alarms), _PATIENCE_MS):
            return None
        first = self.line.alarms[0]
        # Beyond a junction, the line tells of two trains in a section sooner than a trace does.
        if first.kind != found.alarm and not (first.kind == "two-trains" and last and last[0].far):
            return None
        # Trains that run further than the trace has them may meet on a platform track instead,
        # which is for people to prevent.
        if first.kind == "collision" and not (
            " head-on " in first.text if meets else first.text.endswith(f" {last[0].far}")
        ):
            return None
        self.lines += [
            f"wait until alarm {first.kind}{self._within()}",
            f"say The accident: {first.text}.",
            *dict.fromkeys(f"expect alarm {alarm.kind}" for alarm in reversed(self.line.alarms)),
        ]
        return Script(tuple(self.lines), first)

    def _within(self) -> str:
        return f" within {PATIENCE_H}h" if self.style.held else ""

    async def _play(self, text: str) -> None:
        self.lines.append(text)
        self.waited_ms = 0.0
        if step := parse_step(self.layout, text):
            await self.runner.step(step)

    async def _appear(self, move: Doing) -> None:
        transition, number = move.transition, move.train
        stretch = self.layout.posts[transition.post].track[transition.item]
        is_out_of_turn = self.style.out_of_turn and bool(self.stalled)
        self.stalled[number] = False
        words = (
            f"train {number} {stretch.direction} at {transition.post}",
            f"track {stretch.track}" if stretch.track else "",
            *booking_to_reverse(self.layout, (m for m in self.moves if m.train == number)),
            self.style.particulars,
            "out-of-turn" * is_out_of_turn,
        )
        how = ", whoever may need its track" * is_out_of_turn
        await self._play(f"say Train {number} is ready to leave {transition.post}{how}.")
        await self._play(" ".join(filter(None, words)))

    async def _command(self, transition: Transition) -> None:
        if transition.verb == "beat":  # the trace names the post that hears it
            transition = transition._replace(post=transition.item, item=transition.post)
        box = self.line.posts[transition.post].box
        text, told = (
            f"{transition.verb} {transition.item}",
            _TOLD[transition.verb].format(**transition._asdict()),
        )
        cycles = f"{transition.amount} cycle{'s' * (transition.amount != 1)}"
        speed = (
            f" at {transition.hz:.15g} Hz" if transition.hz != box.spec.profile.normal_hz else ""
        )
        if transition.verb in ("pull", "restore") and transition.amount % 100:
            travel = transition.amount
            if travel == EASED:
                stands = box.levers[transition.item].travel
                first_pin = box.spec.levers[transition.item].first_pin
                travel = max((pin for pin in pins(first_pin) if pin <= stands), default=stands) - 1
            text, told = f"{text} to {travel}%", f"{told}, but only part of the way"
        elif transition.verb in ("press", "dab") and transition.amount:
            text = f"press {transition.item} to {transition.amount}%"
            told += ", but only part of the way"
        elif transition.verb == "swing":
            text = f"ring {transition.item} {transition.amount} to and fro"
        elif transition.verb == "crank":
            text, told = f"crank {cycles}{speed}", f"{told} for {cycles}{speed}"
        elif transition.verb == "block" and (transition.amount < TEETH or speed):
            text, told = f"{text} {cycles}{speed}", f"{told}, letting go after {cycles}{speed}"
        elif transition.verb == "beat":
            text = f"ring {transition.item} {transition.amount}"
        elif transition.verb == "put":
            text += f" in {transition.other}"
        await self._play(f"say {transition.post} {told}.")
        await self._play(f"{transition.post}: {text}")
        if transition.verb == "dab":
            await self._play(f"{transition.post}: letgo {transition.item}")

    async def _note(self, move: Doing, is_last: bool) -> None:
        number = move.train
        if not self.style.held:
            self.due.append(move)
        elif not self.line.alarms and (is_last or not self.progress.has_made(move)):
            await self._hold_all_but(number)
            await self._let_go_on(number)
            if not is_last:
                self._wait_for(lambda: self.progress.has_made(move))

    async def _hold_all_but(self, moving: str) -> None:
        """Stall the trains that could otherwise run on further than the trace has them."""
        for number, is_stalled in self.stalled.items() if self.style.held else ():
            if number != moving and not is_stalled and not self.progress.stays(number):
                self.stalled[number] = True
                await self._play(f"say Train {number} is held {self.progress.words(number)}.")
                await self._play(f"train {number} stalls")

    async def _let_go_on(self, number: str) -> None:
        if self.stalled[number] and not self.progress.is_gone(number):
            self.stalled[number] = False
            await self._play(f"say Train {number} creeps on.")
            await self._play(f"train {number} goes on")

    async def _catch_up(self) -> None:
        due, self.due = self.due, []
        lasts = {move.train: move for move in due} if not self.style.timed else {}
        for number, last in lasts.items():
            if not (self.progress.has_made(last) or last.has_returned) and (
                sight := self._sight(last.transition)
            ):
                await self._play(f"say Train {number} runs on until it {sight[1]}.")
                await self._play(f"wait until train {number} {sight[0]}")
        self._wait_for(lambda: all(map(self.progress.has_made, due)))

    def _sight(self, last: Transition) -> tuple[str, str] | None:
        """What a signaller would wait to see, for a train to have made this move."""
        posts = self.layout.posts
        track = posts[last.post].track
        if last.verb == "tail" and last.far not in ("", last.post):
            signal = posts[last.far].track[last.other].signal
            if signal and not self.line.posts[last.far].box.levers[signal].clear:
                return f"waiting at {last.far}.{signal}", f"stands at {last.far}.{signal}"
        for stretch in track.values():
            is_rail = stretch.to == (last.post, last.item) and last.verb == "tail"
            if stretch.signal and last.verb != "reverse" and (is_rail or stretch.name == last.item):
                at = f"{last.post}.{stretch.signal}"
                return f"passed {at}", f"has passed {at}"
        return None

    def _wait_for(self, holds: Callable[[], bool]) -> None:
        line, began_ms = self.line, self.line.now_ms
        if holds():
            return
        line.run_until(lambda: holds() or bool(line.alarms), _PATIENCE_MS)
        waited_ms = ceil((line.now_ms - began_ms + 1) / TICK_MS) * TICK_MS
        if not line.alarms:
            line.run_for(began_ms + waited_ms - line.now_ms)
            if self.waited_ms:
                self.lines.pop()
            self.waited_ms += waited_ms
            self.lines.append(f"wait {self.waited_ms / 1000:.15g}s")
