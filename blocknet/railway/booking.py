"""Which way a train is booked to go."""

from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple


class Shunt(NamedTuple):
    """Into a siding and out again."""

    post: str
    siding: str
    start: str = ""  # the stretch at whose signal it begins and ends
    until_ms: int = 0  # when the train is to come out, if a time is booked


class Booking(NamedTuple):
    """What is still to come of it.

    It travels as one text, in the place where release 0.1.0 has a train's track number: that
    release refuses a longer train, and passes the text on as it is.
    """

    track: str = ""  # the number to use at every station that has such a track
    tracks: tuple[tuple[str, str], ...] = ()  # a post, and the number of its track to use
    via: tuple[str, ...] = ()  # those of its stops that decide its way
    to: str = ""  # the post where it leaves the layout
    shunt: Shunt | None = None
    is_round_trip: bool = False  # it starts at its `to`, and has yet to get away from there

    @property
    def text(self) -> str:
        """A plain track number is just that. Anything more follows it, two words at a time."""
        words = [f"track {post}.{number}" for post, number in self.tracks]
        words += [f"via {post}" for post in self.via] + [f"to {self.to}"] * bool(self.to)
        words += ["trip round"] * self.is_round_trip
        if shunt := self.shunt:
            words.append(f"shunt {shunt.post}.{shunt.siding}.{shunt.start}.{shunt.until_ms}")
        return " ".join((self.track, *words)).strip()

    def shunts_at(self, place: tuple[str, str]) -> bool:
        """Whether a shunt is still to begin at this stretch's signal."""
        return self.shunt is not None and place == (self.shunt.post, self.shunt.start)

    def ends_at(self, post: str) -> bool:
        """Whether all is done once it stands at the last signal of this post."""
        elsewhere = {*self.via, *dict(self.tracks)} - {post} if self.to == post else True
        return not (elsewhere or self.shunt or self.is_round_trip)

    def left(self, post: str, number: str, stops: Container[str]) -> "Booking":
        """For a train on this track of this post, with these stops still to make.

        A booked track is done with even if the train has been given another at that post.
        """
        return self._replace(
            tracks=tuple(each for each in self.tracks if each[0] != post or not number),
            via=tuple(each for each in self.via if each in stops),
            is_round_trip=self.is_round_trip and post == self.to,
        )


@lru_cache(maxsize=256)
def read_booking(text: str) -> Booking:
    words = text.split()
    track = words.pop(0) if len(words) % 2 else ""
    pairs = list(zip(words[::2], words[1::2], strict=True))
    return Booking(
        track,
        tuple(value.partition(".")[::2] for word, value in pairs if word == "track"),
        tuple(value for word, value in pairs if word == "via"),
        dict(pairs).get("to", ""),
        _read_shunt(dict(pairs).get("shunt", "")),
        ("trip", "round") in pairs,
    )


def _read_shunt(text: str) -> Shunt | None:
    match text.split("."):
        case [post, siding, start, until] if until.isdecimal():
            return Shunt(post, siding, start, int(until))
    return None
