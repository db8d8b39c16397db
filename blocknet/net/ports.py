"""Choosing a port for each post of a line, and keeping it while the post is down."""

import socket
import sys

from blocknet.errors import BadInput
from blocknet.net.address import Address
from blocknet.net.keys import Key
from blocknet.net.listener import bind


class Ports:
    """A socket that is bound and does not listen keeps the port from others, not from its post."""

    def __init__(self) -> None:
        self._kept: dict[str, socket.socket] = {}

    def reserve(self, post: str, address: Address, key: Key, or_any: bool = False) -> Address:
        try:
            self._kept[post] = bind(address, key)
        except BadInput:
            if not or_any:
                raise
            self._kept[post] = bind(address._replace(port=0), key)
        return address._replace(port=self._kept[post].getsockname()[1])

    def make_way(self, post: str) -> None:
        """Only Linux lets the post bind beside us."""
        if sys.platform != "linux" and post in self._kept:
            self._kept.pop(post).close()

    def close(self) -> None:
        while self._kept:
            self._kept.popitem()[1].close()
