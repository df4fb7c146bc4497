"""The point controller's part of a data sheet."""

from typing import Any

from wayside import Layout

from .device import REST_THROWS, RUN_THROWS


def controller(layout: Layout, name: str) -> dict[str, Any]:
    throw_s = layout.settings.interlocking.point_throw_s
    return {"throw_s": throw_s, "run_s": RUN_THROWS * throw_s, "rest_s": REST_THROWS * throw_s}
