"""The trains that a soak shift books."""

from random import Random

from blocknet.railway.booking import Booking
from blocknet.railway.circles import reached
from blocknet.railway.journeys import journey
from blocknet.soak.shift import SoakShift
from blocknet.soak.traffic import StartingPlace, entries


class Supply:
    def __init__(self, shift: SoakShift, random: Random) -> None:
        self.shift, self.random = shift, random
        self.booked = 0
        network = shift.layout.network
        is_regulated = network.has_two_way_track or network.is_winding
        self.jumps_queues = is_regulated and not shift.orderly and random.random() < 0.8

    def book(self, entry: StartingPlace) -> None:
        """Fast trains are cheap to run. Short ones release a rail early, and long ones late."""
        random = self.random
        self.booked += 1
        length_m = random.choice((10, 400, random.randint(10, 400)))
        if not journey(self.shift.line.layout.network, entry.place, Booking(), length_m):
            length_m = 10  # a train that is too long to get away would be refused
        build = f"length {length_m}m speed {random.choice((90, 160, 160))} km/h braking 3"
        if entry.returns and random.random() < 0.3:
            build += f" {random.choice(entry.returns)}"
        elif entry.ends and (random.random() < 0.3 or (entry.goes_round and self.shift.orderly)):
            build += f" {random.choice(entry.ends)}"
        if self.jumps_queues:
            build += " out-of-turn"
        self.shift.do(f"train {self.booked} {entry.words} {build} &")

    def against(self, entry: StartingPlace) -> list[StartingPlace]:
        """The places whose trains can meet those from this one, head-on or on a diamond."""
        network = self.shift.layout.network
        ahead = {at: [to for _, to in s.legs if to] for at, s in network.stretches.items()}
        met = {each for at in reached(ahead, entry.place) for each in network.conflicts(at)[1:]}
        others = (other for other in entries(self.shift.layout) if other != entry)
        return [other for other in others if met & reached(ahead, other.place)]
