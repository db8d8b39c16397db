"""Finding a layout's files, and reading them with the arrangements that they use."""

import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from blocknet.errors import BadInput, suggest
from blocknet.files import read_text, shipped
from blocknet.layout.build import build
from blocknet.layout.model import Layout
from blocknet.layout.schema import LineFile, PostFile, Table
from blocknet.text import lookup

LINE_FILE = "layout.toml"
ARRANGEMENTS = "arrangements"
MAX_NESTING = 8

_T = TypeVar("_T", bound=Table)


def shipped_layouts() -> list[str]:
    return sorted(path.parent.name for path in shipped("posts").glob(f"*/{LINE_FILE}"))


def load_layout(name_or_path: str | Path, beside: Path = Path()) -> Layout:
    """Load a shipped layout by its name, or the one in a folder, which may be relative."""
    folder = _folder(str(name_or_path), beside)

    def read(file: str) -> str:
        own = folder / file
        is_shipped = file.startswith(f"{ARRANGEMENTS}/") and not own.exists()
        return read_text(shipped("posts") / file if is_shipped else own)

    return _load(folder.resolve().name, read)


def from_sources(name: str, sources: Mapping[str, str]) -> Layout:
    """Load a layout from `Layout.sources`, as a post sends them or a record keeps them."""

    def read(file: str) -> str:
        if file not in sources:
            raise BadInput(f"Layout {name} lacks its file {file}.")
        return sources[file]

    return _load(name, read)


def _folder(word: str, beside: Path) -> Path:
    path = beside / word
    if path.name == LINE_FILE:
        path = path.parent
    if (path / LINE_FILE).is_file():
        return path
    if name := lookup(word, shipped_layouts()):
        return shipped("posts") / name
    raise BadInput(f"There is no layout '{word}'. {suggest(word, shipped_layouts())}")


def _load(name: str, read: Callable[[str], str]) -> Layout:
    sources: dict[str, str] = {}

    def parse(file: str) -> dict[str, Any]:
        if file not in sources:
            sources[file] = read(file)
        try:
            return tomllib.loads(sources[file])
        except tomllib.TOMLDecodeError as error:
            raise BadInput(f"{file}: {error}") from None

    def expand(table: dict[str, Any], depth: int) -> dict[str, Any]:
        if depth > MAX_NESTING:
            raise BadInput(f"Arrangements are nested more than {MAX_NESTING} deep.")
        merged: dict[str, Any] = {}
        for use in table.get("use", []):
            template = parse(f"{ARRANGEMENTS}/{use['arrangement']}.toml")
            merged = _merge(merged, expand(_fill(template, use), depth + 1))
        return _merge(merged, table)

    line = _validate(LineFile, parse(LINE_FILE), LINE_FILE)
    posts = {
        post: _validate(PostFile, expand(parse(f"{post}.toml"), 0), f"{post}.toml")
        for post in line.posts
    }
    return build(name, line, posts, sources)


def _validate(model: type[_T], table: dict[str, Any], file: str) -> _T:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problems = (f"{file}: {'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise BadInput(*problems) from None


def _fill(value: Any, words: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {_fill(key, words): _fill(item, words) for key, item in value.items()}
    if isinstance(value, list):
        return [_fill(item, words) for item in value]
    if isinstance(value, str):
        for word, meaning in words.items():
            value = value.replace(f"{{{word}}}", meaning)
    return value


def _merge(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merge(merged[key], value) if both_tables else value
    return merged
