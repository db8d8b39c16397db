"""What a trainee should do next: the move that is asked for, or else the way back to it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from blocknet.lessons.deeds import UNDOABLE, is_cranking, stands_done
from blocknet.lessons.pace import Pace, trains_move
from blocknet.lessons.prompt import ASTRAY, Prompt
from blocknet.lessons.ways_back import freeing_stroke, last_resort, way_to, what_holds
from blocknet.post.commands import Command
from blocknet.scenario.control import LineControl
from blocknet.signaller import next_move

STALLED_S: Final = 6.0  # after so long a wait, a standstill brings a hint
UNAIDED_S: Final = 40.0
ASTRAY_S: Final = 14.0  # with nothing moving and no hint to give
FRUITLESS: Final = 4  # a move that was followed so often within one step is not shown again
BY_HAND: Final = "A route has been locked that no train will release. Only a hand can."
_HAND_WORK: Final = ("unseal", "release")
_MOMENT_S: Final = 0.5  # what holds a move for no longer was only a message on its way
_SETTLED_S: Final = 2.0  # a shorter standstill may be only a neighbour thinking


class Ask(NamedTuple):
    post: str
    command: Command
    refused: bool = False  # only a try is wanted


class _Way(NamedTuple):
    post: str
    command: Command
    advice: str = ""
    is_errand: bool = False  # it goes along with the lesson's words


class Guide:
    def __init__(self, control: LineControl, trainee_posts: Sequence[str], pace: Pace) -> None:
        self._control, self._trainee_posts, self._pace = control, trainee_posts, pace
        self.is_unaided, self.minds_bells = False, True
        self._standing: dict[tuple[str, str], Ask] = {}  # the last that was asked of each part
        self._released: list[tuple[str, str]] = []  # by hand, on the guide's word
        self._is_stalled = False
        self._has_moved = False  # the trainee, within this step
        self._followed: Counter[tuple[str, str, str]] = Counter()
        self._still_s = 0.0  # since anything moved
        self._settling_s = 0.0  # since the step began, or the trainee moved
        self._puzzled_s = 0.0  # for which a move has been due

    def begin_step(self) -> None:
        self._followed.clear()
        self._still_s = self._settling_s = self._puzzled_s = 0.0
        self._has_moved = self._is_stalled = False

    def note_done(self, ask: Ask) -> None:
        if not ask.refused and ask.command.verb in UNDOABLE:
            self._standing[ask.post, ask.command.item] = ask

    def forget_asks(self) -> None:
        self._standing.clear()

    def see_move(self, post: str, command: Command, shown: Prompt) -> None:
        self._still_s, self._settling_s, self._has_moved = 0.0, 0.0, True
        if shown.advice == BY_HAND and command.verb == "release":
            self._released.append((post, command.item))
        if shown.command and (shown.post, *shown.command[:2]) == (post, *command[:2]):
            self._followed[post, command.verb, command.item] += bool(shown.advice)

    def tick(self, passed_s: float, shown: Prompt) -> None:
        self._still_s = 0.0 if self._anything_moves() else self._still_s + passed_s
        if self._trains_are_due():
            self._still_s = min(self._still_s, STALLED_S)
        self._settling_s += passed_s
        self._puzzled_s += passed_s * shown.is_awaited
        # Once stalled, one move on the way back follows another with no wait between.
        is_due = self._still_s >= _SETTLED_S and self._pace.waited_s >= STALLED_S
        self._is_stalled = (self._is_stalled or is_due) and not trains_move(self._control)

    def is_at_work(self) -> bool:
        """Whether the trainee is in the middle of a stroke or a bell code."""
        posts = (self._control.posts.get(name) for name in self._trainee_posts)
        return any(p and not p.auto and is_cranking(p, self._control.now_ms) for p in posts)

    def complete(self, prompt: Prompt, ask: Ask | None, shown: Prompt) -> Prompt:
        """Add to the lesson's words what to do, or how fast to wait."""
        is_on_detour = self._has_moved and shown.advice and not (shown.words or shown.is_astray)
        if is_on_detour and (self._settling_s < _MOMENT_S or self.is_at_work()):
            return Prompt("", shown.post, advice=shown.advice)
        if self._has_moved and self.is_at_work():
            return prompt
        post = self._control.posts.get(ask.post) if ask else None
        held = what_holds(post, ask.command) if ask and post and not ask.refused else ""
        if held and self._settling_s < _MOMENT_S:
            return prompt
        if way := next(filter(self._bears_fruit, self._ways(ask, held)), None):
            is_try = ask == Ask(way.post, way.command, refused=True)
            return self._lead(prompt, way)._replace(is_try=is_try)
        advice = f"Next is {ask.command.line}. {held}" if ask and held else ""
        if self._still_s >= ASTRAY_S:
            return prompt._replace(advice=f"{ASTRAY} {advice}".strip())
        # The clock must not run away from someone who has a move to find.
        has_move = not self._anything_moves() and next(self._hints(), None)
        speed = self._pace.speed(prompt.post) if self._has_trains() and not has_move else 1.0
        return prompt._replace(advice=advice, speed=speed)

    def _lead(self, prompt: Prompt, way: _Way) -> Prompt:
        if self.is_unaided and self._puzzled_s < UNAIDED_S:
            return prompt._replace(is_awaited=True)
        # The words lead up to the lesson's own move, and would contradict any other.
        is_detour = way.post != prompt.post or (way.advice and not way.is_errand)
        words = prompt.words if way.is_errand or not way.advice else ""
        inside = "" if is_detour else prompt.inside
        return Prompt(words, way.post, way.command, way.advice, inside=inside)

    def _ways(self, ask: Ask | None, held: str) -> Iterator[_Way]:
        """The best first."""
        yield from self._resealing()
        post = self._control.posts.get(ask.post) if ask else None
        if ask and post and not held:
            yield _Way(ask.post, ask.command)
        elif ask and post and (first := way_to(post, ask.command)):
            yield _Way(ask.post, first, held)
        elif ask and post and (refusal := post.why_not(ask.command)):
            yield from (way for way in self._undone() if way.command.item == refusal.part)
            if stroke := freeing_stroke(self._control.posts, post, refusal.part):
                yield _Way(*stroke, held)
        is_stalled = self._is_stalled
        yield from (way for way in self._hints() if held or is_stalled or way.is_errand)
        if ask and post and (first := last_resort(post, ask.command, by_hand=is_stalled)):
            yield _Way(ask.post, first, BY_HAND if first.verb in _HAND_WORK else held)
        if is_stalled:
            yield from self._undone()
            yield from self._hints(elsewhere=True)

    def _resealing(self) -> Iterator[_Way]:
        for name, part in self._released:
            if (post := self._control.posts.get(name)) and not post.box.is_sealed(part):
                yield _Way(name, post.parse(f"reseal {part}"), "It is free again.")

    def _undone(self) -> Iterator[_Way]:
        for name, command, _ in self._standing.values():
            if (post := self._control.posts.get(name)) and not stands_done(post, command):
                is_held = what_holds(post, command)
                if first := last_resort(post, command, by_hand=False) if is_held else command:
                    yield _Way(name, first, f"The lesson needs this again: {command.line}.")

    def _hints(self, elsewhere: bool = False) -> Iterator[_Way]:
        """The automatic signaller's moves at the trainee's posts, or at those that nobody works."""
        posts = self._control.posts
        others = (name for name in posts if name not in self._trainee_posts)
        for name in others if elsewhere else self._trainee_posts:
            post, now_ms = posts.get(name), self._control.now_ms
            if post and not post.auto and (move := next_move(post, now_ms)).line:
                command = post.parse(move.line)
                answers = (
                    command.verb == "ring" and command.other == post.layout.bells["acknowledge"]
                )
                if command.verb != "raise":  # a flap holds nothing up
                    yield _Way(name, command, move.reason, answers and self.minds_bells)

    def _bears_fruit(self, way: _Way) -> bool:
        return not way.advice or self._followed[way.post, *way.command[:2]] < FRUITLESS

    def _anything_moves(self) -> bool:
        now_ms, posts = self._control.now_ms, self._control.posts.values()
        return trains_move(self._control) or any(is_cranking(post, now_ms) for post in posts)

    def _has_trains(self) -> bool:
        territories = (post.territory for post in self._control.posts.values())
        return any(territory.trains or territory.booked for territory in territories)

    def _trains_are_due(self) -> bool:
        now_ms, posts = self._control.now_ms, self._control.posts.values()
        return any(train.due_ms > now_ms for post in posts for train, _ in post.territory.booked)
