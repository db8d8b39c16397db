"""Writing an accident to files, never over any that are there."""

import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Final

from blocknet.errors import BadInput
from blocknet.files import write_new
from blocknet.layout.load import shipped_layouts
from blocknet.verify.asking.questions import Ruling

SUFFIX: Final = ".scenario"


def check_free(out: Path) -> None:
    """Refuse before the search, not after it, a file that could not be written."""
    if not out.is_dir() and (out.is_symlink() or out.exists()):
        raise BadInput(f"{out} is there already. Name another file with --out, or remove it.")


def save(ruling: Ruling, layout_word: str, out: Path, is_folder: bool = False) -> Path:
    """Write to `out`, or under a new name in it if it is a folder. Returns the scenario's path.

    An altered layout goes into a new folder beside the scenario.
    """
    if is_folder or out.is_dir():
        words = [ruling.question.layout.name, *(ruling.question.changes or ["accident"])]
        out = _unused(out, _slug("-".join(words)), SUFFIX)
    texts: dict[str, str] = {}
    layout_line = "" if ruling.question.locks else _way_to_layout(layout_word, out.parent)
    if not layout_line:
        layout_line = _unused(out.parent, f"{_slug(out.stem)}-layout", "").name
        sources = ruling.verdict.web.layout.sources
        texts = {f"{layout_line}/{file}": text for file, text in sources.items()}
    write_new(out.parent, texts | {out.name: ruling.scenario(layout_line)})
    return out


def _way_to_layout(word: str, folder: Path) -> str:
    """How a scenario in `folder` can name the layout; empty if it cannot."""
    if not Path(word).exists():
        return word if word.casefold() in shipped_layouts() and not (folder / word).exists() else ""
    with suppress(ValueError):  # on another drive
        way = Path(os.path.relpath(Path(word).resolve(), folder.resolve())).as_posix()
        if re.fullmatch(r"[\w./-]+( [\w./-]+)*", way):
            return way
    return ""


def _slug(text: str) -> str:
    return re.sub(r"[^\w]+", "-", text).strip("-")[:100] or "accident"


def _unused(folder: Path, stem: str, suffix: str) -> Path:
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
    return next(path for path in paths if not (path.is_symlink() or path.exists()))
