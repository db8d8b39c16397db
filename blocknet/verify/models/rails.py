"""Trains as runs of whole stretches. They have any length and speed, and may stop anywhere.

As in `railway.territory`, a post keeps a train until its tail has left. But here two trains on one
piece, or on the two pieces of a diamond, have already collided. So a stretch has at most one, and
all that is known of trains is what each stretch has on it.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Final, NamedTuple

from blocknet.apparatus.parts import NORMAL, REVERSED
from blocknet.railway.track import TRAP, Place
from blocknet.railway.train import MAX_LENGTH_M
from blocknet.verify.cones.cut import Cut
from blocknet.verify.models.track_rules import Fact, Facts, TrackRule
from blocknet.verify.terms import (
    AGAIN,
    FIELD,
    KEY_LOCK,
    LEVER,
    STRETCH,
    UNBLOCKED,
    Component,
    Hazard,
    Mishap,
    Transition,
)

NOWHERE: Final = Place("", "")
_PART_WAY: Final = "part-way"
_MAX_BARS: Final = 32  # of one sort, in one rule. With fewer, trains can only do more.


class OnIt(NamedTuple):
    """The part of a train that is on one stretch. An empty stretch has None."""

    has_tail: bool
    onward: Place | None = None  # where its head has gone; None while that is here


WHOLE_TRAIN: Final = OnIt(True)


class Rails:
    """`start` is the empty line.

    With `brief`, a train may be put on any empty platform track, and may grow to any length there.
    """

    def __init__(self, cut: Cut, brief: bool = False) -> None:
        self.cut, self.track, self._is_brief = cut, cut.stretches, brief
        self._boxes = {site.name: site.box for site in cut.sites}
        self._behind: dict[Place, list[tuple[Place, str]]] = {place: [] for place in self.track}
        for place, stretch in self.track.items():
            for lie, to in stretch.legs:
                if to:
                    self._behind.setdefault(to, []).append((place, lie))
        self._section_of = {
            at: end for end, section in cut.sections.items() for at in (*section.leads, end)
        }
        self.start: dict[Component, Hashable] = dict.fromkeys(map(_stretch, self.track))
        self.start |= dict.fromkeys(map(_unblocked, cut.promises))
        self.moves = dict(self._moves())
        self.commands = dict(self._commands())
        # While one of these bars, nobody frees that field.
        self.releases = {
            Component(duty.field.post, FIELD, duty.field.stretch): TrackRule(
                bars=(
                    *self._any_on(duty.stretches),
                    *(self._lies(*s, REVERSED) for s in duty.signals),
                )
            )
            for duty in cut.releases
        }

    def rule_for(self, command: Transition) -> TrackRule | None:
        """What a command means for the trains, and whether people who see them give it."""
        verb, post = command.verb, command.post
        if verb in ("pull", "restore"):
            return self.commands.get(Component(post, LEVER, command.item))
        if verb in ("take", "put"):
            return self.commands.get(Component(post, KEY_LOCK, command.other))
        is_stroke = verb in ("press", "dab", "block") and command.other != AGAIN
        return self.commands.get(Component(post, FIELD, command.item)) if is_stroke else None

    def _commands(self) -> Iterator[tuple[Component, TrackRule]]:
        cut, track = self.cut, self.track
        for post, points in dict.fromkeys((at.post, s.points) for at, s in track.items()):
            under = [at for at in track if (at.post, track[at].points) == (post, points)]
            alarms = (((self._on(at),), self._alarm("points-under-train", at)) for at in under)
            if points:
                yield Component(post, LEVER, points), TrackRule(alarms=tuple(alarms))
        for button in dict.fromkeys((*cut.promises.values(), *(b for b, _ in cut.lamp_checks))):
            # The rail of a stretch is at its far end.
            rails = (at for checked, at in cut.lamp_checks if checked == button)
            over = tuple((self._on(at, onward=self._legs(at)),) for at in rails)
            kept = (_unblocked(at) for at, promised in cut.promises.items() if promised == button)
            rule = TrackRule(bars=over, changes={flag: {True: None} for flag in kept})
            yield Component(button.post, FIELD, button.stretch), rule
        for post, box in self._boxes.items():
            for lock in box.wiring.contact_boxes:
                here = [at for at in track if at.post == post]
                near = [*here, *(end for at in here for end in track[at].sections[:1])]
                near += (
                    lead for at in here if track[at].section for lead in cut.sections[at].leads
                )
                yield Component(post, KEY_LOCK, lock.name), TrackRule(bars=self._any_on(near))

    def _moves(self) -> Iterator[tuple[Transition, TrackRule]]:
        for place, stretch in self.track.items():
            for lie, to in stretch.legs:
                head = _move("head", place, to or NOWHERE)
                if to or not stretch.end:
                    yield head, self._head(place, lie, to or NOWHERE)
                    yield head._replace(verb="tail"), self._tail(place, to or NOWHERE)
                elif stretch.end == TRAP:
                    off = ((), self._alarm("points-under-train", place))
                    yield head, TrackRule(self._can_leave(place, lie), alarms=(off,))
            if place in self.cut.last_stops:
                yield Transition("remove", *place), self._taken_off(place)
        for place in (place for place, stretch in self.track.items() if stretch.entry):
            yield Transition("appear", *place), self._put_on(place)
        for rear, place in self.cut.feeds:
            verb = "head" if rear.post == place.post else "tail"
            yield _move(verb, rear, place), self._onto(place, rear, WHOLE_TRAIN)
        for place, back in self.cut.turns:
            rule = self._taken_off(place) if place in self.track else TrackRule()
            if back in self.track:
                changes = dict(rule.changes)
                changes[_stretch(back)] = {None: WHOLE_TRAIN}
                rule = TrackRule(rule.needs, self._any_on([back]), changes=changes)
            yield _move("reverse", place, back), rule

    def _head(self, place: Place, lie: str, to: Place) -> TrackRule:
        stretch, post = self.track[place], place.post
        is_ours = to.post == post and to in self.track
        rule = self._onto(to, place, OnIt(False)) if is_ours else TrackRule()
        if not is_ours and (end := self._section_entered(place, to)):
            rule = TrackRule(alarms=self._two_trains(end, self._inside(end)))
        effects = self._releases(place) if stretch.first_axle else ()
        if stretch.signal and self._boxes[post].levers[stretch.signal].arm_drop:
            effects = (Transition("drop", post, stretch.signal), *effects)
        is_unheeded = self._is_brief and place in self.cut.platforms
        too_long = () if is_unheeded else islice(self._too_long(place, None, 0.0), _MAX_BARS)
        gone: dict[Hashable, Hashable] = {OnIt(tail): OnIt(tail, to) for tail in (False, True)}
        return TrackRule(
            self._can_leave(place, lie),
            (*rule.bars, *too_long),
            rule.alarms,
            {**rule.changes, _stretch(place): gone},
            effects,
        )

    def _tail(self, place: Place, to: Place) -> TrackRule:
        rule = TrackRule()
        if to in self.track and to.post != place.post:
            rule = self._onto(to, place, WHOLE_TRAIN)
        elif to in self.track:
            ways = (None, *self._legs(to))
            rule = TrackRule(
                changes={_stretch(to): {OnIt(False, on): OnIt(True, on) for on in ways}}
            )
        return replace(
            rule,
            needs=(self._on(place, [True], [to]),),
            changes={**rule.changes, _stretch(place): {OnIt(True, to): None}},
            effects=() if self.track[place].first_axle else self._releases(place),
        )

    def _onto(self, place: Place, rear: Place, train: OnIt) -> TrackRule:
        """A train runs onto a stretch. From another post it comes all at once."""
        stretch, cut = self.track[place], self.cut
        changes: dict[Component, dict[Hashable, Hashable]] = {_stretch(place): {None: train}}
        alarms: list[tuple[Facts, Mishap]] = []
        if stretch.section:
            alarms += self._two_trains(place, self._any_on([place]))
        elif end := self._section_entered(rear, place):
            alarms += self._two_trains(end, self._inside(end))
        if place in cut.promises:
            was_unblocked = Fact(_unblocked(place), frozenset({True}))
            alarms.append(((was_unblocked,), Mishap(UNBLOCKED, Hazard("section", *place))))
            changes[_unblocked(place)] = {None: True}
        right = stretch.trailed_from.get(rear.stretch if rear.post == place.post else "")
        wrong = {_PART_WAY, NORMAL, REVERSED} - ({right} if right else {NORMAL, REVERSED})
        if lying := self._lies(place.post, stretch.points, *wrong):
            alarms.append((lying, self._alarm("points-under-train", place)))
        taken = self._any_on(self._conflicts(place))
        if place not in cut.platforms:
            crossing = Mishap("collision", Hazard("crossing", *cut.yards[place]))
            alarms.append((taken[0], self._alarm("collision", place)))
            alarms += ((facts, crossing) for facts in taken[1:])
            return TrackRule(alarms=tuple(alarms), changes=changes)
        # People let no train onto an occupied platform track. That does not keep two from being
        # let in at once from its two ends.
        head_on = Mishap("collision", Hazard("platform", *place))
        for far_rear, far_end in cut.meetings.get(place, ()):
            alarms += ((facts, head_on) for facts in self._about_to_enter(far_rear, far_end))
        return TrackRule(bars=taken, alarms=tuple(alarms), changes=changes)

    def _put_on(self, place: Place) -> TrackRule:
        bars = self._any_on(self._conflicts(place))
        if not (self._is_brief and place in self.cut.platforms):
            ways = (way for at in self._conflicts(place) for way in self._open_ways(at))
            bars += tuple(islice(ways, _MAX_BARS))
        return TrackRule(bars=bars, changes={_stretch(place): {None: WHOLE_TRAIN}})

    def _taken_off(self, place: Place) -> TrackRule:
        stands = self._on(place, [True], [None])
        return TrackRule((stands,), changes={_stretch(place): {WHOLE_TRAIN: None}})

    def _can_leave(self, place: Place, lie: str) -> Facts:
        """Points outside the cone may lie anyhow."""
        stretch = self.track[place]
        return (
            self._on(place, onward=[None]),
            *self._lies(place.post, stretch.signal, REVERSED),
            *(self._lies(place.post, stretch.points, lie, _PART_WAY) if lie else ()),
        )

    def _too_long(self, place: Place, to: Place | None, ahead_m: float) -> Iterator[Facts]:
        """The ways in which a train can cover all its length, with its tail yet further back."""
        here, covered_m = self._on(place, [False], [to]), ahead_m + self.track[place].length_m
        if covered_m > MAX_LENGTH_M:
            yield (here,)
            return
        for rear, _ in self._behind[place]:
            if rear.post == place.post:
                yield from ((here, *facts) for facts in self._too_long(rear, place, covered_m))

    def _sure_legs(self, place: Place) -> Iterator[tuple[Place, Facts]]:
        """Each stretch in rear, and what makes it certain that a train from there comes here."""
        for rear, lie in self._behind.get(place, ()):
            lying = self._lies(rear.post, self.track[rear].points, lie) if lie else ()
            if lying or not lie:
                yield rear, (*lying, *self._lies(rear.post, self.track[rear].signal, REVERSED))

    def _open_ways(self, place: Place) -> Iterator[Facts]:
        """The ways in which a train surely could get here as things stand."""
        for rear, is_open in self._sure_legs(place):
            yield (self._on(rear, onward=[place]),)
            if self.track[rear].signal:
                yield is_open
            else:
                yield self._on(rear, onward=[None]), *is_open
                yield from ((*is_open, *facts) for facts in self._open_ways(rear))

    def _about_to_enter(self, rear: Place, place: Place) -> Iterator[Facts]:
        for other, is_open in self._sure_legs(place):
            if other == rear:
                yield self._on(rear, onward=[None]), *is_open
                if rear.post != place.post:
                    yield (self._on(rear, onward=[place]),)

    def _section_entered(self, rear: Place, place: Place) -> Place | None:
        end = self._section_of.get(place)
        return end if end and rear not in self.cut.sections[end].leads else None

    def _inside(self, end: Place) -> tuple[Facts, ...]:
        """The ways in which a train can be in a section."""
        leads = self.cut.sections[end].leads
        rears = (rear for rear, _ in self._behind.get(end, ()) if rear not in leads)
        return *self._any_on((*leads, end)), *((self._on(at, onward=[end]),) for at in rears)

    def _two_trains(self, end: Place, ahead: tuple[Facts, ...]) -> tuple[tuple[Facts, Mishap], ...]:
        opposed = self.cut.sections[end].opposed
        against = self._inside(opposed) if opposed and opposed in self.cut.sections else ()
        mishap = Mishap("two-trains", Hazard("section", *end))
        return tuple((facts, mishap) for facts in (*ahead, *against))

    def _conflicts(self, place: Place) -> list[Place]:
        stretch = self.track[place]
        names = (stretch.name, stretch.opposite, *stretch.crosses)
        return [Place(place.post, name) for name in names if name]

    def _legs(self, place: Place) -> list[Place]:
        stretch = self.track[place]
        return [to or NOWHERE for _, to in stretch.legs if to or not stretch.end]

    def _on(
        self,
        place: Place,
        has_tail: Iterable[bool] = (False, True),
        onward: Iterable[Place | None] | None = None,
    ) -> Fact:
        ways = [None, *self._legs(place)] if onward is None else list(onward)
        return Fact(_stretch(place), frozenset(OnIt(t, way) for t in has_tail for way in ways))

    def _any_on(self, places: Iterable[Place]) -> tuple[Facts, ...]:
        return tuple((self._on(place),) for place in places if place in self.track)

    def _lies(self, post: str, lever: str, *aspects: str) -> Facts:
        """Nothing, if the cone has no such lever."""
        if lever not in self._boxes[post].levers:
            return ()
        return (Fact(Component(post, LEVER, lever), frozenset(aspects)),)

    def _alarm(self, alarm: str, place: Place) -> Mishap:
        return Mishap(alarm, Hazard("track", *self.cut.yards[place]))

    def _releases(self, place: Place) -> tuple[Transition, ...]:
        box = self._boxes[place.post]
        ours = (n for n in self.track[place].releases if n in box.fields or n in box.button_locks)
        return tuple(Transition("rail", place.post, name) for name in ours)


def _move(verb: str, place: Place, to: Place) -> Transition:
    return Transition(verb, *place, to.stretch, to.post)


def _stretch(place: Place) -> Component:
    return Component(place.post, STRETCH, place.stretch)


def _unblocked(section: Place) -> Component:
    """True from a train's arrival until the section's end field is next pressed."""
    return Component(section.post, UNBLOCKED, section.stretch)
