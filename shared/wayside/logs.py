"""Logs go to standard error, as text or as one JSON object to a line."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import structlog

from wayside.errors import InputError, unknown

_LEVELS = {
    "debug": logging.DEBUG,
    "info": logging.INFO,
    "warning": logging.WARNING,
    "error": logging.ERROR,
}


def configure_logs(default_level: str = "warning") -> None:
    """`WAYSIDE_LOG_LEVEL` and `WAYSIDE_LOG_FORMAT` (`text` or `json`) override the defaults."""
    level = os.environ.get("WAYSIDE_LOG_LEVEL", default_level).lower()
    if level not in _LEVELS:
        raise InputError(f"WAYSIDE_LOG_LEVEL: {unknown('level', level, _LEVELS)}")
    as_json = os.environ.get("WAYSIDE_LOG_FORMAT", "text").lower() == "json"
    structlog.configure(
        processors=[
            structlog.contextvars.merge_contextvars,
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer()
            if as_json
            else structlog.dev.ConsoleRenderer(colors=False),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(_LEVELS[level]),
        logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),
    )


@contextmanager
def silenced_logs() -> Iterator[None]:
    """For a campaign, whose every warning is about a fault that it made itself."""
    before = structlog.get_config()["wrapper_class"]
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
    try:
        yield
    finally:
        structlog.configure(wrapper_class=before)
