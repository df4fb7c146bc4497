"""How rough a scenario's coils and wheels are. No device is told any of it."""

from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, model_validator

from wayside.equipment.family import ListKey
from wayside.errors import Place, check_known
from wayside.files.record import Id, Record
from wayside.site.checks import check_unique
from wayside.site.layout import Layout

Gain = Annotated[float, Field(ge=0, le=1.5)]
Peak = Annotated[int, Field(ge=1, le=80)]


class CoilFlaws(Record):
    """What is left out is sound in `ideal` conditions, and drawn from the seed in `service`."""

    # Left out, the entry is for every head. One that names a head comes before it.
    head: Id | None = None
    # How much of a wheel each coil feels.
    gain_a: Gain | None = None
    gain_b: Gain | None = None
    # The rest level moves this far, up or down, in the `drift_s` that follow `drift_at_s`.
    drift_deg: float | None = Field(default=None, ge=-60, le=60)
    drift_at_s: float | None = Field(default=None, ge=0)
    drift_s: float | None = Field(default=None, ge=0.1)
    # The share of that by which coil B moves.
    drift_share_b: float | None = Field(default=None, ge=-1, le=1)
    # The peak of the traction current's hum.
    hum_deg: float | None = Field(default=None, ge=0, le=40)
    hum_hz: float | None = Field(default=None, ge=1, le=400)
    bursts_per_s: float | None = Field(default=None, ge=0, le=500)
    # How long each edge of a burst takes.
    burst_edge_s: float | None = Field(default=None, ge=1e-6, le=0.0005)


class WheelFlaws(Record):
    """What is left out is sound in `ideal` conditions, and drawn from the seed in `service`."""

    # Left out, the entry is for every train. One that names a train comes before it.
    train: Id | None = None
    # Each wheel's peak lies between these.
    faintest_deg: Peak | None = None
    strongest_deg: Peak | None = None
    # Whether each wheel has a size of its own.
    mixed_sizes: bool | None = None

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.faintest_deg and self.strongest_deg and self.faintest_deg > self.strongest_deg:
            raise ValueError("faintest_deg must not be more than strongest_deg")
        return self


Flaws = TypeVar("Flaws", CoilFlaws, WheelFlaws)


def stated(entries: tuple[Flaws, ...], key: str, name: str) -> dict[str, Any]:
    """What the entries say of one head or train, which they name under `key`."""
    found: dict[str, Any] = {}
    for wanted in (None, name):
        for entry in entries:
            if getattr(entry, key) == wanted:
                found |= entry.model_dump(exclude={key}, exclude_none=True)
    return found


def _check_names(list_name: str, key: str, entries: tuple[Flaws, ...], known: list[str]) -> None:
    said: list[tuple[Place, str]] = []
    for index, entry in enumerate(entries):
        if (name := getattr(entry, key)) is not None:
            check_known(key, name, known, (list_name, index, key))
        said.append(((list_name, index), f"{key} {name!r}" if name else f"every {key}"))
    check_unique(said, "there are two entries for {}")


def _check_coils(scenario: Record, layout: Layout) -> None:
    _check_names("coils", "head", COIL_FLAWS.of(scenario), list(layout.heads))


def _check_wheels(scenario: Any, _: Layout) -> None:
    _check_names("wheels", "train", WHEEL_FLAWS.of(scenario), [run.id for run in scenario.trains])


COIL_FLAWS = ListKey("coils", CoilFlaws, _check_coils)
WHEEL_FLAWS = ListKey("wheels", WheelFlaws, _check_wheels)
