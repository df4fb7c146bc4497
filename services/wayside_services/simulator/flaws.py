"""What a train has in service that an ideal one lacks."""

from random import Random
from typing import NamedTuple, TypeVar

from wayside.scenario.physics import Conditions, Physics
from wayside.track.platforms import Onboard

NOTCHES = (7, 15, 0)
_GRADIENT_ERROR_PERMILLE = 5.0
# The gradient's error runs straight from each of these spots to the next, and then comes round.
_GRADIENT_SPOTS, _GRADIENT_SPOT_M = 32, 200.0

Value = TypeVar("Value")


class Flaws(NamedTuple):
    """`Physics` says what each means. The defaults are an ideal train's."""

    brake_notches: int = 0
    deadband_mps2: float = 0.0
    handover_mps: float = 0.0
    handover_dip_share: float = 0.0
    friction_factor: float = 1.0
    rest_friction_share: float = 0.0
    gradient_errors_permille: tuple[float, ...] = ()
    # How long the handover takes, and the speed at which half of the friction's rise has come.
    handover_s: float = 1.0
    rising_mps: float = 1.0

    def slope_error(self, run_m: float) -> float:
        """How much more the line rises for each metre than the site says."""
        errors = self.gradient_errors_permille
        spot, share = divmod(run_m / _GRADIENT_SPOT_M, 1)
        here, onward = errors[int(spot) % len(errors)], errors[(int(spot) + 1) % len(errors)]
        return (here + (onward - here) * share) / 1e3


IDEAL = Flaws()


def draw_flaws(physics: Physics, conditions: Conditions, unit: Onboard | None, seed: int) -> Flaws:
    """Each is drawn whether or not it is stated, so that stating one does not shift the others."""
    random = Random(seed)

    def choose(stated: Value | None, drawn: Value, ideal: Value) -> Value:
        if stated is not None:
            return stated
        return drawn if conditions == "service" else ideal

    notches = choose(physics.brake_notches, random.choice(NOTCHES), 0)
    if unit is not None and physics.brake_notches is None:
        notches = unit.brake_notches or 0
    stated = physics.gradient_error_permille
    errors = tuple(_GRADIENT_ERROR_PERMILLE * random.uniform(-1, 1) for _ in range(_GRADIENT_SPOTS))
    handover_mps = random.uniform(10, 15) / 3.6
    return Flaws(
        brake_notches=notches,
        deadband_mps2=choose(physics.deadband_mps2, random.uniform(0, 0.05), 0.0),
        handover_mps=handover_mps if physics.handover_mps is None else physics.handover_mps,
        handover_dip_share=choose(physics.handover_dip_share, random.uniform(0, 0.3), 0.0),
        friction_factor=choose(physics.friction_factor, random.uniform(0.85, 1.15), 1.0),
        rest_friction_share=choose(physics.rest_friction_share, random.uniform(0, 0.3), 0.0),
        gradient_errors_permille=choose(None if stated is None else (stated,), errors, ()),
        handover_s=random.uniform(0.8, 2.0),
        rising_mps=random.uniform(0.5, 2.0),
    )
