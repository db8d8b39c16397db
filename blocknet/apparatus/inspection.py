"""The inspection: a field is worked on the bench and measured against its tolerances (X8)."""

from typing import NamedTuple

from blocknet.apparatus import field as fields
from blocknet.apparatus.field import SURE_DC_MA, SURE_MA, TEETH, Field, FieldSpec
from blocknet.apparatus.inductor import Profile

_TEST_CURRENTS_MA = range(10, 401, 10)


class Measurement(NamedTuple):
    """None where the field never did what was measured."""

    field: str
    locks_at: int | None
    frees_at: int | None
    works_from_ma: int | None
    works_from_dc_ma: int | None  # with a battery that is reversed by hand
    faults: tuple[str, ...]

    def __str__(self) -> str:
        if self.faults:
            return f"{self.field} is out of tolerance: {'; '.join(self.faults)}"
        return (
            f"{self.field} is in order: locks at {self.locks_at} teeth, "
            f"frees at {self.frees_at}, works from {self.works_from_ma} mA AC "
            f"or {self.works_from_dc_ma} mA reversed DC"
        )


def inspect(spec: FieldSpec, defects: tuple[str, ...], profile: Profile) -> Measurement:
    pressed = fields.press(spec, Field(defects=defects))
    locks_at = _teeth_until(spec, pressed, latched=True)
    frees_at = _teeth_until(spec, Field(TEETH, latched=True, defects=defects), latched=False)
    works_from_ma = _least_ma(spec, pressed, SURE_MA)
    works_from_dc_ma = _least_ma(spec, pressed, SURE_DC_MA)
    faults = []
    for verb, teeth, allowed in (
        ("locks", locks_at, profile.locks_at),
        ("frees", frees_at, profile.frees_at),
    ):
        if teeth is None:
            faults.append(f"it never {verb}")
        elif teeth not in allowed:
            faults.append(f"it {verb} at {teeth} teeth, not {allowed[0]}–{allowed[-1]}")
    if works_from_ma is None:
        faults.append("no current moves it")
    elif works_from_ma > SURE_MA:
        faults.append(f"it needs {works_from_ma} mA, not {SURE_MA:.0f}")
    return Measurement(
        spec.name, locks_at, frees_at, works_from_ma, works_from_dc_ma, tuple(faults)
    )


def _teeth_until(spec: FieldSpec, field: Field, latched: bool) -> int | None:
    for teeth in range(1, TEETH + 1):
        field = fields.rock(spec, field)
        if field.latched == latched:
            return teeth
    return None


def _least_ma(spec: FieldSpec, pressed: Field, sure_ma: float) -> int | None:
    for current_ma in _TEST_CURRENTS_MA:
        swung = fields.half_wave(spec, pressed, 1, current_ma, sure_ma)
        if fields.half_wave(spec, swung, -1, current_ma, sure_ma).teeth:
            return current_ma
    return None
