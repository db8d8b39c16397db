"""How large a layout may be. Each limit lies well above real use, and is met before the work."""

from typing import Final

MAX_POSTS: Final = 1000
MAX_PARTS: Final = 200  # of each kind at one post; also the length of a list of names
MAX_USES: Final = 1000  # of arrangements, at one post
MAX_NESTING: Final = 8  # of arrangements, and of TOML's tables and arrays
MAX_NAME_CHARS: Final = 48
MAX_TEXT_CHARS: Final = 200
MAX_FILE_CHARS: Final = 250_000
MAX_LAYOUT_CHARS: Final = 2_000_000
MAX_VALUES: Final = 300_000  # in all posts, with their arrangements filled in
MAX_PROBLEMS: Final = 50
