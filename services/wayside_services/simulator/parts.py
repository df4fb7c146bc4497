"""The simulator's parts, in the order that they are ticked: what moves, then what senses it."""

from wayside_services.simulator.admission import Admission, RadioLink
from wayside_services.simulator.antennas import CableAntennas
from wayside_services.simulator.coils import CoilPart
from wayside_services.simulator.driver import Drivers
from wayside_services.simulator.fitted import StopWitness, UnitControls, UnitSensors
from wayside_services.simulator.maintainer import Maintainer
from wayside_services.simulator.movement import Movement
from wayside_services.simulator.platforms import PlatformDetectors
from wayside_services.simulator.point_machines import PointMachines
from wayside_services.simulator.world import Part
from wayside_services.simulator.yard import Yards

PARTS: tuple[type[Part], ...] = (
    PointMachines,
    Admission,
    Drivers,
    UnitControls,
    Movement,
    CoilPart,
    CableAntennas,
    PlatformDetectors,
    UnitSensors,
    StopWitness,
    Yards,
    RadioLink,
    Maintainer,
)
