"""The axle counter's part of a data sheet."""

from collections import Counter
from typing import Any

from wayside import Layout
from wayside.track.sections import Section

from .site import AXLE_EVALUATOR, AXLE_HEAD


def head(layout: Layout, name: str) -> dict[str, Any]:
    settings = AXLE_HEAD.of(layout.settings)
    return settings.model_dump() | {"faint_deg": settings.faint_levels_deg[0]}


def evaluator(layout: Layout, name: str) -> dict[str, Any]:
    return {
        "sections": [
            {"id": section.id, "heads": _heads(section)}
            for section in layout.sections.by_id.values()
            if section.evaluator == name
        ],
        **AXLE_EVALUATOR.of(layout.settings).model_dump(),
    }


def _heads(section: Section) -> list[dict[str, Any]]:
    """A head with the section on both sides is listed once, with sign 0."""
    signs: Counter[str] = Counter()
    for name, sign in section.heads:
        signs[name] += sign
    return [{"id": name, "sign": sign} for name, sign in signs.items()]
