"""The simulator's parts, in the order that they are ticked: what moves, then what senses it."""

from wayside_services.equipment.axle_counter.physics.coils import CoilPart
from wayside_services.equipment.hump_yard.physics.yard import Yards
from wayside_services.equipment.points.physics import PointMachines
from wayside_services.equipment.stopping.physics.antennas import CableAntennas
from wayside_services.equipment.stopping.physics.fitted import (
    StopReporter,
    UnitControls,
    UnitSensors,
)
from wayside_services.equipment.stopping.physics.platforms import PlatformDetectors
from wayside_services.simulator.admission import Admission, RadioLink
from wayside_services.simulator.maintainer import Maintainer
from wayside_services.simulator.movement import Movement
from wayside_services.simulator.train_driver import TrainDrivers
from wayside_services.simulator.world import Part

PARTS: tuple[type[Part], ...] = (
    PointMachines,
    Admission,
    TrainDrivers,
    UnitControls,
    Movement,
    CoilPart,
    CableAntennas,
    PlatformDetectors,
    UnitSensors,
    StopReporter,
    Yards,
    RadioLink,
    Maintainer,
)
