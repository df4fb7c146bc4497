"""Reads railtoolkit's rolling-stock schema, with the formulas and defaults of its TrainRuns.jl."""

from itertools import groupby
from typing import Any, Literal

from pydantic import ConfigDict, Field

from wayside.errors import PlacedError, check_known
from wayside.files.record import Entries, Id, NotNegative, Positive, Record
from wayside.files.speed_units import MPS_PER_UNIT
from wayside.stock.consist import GRAVITY_MPS2
from wayside.stock.guesses import (
    AXLES_NOTE,
    BOGIE_M,
    WAGON_BOGIE_M,
    effort_curve,
    full_brake_note,
    guess_axles_m,
)
from wayside.stock.model import LONGEST_VEHICLE_M, MOST_VEHICLES, Resistance, Stock, Vehicle

MPS_PER_KMH = MPS_PER_UNIT["kmh"]
KG_PER_TONNE = 1000.0
# Resistances are stated at 100 km/h, and most of them against a head wind of 15 km/h.
STATED_AT_MPS = 100 * MPS_PER_KMH
HEAD_WIND_MPS = 15 * MPS_PER_KMH
ADHESION = 0.2
FREIGHT_BRAKING_MPS2 = 0.225
PASSENGER_BRAKING_MPS2 = 0.375
POWERED_INERTIA_FACTOR = 1.09
HAULED_INERTIA_FACTOR = 1.06

_KEYS_WITH_NO_EFFECT = {"name", "UUID", "picture", "power_type", "description"}


class _Loose(Record):
    model_config = ConfigDict(extra="allow")


class _Vehicle(_Loose):
    """In tonnes, km/h, newtons and per mille of weight."""

    id: Id
    vehicle_type: Literal["traction unit", "multiple unit", "passenger", "freight"]
    length: float = Field(gt=0, le=LONGEST_VEHICLE_M)
    mass: Positive
    load_limit: NotNegative = 0.0
    mass_traction: Positive | None = None
    speed_limit: Positive | None = None
    a_braking: float | None = None
    rotation_mass: float | None = Field(default=None, ge=1, le=2)
    base_resistance: NotNegative = 0.0
    rolling_resistance: NotNegative = 0.0
    air_resistance: NotNegative = 0.0
    tractive_effort: Entries[tuple[NotNegative, NotNegative]] = ()

    @property
    def is_powered(self) -> bool:
        return self.vehicle_type in ("traction unit", "multiple unit")

    @property
    def driven_mass(self) -> float:
        return self.mass_traction or self.mass

    @property
    def inertia_factor(self) -> float:
        usual = POWERED_INERTIA_FACTOR if self.is_powered else HAULED_INERTIA_FACTOR
        return self.rotation_mass or usual


class _Train(_Loose):
    id: Id
    name: str = ""
    formation: Entries[Id]


class _File(_Loose):
    trains: Entries[_Train] = ()
    vehicles: Entries[_Vehicle]


def read_railtoolkit(data: dict[str, Any], choice: str | None) -> Stock:
    """`choice` is a train's id. A fault raises `ValidationError` or `PlacedError`."""
    file = _File.model_validate(data)
    notes: list[str] = []
    index = _chosen(file, choice, notes)
    train, formation = file.trains[index], _formation(file, index)
    braking_mps2 = _braking_mps2(formation, notes)
    # One factor for the whole train, weighted by the empty masses.
    empty = sum(one.mass for one in formation)
    inertia_factor = sum(one.inertia_factor * one.mass for one in formation) / empty
    for kind in {one.id: one for one in formation}.values():
        notes += _gaps(kind)
    return Stock(
        name=train.id,
        description=train.name,
        vehicles=tuple(
            _vehicle(kind, len(list(row)), min(max(inertia_factor, 1.0), 2.0), braking_mps2)
            for kind, row in groupby(formation)
        ),
        notes=(*notes, AXLES_NOTE, full_brake_note(braking_mps2)),
    )


def _chosen(file: _File, choice: str | None, notes: list[str]) -> int:
    ids = [train.id for train in file.trains]
    if not ids:
        raise PlacedError((), "this file has no `trains`; add one, with an id and a formation")
    if choice is not None:
        check_known("train", choice, ids, ("trains",))
        return ids.index(choice)
    if len(ids) > 1:
        notes.append(f"the first of {len(ids)} trains is taken; FILE#{ids[1]} takes the next")
    return 0


def _formation(file: _File, index: int) -> list[_Vehicle]:
    kinds: dict[str, _Vehicle] = {}
    for number, kind in enumerate(file.vehicles):
        if kinds.setdefault(kind.id, kind) != kind:
            raise PlacedError(("vehicles", number, "id"), f"two vehicles have the id {kind.id!r}")
        if kind.driven_mass > kind.mass:
            raise PlacedError(("vehicles", number, "mass_traction"), "it is more than `mass`")
        if kind.a_braking == 0:
            raise PlacedError(("vehicles", number, "a_braking"), "a train must be able to brake")
    place, ids = ("trains", index, "formation"), file.trains[index].formation
    if len(ids) > MOST_VEHICLES:
        raise PlacedError(place, f"a train has at most {MOST_VEHICLES} vehicles")
    for number, name in enumerate(ids):
        check_known("vehicle", name, kinds, (*place, number))
    if not any(kinds[name].is_powered for name in ids):
        raise PlacedError(place, "it has no traction unit or multiple unit, so it cannot move")
    return [kinds[name] for name in ids]


def _braking_mps2(formation: list[_Vehicle], notes: list[str]) -> float:
    """`a_braking` is the whole train's rate, though one vehicle states it."""
    stating = [one for one in formation if one.a_braking]
    powered = [one for one in stating if one.is_powered]
    rates_mps2 = {abs(one.a_braking or 0.0) for one in powered or stating}
    if not rates_mps2:
        has_seats = any(one.vehicle_type in ("passenger", "multiple unit") for one in formation)
        rate_mps2 = PASSENGER_BRAKING_MPS2 if has_seats else FREIGHT_BRAKING_MPS2
        sort = "passenger" if has_seats else "freight"
        notes.append(f"no a_braking is stated, so it brakes as a {sort} train, at {rate_mps2} m/s²")
        return rate_mps2
    if len({abs(one.a_braking or 0.0) for one in stating}) > 1:
        notes.append(f"the vehicles' a_braking differ; the train brakes at {min(rates_mps2)} m/s²")
    return min(rates_mps2)


def _gaps(kind: _Vehicle) -> list[str]:
    """What is guessed or dropped for one kind of vehicle."""
    gaps = []
    if kind.is_powered and not kind.tractive_effort:
        gaps.append(f"no tractive_effort, so it pulls {ADHESION} of its driven weight at any speed")
    if kind.is_powered and kind.mass_traction is None:
        gaps.append("no mass_traction, so all its axles are taken to be driven")
    if kind.rotation_mass is None:
        gaps.append(f"no rotation_mass, so {kind.inertia_factor} is taken")
    missing = [key for key in ("base_resistance", "air_resistance") if not getattr(kind, key)]
    if missing:
        gaps.append(f"no {' or '.join(missing)}, so none is taken")
    unread = sorted(map(str, (kind.model_extra or {}).keys() - _KEYS_WITH_NO_EFFECT))
    if not kind.is_powered and kind.tractive_effort:
        unread.append("tractive_effort")
    if kind.vehicle_type == "freight" and kind.rolling_resistance:
        unread.append("rolling_resistance")
    if unread:
        gaps.append(f"{', '.join(unread)}, which is not used")
    return [f"{kind.id} has {gap}" for gap in gaps]


def _vehicle(kind: _Vehicle, count: int, inertia_factor: float, braking_mps2: float) -> Vehicle:
    points = [(speed * MPS_PER_KMH, effort_n) for speed, effort_n in kind.tractive_effort]
    adhesion_n = ADHESION * kind.driven_mass * KG_PER_TONNE * GRAVITY_MPS2
    bogie_m = WAGON_BOGIE_M if kind.vehicle_type == "freight" else BOGIE_M
    return Vehicle(
        id=kind.id,
        count=count,
        length_m=kind.length,
        mass_kg=(kind.mass + kind.load_limit) * KG_PER_TONNE,
        inertia_factor=inertia_factor,
        axles_m=guess_axles_m(kind.length, bogie_m),
        resistance=_resistance(kind),
        effort=effort_curve(points or [(0.0, adhesion_n)]) if kind.is_powered else (),
        braking_mps2=braking_mps2,
        top_speed_mps=kind.speed_limit and kind.speed_limit * MPS_PER_KMH,
    )


def _resistance(kind: _Vehicle) -> Resistance:
    """Each formula, multiplied out. A per mille of a tonne's weight is `GRAVITY_MPS2` newtons."""
    mass = kind.mass if kind.is_powered else kind.mass + kind.load_limit
    steady, by_speed, wind_mps = kind.base_resistance * mass, 0.0, HEAD_WIND_MPS
    if kind.is_powered:
        carried = kind.mass - kind.driven_mass
        steady = kind.base_resistance * kind.driven_mass + kind.rolling_resistance * carried
    elif kind.vehicle_type == "passenger":
        by_speed = kind.rolling_resistance * mass / STATED_AT_MPS
    else:
        wind_mps = 0.0
    air = kind.air_resistance * mass / STATED_AT_MPS**2
    return Resistance(
        a_n=GRAVITY_MPS2 * (steady + air * wind_mps**2),
        b_n_per_mps=GRAVITY_MPS2 * (by_speed + 2 * air * wind_mps),
        c_n_per_mps2=GRAVITY_MPS2 * air,
    )
