"""The track of a whole layout as one graph, and what trains take for granted about it."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Final

from blocknet.layout.origin import Origin
from blocknet.layout.schema import PostFile, StretchTable
from blocknet.railway.running import STAND_OFF_M
from blocknet.railway.track import Place
from blocknet.railway.train import MAX_LENGTH_M

# A train changes posts, or is put on the line, with the whole of it on one stretch.
RECEIVING_M: Final = MAX_LENGTH_M + STAND_OFF_M
_LEGS: Final = ("to", "to_reversed")


def place_of(post: str, word: str) -> Place | None:
    if not word:
        return None
    return Place(*word.split(".", 1)) if "." in word else Place(post, word)


class TrackPlan:
    def __init__(self, posts: Mapping[str, PostFile]) -> None:
        self.posts = posts
        self.stretches = {
            Place(post.name, name): stretch
            for post in posts.values()
            for name, stretch in post.track.items()
        }
        self.ahead = {
            place: {leg: to for leg in _LEGS if (to := place_of(place.post, getattr(stretch, leg)))}
            for place, stretch in self.stretches.items()
        }
        self.behind: dict[Place, list[Place]] = {place: [] for place in self.stretches}
        for place, legs in self.ahead.items():
            for onward in legs.values():
                self.behind[onward].append(place)

    def in_running_order(self) -> list[Place]:
        return list(TopologicalSorter(self.behind).static_order())

    def section_from(self, place: Place, leg: str = "to") -> Place | None:
        """The next post's stretch that ends the block section, if no signal comes before it."""
        onward = self.ahead[place].get(leg)
        while onward and onward.post == place.post and not self.stretches[onward].signal:
            onward = self.ahead[onward].get("to")
        is_section = onward and onward.post != place.post and self.stretches[onward].section
        return onward if is_section else None

    def disagreements(self) -> Iterator[tuple[Origin, str]]:
        signals: dict[tuple[str, str], str] = {}
        for place, stretch in self.stretches.items():
            if not stretch.sound:
                continue
            yield from self._legs(place, stretch)
            yield from self._points(place, stretch)
            yield from self._signal(place, stretch)
            first = signals.setdefault((place.post, stretch.signal), stretch.name)
            if stretch.signal and first != stretch.name:
                text = f"{stretch.signal} stands on {first} already. Give this stretch its own."
                yield stretch.where("signal"), text
            receives = stretch.entry or any(rear.post != place.post for rear in self.behind[place])
            if receives and stretch.length_m < RECEIVING_M:
                text = (
                    f"Trains come to {place.post} on {stretch.name}, which must hold the longest."
                )
                yield stretch.where("length_m"), f"{text} Make it at least {RECEIVING_M:g} m."
        try:
            self.in_running_order()
        except CycleError as error:
            circle = error.args[1]
            shown = " → ".join(map(str, circle[:8])) + " → …" * (len(circle) > 8)
            text = f"The track runs in a circle: {shown}. Let it end somewhere."
            yield self.stretches[circle[-2]].where("to"), text
        else:
            yield from self._junctions()

    def _legs(self, place: Place, stretch: StretchTable) -> Iterator[tuple[Origin, str]]:
        for leg, onward in self.ahead[place].items():
            far = self.stretches[onward]
            if far.sound and far.direction != stretch.direction:
                text = f"{place} runs {stretch.direction}, but leads to {onward}, which runs"
                yield stretch.where(leg), f"{text} {far.direction}. Track keeps its direction."

    def _signal(self, place: Place, stretch: StretchTable) -> Iterator[tuple[Origin, str]]:
        if not stretch.signal:
            if stretch.entry:
                text = f"Trains start on {stretch.name}, but it has no signal for them to wait at."
                yield stretch.where("entry"), f"{text} Give it one."
            return
        lever = self.posts[place.post].levers[stretch.signal]
        if lever.sound and not lever.has_arm:
            text = f"{lever.name} works no signal. Give that handle electric_signal = true."
            yield stretch.where("signal"), text
        legs = self.ahead[place]
        if "to" not in legs or any(onward.post != place.post for onward in legs.values()):
            text = (
                f"{stretch.name} ends at signal {stretch.signal}, so it must lead to a stretch of"
            )
            yield stretch.where("to"), f"{text} {place.post}. Add a short one beyond the signal."

    def _points(self, place: Place, stretch: StretchTable) -> Iterator[tuple[Origin, str]]:
        name = stretch.name
        for setting in ("to_reversed", "trailed_from"):
            if stretch.values.get(setting) and not stretch.points:
                text = f'{name} has {setting}, but no points. Add points = "LEVER".'
                yield stretch.where(setting), text
        if stretch.to_reversed and stretch.to in ("", stretch.to_reversed):
            text = f"The facing points in {name} need two legs. Give `to` a stretch of its own."
            yield stretch.where("to_reversed"), text
        if stretch.points and not (stretch.to_reversed or stretch.trailed_from):
            text = f"The points in {name} have only one leg."
            remedy = "Add to_reversed if they are facing, or trailed_from if they are trailing."
            yield stretch.where("points"), f"{text} {remedy}"
        for rear in (Place(place.post, word) for word in stretch.trailed_from):
            if self.stretches[rear].sound and rear not in self.behind[place]:
                text = f"{rear.stretch} does not lead to {name}. Name a stretch that does."
                yield stretch.where("trailed_from", rear.stretch), text

    def _junctions(self) -> Iterator[tuple[Origin, str]]:
        """A train is announced to its section as it passes the signal, before any points."""
        for place, stretch in self.stretches.items():
            section = self.section_from(place, "to_reversed")
            if stretch.sound and section and section != self.section_from(place):
                text = f"The reversed leg of {stretch.name} leads into the section {section}."
                remedy = "Put a signal between the points and that section."
                yield stretch.where("to_reversed"), f"{text} {remedy}"
