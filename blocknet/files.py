"""Reading the text files that users save, and finding those that ship with blocknet."""

import codecs
import unicodedata
from pathlib import Path

from blocknet.errors import BadInput

MAX_FILE_BYTES = 2_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = str.maketrans("\u00a0\u2007\u2009\u202f\u3000", "     ", "\u200b\ufeff\x1a")


def shipped(folder: str) -> Path:
    """The `posts` or `scenarios` folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    inside = package / "shipped" / folder
    return inside if inside.is_dir() else package.parent / folder


def read_text(path: Path) -> str:
    """The file's text with plain spaces and line ends, however an editor encoded it."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise BadInput(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise BadInput(f"{path}: cannot be read ({error.strerror}). Name a text file.") from None
    if len(raw) > MAX_FILE_BYTES:
        raise BadInput(f"{path}: larger than the limit of {MAX_FILE_BYTES:,} bytes. Split it up.")
    text = _decode(raw)
    if text is None or "\0" in text:
        raise BadInput(f"{path}: not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    return clean_text(text)


def clean_text(text: str) -> str:
    """`text` with plain spaces and line ends, and its letters composed."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").translate(_ODD_SPACES)
    return unicodedata.normalize("NFC", text)


def _decode(raw: bytes) -> str | None:
    encodings = [encoding for mark, encoding in _MARKS if raw.startswith(mark)][:1]
    if not encodings and b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None
