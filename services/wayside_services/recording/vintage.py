"""What the release that made a recording knew. A later one is not compared on what it has added."""

from wayside.logs import log
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire

# A recording that does not list its terminals was made before these existed.
_NEWER_THAN_THE_LIST = frozenset({"waits", "train-answers", "hand-orders", "clips"})


class Vintage:
    """Every recorded value has all of its message's keys, so those are learnt as it is read."""

    def __init__(self, terminals: list[str] | None) -> None:
        self._terminals = terminals
        self._unknown_keys: dict[str, dict[str, object]] = {}
        self._told: set[str] = set()

    def see(self, wire: Wire, recorded: Message) -> None:
        if wire.terminal.name not in self._unknown_keys:
            self._unknown_keys[wire.terminal.name] = {
                key: default
                for key, default in wire.terminal.restrictive
                # A code is worked out from the words, where a sender gives none.
                if key not in recorded.model_fields_set and key != "code"
            }

    def as_then(self, wire: Wire, value: Message) -> Message | None:
        """The value with no later key set. None if there was no such wire."""
        name = wire.terminal.name
        if name in _NEWER_THAN_THE_LIST if self._terminals is None else name not in self._terminals:
            self._tell(f"the wire {name}")
            return None
        unknown = self._unknown_keys.get(name, {})
        later = {key: default for key, default in unknown.items() if getattr(value, key) != default}
        for key in later:
            self._tell(f"the key {key} of {name}")
        return value.model_copy(update=later) if later else value

    def _tell(self, what: str) -> None:
        if what not in self._told:
            self._told.add(what)
            log.warning(f"{what} is newer than the recording, so it is not compared")
