"""What a detector in another language is told, under `data` in its data sheet."""

from typing import Any

from wayside import Layout
from wayside_hot_box.site import SETTINGS


def detector(layout: Layout, name: str) -> dict[str, Any]:
    return {"alarm_rise_c": SETTINGS.of(layout.settings).alarm_rise_c}
