"""The bundled sites and scenarios."""

from pathlib import Path

_FOLDER = Path(__file__).parent
SITES = {path.stem: path for path in sorted((_FOLDER / "sites").glob("*.yaml"))}
SCENARIOS = {path.stem: path for path in sorted((_FOLDER / "scenarios").glob("*.yaml"))}
