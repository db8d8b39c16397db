"""A loaded layout."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from hashlib import sha256

from blocknet.apparatus.parts import BoxSpec
from blocknet.railway.track import Stretch
from blocknet.text import find


@dataclass(frozen=True, eq=False)
class PostLayout:
    name: str
    title: str
    box: BoxSpec
    track: Mapping[str, Stretch]
    neighbours: tuple[str, ...]  # in the order of the layout's posts
    second_inductor: bool = False  # C7


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    title: str
    posts: Mapping[str, PostLayout]  # in the down direction
    bells: Mapping[str, str]  # meaning → code
    sources: Mapping[str, str]  # file name → text: all that `from_sources` needs

    @cached_property
    def links(self) -> tuple[tuple[str, str], ...]:
        """Each pair of neighbours once, the earlier post first."""
        order = {name: index for index, name in enumerate(self.posts)}
        return tuple(
            (name, peer)
            for name, post in self.posts.items()
            for peer in post.neighbours
            if order[name] < order[peer]
        )

    @cached_property
    def digest(self) -> str:
        """Equal for layouts with the same posts and parts, however their files are written.

        Titles, labels and bell codes do not count. The spelling of a name does, where it is
        defined, because messages and journals hold names as they are spelt there.
        """
        posts = [(p.name, p.neighbours, p.box, p.track) for p in self.posts.values()]
        return sha256(repr(_essence(posts)).encode()).hexdigest()[:16]

    def find_post(self, word: str) -> PostLayout:
        return self.posts[find(word, self.posts, f"Layout {self.name} has no post")]


def _essence(value: object) -> object:
    """A spec without its defaults, so that a setting added in a later release changes no digest."""
    if isinstance(value, list | tuple):
        return [_essence(item) for item in value]
    if isinstance(value, dict):
        return [(key, _essence(item)) for key, item in value.items()]
    if is_dataclass(value):
        return sorted(
            (field.name, _essence(item))
            for field in fields(value)
            if field.init and field.name != "label"
            if (item := getattr(value, field.name)) not in (field.default, {})
        )
    return value
