"""Guesses at what a cone lacks. They affect only the speed, for a proof in any cone holds."""

from collections.abc import Iterator

from blocknet.railway.track import Place
from blocknet.verify.cones.web import Cone, Web
from blocknet.verify.terms import FIELD, LEVER, TRACK, Component


def widenings(web: Web, cone: Cone) -> list[Cone]:
    """Smallest first. Each has all that holds it within one of its posts, or within all."""
    posts = {yard.post for yard in cone if yard.kind == TRACK}
    bases = [*((post, cone) for post in sorted(posts)), *_with_sections(web, cone)]
    wider = (_held_at(web, at, base) for post, base in bases for at in ({post}, posts))
    return sorted((each for each in dict.fromkeys(wider) if each != cone), key=len)


def with_consents(web: Web, cone: Cone, platform: Place) -> list[Cone]:
    """For a platform track between two boxes: with the orders and consents that keep the routes
    into it apart. Each has the field at the end of one section too, and the last has all."""
    near = _handles_into(web, {platform})
    far = _handles_into(web, {at for _, at in web.topography.meetings[platform]})
    pairs = [(one, other) for one in near for other in far if one.post != other.post]
    chains = [_chain(web, cone, *pair) for pair in pairs]
    if not (chains and all(chains)):
        return []
    cone = web.cone((link for links in chains for link in links), cone)
    ends = [
        Component(end.post, FIELD, field)
        for end, field in web.end_fields.items()
        if web.yard(end) in cone
    ]
    return [web.cone(fields, cone) for fields in (*([end] for end in ends), ends)]


def _handles_into(web: Web, places: set[Place]) -> list[Component]:
    found: list[Component] = []
    for at in (at for at, stretch in web.track.items() if stretch.signal):
        levers = web.layout.posts[at.post].box.levers
        signal = levers[web.track[at].signal]
        for way in web.layout.network.ways_from(at):
            lies = [lie for lie in way.lies if lie.post == at.post]
            found += (
                Component(at.post, LEVER, name)
                for name in signal.routes or (signal.name,)
                if places.intersection(way.path)
                if all(levers[name].needs.get(points, lie) == lie for _, points, lie in lies)
            )
    return found


def _chain(web: Web, cone: Cone, start: Component, end: Component) -> tuple[Component, ...]:
    """The fewest levers and fields outside a cone by which one lever is linked to another."""
    chains: list[tuple[Component, ...]] = [(start,)]
    seen = {start, *cone}
    for links in chains:
        if end in web.linked(links[-1]):
            return (*links, end)
        onward = sorted(c for c in web.linked(links[-1]) - seen if c.kind in (LEVER, FIELD))
        seen.update(onward)
        chains += ((*links, each) for each in onward)
    return ()


def _with_sections(web: Web, cone: Cone) -> Iterator[tuple[str, Cone]]:
    """With a section that begins at a post, or with the field at the end of one.

    That field's promise stands in for the rest of its section.
    """

    def with_fields(*ends: Place) -> Cone:
        return web.cone((Component(end.post, FIELD, web.end_fields[end]) for end in ends), cone)

    rears: list[Place] = []  # the ends of sections whose signals admit to one of the cone's
    for end in web.end_fields:
        signals = [at for at in web.topography.admitted_by[end] if web.yard(at) in cone]
        if web.yard(end) in cone:
            yield end.post, with_fields(end)
            rears += (at for at in signals if at in web.end_fields)
        yield from ((at.post, web.cone(web.of_section(end), cone)) for at in signals)
    if rears:  # a single line between two junctions needs those at both its ends
        yield min(rears).post, with_fields(*rears)


def _held_at(web: Web, posts: set[str], cone: Cone) -> Cone:
    """With all that is linked to it at these posts, short of more track."""
    size = 0
    while size < (size := len(cone)):
        added = (web.cone([other], cone) - cone for other in web.around(cone))
        cone = cone.union(
            *(more for more in added if all(c.post in posts and c.kind != TRACK for c in more))
        )
    return cone
