"""What a user can choose about an import."""

from dataclasses import dataclass

from wayside.formats.box import Box

# OpenStreetMap's `railway=` values for track that trains run on.
RAILWAYS = ("rail", "light_rail", "narrow_gauge", "subway", "preserved", "tram", "miniature")
DEFAULT_RAILWAYS = RAILWAYS[:5]


@dataclass(frozen=True)
class Options:
    """`generate` turns the placing rules on or off; None leaves it to what the source holds."""

    box: Box | None = None
    generate: bool | None = None
    railways: tuple[str, ...] = DEFAULT_RAILWAYS
