"""Logs go to standard error, as text or as one JSON object to a line.

structlog is imported with the first line, since most hosts never write one.
"""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partialmethod
from typing import Any

from wayside.errors import InputError, unknown

_LEVELS = {name: getattr(logging, name.upper()) for name in ("debug", "info", "warning", "error")}


class _Log:
    """Follows the program's own set-up of structlog. With none, it keeps off standard output."""

    def __init__(self) -> None:
        # On every line.
        self.context: dict[str, str] = {}
        self.silenced = False

    def _write(self, level: str, event: str, /, **facts: Any) -> None:
        if self.silenced:
            return
        if "structlog" not in sys.modules and _LEVELS[level] < least_level():
            return
        import structlog

        if structlog.is_configured():
            getattr(structlog.get_logger(), level)(event, **(self.context | facts))
        elif _LEVELS[level] >= least_level():
            logger = structlog.wrap_logger(structlog.PrintLogger(sys.stderr), _processors())
            getattr(logger, level)(event, **(self.context | facts))

    info = partialmethod(_write, "info")
    warning = partialmethod(_write, "warning")
    error = partialmethod(_write, "error")


log = _Log()


def least_level() -> int:
    level = os.environ.get("WAYSIDE_LOG_LEVEL", "warning").lower()
    if level not in _LEVELS:
        raise InputError(f"WAYSIDE_LOG_LEVEL: {unknown('level', level, _LEVELS)}")
    return int(_LEVELS[level])


def _processors() -> list[Any]:
    from structlog import dev, processors

    as_json = os.environ.get("WAYSIDE_LOG_FORMAT", "text").lower() == "json"
    render = processors.JSONRenderer() if as_json else dev.ConsoleRenderer(colors=False)
    stamp = processors.TimeStamper(fmt="iso")
    return [processors.add_log_level, stamp, processors.format_exc_info, render]


def configure_logs() -> None:
    """For a command, so that a user's device or driver that calls structlog logs as ours do."""
    import structlog

    structlog.configure(
        processors=[lambda _logger, _level, line: {**log.context, **line}, *_processors()],
        wrapper_class=structlog.make_filtering_bound_logger(least_level()),
        logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),
    )


@contextmanager
def silenced_logs() -> Iterator[None]:
    """For a campaign, whose every warning is about a fault that it made itself."""
    before, log.silenced = log.silenced, True
    try:
        yield
    finally:
        log.silenced = before
