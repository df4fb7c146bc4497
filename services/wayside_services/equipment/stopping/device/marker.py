"""A platform's markers: SZM and PEM on both sides, and the CLM at its centre."""

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.track.vehicles import CAR_AXLES_M
from wayside.wire.terminals import stopping


class StationMarker(Device):
    """Sounds tones 1 and 3 all the time, and tone 4 from a train's entry to its first wheel.

    After that wheel, the first of each car's four dips the carrier. A count that did not begin on
    an empty platform could dip in the wrong place, so the CLM then stays silent for that train.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._wheels_when_clear: int | None = None
        self._wheels = 0

    def step(self, now_s: float, inputs: Inputs) -> Step:
        detector = inputs.read(stopping.PLATFORM_DETECTOR, self.setup.id)
        return Step({(stopping.MARKER_TONES, self.setup.id): self._tones(detector)})

    def _tones(self, detector: stopping.PlatformDetector) -> stopping.MarkerTones:
        if not detector.connected or detector.wheels < self._wheels:
            self._wheels_when_clear = None
        self._wheels = detector.wheels
        if detector.connected and not detector.occupied:
            self._wheels_when_clear = detector.wheels
        if not detector.occupied or self._wheels_when_clear is None:
            return stopping.MarkerTones(approach_tones=True)
        wheels = detector.wheels - self._wheels_when_clear
        if wheels == 0:
            return stopping.MarkerTones(approach_tones=True, carrier=True, centre_tone=True)
        dips, wheels_since = divmod(wheels - 1, len(CAR_AXLES_M))
        timed = wheels_since < len(detector.wheels_s)
        wheel_s = detector.wheels_s[-1 - wheels_since] if timed else None
        return stopping.MarkerTones(approach_tones=True, carrier=True, dips=dips, wheel_s=wheel_s)
