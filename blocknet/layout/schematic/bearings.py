"""Which way round each post is drawn, and where a ring is cut open to lie flat."""

from collections import deque
from collections.abc import Iterable

from blocknet.railway.network import Network
from blocknet.railway.track import Place


class Bearings:
    """As seen from one post, or with `own` empty, of the whole layout.

    Down is to the right at that post, or at the first. A post beyond a change of direction is
    *turned* round, so that the line runs straight on into it.
    """

    def __init__(self, network: Network, own: str = "") -> None:
        self._order = {post: index for index, post in enumerate(network.tracks)}
        joined: dict[str, list[tuple[str, bool]]] = {post: [] for post in network.tracks}
        for place, rears in network.behind.items():
            for rear in (rear for rear in rears if rear.post != place.post):
                changes = (rear, place) in network.changes_of_direction
                joined[rear.post].append((place.post, changes))
                joined[place.post].append((rear.post, changes))
        self.turned: set[str] = set()
        placed = set[str]()
        for root in sorted(joined, key=lambda post: post != own):
            pending = deque([(root, False)])
            while pending:
                post, is_turned = pending.popleft()
                if post not in placed:
                    placed.add(post)
                    self.turned.update([post] * is_turned)
                    for peer, changes in joined[post]:
                        add = pending.append if changes else pending.appendleft
                        add((peer, is_turned != changes))
        near = [own] * (own in joined)
        self._steps = dict.fromkeys(near, 0)
        for post in near:
            for peer in (peer for peer, _ in joined[post] if peer not in self._steps):
                self._steps[peer] = self._steps[post] + 1
                near.append(peer)

    def best_cut(self, joints: Iterable[tuple[Place, Place]]) -> tuple[Place, Place]:
        """Of a circle's joints, each from left to right: one between two posts that are far from
        our own, or else the one that goes furthest back in the list of posts."""

        def merit(joint: tuple[Place, Place]) -> tuple[bool, int, int]:
            left, right = (place.post for place in joint)
            steps = self._steps.get(left, 0) + self._steps.get(right, 0)
            return left != right, steps, self._order[left] - self._order[right]

        return max(joints, key=merit)
