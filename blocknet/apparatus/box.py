"""Working the apparatus. Each movement assumes that its `why_not_…` found nothing."""

from blocknet.apparatus import field as fields
from blocknet.apparatus.contact import Contact
from blocknet.apparatus.field import DOWN, HALF, UP
from blocknet.apparatus.parts import IN_HAND, BoxSpec, Lever, Parts
from blocknet.apparatus.refusal import Refusal


class Box(Parts):
    """One post's block box and lever frame."""

    __slots__ = ()

    def __init__(self, spec: BoxSpec) -> None:
        super().__init__(spec)
        self._feed_magnets()

    def move(self, name: str, travel: int) -> None:
        before = self.levers[name]
        # The arm's coupling takes hold again only with the lever right back.
        self.levers[name] = Lever(travel, before.dropped and travel > 0)
        if travel >= before.travel:
            return
        # It is the lever's way back that trips the mechanical locks, however short (M3).
        for spec in self.spec.fields.values():
            field = self.fields[spec.name]
            if field.rod_up and (name in spec.button_lock or name in spec.lever_lock):
                field = field._replace(worked=True)
            if name == spec.cam28 and travel == 0:
                field = field._replace(cam_spent=False)
            self.fields[spec.name] = field

    def drop_arm(self, name: str) -> None:
        if self.levers[name].travel:
            self.levers[name] = self.levers[name]._replace(dropped=True)

    def press(self, name: str) -> None:
        if name in self.relays:
            self.relays[name] = self.relays[name]._replace(pushed=True)
        elif name in self.button_locks:
            self.button_locks[name] = self.button_locks[name]._replace(pulled=True)
        elif self.fields[name].button != DOWN:
            button = self.spec.fields[name].button
            for field in button:
                self.fields[field] = fields.press(self.spec.fields[field], self.fields[field])
            for lock in self._locks_over(button):
                self.button_locks[lock] = self.button_locks[lock]._replace(pulled=True)
        self._feed_magnets()

    def let_go(self, name: str) -> None:
        if name in self.relays:
            self.relays[name] = self.relays[name]._replace(pushed=False)
        elif name in self.button_locks:
            self._relock(name)
        elif leaders := self.spec.fields[name].follows:
            for leader in leaders:
                self.let_go(leader)
        elif self.fields[name].button == DOWN:
            button = self.spec.fields[name].button
            held = any(fields.holds_button(self.spec.fields[f], self.fields[f]) for f in button)
            for field in button:
                self.fields[field] = self.fields[field]._replace(button=HALF if held else UP)
            for lock in () if held else self._locks_over(button):
                self._relock(lock)
        self._feed_magnets()

    def hands_off(self) -> None:
        """Let go of every button and handle."""
        lone_locks = [name for name, lock in self.spec.button_locks.items() if not lock.field]
        for name in (*self.fields, *lone_locks, *self.relays):
            self.let_go(name)

    def half_wave(self, name: str, polarity: int, current_ma: float) -> None:
        """Current through one field's winding."""
        before = self.fields[name]
        after = self.fields[name] = fields.half_wave(
            self.spec.fields[name], before, polarity, current_ma
        )
        if before.latched != after.latched:
            self._feed_magnets()

    def bell_current(self, name: str) -> None:
        before = self.fields[name]
        after = fields.bell_current(self.spec.fields[name], before)
        if after is not before and name not in self.bypassed():
            self.fields[name] = after
            self._feed_magnets()

    def feed(self, name: str) -> None:
        """A short DC current to a DC field or an electric button lock (D1, E1)."""
        self._feed(name)
        self._feed_magnets()

    def take(self, key: str) -> None:
        lock, self.keys[key] = self.keys[key], IN_HAND
        if lock in self.relays:
            self.relays[lock] = self.relays[lock]._replace(lifted=False)
        self._feed_magnets()

    def put(self, key: str, lock: str) -> None:
        self.keys[key] = lock
        for item in self.spec.key_locks[lock].releases:
            self._feed(item)
        self._feed_magnets()

    def seal(self, item: str, sealed: bool) -> None:
        if item in self.fields:
            self.fields[item] = self.fields[item]._replace(sealed=sealed)
        elif item in self.button_locks:
            self.button_locks[item] = self.button_locks[item]._replace(sealed=sealed)
        else:
            self.relays[item] = self.relays[item]._replace(sealed=sealed)

    def why_not_by_hand(self, item: str) -> Refusal | None:
        """What stops `rock` or `release` (F13, D2, E2, K5)."""
        field = self.fields.get(item)
        if field is None:
            rule = "K5" if item in self.relays else "E2"
        else:
            rule = "D2" if self.spec.fields[item].kind == "dc" else "F13"
        if self.is_sealed(item):
            return Refusal(item, "unsealed", rule, f"{item} is sealed.", f"Unseal {item} first.")
        if field is not None and field.button == HALF:
            why = f"A pawl holds the button of {item} half-way."
            return Refusal(item, "pressed", rule, why, f"Press {item} right down first.")
        return None

    def rock(self, name: str, teeth: int) -> None:
        for _ in range(teeth):
            self.fields[name] = fields.rock(self.spec.fields[name], self.fields[name])
        self._feed_magnets()

    def release(self, item: str) -> None:
        if item in self.relays:
            self.relays[item] = self.relays[item]._replace(lifted=self.has_key(item))
        elif item in self.button_locks:
            self._feed(item)
        else:
            self.fields[item] = fields.trip(self.fields[item])
        self._feed_magnets()

    def set_defects(self, name: str, defects: set[str]) -> None:
        self.fields[name] = fields.with_defects(self.spec.fields[name], self.fields[name], defects)
        self._feed_magnets()

    def _locks_over(self, button: tuple[str, ...]) -> list[str]:
        return [name for name, lock in self.spec.button_locks.items() if lock.field in button]

    def _relock(self, name: str) -> None:
        if self.button_locks[name].pulled:
            self.button_locks[name] = self.button_locks[name]._replace(released=False, pulled=False)

    def _is_fed(self, contacts: tuple[Contact, ...]) -> bool:
        return bool(contacts) and self.all_closed(contacts)

    def _magnet_is_live(self, name: str) -> bool:
        return "live" in self.fields[name].defects or self._is_fed(self.spec.fields[name].fed_by)

    def _feed(self, name: str) -> None:
        if name in self.button_locks:
            self.button_locks[name] = self.button_locks[name]._replace(released=True)
        else:
            self.fields[name] = fields.feed(self.fields[name])

    def _feed_magnets(self) -> None:
        """Release whatever closed contacts feed; what that releases may close more of them."""
        wiring = self.spec.wiring
        while True:
            due = [
                lock.name
                for lock in wiring.fed_locks
                if not self.button_locks[lock.name].released and self._is_fed(lock.fed_by)
            ]
            due += [
                name
                for name in wiring.dc_fields
                if self._magnet_is_live(name)
                and fields.feed(self.fields[name]) != self.fields[name]
            ]
            if not due:
                return
            for name in due:
                self._feed(name)
