"""What came of one clause that a user's program was put through."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    clause: str
    result: Literal["pass", "fail", "skipped"]
    seen: str = ""
