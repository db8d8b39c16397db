"""`run --watch`: a scenario played on the screen."""

import asyncio
from typing import ClassVar, Final

from textual.binding import Binding, BindingType

from blocknet.net.faults import Faults
from blocknet.scenario.conditions import Condition
from blocknet.scenario.reading import Scenario
from blocknet.scenario.runner import Failure, Runner
from blocknet.scenario.steps import Crash, Cue, Do, Restart, Say, Step, Task
from blocknet.ui.app import BlocknetApp
from blocknet.ui.controls.dialogs import TextDialog
from blocknet.ui.controls.pace import VIEWING_SPEEDS, next_speed
from blocknet.ui.lesson.keys import part_shown
from blocknet.ui.post.screen import PostScreen
from blocknet.ui.post.view import Offer
from blocknet.virtual.paced import FRAME_S, PacedLine
from blocknet.virtual.seat import VirtualSeat

STEP_S: Final = 0.9  # how long a step is announced before it is taken
READING_S: Final = 0.05  # for each character of narration

_HELP: Final = """\
The line marked ▶ is the next step. Nothing can be worked from here.

Space   pause, or play          Enter   take one step, and pause
+  -    faster, slower          Tab     another post
x       inside a part           f       stay here, or follow the steps
r       the train register      q       quit"""


class WatchScreen(PostScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "pause", id="watch-pause"),
        Binding("enter,full_stop,n", "one_step", id="watch-step"),
        Binding("f", "follow", id="watch-follow"),
    ]

    def __init__(self, scenario: Scenario, line: PacedLine) -> None:
        seats = {name: VirtualSeat(line, name) for name in scenario.layout.posts}
        super().__init__(seats, next(iter(seats)), read_only=True)
        self.scenario, self.line = scenario, line
        self.failure: Failure | None = None
        self.is_over = False
        self._following = True
        self._one_step = False
        self._words, self._doing = scenario.title, ""
        self._words_are_old = True

    def on_mount(self) -> None:
        self.run_worker(self._play(), group="watch")

    def offers(self) -> list[Offer]:
        return [
            Offer("Space", "play" if self.line.paused else "pause", "pause"),
            Offer("↵", "step", "one_step"),
            Offer("+", "faster", "pace(1)"),
            Offer("-", "slower", "pace(-1)"),
            Offer("Tab", "post", "next_post(1)"),
            Offer("f", "stay" if self._following else "follow", "follow"),
            Offer("x", "inside", "cutaway"),
            Offer("r", "register", "register"),
            Offer("Esc", "menu", "everything"),
            Offer("q", "quit", "app.quit"),
        ]

    def action_pause(self) -> None:
        self.line.paused, self._one_step = not self.line.paused, False
        self._refresh_words()

    def action_one_step(self) -> None:
        """Finish the step that is shown, and stop before the next."""
        self.line.paused, self._one_step = False, True
        self._refresh_words()

    def action_pace(self, way: int) -> None:
        self._set_speed(next_speed(VIEWING_SPEEDS, self.line.speed, way))

    def action_clock(self) -> None:
        self.menus.clock(VIEWING_SPEEDS, self._set_speed)

    def action_help(self) -> None:
        self.app.push_screen(TextDialog("Watching a scenario", _HELP.splitlines()))

    def action_follow(self) -> None:
        self._following = not self._following
        self.redraw()

    def _set_speed(self, speed: float) -> None:
        self.line.speed = speed
        self._refresh_words()

    async def _play(self) -> None:
        runner, steps = Runner(self.line), self.scenario.steps
        runner.expect_alarms_of(steps)
        try:
            for step in steps:
                seen = await self._announce(step)
                await runner.step(step)
                if seen and self._one_step:
                    self.line.paused, self._one_step = True, False
            self.line.paused = False
            if steps:
                await runner.finish(steps[-1])
            self._doing = "The scenario has passed. q quits."
        except Failure as failure:
            self.failure, self._words = failure, f"FAILED at line {failure.step.number}: {failure}"
            self._doing = "q quits."
        self.is_over = True
        self._refresh_words()

    async def _announce(self, step: Step) -> bool:
        """Show what comes next, and give time to take it in. False if there is nothing to see."""
        match step.action:
            case Say(_, Condition() as when) if not when.holds(self.line.posts, self.line.alarms):
                return False
            case Say(text):
                self._words = text if self._words_are_old else f"{self._words} {text}"
                self._words_are_old = False
                return False
            case Cue("show", post) | Crash(post) | Restart(post) if self._following:
                self.show_post(post)
            case Do(((post, command), *_)) if self._following:
                self.show_post(post)
                if part := part_shown(self.seat.post, command):
                    self.choose(part)
        if isinstance(step.action, Task | Cue) and step.action != Cue("done"):
            return False
        reading_s = 0 if self._words_are_old else READING_S * len(self._words)
        self._doing, self._words_are_old = f"Line {step.number}: {step.text}", True
        self._refresh_words()
        if not (self._one_step or step.action == Cue("done")):
            await self.line.linger(STEP_S + reading_s)
        while self.line.paused:
            await asyncio.sleep(FRAME_S)
        if isinstance(step.action, Do) and step.action.refused:
            post, command = step.action.commands[0]
            self.tell("")
            if refusal := self.seats[post].post.why_not(command):
                self.notices.tell_refusal(post, command, refusal)
        elif isinstance(step.action, Do):
            self.tell("")
        return True

    def _refresh_words(self) -> None:
        self.narrate(f"{self._words}\n▶ {self._doing}")
        self.view.speed = 0 if self.line.paused or self.is_over else self.line.speed


def watch(
    scenario: Scenario, *, seed: int = 0, faults: Faults | None = None, speed: float = 1.0
) -> Failure | None:
    """Play until the viewer quits. Whatever is left of the scenario then is not judged."""
    line = PacedLine(scenario.layout, seed, faults, scenario.start_ms)
    line.speed = speed
    screen = WatchScreen(scenario, line)
    app = BlocknetApp(screen)
    app.run()
    if app.return_code:
        raise SystemExit(app.return_code)
    return screen.failure
