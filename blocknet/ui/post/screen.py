"""The screen of a signal post."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import ClassVar, Final

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.screen import Screen
from textual.widgets import Input

from blocknet.post.events import BeatHeard, Event
from blocknet.post.seat import Seat
from blocknet.scenario.control import LineControl
from blocknet.signaller import next_move
from blocknet.ui.controls.command_line import CommandLine
from blocknet.ui.controls.command_queue import Clocked, CommandQueue
from blocknet.ui.controls.dialogs import Choice, Menu, TextDialog
from blocknet.ui.controls.pace import LIVE_SPEEDS
from blocknet.ui.cutaway.part import mechanism_in_view, mechanism_of
from blocknet.ui.drawing.canvas import Canvas
from blocknet.ui.post import offers, part_commands
from blocknet.ui.post.bars import entry
from blocknet.ui.post.help import help_lines
from blocknet.ui.post.hint import hint
from blocknet.ui.post.key_reader import KeyReader
from blocknet.ui.post.keymap import POST_KEYS
from blocknet.ui.post.menus import Menus
from blocknet.ui.post.notices import Notices
from blocknet.ui.post.picture import draw_post
from blocknet.ui.post.pointer import PostPicture
from blocknet.ui.post.redraws import Redraws
from blocknet.ui.post.train_list import NO_TRAINS, train_lines
from blocknet.ui.post.view import BELL, LEVER, Offer, Part, PostView, flowing
from blocknet.ui.sound.speaker import Sound

FRAME_S: Final = 1 / 40  # the least time between two pictures
GLANCE_S: Final = 0.2  # how often the clock and the meter are looked at


class PostScreen(Screen[None]):
    """Shows one of `seats` at a time. With a `control`, any scenario step can be typed."""

    motion_s: ClassVar[float] = FRAME_S  # between pictures of what only moves on: cranks, trains
    AUTO_FOCUS = ""
    DEFAULT_CSS = "PostScreen { layers: base above; overflow: hidden; }"
    BINDINGS: ClassVar[list[BindingType]] = POST_KEYS

    def __init__(
        self,
        seats: Mapping[str, Seat],
        start: str,
        *,
        control: LineControl | None = None,
        read_only: bool = False,
    ) -> None:
        super().__init__()
        self.seats, self.control, self.read_only = seats, control, read_only
        self.view = PostView(seats, start)
        self.view.turn_to(start)
        self.view.shows_hints = not (read_only or self.seat.post.exam) and self.view.has_track
        self.view.shows_keys = not read_only
        self.more_offers: list[Offer] = []  # for the menu, from whoever shows this screen
        self.notices = Notices(self.view, self.redraw)
        refused = self.notices.tell_refusal
        self.commands = CommandQueue(self, seats, control, self.tell, read_only, refused)
        self.commands.sum_up = self.notices.sum_up
        self.menus = Menus(
            self.view,
            self.commands,
            show=lambda menu: self.app.push_screen(menu),
            start_typing=self.action_type,
            look_inside=self.action_cutaway,
        )
        self.picture = PostPicture(self.view, self.commands, act=self._act, redraw=self.redraw)
        refuse = partial(self.tell, kind="refusal")
        self.key_reader = KeyReader(self.view, found=self._reach, refuse=refuse, redraw=self.redraw)
        self.sound = Sound()
        self._has_clock = isinstance(control, Clocked)
        self._unwatch: list[Callable[[], None]] = []
        self._glanced: object = None
        self._redraws = Redraws(self, self._paint)

    @property
    def post_name(self) -> str:
        return self.view.name

    @property
    def seat(self) -> Seat:
        return self.view.seat

    @property
    def text(self) -> str:
        """The picture's characters, as they would be drawn now."""
        self._paint()
        return self.picture.canvas.text

    def show_post(self, name: str) -> None:
        if name != self.post_name:
            self.picture.let_go()
            self.view.turn_to(name)
            self.key_reader.cancel()
        self.redraw()

    def narrate(self, text: str) -> None:
        """Keep a lesson's or a scenario's words in view, until the next ones."""
        self.view.narration = text
        self.redraw()

    def tell(self, text: str, kind: str = "news") -> None:
        """Say something under the levers: news, a warning or a refusal."""
        self.notices.tell(text, kind)

    def choose(self, part: Part) -> None:
        self.view.choose(part)
        self.redraw()

    def give(self, *lines: str, hinted: bool = False) -> None:
        self.view.has_chosen = False
        self.commands.give(self.post_name, *lines, hinted=hinted)

    async def until_ready(self) -> None:
        """Wait until keys that were typed ahead would mean what the user meant."""

    def refuses_hints(self) -> bool:
        """In an exam it does, and says so."""
        if exam := self.seat.post.exam:
            self.tell("There are no hints in an exam.", "refusal")
        return exam is not None

    def redraw(self, gap_s: float = FRAME_S) -> None:
        """Draw once `gap_s` has passed since the last picture. Changes until then share one."""
        if self._unwatch:
            self._redraws.ask(gap_s)

    def draw(self, width: int, height: int) -> Canvas:
        return draw_post(self.view, width, height)

    def offers(self) -> list[Offer]:
        """The bottom line. Where it is too long, those before the last two go first."""
        return offers.bottom_line(self.view, may_work=not self.read_only, has_clock=self._has_clock)

    def main_menu(self) -> list[Offer]:
        """The menu that Esc opens."""
        return offers.main_menu(
            self.view, may_work=not self.read_only, has_clock=self._has_clock, muted=Sound.muted
        )

    def compose(self) -> ComposeResult:
        yield self.picture
        yield CommandLine(self._names)

    def on_mount(self) -> None:
        self._unwatch = [seat.watch(partial(self._see, name)) for name, seat in self.seats.items()]
        self.set_interval(GLANCE_S, self._glance)

    async def on_unmount(self) -> None:
        while self._unwatch:
            self._unwatch.pop()()
        await self.sound.close()

    def on_mouse_down(self) -> None:
        self.key_reader.cancel()

    def on_screen_suspend(self) -> None:
        self.picture.let_go()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.commands.type(self.post_name, event.value)

    def action_step(self, step: int) -> None:
        if chosen := self.view.chosen:
            parts = self.view.rows[self.view.row]
            self.choose(parts[(parts.index(chosen) + step) % len(parts)])

    def action_row(self, step: int) -> None:
        filled = sorted(self.view.shown)
        if filled:
            row = filled[(filled.index(self.view.row) + step) % len(filled)]
            self.choose(self.view.shown[row])

    def action_work(self) -> None:
        self.view.paged = {}
        if (part := self.view.chosen) and part.kind != BELL:
            self.give(part_commands.usual(self.seat.post, part).line)
        else:
            self.action_menu()

    def action_latch(self) -> None:
        if part := self.view.chosen:
            self.give(*part_commands.latch_lines(self.seat, part))

    def action_nudge(self, way: int) -> None:
        if (part := self.view.chosen) and part.kind == LEVER:
            self.give(
                part_commands.move_lever(
                    self.seat.post, part.name, way * part_commands.NUDGE_PER_CENT
                )
            )

    def action_direct(self, character: str) -> None:
        self.key_reader.begin(character)

    def action_crank(self) -> None:
        self.give("stop" if self.seat.jobs else "crank")

    def action_give(self, line: str) -> None:
        self.give(line)

    def action_menu(self) -> None:
        if part := self.view.chosen:
            self.menus.part(part)

    def action_bells(self) -> None:
        self.menus.bells()

    def action_flaps(self) -> None:
        bells = self.seat.post.bells
        if lines := [f"raise bell-{peer}" for peer, bell in bells.items() if bell.dropped]:
            self.give(*lines)

    def action_phone(self) -> None:
        self.menus.phone()

    def action_order(self) -> None:
        self.menus.orders()

    def action_keys(self) -> None:
        self.menus.keys()

    def action_posts(self) -> None:
        self.menus.posts(self.show_post)

    def action_show_post(self, name: str) -> None:
        self.show_post(name)

    def action_train_menu(self, number: str) -> None:
        self.menus.train(number)

    def action_train(self, anywhere: bool = False) -> None:
        self.menus.new_train(anywhere)

    def action_next_post(self, step: int) -> None:
        names = list(self.seats)
        self.show_post(names[(names.index(self.post_name) + step) % len(names)])

    def action_type(self, start: str = "") -> None:
        self.query_one(CommandLine).open(start)

    def action_cutaway(self, part: Part | None = None) -> None:
        from blocknet.ui.cutaway.screen import CutawayScreen

        mechanism = mechanism_of(self.seat, part) if part else mechanism_in_view(self.view)
        self.app.push_screen(CutawayScreen(self.seats, self.post_name, mechanism, self.read_only))

    def action_register(self) -> None:
        layout = self.seat.post.layout
        lines = [
            f"{self.view.time_words(e.time_ms)}  {entry(layout, e)}" for e in self.seat.register
        ]
        heading = f"Train register of {self.post_name}"
        self.app.push_screen(TextDialog(heading, lines or ["Nothing yet."], from_end=True))

    def action_train_list(self) -> None:
        def lines() -> list[str]:
            headings, *trains = train_lines(self.view, self.view.due)
            return [f"# {headings}", *trains] if trains else [NO_TRAINS]

        self.app.push_screen(TextDialog(f"Train list of {self.post_name}", lines(), renew=lines))

    def action_help(self) -> None:
        lines = help_lines(self.view, has_clock=self._has_clock)
        self.app.push_screen(TextDialog("Working a post", lines))

    def action_everything(self) -> None:
        *offered, last = self.main_menu()
        offered += (*self.more_offers, last)
        choices = [Choice(o.label, partial(self._act, o.action), o.key) for o in offered]
        self.app.push_screen(Menu("Menu", choices))

    def action_hints(self) -> None:
        if self.refuses_hints():
            return
        self.view.shows_hints = not self.view.shows_hints
        self.redraw()

    def action_follow_hint(self) -> None:
        post = self.seat.post
        if self.refuses_hints() or self.seat.jobs or post.auto:
            return
        if not (line := next_move(post, self.seat.now_ms).line):
            return
        if part := part_commands.part_of(post, post.parse(line)):
            self.view.bring_into_view(part)
        self.give(line, hinted=True)

    def action_pace(self, way: int) -> None:
        self.commands.change_speed(self.seat.post.speed, way)

    def action_clock(self) -> None:
        if self._has_clock:
            self.menus.clock(LIVE_SPEEDS, self.commands.set_speed)

    def action_sound(self) -> None:
        Sound.muted = not Sound.muted
        self.tell(f"The sound is {'off' if self.sound.muted else 'on'}.")

    async def _act(self, action: str) -> None:
        await self.app.run_action(action, self)

    def _reach(self, part: Part, only_chooses: bool) -> None:
        self.choose(part)
        if not only_chooses:
            self.give(part_commands.usual(self.seat.post, part).line)

    def _names(self) -> Iterator[str]:
        post = self.seat.post
        box = post.box
        for names in (box.levers, box.fields, box.button_locks, box.keys, box.spec.key_locks):
            yield from names
        yield from post.layout.posts

    def _see(self, name: str, events: list[Event]) -> None:
        layout = self.seat.post.layout
        for event in events if name == self.post_name else ():
            if isinstance(fact := event.fact, BeatHeard):
                self.sound.ring(self.app, list(layout.posts).index(fact.peer))
            else:
                self.notices.see(event)
        self.redraw(FRAME_S if events else self.motion_s)

    def _glance(self) -> None:
        """These change with no word from the post."""
        self.notices.age()
        seat = self.seat
        glanced = (seat.now_ms // 1000, seat.connected, flowing(seat) is None)
        if glanced != self._glanced:
            self._glanced = glanced
            self.view.train_list.learn({name: each.post for name, each in self.seats.items()})
            self.redraw()

    def _paint(self) -> None:
        self._redraws.note_drawn()
        view, (width, height) = self.view, self.picture.size
        if not (width and height):
            return
        is_wanted = not self.read_only and (
            view.has_chosen or not (view.shows_hints or view.narration)
        )
        chosen = view.chosen if is_wanted and not self.seat.jobs else None
        view.advice = part_commands.advice(self.seat.post, chosen) if chosen else ""
        view.offers = self.offers()
        view.hint = hint(view) if view.shows_hints and not self.seat.post.exam else ""
        self.picture.paint(self.draw(width, height))
