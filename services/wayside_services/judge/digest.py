"""A hash of every wire's changes of value."""

from hashlib import blake2b

from wayside.runtime.rack import Change
from wayside.wire.frame import pack_payload

_BYTES = 16


class Digest:
    """A sum of hashes, so the order of changes within one cycle does not count."""

    def __init__(self) -> None:
        self._total = 0

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        stamp = b"%d\0" % round(now_s * 1000)
        # A copy of a hash that has begun costs less than a new one.
        stamped, total = blake2b(stamp, digest_size=_BYTES), 0
        for wire, value in changes:
            hashed = stamped.copy()
            fields = value.__dict__
            if "code" in fields:
                # It says what the words beside it say, and an older device sends none.
                fields = {name: field for name, field in fields.items() if name != "code"}
            hashed.update(b"%b\0%b" % (wire.name.encode(), pack_payload(fields)))
            total += int.from_bytes(hashed.digest())
        self._total += total

    def __str__(self) -> str:
        return f"{self._total % 256**_BYTES:0{2 * _BYTES}x}"
