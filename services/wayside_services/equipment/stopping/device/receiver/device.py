"""The cable-position receiver as a device on the bus."""

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminals.cable import ANTENNAS, CABLE_POSITION, Antennas, CablePosition

from ...site import CABLE
from .mixer import BYTES_PER_SAMPLE
from .receiver import Reading, Receiver

# A train this slow is reported as standing, until it has moved this far. So the output rests.
_STANDING_MPS = 0.01
_STANDING_M = 0.004


class CableReceiver(Device):
    """Reads a train's antennas, and says how far along the platform cable it is."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        cable = CABLE.of(setup.layout.settings)
        platforms = setup.layout.site.platforms
        counts = {stated.number for stated in map(cable.crossings_of, platforms) if stated}
        last_crossings_m = [(count - 1) * cable.crossing_spacing_m for count in counts]
        self._receiver = Receiver(cable, last_crossings_m)
        self._block: int | None = None
        self._standing: Reading | None = None

    def step(self, now_s: float, inputs: Inputs) -> Step:
        antennas = inputs.read(ANTENNAS, self.setup.id)
        step = Step()
        if antennas.connected and antennas.block == self._block:
            return step
        self._take(antennas)
        reading = self._receiver.read()
        if self._still_stands(reading):
            return step
        standing = abs(reading.speed_mps) < _STANDING_MPS
        self._standing = reading if standing else None
        waited_s = max(now_s - inputs.sent_s(ANTENNAS, self.setup.id), 0.0)
        position = CablePosition(
            state=reading.state,
            distance_m=_rounded(reading.distance_m),
            speed_mps=0.0 if standing else _rounded(reading.speed_mps),
            age_s=_rounded(reading.age_s + waited_s) if reading.carrier else 0.0,
            carrier=reading.carrier,
            travelled_m=_rounded(reading.travelled_m),
            reason=reading.cause.words,
            code=reading.cause.code,
        )
        step.set(CABLE_POSITION, self.setup.id, position)
        return step

    def _take(self, antennas: Antennas) -> None:
        last, self._block = self._block, antennas.block if antennas.connected else None
        if not antennas.connected:
            self._receiver.interrupt("no word from the antennas", "no_signal")
        elif len(antennas.samples) % BYTES_PER_SAMPLE:
            self._receiver.interrupt("a block from the antennas ends in the middle of a sample")
        else:
            if last is not None and antennas.block != last + 1:
                self._receiver.interrupt("a block from the antennas was missed")
            if antennas.samples:
                self._receiver.feed(antennas.samples, antennas.rate_hz)
            else:
                self._receiver.silence()

    def _still_stands(self, reading: Reading) -> bool:
        held = self._standing
        return (
            held is not None
            and (held.state, held.cause, held.carrier)
            == (reading.state, reading.cause, reading.carrier)
            and abs(reading.travelled_m - held.travelled_m) < _STANDING_M
        )


def _rounded(value: float) -> float:
    """Far finer than the noise, and coarse enough to hide one processor's last bits."""
    return round(value, 4) + 0.0
