"""A cone's groups of circuits, each known by its class, and what the frames feel of them."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Final, cast

from blocknet.apparatus.contact import Contact
from blocknet.verify.budget import Budget
from blocknet.verify.cones.cut import Cut, Site
from blocknet.verify.cones.shapes import renamed, shape
from blocknet.verify.models.track_rules import View
from blocknet.verify.reductions.classes import Classes
from blocknet.verify.reductions.patches import Patcher
from blocknet.verify.reductions.strokes import Strokes, bare, stand_ins
from blocknet.verify.terms import FIELD, Component, Hazard, Mishap, Numbering, Transition

GROUP: Final = "group"

# By the shape of a group: its names in order, and the work done on it for any cone.
KnownGroups = dict[Hashable, tuple[list[str], Classes]]


class Group:
    """The contacts in its loops are stood in for by levers, which follow them in `_told`."""

    def __init__(
        self, sites: list[Site], frames: Mapping[str, Patcher], known: KnownGroups, budget: Budget
    ) -> None:
        self._budget, self._sites = budget, {site.name: site for site in sites}
        self.variable = Component(sites[0].name, GROUP, next(iter(sites[0].box.fields)))
        self._contacts: dict[str, dict[str, tuple[Contact, ...]]] = {
            site.name: {
                lever: contacts
                for name in site.box.fields
                for lever, contacts in stand_ins(frames[site.name].site.box.fields[name]).items()
                if contacts
            }
            for site in sites
        }
        self.patches = {}
        for site in sites:
            wired = (c.part for contacts in self._contacts[site.name].values() for c in contacts)
            own = (Component(site.name, FIELD, name) for name in site.box.fields)
            self.patches[site.name] = frames[site.name].alone(
                {*own, *frames[site.name].called(wired)}
            )
        names: Numbering[str] = Numbering()
        # What the classes hold depends on how the stand-ins are worked, so that counts too.
        working = [self.patches[post].site.box for post, ours in self._contacts.items() if ours]
        self.shape = shape(
            (sites, working, [[*c.values()] for c in self._contacts.values()]), names
        )
        if self.shape not in known:
            known[self.shape] = names.values, Classes(Strokes(sites))
        theirs, self.classes = known[self.shape]
        self._theirs = dict(zip(names.values, theirs, strict=True))
        self._ours = dict(zip(theirs, names.values, strict=True))
        self._spelt: dict[Transition, Transition] = {}
        self._index = {site.name: index for index, site in enumerate(sites)}

    def has(self, post: str, *names: str) -> bool:
        """Whether it has a button, a contact box or a button lock of one of these names."""
        site = self._sites.get(post)
        tables = (site.buttons, site.box.key_locks, site.box.button_locks) if site else ()
        return any(name in table for name in names for table in tables)

    def feels(self, transition: Transition) -> bool:
        site, verb = self._sites[transition.post], transition.verb
        if verb in ("take", "put"):
            return transition.other in site.box.key_locks
        if verb == "rail":
            return transition.item in site.box.button_locks
        return verb in ("press", "letgo") and transition.item in site.buttons

    def at_rest(self, view: View) -> View:
        return next(self._entered(view, [0], self._sites))

    def mishaps(self, view: View) -> list[Mishap]:
        wires = self.classes.both_free(self._class_in(view))
        return [Mishap("both-free", Hazard("circuit", "", self._ours[wire])) for wire in wires]

    def worked(self, before: View, after: View, transition: Transition) -> Iterator[View]:
        """`after` has the frame's part of the transition done."""
        post = transition.post
        numbers = self._told(before, post, [self._class_in(before)])
        numbers = self._told(after, post, numbers, may_close=False)
        numbers = self._after(numbers, transition)
        # What is sent to other posts moves no pawl there until it drifts in.
        faces, others = self.classes.faces, set(self._index.values()) - {self._index[post]}
        assert all(faces(n)[i] == faces(self._class_in(before))[i] for n in numbers for i in others)
        return self._entered(after, numbers, [post])

    def drifted(self, view: View) -> Iterator[View]:
        """After a cycle, a beat or a delivery; or only with its contacts told."""
        numbers = [self._class_in(view)]
        for post in self._sites:
            numbers = self._told(view, post, numbers)
        return self._entered(view, {*numbers, *self._after(numbers, None)}, self._sites)

    def _class_in(self, view: View) -> int:
        return cast(int, view[self.variable])

    def _told(self, view: View, post: str, numbers: list[int], may_close: bool = True) -> list[int]:
        """The classes with this post's stand-ins as its contacts are.

        A contact that has moved is told before that end next sends anything, or at any time
        sooner. The far end cannot tell this from a message that was slow.
        """
        for lever, contacts in self._contacts[post].items():
            patch = self.patches[post]
            is_closed = patch.states[patch.state_in(view)].box.all_closed(contacts)
            if may_close or not is_closed:
                move = Transition("restore" if is_closed else "pull", post, lever)
                numbers = self._after(numbers, move._replace(amount=100 * (not is_closed)))
        return numbers

    def _after(self, numbers: list[int], transition: Transition | None) -> list[int]:
        if transition:
            if transition not in self._spelt:
                self._spelt[transition] = cast(Transition, renamed(transition, self._theirs))
            transition = self._spelt[transition]
        leads = (self.classes.after(number, transition, self._budget) for number in numbers)
        return list(dict.fromkeys(after for each in leads for after in each))

    def _entered(self, view: View, numbers: Iterable[int], posts: Iterable[str]) -> Iterator[View]:
        states = {post: self.patches[post].state_in(view) for post in posts}
        for number in numbers:
            faces, after = self.classes.faces(number), {**view, self.variable: number}
            for post, state in states.items():
                patch, names = self.patches[post], self._sites[post].box.fields
                if (shown := patch.show(state, names, faces[self._index[post]])) is None:
                    break
                after.update(patch.view_of(shown))
            else:
                yield after


def parted(cut: Cut) -> Iterator[list[Site]]:
    """The AC fields, parted where no wire, button or contact box joins them."""
    sites = {site.name: site for site in cut.sites}
    left = [(s.name, n) for s in cut.sites for n, spec in s.box.fields.items() if spec.kind == "ac"]
    while left:
        group, pending = set(), [left[0]]
        while pending:
            if (end := pending.pop()) in group or end not in left:
                continue
            group.add(end)
            post, name = end
            box = sites[post].box
            pairs = (p for lock in box.key_locks.values() for p in lock.through if name in p)
            near = (*box.fields[name].button, *box.fields[name].follows, *sum(pairs, ()))
            pending += [(post, field) for field in near]
            pending += [(wire.peer, wire.far_field) for wire in box.wiring.wires.get(name, ())]
        left = [end for end in left if end not in group]
        names = {post: {name for at, name in group if at == post} for post in sites}
        found = [bare(site, names[site.name]) for site in cut.sites if names[site.name]]
        # In an order that does not depend on the direction, so that like groups have one shape.
        yield sorted(found, key=lambda s: [f.blocked_at_rest for f in s.box.fields.values()])
