"""Track occupation fields. One goes down with a permit, and only a train that leaves frees it.

If the permit comes back unused, its track is out of use until a person breaks the seal.
"""

from blocknet.apparatus.parts import BoxSpec
from blocknet.layout.model import Layout
from blocknet.signaller.outlook import Outlook
from blocknet.signaller.routes import Route


def _fields_with(box: BoxSpec, gift: str) -> list[str]:
    others = (box.fields[name] for name in box.fields[gift].button)
    return [spec.name for spec in others if spec.kind == "dc" and not spec.fed_by]


def is_for_good(layout: Layout, route: Route) -> bool:
    """Whether a permit of this route cannot be taken back."""
    return any(
        part.gives and _fields_with(layout.posts[part.post].box, part.gives) for part in route.parts
    )


def why_keep(view: Outlook, permit: str) -> str:
    """Why a permit that no train needs had better wait for the next one."""
    wire = view.own.wires[permit]
    fields = _fields_with(view.post.layout.posts[wire.peer].box, wire.far_field)
    if not fields or f"wanted {permit}" in view.memo:
        return ""
    return f"only a train can free {fields[0]} at {wire.peer}"


def left_blocked(view: Outlook, route: Route) -> str:
    """A field of ours that bars a route, although there is no train that will free it."""
    box, track = view.box, view.post.spec.track
    for gift in (part.gives for part in route.parts if part.post == view.post.name and part.gives):
        for field in _fields_with(box.spec, gift):
            if box.fields[field].latched and box.fields[gift].rod_up:
                places = set(route.path)
                for way in view.post.network.ways_from(route.end):
                    ours = [place for place in way.path if place.post == view.post.name]
                    rails = [i for i, at in enumerate(ours) if field in track[at.stretch].releases]
                    places.update(map(str, ours[: max(rails, default=-1) + 1]))
                if not (view.train_on(route.fouling) or view.train_on(places)):
                    return field
    return ""
