"""What the two ends of a RaSTA connection must agree on."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wayside.files.record import Record
from wayside.rasta.md4 import USUAL_WORDS

CheckCode = Literal["a", "b", "c", "d", "e"]
SafetyCode = Literal["none", "lower", "full"]
Client = Literal["lower", "higher"]
TimeoutRule = Literal["sbb", "remaining", "whole"]


def read_id(given: Any) -> Any:
    """Ids are as often written in hexadecimal."""
    if isinstance(given, str) and re.fullmatch("0[xX][0-9a-fA-F]+", given.strip()):
        return int(given, 16)
    return given


def read_words(given: Any) -> Any:
    """Text is hexadecimal even with no letter in it, as 67452301 is."""
    words = given.split(",") if isinstance(given, str) else given
    if not isinstance(words, list | tuple) or len(words) != len(USUAL_WORDS):
        raise ValueError("give four hexadecimal words, as in 67452301,efcdab89,98badcfe,10325476")
    for word in words:
        if isinstance(word, str) and not re.fullmatch(r"\s*(0[xX])?[0-9a-fA-F]{1,8}\s*", word):
            raise ValueError(f"{word[:20]!r} is not a word of up to eight hexadecimal digits")
    return tuple(int(word, 16) if isinstance(word, str) else word for word in words)


def _lower(given: Any) -> Any:
    return given.lower() if isinstance(given, str) else given


_Word = Annotated[int, Field(ge=0, lt=1 << 32)]
NodeId = Annotated[_Word, BeforeValidator(read_id)]
_Milliseconds = Annotated[int, Field(ge=1, le=600_000)]


class RastaSettings(Record):
    """The defaults are SBB's, but for T_max: two of its ends can time out idle at 750 ms."""

    check_code: Annotated[CheckCode, BeforeValidator(_lower)] = "a"
    safety_code: Annotated[SafetyCode, BeforeValidator(_lower)] = "lower"
    md4_iv: Annotated[tuple[_Word, _Word, _Word, _Word], BeforeValidator(read_words)] = USUAL_WORDS
    t_max_ms: _Milliseconds = 1800
    t_h_ms: _Milliseconds = 300
    t_seq_ms: _Milliseconds = 50
    n_sendmax: int = Field(default=20, ge=2, le=100)
    mwa: int = Field(default=10, ge=1)
    defer_queue: int = Field(default=4, ge=1, le=10)
    # Which id opens the connection.
    client: Client = "lower"
    # When a silent peer is given up. See `Supervision`.
    timeout_rule: TimeoutRule = "sbb"

    @model_validator(mode="after")
    def _can_stay_up(self) -> Self:
        if self.t_max_ms < 2 * self.t_h_ms:
            raise ValueError("T_max must be at least twice T_h")
        return self

    def why_it_times_out_idle(self, margin_ms: int = 0) -> str:
        """A heartbeat may confirm a time stamp that is T_h old, and SBB's rule counts it twice."""
        beats = 3 if self.timeout_rule == "sbb" else 2
        if self.t_max_ms > (least_ms := beats * self.t_h_ms + margin_ms):
            return ""
        return (
            f"under the time-out rule {self.timeout_rule}, an idle connection can time out "
            f"unless T_max is over {least_ms} ms"
        )

    def is_client(self, own_id: int, peer_id: int) -> bool:
        return (own_id < peer_id) == (self.client == "lower")
