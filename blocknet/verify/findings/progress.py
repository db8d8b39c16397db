"""How far the trains of a trace have got on the virtual line."""

from collections import Counter

from blocknet.post.events import Event
from blocknet.post.machine import Post
from blocknet.railway.movements import Arrives, Gone, Removed, Reverses
from blocknet.railway.running import Running
from blocknet.verify.findings.moves import Doing
from blocknet.virtual.line import VirtualLine


class Progress:
    def __init__(self, line: VirtualLine) -> None:
        self._posts = line.posts
        self._stages: Counter[str] = Counter()  # as in `Doing`
        self._gone: set[str] = set()
        line.watchers.append(self._watch)

    def is_gone(self, number: str) -> bool:
        return number in self._gone

    def has_made(self, move: Doing) -> bool:
        transition, stages = move.transition, self._stages[move.train]
        if stages != move.stages or move.ends_stage:
            return stages > move.stages
        territory = self._posts[transition.post].territory
        running = territory.trains.get(move.train)
        if not running or transition.item not in running.path:
            return self.is_gone(move.train)
        if transition.verb == "head":
            return running.overhangs or running.path[-1] != transition.item
        return transition.item not in running.spans(territory.track)

    def stays(self, number: str) -> bool:
        """Whether a train is gone, or is kept on its one stretch by the signal at its end."""
        if not (found := self._find(number)):
            return self.is_gone(number)
        post, running = found
        stretch = running.stands_on(post.territory.track)
        if not (stretch and stretch.signal) or running.train.stops:  # at a stop it may reverse
            return False
        return not post.box.levers[stretch.signal].clear

    def words(self, number: str) -> str:
        """Where its head is."""
        if not (found := self._find(number)):
            return "where it starts"
        post, running = found
        piece = post.territory.track[running.path[-1]].piece
        return f"{'at the end of' if running.overhangs else 'on'} {post.name}.{piece}"

    def _find(self, number: str) -> tuple[Post, Running] | None:
        posts = (post for post in self._posts.values() if number in post.territory.trains)
        return next(((post, post.territory.trains[number]) for post in posts), None)

    def _watch(self, post: Post, events: list[Event]) -> None:
        for fact in (event.fact for event in events):
            if isinstance(fact, Arrives | Reverses):
                self._stages[fact.train] += 1
            elif isinstance(fact, Gone | Removed):
                self._gone.add(fact.train)
