"""How much a file may hold. Past these it is refused before it can exhaust the machine."""

MEBIBYTE = 1 << 20

# A layout in another tool's format, after unpacking. XML and PBF are streamed, so may be larger.
MOST_STREAMED_BYTES = 1024 * MEBIBYTE
MOST_JSON_BYTES = 128 * MEBIBYTE
MOST_YAML_BYTES = 32 * MEBIBYTE
MOST_DEPTH = 64
# Values in a YAML or JSON file, counting each copy that an alias makes.
MOST_VALUES = 5_000_000
MOST_ALIASED_VALUES = 200_000
MOST_RAILML_ELEMENTS = 2_000_000
MOST_OSM_ELEMENTS = 20_000_000
# One XML tag, comment or run of text.
MOST_TOKEN_BYTES = 4 * MEBIBYTE
MOST_TRACK_NODES = 2_000_000
MOST_TRACKS = 200_000
MOST_TRACK_LENGTH_M = 100_000_000.0


def too_large(limit_bytes: int, kind: str) -> str:
    return f"the file is larger than the limit of {limit_bytes // MEBIBYTE} MiB for {kind}"


def too_many(limit: int, things: str) -> str:
    return f"the file holds more than the limit of {limit:,} {things}"


def too_deep() -> str:
    return f"the nesting is deeper than the limit of {MOST_DEPTH} levels"
