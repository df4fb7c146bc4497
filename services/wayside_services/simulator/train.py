"""A train on the track graph."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from wayside.scenario.trains import Portion, TrainRun
from wayside.stock.consist import Consist
from wayside.track.graph import Heading
from wayside_services.simulator.dynamics import Dynamics
from wayside_services.simulator.flaws import IDEAL, Flaws


class Leg(NamedTuple):
    """One whole track of a train's path, and where it lies on the train's own line."""

    heading: Heading
    start_m: float
    end_m: float

    def line_m(self, at_m: float) -> float:
        """Where a position on this track lies on the train's line."""
        return self.start_m + at_m if self.heading.direction == "up" else self.end_m - at_m

    def track_m(self, line_m: float) -> float:
        """Where a spot on the train's line lies on this track."""
        return line_m - self.start_m if self.heading.direction == "up" else self.end_m - line_m

    def mirrored(self, sum_m: float) -> "Leg":
        """On the line that runs the other way, where a spot's two positions add up to `sum_m`."""
        return Leg(self.heading.reversed(), sum_m - self.end_m, sum_m - self.start_m)


class Axle(NamedTuple):
    """The train that an axle came onto the site with, and its place in that from the nose."""

    train: str
    number: int


class Contact(NamedTuple):
    """A joiner's touch on its host: at the host's nose, or else at its tail."""

    host: str
    speed_mps: float
    head_on: bool


class Train:
    """Positions are on the train's own line, which grows the way that it faces.

    `legs` holds the tracks under it, tail first. Before the first leg and past the last one the
    line is outside the site. An axle is at `nose_m` less its offset.

    A train turns back only at a standstill. Its line is then mirrored so that `nose_m` keeps its
    value: `legs` changes, every axle stays on its spot of track, and nothing has moved in that
    cycle. A part that keeps anything worked out from `legs` can watch `reversals`.

    It loses or gains vehicles only at a standstill too. Its line then stays, and `nose_m` may
    jump. After either change `consist` and `axles` are new objects.
    """

    def __init__(
        self, run: TrainRun, consist: Consist, first_leg: Leg, nose_m: float, flaws: Flaws = IDEAL
    ) -> None:
        self.id = run.id
        self.run = run
        self.consist = consist
        self.cars = len(consist.vehicles)
        self.length_m = consist.length_m
        self.axle_offsets_m = consist.axle_offsets_m
        self.axles = tuple(Axle(run.id, number) for number in range(len(self.axle_offsets_m)))
        self.legs = deque([first_leg])
        self.nose_m = nose_m
        self.speed_mps = run.entry_speed_mps
        # As they were one cycle ago, for sensors that sample within the cycle.
        self.last_nose_m = nose_m
        self.last_speed_mps = self.speed_mps
        self.dynamics = Dynamics(run.physics, flaws, consist)
        # What the train driver and the stop-profile unit ask for; the train obeys the lower.
        self.manual_mps2 = 0.0
        self.unit_mps2: float | None = None
        # While its unit dwells at a platform: when that will be over.
        self.unit_dwells_until_s: float | None = None
        # What the signals and the line allow here, as the rails would tell a fitted train.
        self.speed_command_mps = 0.0
        # A signal that its nose is past and its first axle short of. It must see that one clear.
        self.held_by: str | None = None
        # The signal ahead, while its aspect is for a train that is or was in between.
        self.queues_at: str | None = None
        # The main signal whose distant it passed at caution.
        self.warned_of: str | None = None
        # Whether shunt signals bind it. They do unless a main signal has sent it past them.
        self.is_shunting = False
        self.reversals = 0
        # The portion that is ready to be parted from it, and the place; and the train to join it.
        self.detaches: tuple[Portion, str] | None = None
        self.awaits: str | None = None
        # For a portion, its host and the place. For a joiner, its touch.
        self.detached_from = self.detached_at = ""
        self.contact: Contact | None = None
        # Whether its truth has been given whole since it came on, turned or changed its vehicles.
        self.is_told = False
        self.distance_m = 0.0
        self.moving_s = 0.0

    @property
    def tail_m(self) -> float:
        return self.nose_m - self.length_m

    def reverse(self) -> None:
        """Make the tail the nose."""
        if self.speed_mps or self.last_speed_mps:
            raise ValueError(f"train {self.id} cannot turn back while it moves")
        mirror_m = self.nose_m + self.tail_m
        self.legs = deque(
            leg.mirrored(mirror_m) for leg in reversed(self.legs) if leg.end_m > self.tail_m
        )
        self.consist, self.axles = self.consist.reversed(), self.axles[::-1]
        self.axle_offsets_m = self.consist.axle_offsets_m
        self.last_nose_m = self.nose_m
        self.reversals += 1
        self.held_by = self.queues_at = self.warned_of = None
        self.is_shunting, self.is_told = True, False

    def form(
        self, consist: Consist, axles: tuple[Axle, ...], nose_m: float, legs: Iterable[Leg]
    ) -> None:
        """Stand with other vehicles. `legs` must reach under all of them."""
        self.consist, self.axles = consist, axles
        self.cars, self.length_m = len(consist.vehicles), consist.length_m
        self.axle_offsets_m = consist.axle_offsets_m
        self.nose_m = self.last_nose_m = nose_m
        self.speed_mps = self.last_speed_mps = 0.0
        self.legs = deque(leg for leg in legs if leg.start_m < nose_m)
        self.dynamics.carry(consist)
        self.is_told = False
