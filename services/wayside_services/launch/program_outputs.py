"""What a stepped program says on its wires, read at the source, where nothing has harmed it."""

import math

from wayside.runtime.guard import Guard, message_in
from wayside.runtime.rack import Change
from wayside.wire.control import BEACON_TOPIC
from wayside.wire.frame import Frame, RejectedError
from wayside.wire.terminal import Message
from wayside.wire.timing import timeout_s
from wayside.wire.wiring import DeviceName, Wire, Wiring
from wayside_services.launch.stepped_program import SteppedProgram


class ProgramOutputs:
    """For one life of a program. A frame that a reader would refuse raises `ProgramError`."""

    def __init__(
        self, program: SteppedProgram, wiring: Wiring, device: DeviceName, key: bytes
    ) -> None:
        # The wires that have had a good frame, and the boot in its last sign of life.
        self.heard: set[Wire] = set()
        self.boot: int | None = None
        self._program, self._wiring, self._device = program, wiring, device
        self._guard = Guard(key)
        self._changes: list[Change] = []
        # The value on each wire that is alive, as sent, and when it times out.
        self._alive: dict[Wire, tuple[object, int]] = {}

    def take(self, topic: str, data: bytes, now_ms: int, site_ms: int | None = None) -> bool:
        """False for a topic that is none of the railway's. `site_ms` has its stamp checked too."""
        name, wire = topic.removeprefix(self._wiring.prefix), self._wiring.on_topic(topic)
        try:
            if wire is not None and wire.source == self._device:
                frame = self._guard.open(topic, data, False, str(self._device))
                self._take(wire, frame, now_ms, 0 if site_ms is None else site_ms - frame.stamp_ms)
            elif wire is not None or topic == self._wiring.prefix + BEACON_TOPIC:
                raise self._program.error(f"published on {name}, which it does not drive")
            elif name != topic and name.startswith("host/"):
                boot = self._guard.open(topic, data, False, None).boot
                self.boot = boot if name.endswith("/alive") else self.boot
            else:
                return False
        except RejectedError as error:
            refused = f"sent a frame on {name} that readers refuse as {error.args[0]}"
            raise self._program.error(refused) from None
        return True

    @property
    def due_ms(self) -> float:
        """When the next wire times out."""
        return min((dies_ms for _, dies_ms in self._alive.values()), default=math.inf)

    def changes(self, now_ms: float) -> list[Change]:
        """Since the last call. A wire that has timed out changes to its restrictive value."""
        changes, self._changes = self._changes, []
        for wire in [wire for wire, (_, dies_ms) in self._alive.items() if dies_ms <= now_ms]:
            del self._alive[wire]
            changes.append((wire, wire.terminal.restrictive))
        return changes

    def _take(self, wire: Wire, frame: Frame, now_ms: int, age_ms: int) -> None:
        silence_s = timeout_s(wire.terminal, self._wiring.layout.settings.wires)
        self._guard.check_age(age_ms / 1000, silence_s)
        self._guard.check_order(wire.topic, frame, silence_s)
        if wire not in self._alive or self._alive[wire][0] != frame.payload:
            value: Message = message_in(frame, wire.terminal.model)
            self._changes.append((wire, value))
        if wire.terminal.timing != "event":
            self._alive[wire] = frame.payload, now_ms - max(age_ms, 0) + round(1000 * silence_s)
        self.heard.add(wire)


def check_heard(
    program: SteppedProgram, wires: list[Wire], heard: set[Wire], has_joined: bool, when: str
) -> None:
    """A railway can do without some devices, and its pass would say nothing of a mute program."""
    if not has_joined:
        raise program.error(f"sent no `alive` frame {when}")
    for wire in wires:
        if wire.terminal.must_be_heard and wire not in heard:
            raise program.error(f"said nothing on {wire.name} {when}")
