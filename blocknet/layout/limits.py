"""How large a layout may be. Each limit lies well above real use, and is met before the work."""

from typing import Final

MAX_POSTS: Final = 1000
