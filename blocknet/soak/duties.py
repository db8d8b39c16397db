"""What even soak's operators do right: the duties that a proof assumes, and no others."""

from collections.abc import Iterator

from blocknet.apparatus.field import UP
from blocknet.layout.duties import Release, lamp_checks, releases_by_hand, station_track
from blocknet.layout.model import Layout
from blocknet.post.commands import Command
from blocknet.railway.track import Place
from blocknet.soak.traffic import Traffic


class Duties:
    def __init__(self, layout: Layout, traffic: Traffic) -> None:
        self.layout, self.traffic = layout, traffic
        self._station_track = station_track(layout)
        self._lamp_checks = lamp_checks(layout)
        self._releases = [
            (duty, Place(wire.peer, wire.far_field))
            for duty in releases_by_hand(layout)
            for wire in layout.posts[duty.field.post].box.wiring.wires[duty.field.stretch]
        ]
        self._signals = {
            (post.name, stretch.signal): Place(post.name, name)
            for post in layout.posts.values()
            for name, stretch in post.track.items()
            if stretch.signal
        }

    def forbid(self, post: str, command: Command) -> bool:
        if command.verb in ("press", "block"):
            return self._awaits_tail_lamp(post, command.item) or any(
                self._is_in_use(duty) and far in self._button(post, command.item)
                for duty, far in self._releases
            )
        signal_at = self._signals.get((post, command.item))
        if command.verb != "pull" or command.amount < 100 or not signal_at:
            return False
        if any(
            (post, command.item) in duty.signals and self._is_being_released(duty, far)
            for duty, far in self._releases
        ):
            return True
        return self.forbid_way(self.traffic.beyond(signal_at))

    def forbid_way(self, way: list[Place]) -> bool:
        """Whether it leads onto station track that is taken."""
        return not (self.traffic.occupied() & self._station_track).isdisjoint(way)

    def demands(self) -> Iterator[list[str]]:
        """For each signal that is off behind a train on station track: the ways to mend that.

        A train that is put on there in the face of the signal is not the signaller's doing.
        """
        traffic = self.traffic
        trains = traffic.trains()
        taken = traffic.fouled_by(train for train in trains if train.has_run)
        if not (taken := taken & self._station_track):
            return
        for train in trains:
            for place in traffic.ahead_of(train)[-1:]:
                signal = traffic.stretch(place).signal
                if signal and traffic.is_clear(place) and taken & {*traffic.beyond(place)}:
                    yield [f"{place.post}: restore {signal} &", f"train {train.number} removed &"]

    def _button(self, post: str, name: str) -> list[Place]:
        field = self.layout.posts[post].box.fields.get(name)
        return [Place(post, each) for each in field.button] if field else []

    def _is_in_use(self, duty: Release) -> bool:
        levers = self.traffic.posts[duty.field.post].box.levers
        under = {place for train in self.traffic.trains() for place in train.under}
        return any(levers[name].clear for _, name in duty.signals) or bool(
            under & {*duty.stretches}
        )

    def _is_being_released(self, duty: Release, far: Place) -> bool:
        """Whether current that would free the route lock has been sent, or can be at any moment."""
        sender = self.traffic.posts[far.post]
        field = sender.box.fields[far.stretch]
        return bool(field.teeth or field.button != UP or sender.streams[duty.field.post].outbox)

    def _awaits_tail_lamp(self, post: str, name: str) -> bool:
        """Whether a train is still over the first-axle rail that has released this button."""
        box = self.traffic.posts[post].box
        if name not in box.fields or box.fields[name].button != UP:
            return False
        return any(
            rail in (train.under if train.is_leaving else train.under[:-1])
            for rail, field in self._lamp_checks
            if rail.post == post and field in box.spec.fields[name].button
            for train in self.traffic.trains()
        )
