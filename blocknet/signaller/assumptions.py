"""Planning a route with no train and no neighbour: what is missing is supplied, and noted."""

from blocknet.apparatus.box import Box
from blocknet.apparatus.field import TEETH
from blocknet.apparatus.parts import REVERSED
from blocknet.apparatus.refusal import Refusal
from blocknet.layout.model import PostLayout
from blocknet.railway.network import Way


class Assumptions:
    """What a plan on a box at rest has to take as done."""

    def __init__(self, post: PostLayout, way: Way) -> None:
        self.permits: list[str] = []
        self.signals: list[str] = []  # stop signals further on
        self.arms: list[str] = []  # signals that stop no train, such as a shunting signal
        self._stop_signals = {stretch.signal for stretch in post.track.values()}
        end = way.path[-1]
        ahead = [post.track[end.stretch]] if end.post == post.name else []
        for stretch in ahead:
            onward = (to for _, to in stretch.legs if to and to.post == post.name)
            ahead += [
                post.track[to.stretch] for to in onward if post.track[to.stretch] not in ahead
            ]
        self._ahead = {stretch.signal for stretch in ahead}

    def assume(self, box: Box, refusal: Refusal) -> bool:
        if refusal.part in box.levers and refusal.wants == REVERSED:
            return self._pull(box, refusal.part)
        part = box.spec.fields.get(refusal.part) or box.spec.button_locks.get(refusal.part)
        if part is None or refusal.wants not in ("free", "released"):
            return False
        fed_by = [contact.part for contact in part.fed_by if contact.when == "free"]
        return any(self._free(box, name) for name in (*fed_by, part.name))

    def _pull(self, box: Box, name: str) -> bool:
        if name in self._stop_signals and name not in self._ahead:
            return False
        (self.signals if name in self._stop_signals else self.arms).append(name)
        box.move(name, 100)
        return True

    def _free(self, box: Box, name: str) -> bool:
        spec = box.spec.fields.get(name)
        if spec is None or spec.kind != "ac" or not box.fields[name].latched:
            return False
        leader = spec.follows[0] if spec.follows else name
        if leader not in box.spec.wiring.wires:
            return False
        self.permits.append(leader)
        for other in box.spec.fields.values():
            if other.name == leader or leader in other.follows:
                box.rock(other.name, TEETH)
        return True
