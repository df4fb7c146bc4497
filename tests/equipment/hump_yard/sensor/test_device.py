import pytest

from tests.support.yard import even_line, impedance_of, read_distance, yard_layout
from wayside.runtime.memory import MemoryBus
from wayside.wire.terminals.yard import DISTANCE, IMPEDANCE, Impedance
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.equipment.hump_yard.device.sensor.device import DistanceSensor

pytestmark = pytest.mark.parametrize("method", ["fit", "bridge"])


def sensor_bus(method):
    return MemoryBus(
        Wiring(yard_layout(method)),
        [DeviceName("distance-sensor", "Y")],
        lambda _, setup: DistanceSensor(setup),
    )


def roll(bus, from_m, speed_mps, seconds):
    for half_seconds in range(2 * seconds):
        bus.drive(IMPEDANCE, "S1", even_line(from_m + speed_mps * half_seconds / 2, 50))
        bus.run_for(0.5)


def test_gives_the_speed_of_a_rolling_car_and_then_zero(method):
    bus = sensor_bus(method)
    roll(bus, 100, 2.5, 10)
    assert bus.read(DISTANCE, "S1").speed_mps == pytest.approx(2.5, abs=0.15)
    bus.run_for(3)
    assert bus.read(DISTANCE, "S1").speed_mps == 0
    changes = []
    bus.watchers.append(lambda *change: changes.append(change))
    bus.run_for(60)
    assert changes == []


def test_a_car_that_enters_is_not_a_speed(method):
    bus = sensor_bus(method)
    roll(bus, 400, 2.5, 5)
    roll(bus, 10, 0, 1)
    reading = bus.read(DISTANCE, "S1")
    assert reading.distance_m == pytest.approx(10, abs=3)
    assert reading.speed_mps is None


def test_a_dead_input_is_a_fault_for_that_track_alone(method):
    bus = sensor_bus(method)
    bus.drive(IMPEDANCE, "S1", even_line(100))
    bus.drive(IMPEDANCE, "S2", even_line(200))
    bus.run_for(0.2)
    bus.drive(IMPEDANCE, "S1", Impedance())
    bus.run_for(5)
    assert bus.read(DISTANCE, "S1") == DISTANCE.restrictive
    assert bus.read(DISTANCE, "S2").distance_m == pytest.approx(200, abs=3)


@pytest.mark.parametrize("ballast_ohm_km", [1, 10, 100])
@pytest.mark.parametrize("break_m", [5, 200, 590])
def test_a_broken_rail_is_a_fault_and_no_distance(method, break_m, ballast_ohm_km):
    reading = read_distance(yard_layout(method), even_line(break_m, ballast_ohm_km, 1e9))
    assert (reading.fault, reading.distance_m) == ("broken_rail", None)


@pytest.mark.parametrize(
    "ohms",
    [
        {90: 1e300j, 270: 1e300j},
        {90: -5 + 0.1j, 270: -5 + 0.3j},
        {90: 0.1 - 1j, 270: 0.1 - 0.3j},
        {1e-300: 0.1j, 1e300: 0.3j},
    ],
)
def test_nonsense_is_a_fault(method, ohms):
    reading = read_distance(yard_layout(method), impedance_of(ohms))
    assert reading.fault is not None
    assert reading.distance_m is None
