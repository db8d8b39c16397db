"""Faults that make a proof false, each planted for as long as its `with` block lasts."""

from contextlib import contextmanager
from unittest.mock import patch

from blocknet.apparatus.inductor import is_missed
from blocknet.railway.entries import Entries
from blocknet.railway.track import Place
from blocknet.verify.cones import shapes, web
from blocknet.verify.models import stepper
from blocknet.verify.models.speeds import Speed
from blocknet.verify.terms import Transition

FEW_SPEEDS_HZ = (200.0, 100.0, 50.0, 25.0, 12.0, 8.0, 5.0, 3.0, 2.0, 1.2, 0.7, 0.4, 0.2, 0.1)


@contextmanager
def like_faults():
    """Cones that differ only in the kind of a fault count as alike."""
    shapes._attributes.cache_clear()
    try:
        with patch.dict(shapes._NAMES, {Transition: f"{shapes._NAMES[Transition]} other"}):
            yield
    finally:
        shapes._attributes.cache_clear()


def few_speeds():
    """The crank is tried at a fixed list of speeds, and not in every band."""

    def bands(profile, current_ma, thresholds_ma):
        found = {}
        for hz in (profile.normal_hz, *FEW_SPEEDS_HZ):
            missed = not profile.miss_together and is_missed(profile, hz, 0)
            if level := sum(current_ma(hz) >= threshold for threshold in thresholds_ma):
                found.setdefault((level, missed), Speed(hz, missed))
        return list(found.values())

    return patch.object(stepper, "bands", bands)


def open_line_excused():
    """Whatever leads to station track without a signal counts as station track, however far."""
    station_track = web.station_track

    def too_much(layout):
        posts = layout.posts.values()
        track = {Place(post.name, name): s for post in posts for name, s in post.track.items()}
        found = set(station_track(layout))
        for place, stretch in sorted(track.items(), key=lambda item: -item[1].from_m):
            is_named = stretch.track or stretch.entry or not stretch.to
            is_watched = stretch.section or stretch.points or stretch.releases
            if not is_watched and (is_named or (not stretch.signal and stretch.to in found)):
                found.add(place)
        return frozenset(found)

    return patch.object(web, "station_track", too_much)


def put_on_in_front():
    """A post puts a train on though a neighbour has let one in, which a proof rules out."""
    return patch.object(Entries, "hear", lambda entries, peer, way: None)


PLANTS = {
    plant.__name__.replace("_", "-"): plant
    for plant in (like_faults, few_speeds, open_line_excused, put_on_in_front)
}
