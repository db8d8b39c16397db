"""The Textual application that every blocknet screen runs in."""

import asyncio
import signal
import sys
from contextlib import suppress
from typing import Any, Final

from textual.app import App
from textual.screen import Screen
from textual.theme import Theme

from blocknet.net.seat import Seat
from blocknet.ui import palette
from blocknet.ui.post_screen import PostScreen

THEME: Final = Theme(
    name="blocknet",
    primary=palette.BRASS,
    secondary=palette.CASE,
    accent=palette.AMBER,
    warning=palette.AMBER,
    error=palette.RED,
    success=palette.GREEN,
    foreground=palette.TEXT,
    background=palette.WALL,
    surface=palette.BAR,
    panel=palette.IRON,
    variables={
        "block-cursor-background": palette.AMBER,
        "block-cursor-foreground": palette.INK,
        "footer-key-foreground": palette.AMBER,
    },
)


class BlocknetApp(App[None]):
    TITLE = "blocknet"
    ENABLE_COMMAND_PALETTE = False

    def __init__(self, screen: Screen[Any]) -> None:
        super().__init__()
        self._first = screen
        self.register_theme(THEME)
        self.theme = THEME.name

    async def on_mount(self) -> None:
        if not self.is_headless and sys.platform != "win32":
            # A closed terminal ends the program as `q` does, so that its caller can tidy up.
            for number in (signal.SIGHUP, signal.SIGTERM):
                with suppress(RuntimeError):  # only the main thread can have signals
                    asyncio.get_running_loop().add_signal_handler(number, self.exit)
        await self.push_screen(self._first)


async def open_seat(client: Seat, notice: str = "") -> None:
    """Work one post until the user quits."""
    screen = PostScreen({client.post.name: client}, client.post.name)
    screen.tell(notice)
    await client.hold(True)
    await BlocknetApp(screen).run_async()
