"""Reads OSRD's rolling stock, which states a whole train as one body, in SI units."""

import math
from typing import Any, Literal

from pydantic import ConfigDict, Field

from wayside.errors import PlacedError, check_known
from wayside.files.record import Entries, NotNegative, Positive, Record
from wayside.stock.guesses import AXLES_NOTE, effort_curve, full_brake_note, guess_axles_m
from wayside.stock.model import MOST_VEHICLES, Resistance, Stock, Vehicle
from wayside.track.vehicles import CAR_LENGTH_M

_UNUSED_KEYS = ("startup_time", "startup_acceleration", "comfort_acceleration")


class _Loose(Record):
    model_config = ConfigDict(extra="ignore")


class _Davis(_Loose):
    type: Literal["davis"] = "davis"
    A: NotNegative
    B: NotNegative
    C: NotNegative


class _Curve(_Loose):
    speeds: Entries[NotNegative]
    max_efforts: Entries[NotNegative]


class _Mode(_Loose):
    default_curve: _Curve
    curves: list[Any] = Field(default_factory=list)


class _EffortCurves(_Loose):
    default_mode: str
    modes: dict[str, _Mode]


class _Gamma(_Loose):
    type: Literal["CONST", "MAX"]
    value: Positive


class _BySpeed(_Loose):
    values: Entries[NotNegative]


class _EtcsBrake(_Loose):
    gamma_emergency: _BySpeed


class _RollingStock(_Loose):
    name: str = ""
    length: float = Field(gt=0, le=MOST_VEHICLES * CAR_LENGTH_M)
    mass: Positive
    max_speed: Positive
    inertia_coefficient: float = Field(ge=1, le=2)
    rolling_resistance: _Davis
    effort_curves: _EffortCurves
    # Later versions have `const_gamma` in place of `gamma`.
    gamma: _Gamma | None = None
    const_gamma: Positive | None = None
    etcs_brake_params: _EtcsBrake | None = None


def read_osrd(data: dict[str, Any], default_name: str) -> Stock:
    """A fault raises `ValidationError` or `PlacedError`."""
    train = _RollingStock.model_validate(data)
    count = math.ceil(train.length / CAR_LENGTH_M)
    length_m, davis = train.length / count, train.rolling_resistance
    notes = [
        f"it is stated as one body, and is split into {count} like vehicles of {length_m:.1f} m",
        AXLES_NOTE,
    ]
    curve = _default_curve(train.effort_curves, notes)
    braking_mps2, full_brake_mps2 = _brakes_mps2(train, notes)
    if unused := [key for key in _UNUSED_KEYS if data.get(key)]:
        notes.append(f"it starts at once and at full effort, with no use of {', '.join(unused)}")
    vehicle = Vehicle(
        id="car",
        count=count,
        length_m=length_m,
        mass_kg=train.mass / count,
        inertia_factor=train.inertia_coefficient,
        axles_m=guess_axles_m(length_m),
        resistance=Resistance(
            a_n=davis.A / count, b_n_per_mps=davis.B / count, c_n_per_mps2=davis.C / count
        ),
        effort=effort_curve(
            (speed_mps, effort_n / count)
            for speed_mps, effort_n in zip(curve.speeds, curve.max_efforts, strict=True)
        ),
        braking_mps2=braking_mps2,
        full_brake_mps2=full_brake_mps2,
        top_speed_mps=train.max_speed,
    )
    return Stock(name=train.name or default_name, vehicles=(vehicle,), notes=tuple(notes))


def _default_curve(efforts: _EffortCurves, notes: list[str]) -> _Curve:
    name = efforts.default_mode
    check_known("mode", name, efforts.modes, ("effort_curves", "default_mode"))
    curve = efforts.modes[name].default_curve
    if len(curve.speeds) != len(curve.max_efforts):
        cause = f"it has {len(curve.speeds)} speeds and {len(curve.max_efforts)} max_efforts"
        raise PlacedError(("effort_curves", "modes", name, "default_curve"), cause)
    left_out = [f"mode {other}" for other in efforts.modes if other != name]
    if conditional := len(efforts.modes[name].curves):
        left_out.append(f"its {conditional} curves for other comfort, supply or power")
    if left_out:
        notes.append(f"the default curve of mode {name} is used, and not {' or '.join(left_out)}")
    return curve


def _brakes_mps2(train: _RollingStock, notes: list[str]) -> tuple[float, float | None]:
    """The usual rate, and the full brake if it is stated."""
    braking_mps2 = train.const_gamma or (train.gamma.value if train.gamma else None)
    if braking_mps2 is None:
        raise PlacedError((), "the key 'const_gamma' or 'gamma' is missing")
    if train.const_gamma is None and train.gamma and train.gamma.type == "MAX":
        notes.append("gamma is its full brake, so it is driven at a little less")
        return braking_mps2, braking_mps2
    emergency = train.etcs_brake_params.gamma_emergency.values if train.etcs_brake_params else ()
    if emergency and min(emergency) >= braking_mps2:
        notes.append(f"its full brake is taken as its least gamma_emergency, {min(emergency)} m/s²")
        return braking_mps2, min(emergency)
    notes.append(full_brake_note(braking_mps2))
    return braking_mps2, None
