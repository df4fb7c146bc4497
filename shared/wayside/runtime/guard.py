"""The two ends of the safety layer: one numbers and seals frames, the other refuses bad ones."""

import secrets
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from wayside.logs import log
from wayside.wire.frame import Frame, RejectedError, pack_payload, seal, unseal
from wayside.wire.terminal import M, Message

# Takes a topic, a frame and a QoS.
Publish = Callable[[str, bytes, int], None]


def new_boot() -> int:
    """Small enough for a microcontroller's signed 32 bits, with room to count up."""
    return 1 + secrets.randbits(30)


class Sender:
    """Numbers the frames of each topic, and seals them."""

    def __init__(self, key: bytes, boot: int, publish: Publish) -> None:
        self.boot = boot
        self._key = key
        self._publish = publish
        self._sequences: dict[str, int] = {}

    def send(self, topic: str, source: str, stamp_ms: int, payload: bytes, qos: int = 0) -> None:
        sequence = self._sequences[topic] = self._sequences.get(topic, 0) + 1
        frame = seal(self._key, topic, source, self.boot, sequence, stamp_ms, payload)
        self._publish(topic, frame, qos)

    def say(self, topic: str, source: str, stamp_ms: int, message: Message) -> None:
        self.send(topic, source, stamp_ms, pack_payload(message))


@dataclass(slots=True)
class _Heard:
    boot: int
    sequence: int
    stamp_ms: int
    retired_boot: int | None = None


class Guard:
    """Each check raises `RejectedError`. Whoever catches one hands it to `count`."""

    def __init__(self, key: bytes) -> None:
        self.rejected: Counter[str] = Counter()
        # Frames that never came, going by the gaps in their numbers.
        self.missed = 0
        self._key = key
        self._heard: dict[str, _Heard] = {}

    def open(self, topic: str, data: bytes, retained: bool, source: str | None) -> Frame:
        """Answers corruption, insertion and masquerade."""
        if retained:
            raise RejectedError("retained")
        frame = unseal(self._key, topic, data)
        if source is not None and frame.source != source:
            raise RejectedError("wrong_source")
        return frame

    def check_age(self, age_s: float, timeout_s: float) -> None:
        """Answers delay."""
        if age_s >= timeout_s:
            raise RejectedError("late")
        if age_s <= -timeout_s:
            raise RejectedError("from_the_future")

    def check_order(self, topic: str, frame: Frame, timeout_s: float) -> None:
        """Answers repetition and resequencing. Call it last: it takes the frame as heard."""
        heard = self._heard.get(topic)
        if heard is None:
            self._heard[topic] = _Heard(frame.boot, frame.sequence, frame.stamp_ms)
            return
        if frame.boot == heard.boot:
            if frame.sequence <= heard.sequence:
                raise RejectedError("repeated")
            self.missed += frame.sequence - heard.sequence - 1
        else:
            # Of two senders on one topic, only the newer is accepted until it falls silent.
            lead_ms = 1000 * timeout_s if frame.boot == heard.retired_boot else 0
            if frame.stamp_ms <= heard.stamp_ms + lead_ms:
                raise RejectedError("old_boot")
            heard.retired_boot, heard.boot = heard.boot, frame.boot
        heard.sequence, heard.stamp_ms = frame.sequence, frame.stamp_ms

    def last_heard(self, topic: str) -> tuple[Any, ...] | None:
        """The boot, sequence number and stamp of a topic's last frame, and the boot before."""
        heard = self._heard.get(topic)
        return (
            None
            if heard is None
            else (heard.boot, heard.sequence, heard.stamp_ms, heard.retired_boot)
        )

    def take_as_heard(self, topic: str, last_heard: Sequence[Any]) -> None:
        self._heard[topic] = _Heard(*last_heard)

    def count(self, topic: str, error: RejectedError) -> None:
        reason = error.args[0]
        self.rejected[reason] += 1
        total = self.rejected[reason]
        # Only at 1, 2, 4, 8..., so that a flood cannot fill a disk.
        if total & (total - 1) == 0:
            log.warning("frame rejected", reason=reason, topic=topic[:200], total=total)


def message_in(frame: Frame, model: type[M]) -> M:
    try:
        return model.model_validate(frame.payload)
    except ValidationError:
        raise RejectedError("invalid_value") from None
