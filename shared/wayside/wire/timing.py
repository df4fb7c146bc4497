"""How often each kind of wire repeats, and when it is dead."""

from typing import Any

from wayside.site.settings import WireSettings
from wayside.wire.terminal import Terminal

STATUS_SLOWER_BY = 4


def heartbeat_s(terminal: Terminal[Any], settings: WireSettings) -> float:
    return settings.heartbeat_s * (STATUS_SLOWER_BY if terminal.timing == "status" else 1)


def timeout_s(terminal: Terminal[Any], settings: WireSettings) -> float:
    return settings.timeout_s * (STATUS_SLOWER_BY if terminal.timing == "status" else 1)
