"""What a territory needs of its post, and what it can see beyond it."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from blocknet.railway.messages import (
    TrackMessage,
)
from blocknet.railway.movements import (
    Movement,
)
from blocknet.railway.network import Network
from blocknet.railway.track import Place, Stretch
from blocknet.railway.train import Sighting, Train


class Surroundings(Protocol):
    """The post that a territory belongs to."""

    name: str
    now_ms: float
    network: Network

    @property
    def sightings(self) -> Mapping[str, tuple[Sighting, ...]]: ...
    @property
    def handed(self) -> Mapping[str, Sighting]: ...
    def fed_by(self, peer: str) -> set[str]: ...
    def is_linked(self, peer: str) -> bool: ...
    def show_trains(self, peers: Iterable[str]) -> dict[str, int]: ...
    def has_answered(self, peer: str, mark: int) -> bool: ...
    def has_room(self, train: Train, entry: str) -> bool: ...
    def note(self, text: str, fact: Movement) -> None: ...
    def send(self, peer: str, message: TrackMessage) -> None: ...
    def alarm(self, kind: str, text: str) -> None: ...


def may_come_to(network: Network, seen: Sighting, place: Place) -> bool:
    """Whether a train runs that stretch's way, or will where its direction changes on the way."""
    if seen.direction == network.stretches[place].direction:
        return True
    head = Place(*seen.stretch.split(".", 1))
    return bool(network.changes_of_direction) and network.leads_to(head, place)


def may_be_entered(post: Surroundings, stretch: Stretch) -> bool:
    """Whether a neighbour has a train on the move that may be bound for this stretch.

    One that stands at a signal there does not count: that post sees the new train in time.
    """
    here = Place(post.name, stretch.name)
    return any(
        seen.stretch == str(here)
        or (
            seen.stretch.startswith(f"{peer}.")
            and not seen.waiting
            and may_come_to(post.network, seen, here)
        )
        for peer, sightings in post.sightings.items()
        if sightings and stretch.name in post.fed_by(peer)
        for seen in sightings
    )
