"""Which train makes each move of a trace. The trace itself knows only stretches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from blocknet.layout.model import Layout
from blocknet.railway.booking import Booking
from blocknet.railway.journeys import journey
from blocknet.railway.track import BUFFER_STOP, Place
from blocknet.verify.terms import TRAIN_VERBS, Trace, Transition


class Doing(NamedTuple):
    transition: Transition
    train: str = ""  # empty for a command
    stages: int = 0  # that the train has done before. One ends as it reverses or changes posts.
    has_returned: bool = False  # it has reversed or come round, and may pass a signal again

    @property
    def ends_stage(self) -> bool:
        verb, post, _, _, far, *_ = self.transition
        return verb == "reverse" or (verb == "tail" and far not in ("", post))


def numbered(trace: Trace) -> Iterator[Doing]:
    on: dict[Place, str] = {}
    numbers, stages = count(101), defaultdict[str, list[str]](list)  # the post of each
    for transition in trace:
        verb, place = transition.verb, Place(transition.post, transition.item)
        if verb not in TRAIN_VERBS:
            yield Doing(transition)
            continue
        if verb == "appear":
            on[place] = str(next(numbers))
        train, to = on[place], Place(transition.far, transition.other)
        if (verb != "tail") == (to.post == place.post):
            on[to] = train
        done = stages[train]
        yield (doing := Doing(transition, train, len(done), len({*done, place.post}) <= len(done)))
        done += [place.post] * doing.ends_stage


def put_on_early(layout: Layout, trace: Trace) -> Trace:
    """The trace with each train put on as soon as the last has left its track.

    A post keeps a train off a track that another may need, which a search does not know.
    """
    early: list[Transition] = []
    for transition in trace:
        at = len(early)
        if transition.verb == "appear":
            piece = layout.network.conflicts(Place(transition.post, transition.item))
            while at and not (early[at - 1].verb in TRAIN_VERBS and early[at - 1][1:3] in piece):
                at -= 1
        early.insert(at, transition)
    return tuple(early)


def booking_to_reverse(layout: Layout, moves: Iterable[Doing]) -> list[str]:
    """The particulars that make one train reverse at a signal. At a buffer stop it does anyway."""
    network = layout.network
    turns = (move.transition for move in moves if move.transition.verb == "reverse")
    for turn in turns:
        place, back = Place(turn.post, turn.item), Place(turn.far, turn.other)
        for post in layout.posts if network.stretches[place].end != BUFFER_STOP else ():
            found = journey(network, place, Booking(via=(place.post,), to=post))
            if found and found.path[1:2] == (back,):
                return [f"stop {place.post}", f"to {post}"]
    return []
