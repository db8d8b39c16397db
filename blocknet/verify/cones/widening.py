"""Guesses at what a cone lacks. They affect only the speed, for a proof in any cone holds."""

from collections.abc import Iterator

from blocknet.railway.track import Place
from blocknet.verify.cones.web import Cone, Web
from blocknet.verify.terms import FIELD, TRACK, Component


def widenings(web: Web, cone: Cone) -> list[Cone]:
    """Smallest first. Each has all that holds it within one of its posts, or within all."""
    posts = {yard.post for yard in cone if yard.kind == TRACK}
    bases = [*((post, cone) for post in sorted(posts)), *_with_sections(web, cone)]
    wider = (_held_at(web, at, base) for post, base in bases for at in ({post}, posts))
    return sorted((each for each in dict.fromkeys(wider) if each != cone), key=len)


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
