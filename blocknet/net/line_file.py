"""What a line that outlives its console leaves in its folder, to be found again by."""

import json
import os
from pathlib import Path
from typing import Final, NamedTuple

from blocknet.errors import BadInput

LINE_FILE: Final = "line.key"


class Whereabouts(NamedTuple):
    key: str
    addresses: dict[str, str]


def read_whereabouts(folder: Path) -> Whereabouts | None:
    try:
        kept = json.loads((folder / LINE_FILE).read_text("utf-8"))
        return Whereabouts(str(kept["key"]), {k: str(v) for k, v in kept["addresses"].items()})
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def write_whereabouts(folder: Path, whereabouts: Whereabouts) -> None:
    """Only this user may read it."""
    draft = folder / f"{LINE_FILE}.new"
    try:
        draft.unlink(missing_ok=True)
        descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            json.dump(whereabouts._asdict(), file)
        draft.replace(folder / LINE_FILE)
    except OSError as error:
        text = f"{folder} cannot be written ({error.strerror})."
        raise BadInput(f"{text} Free some space, or name another folder.") from None
