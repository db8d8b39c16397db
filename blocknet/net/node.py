"""A post with its links: all of it that the live and the virtual driver have in common.

Two clocks go in. Railway time can be paused or sped up; the links keep real time.
"""

from math import inf

from blocknet.post.link import Frame, Link
from blocknet.post.machine import Post


class Node:
    def __init__(self, post: Post) -> None:
        self.post = post
        self.links = {peer: Link(post, peer) for peer in post.streams}

    @property
    def due_ms(self) -> float:
        """The railway time at which `advance` next has something to do."""
        return self.post.due_ms

    @property
    def links_due_ms(self) -> float:
        """The real time at which `poll` has."""
        return min([link.due_ms for link in self.links.values()], default=inf)

    def advance(self, now_ms: float) -> None:
        """Call this before each input."""
        self.post.advance(now_ms)

    def poll(self, real_ms: float) -> list[tuple[str, Frame]]:
        """Call this after each input. Store the post's state before sending what it returns."""
        return [(peer, frame) for peer, link in self.links.items() for frame in link.poll(real_ms)]
