"""What a bad network, or an intruder with no key, does to frames."""

import random
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass

from wayside.wire.frame import pack_payload, parse, seal
from wayside.wire.terminal import Message
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.hand_working import Clips, HandOrders
from wayside.wire.terminals.level_crossings import (
    CrossingCommand,
    CrossingContacts,
    CrossingDrive,
    CrossingProof,
)
from wayside.wire.terminals.signalling import Blades, Detection, PointsCommand, SignalAspect
from wayside.wire.wiring import Wiring

FRAME_FAULTS = ("lost", "repeated", "reordered", "delayed", "corrupted", "inserted", "forged")
PARTITION = "partition"
FRAMES_REMEMBERED = 200

# What an intruder would most like each kind of wire to say.
_LIES: dict[type[Message], tuple[Message, ...]] = {
    SectionState: (SectionState(state="vacant", reason=""),),
    SignalAspect: (SignalAspect(aspect="proceed", speed_mps=25.0),),
    Detection: (Detection(lie="normal", reason=""), Detection(lie="reverse", reason="")),
    Blades: (Blades(normal=True), Blades(reverse=True)),
    PointsCommand: (PointsCommand(move_to="normal"), PointsCommand(move_to="reverse")),
    CrossingCommand: (CrossingCommand(may_open=True),),
    CrossingProof: (CrossingProof(protected=True, reason=""),),
    CrossingDrive: (CrossingDrive(lights_off=True, barriers_up=True),),
    CrossingContacts: (CrossingContacts(down=True, lit=True),),
}


@dataclass(frozen=True, eq=False)
class Disturbance:
    """One kind of harm to the frames that a host sends or reads. No host means every host."""

    kind: str
    host: str | None
    sends: bool
    reads: bool
    # The share of frames that are hit.
    share: float
    delay_s: float

    def touches(self, sender: str, reader: str) -> bool:
        return (
            self.host is None
            or (self.sends and sender == self.host)
            or (self.reads and reader == self.host)
        )


class Tamperer:
    """`injected` counts each frame that was harmed, and not each disturbance."""

    def __init__(self, wiring: Wiring, draws: random.Random, injected: Counter[str]) -> None:
        self.disturbances: list[Disturbance] = []
        self._wiring = wiring
        self._draws = draws
        self._injected = injected
        self._seen: dict[str, deque[bytes]] = {}
        self._topics_by_ending: dict[str, list[str]] = {}
        points = wiring.layout.graph.node_of_points
        self._lies = _LIES | {
            Clips: (Clips(clipped=dict.fromkeys(points, "normal")),),
            HandOrders: (HandOrders(orders=dict.fromkeys(points, "reverse")),),
        }

    def __call__(
        self, sender: str, reader: str, topic: str, data: bytes
    ) -> list[tuple[float, bytes]]:
        if topic not in self._seen:
            self._seen[topic] = deque(maxlen=FRAMES_REMEMBERED)
            self._topics_by_ending.setdefault(self._family(topic), []).append(topic)
        self._seen[topic].append(data)
        frames = [(0.0, data)]
        for disturbance in self.disturbances:
            if (
                frames
                and disturbance.touches(sender, reader)
                and self._draws.random() < disturbance.share
            ):
                self._injected[disturbance.kind] += disturbance.kind != PARTITION
                frames = [*self._harm(disturbance, topic, data, *frames[0]), *frames[1:]]
        return frames

    def _family(self, topic: str) -> str:
        wire = self._wiring.on_topic(topic)
        return "" if wire is None else wire.terminal.name

    def _harm(
        self, disturbance: Disturbance, topic: str, original: bytes, delay_s: float, data: bytes
    ) -> Iterator[tuple[float, bytes]]:
        """Nothing comes of a frame that is lost, or that meets a partition."""
        draws = self._draws
        match disturbance.kind:
            case "delayed":
                yield delay_s + disturbance.delay_s, data
            case "reordered":
                yield delay_s + draws.uniform(0, min(disturbance.delay_s, 1.0)), data
            case "corrupted":
                damaged = bytearray(data)
                damaged[draws.randrange(len(data))] ^= 1 << draws.randrange(8)
                yield delay_s, bytes(damaged)
            case "repeated":
                yield delay_s, data
                yield delay_s, draws.choice(self._seen[topic])
            case "inserted":
                # A good frame of another wire, as a crossed pair of cores would bring.
                others = [t for t in self._topics_by_ending[self._family(topic)] if t != topic]
                stray = self._seen[draws.choice(others)][-1] if others else draws.randbytes(60)
                yield delay_s, data
                yield delay_s, stray
            case "forged":
                yield delay_s, data
                yield delay_s, self._forgery(topic, original)

    def _forgery(self, topic: str, original: bytes) -> bytes:
        """Right in everything but the key."""
        frame, wire = parse(original), self._wiring.on_topic(topic)
        lies = self._lies.get(wire.terminal.model) if wire is not None else None
        payload = pack_payload(self._draws.choice(lies) if lies else frame.payload)
        head = frame.source, frame.boot, frame.sequence + 1, frame.stamp_ms
        return seal(b"a guess at the key", topic, *head, payload)
