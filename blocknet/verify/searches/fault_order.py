"""Faults may arise in any order. Only a crossed wire acts at once, so only its turn can matter."""

from collections.abc import Sequence

from blocknet.layout.model import Layout
from blocknet.verify.terms import Transition
from blocknet.virtual.line import VirtualLine


def crossed_first(faults: Sequence[Transition]) -> tuple[Transition, ...]:
    """The order in which no other fault can keep the foreign current from a field."""
    return tuple(sorted(faults, key=lambda fault: fault.other != "crossed"))


def order_matters(layout: Layout, faults: Sequence[Transition]) -> bool:
    kinds = {fault.other for fault in faults}
    if "crossed" not in kinds or len(kinds) == 1:
        return False
    first = crossed_first(faults)
    return _teeth_after(layout, first) != _teeth_after(layout, first[::-1])


def _teeth_after(layout: Layout, faults: Sequence[Transition]) -> list[int]:
    line = VirtualLine(layout)
    for fault in faults:
        line.command(fault.post, f"fault {fault.other} {fault.item}")
        line.run_for(0)
    return [field.teeth for post in line.posts.values() for field in post.box.fields.values()]
