from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminals.stopping import MARKER_TONES, PLATFORM_DETECTOR, PlatformDetector
from wayside_services.campaigns.stop_bench import PLATFORM, StopCase
from wayside_services.equipment.stopping.device.marker import StationMarker


def carriers(*readings):
    """Whether the CLM sounds after each reading of occupancy and wheels."""
    marker, inputs = StationMarker(Setup(PLATFORM, StopCase().layout())), Inputs()
    for occupied, wheels in readings:
        detector = PlatformDetector(connected=True, occupied=occupied, wheels=wheels)
        inputs.put(PLATFORM_DETECTOR, PLATFORM, detector)
        yield marker.step(0, inputs).outputs[MARKER_TONES, PLATFORM].carrier


def test_a_detector_that_restarts_under_its_first_train_silences_the_clm_until_the_next():
    readings = (False, 0), (True, 6), (True, 0), (True, 1), (False, 2), (True, 2)
    assert list(carriers(*readings)) == [False, True, False, False, False, True]
