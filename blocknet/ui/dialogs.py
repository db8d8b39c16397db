"""What opens over a screen: a menu of choices, and a sheet to read."""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import OptionList, Static

from blocknet.text import plain


class Choice(NamedTuple):
    label: str
    then: Callable[[], object]
    note: str = ""  # its key, or why it would be refused


class _Dialog(ModalScreen[None]):
    """A click anywhere outside closes it."""

    DEFAULT_CSS = """
    _Dialog { align: center middle; background: $background 55%; }
    _Dialog > * {
        width: 76; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        background: $surface; border: round $primary; border-title-style: bold;
        scrollbar-size-vertical: 1;
    }
    _Dialog OptionList, _Dialog OptionList:focus {
        height: auto; max-height: 18; padding: 0; border: none; background: $surface;
        background-tint: $surface 0%; scrollbar-size-vertical: 1;
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q", "close", "close")]

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.heading = plain(heading)

    def on_mount(self) -> None:
        self.children[0].border_title = Content(self.heading)
        self.children[0].border_subtitle = "Esc closes"

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if not self.children[0].content_region.contains(event.screen_x, event.screen_y):
            self.action_close()

    def action_close(self) -> None:
        if self.is_active:
            self.dismiss()


class Menu(_Dialog):
    def __init__(self, heading: str, choices: Sequence[Choice], text: str = "") -> None:
        super().__init__(heading)
        self.choices, self._text = choices, text

    def compose(self) -> ComposeResult:
        with Vertical():
            if self._text:
                yield Static(Content("\n".join(map(plain, self._text.split("\n"))) + "\n"))
            yield OptionList(
                *(
                    Content.assemble(plain(choice.label), (f"  {plain(choice.note)}", "dim italic"))
                    for choice in self.choices
                )
            )

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss()
            self.app.call_later(self.choices[event.option_index].then)


class Sheet(_Dialog):
    """Lines to read. One that starts with "# " is a heading."""

    DEFAULT_CSS = "Sheet > VerticalScroll { width: 100; padding: 0 0 0 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,question_mark", "close", "close")]

    def __init__(self, heading: str, lines: Sequence[str], from_end: bool = False) -> None:
        super().__init__(heading)
        self.lines, self._from_end = [plain(line) for line in lines], from_end

    def compose(self) -> ComposeResult:
        lines = (
            Content.styled(line[2:], "bold $accent") if line.startswith("# ") else Content(line)
            for line in self.lines
        )
        with VerticalScroll():
            yield Static(Content("\n").join(lines))

    def on_mount(self) -> None:
        if self._from_end:
            self.query_one(VerticalScroll).scroll_end(animate=False)
