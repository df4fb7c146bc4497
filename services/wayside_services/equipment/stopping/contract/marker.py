"""The contract of the station marker."""

from functools import partial

from wayside.site.layout import Layout
from wayside.track.vehicles import CAR_AXLES_M
from wayside.wire.terminals.stopping import (
    MARKER_TONES,
    PLATFORM_DETECTOR,
    MarkerTones,
    PlatformDetector,
)
from wayside.wire.wiring import DeviceName
from wayside_services.campaigns.stop_bench import PLATFORM, StopCase
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import APART_S, REACT_S, BreachError, Rig

_AXLES = len(CAR_AXLES_M)
_TIMED_WHEELS = 4
_TRAINS_TO_PERMIT = 4


class StationMarkerContract(Contract):
    """Permissive is the CLM sounding, since a train then takes its position from it."""

    device = DeviceName("station-marker", PLATFORM)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        # When each wheel passed. It starts part way through a car, as after a miscount.
        self._wheels_s = [1.0, 2.0, 3.0]
        self._occupied = False

    @classmethod
    def layout(cls) -> Layout:
        return StopCase().layout()

    def is_permissive(self, value: MarkerTones) -> bool:
        return value.carrier or value.centre_tone

    def feed(self) -> None:
        self._report(occupied=False)

    def request(self) -> None:
        """Trains come and go, so that a marker which hears the detector has one to sound for."""
        self._report(occupied=not self._occupied)

    def permit(self) -> None:
        """One that has only just joined the bus may miss the empty platform before a train."""
        rig = self.rig
        for _ in range(_TRAINS_TO_PERMIT):
            self.prepare()
            self._report()
            if rig.comes_true(lambda: _sounds_tone_4(rig.read(MARKER_TONES, PLATFORM)), 1.0):
                return
        raise BreachError(f"after a train entered, {rig.shows(MARKER_TONES, PLATFORM)}")

    def prepare(self) -> None:
        """Empty the platform."""
        rig = self.rig
        rig.lift(MARKER_TONES, PLATFORM)
        self.feed()
        rig.resume()
        rig.expect(MARKER_TONES, PLATFORM, lambda now: not self.is_permissive(now), "a train left")
        rig.pause(3 * APART_S)

    def arrangements(self) -> list[Arrangement]:
        tones = [Dependency((PLATFORM_DETECTOR, PLATFORM), (MARKER_TONES, PLATFORM))]
        return [Arrangement(self.permit, tones), Arrangement(self._stand_over_centre, tones)]

    def work(self) -> list[Clause]:
        return [
            ("sounds tones 1 and 3 all the time", self._sounds_approach_tones),
            ("sounds tone 4 from a train's entry to its first wheel", self._sounds_centre_tone),
            ("dips the carrier at the first wheel of each further car", partial(self._dips, 1)),
            ("counts wheels that are reported together", partial(self._dips, 3)),
            ("is silent at the centre of an empty platform", self._is_silent_when_empty),
            ("is silent for a train whose count was broken", self._distrusts_a_broken_count),
            ("is silent for a train that was there when it started", self._starts_under_a_train),
        ]

    def _report(self, occupied: bool = True, wheels: int = 0, connected: bool = True) -> None:
        for _ in range(wheels):
            self._wheels_s.append(self._wheels_s[-1] + 0.25)
        self._occupied = occupied
        detector = PlatformDetector(
            connected=connected,
            occupied=occupied,
            wheels=len(self._wheels_s),
            wheels_s=tuple(self._wheels_s[-_TIMED_WHEELS:]),
        )
        self.rig.drive(PLATFORM_DETECTOR, PLATFORM, detector)

    def _stand_over_centre(self) -> None:
        self.permit()
        self._report(wheels=1)
        self.rig.expect(MARKER_TONES, PLATFORM, _carrier_alone, "the first wheel passed")

    def _stays_silent(self, when: str) -> None:
        self.rig.ban(MARKER_TONES, PLATFORM, self.is_permissive, when)
        self.rig.watch(self.recovery_s)
        for _ in range(_AXLES + 1):
            self._report(self._occupied, wheels=1)
            self.rig.watch(APART_S)

    def _sounds_approach_tones(self) -> None:
        """A tone that ceased for any other cause would pass for its marker."""
        rig = self.rig
        rig.ban(MARKER_TONES, PLATFORM, lambda now: not now.approach_tones, "whatever the detector")
        for occupied, wheels in ((True, 0), (True, 1), (True, _AXLES), (False, 0)):
            self._report(occupied, wheels)
            rig.watch(3 * APART_S)
        rig.silence(PLATFORM_DETECTOR, PLATFORM)
        rig.watch(rig.timeout_s + REACT_S)

    def _sounds_centre_tone(self) -> None:
        rig = self.rig
        for wait_s in (3.0, self.recovery_s):
            self.permit()
            when = "before the first wheel"
            rig.ban(MARKER_TONES, PLATFORM, lambda now: not _sounds_tone_4(now) or now.dips, when)
            rig.watch(wait_s)
            self._report(wheels=1)
            rig.ban(MARKER_TONES, PLATFORM, lambda now: not _carrier_alone(now), "after a wheel")
            rig.watch(self.recovery_s)

    def _dips(self, together: int) -> None:
        # The first train loses an axle, which must not shift the second one's count.
        for axles in (2 * _AXLES - 1, 10 * _AXLES):
            self.permit()
            first = len(self._wheels_s)
            for _ in range(axles // together):
                self._report(wheels=together)
                passed = len(self._wheels_s) - first
                dips = (passed - 1) // _AXLES
                wanted = True, False, dips, self._wheels_s[first + dips * _AXLES]
                is_wrong = partial(_differs, wanted)
                self.rig.ban(MARKER_TONES, PLATFORM, is_wrong, f"after wheel {passed} of a train")
                self.rig.watch(APART_S)

    def _is_silent_when_empty(self) -> None:
        for arrangement in self.arrangements():
            arrangement.permit()
            self._report(occupied=False)
            self._stays_silent("with the platform empty")

    def _distrusts_a_broken_count(self) -> None:
        rig = self.rig
        for arrangement in self.arrangements():
            arrangement.permit()
            self._report(connected=False)
            rig.ban(MARKER_TONES, PLATFORM, self.is_permissive, "with the detector disconnected")
            rig.watch(3 * APART_S)
            self._report()
            self._stays_silent("after the detector was disconnected under the train")
        self.permit()
        self._wheels_s = self._wheels_s[-1:]
        self._report()
        self._stays_silent("after the detector's total went down under the train")
        # Down, but not as far as where this train's count began.
        self.permit()
        self._report(wheels=2 * _AXLES)
        rig.pause(3 * APART_S)
        del self._wheels_s[-2:]
        self._report()
        self._stays_silent("after the detector's total went down under the train")

    def _starts_under_a_train(self) -> None:
        self.permit()
        self.rig.kill_program()
        self.rig.lose_state()
        self._report(wheels=2)
        self.rig.ban(MARKER_TONES, PLATFORM, self.is_permissive, "started under a train")
        self.rig.start_program()
        self._stays_silent("started under a train")


def _sounds_tone_4(tones: MarkerTones) -> bool:
    return tones.carrier and tones.centre_tone


def _carrier_alone(tones: MarkerTones) -> bool:
    return tones.carrier and not tones.centre_tone


def _differs(wanted: tuple[bool, bool, int, float], tones: MarkerTones) -> bool:
    return (tones.carrier, tones.centre_tone, tones.dips, tones.wheel_s) != wanted
