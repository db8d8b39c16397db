"""The latest bulletin of each post of a regulated area, passed on from neighbour to neighbour.

A post sends all that a neighbour has not had in one message. So nobody hears that a train has
left one post before hearing that it has come to the next, whichever way the news has travelled.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Final, Protocol

from blocknet.post.messages import BulletinsPassed, Message
from blocknet.railway.bulletin import Bulletin
from blocknet.railway.train import Train

MAX_SERIAL: Final = 2**62


class Regulation(Protocol):
    """A post's part in regulating. It needs the routes, which only the signaller knows."""

    @property
    def peers(self) -> Sequence[str]: ...
    def publish(self) -> None: ...
    def has_room(self, train: Train, entry: str) -> bool: ...


class Bulletins:
    def __init__(self, post: str, send: Callable[[str, Message], None]) -> None:
        self._post, self._send = post, send
        self.latest: dict[str, Bulletin] = {}
        self._known: dict[str, dict[str, Bulletin]] = {}  # by neighbour; not saved

    @property
    def own(self) -> Bulletin:
        return self.latest.get(self._post) or Bulletin(self._post)

    def issue(self, bulletin: Bulletin) -> bool:
        """Make this ours, whatever its serial. False if it says nothing new."""
        own = self.own
        if own.serial and bulletin._replace(serial=own.serial) == own:
            return False
        self.latest[self._post] = bulletin._replace(serial=min(own.serial + 1, MAX_SERIAL))
        return True

    def hear(self, peer: str, bulletins: Iterable[Bulletin]) -> None:
        """One of our own is from a journal that was lost. The next is numbered on from it."""
        known = self._known.setdefault(peer, {})
        for bulletin in bulletins:
            had = self.latest.get(bulletin.post, Bulletin(bulletin.post)).serial
            if bulletin.serial >= had + (bulletin.post != self._post):
                self.latest[bulletin.post] = known[bulletin.post] = bulletin

    def pass_on(self, peer: str) -> None:
        known = self._known.setdefault(peer, {})
        if news := {post: b for post, b in self.latest.items() if b is not known.get(post)}:
            known.update(news)
            self._send(peer, BulletinsPassed(tuple(news.values())))

    def forget(self, peer: str) -> None:
        """The streams to a neighbour have started afresh."""
        self._known.pop(peer, None)
