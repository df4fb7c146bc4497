"""The simulator's parts, in the order that they are ticked: what moves, then what senses it."""

from wayside_services.simulator.antennas import CableAntennas
from wayside_services.simulator.coils import CoilPart
from wayside_services.simulator.world import Part
from wayside_services.simulator.yard import Yards

PARTS: tuple[type[Part], ...] = (CoilPart, CableAntennas, Yards)
