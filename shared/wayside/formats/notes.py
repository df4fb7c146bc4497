"""What an import dropped, repaired or guessed."""

IDS_SHOWN = 8


class Notes:
    """Warnings grouped by cause, each with the ids that it concerns."""

    def __init__(self) -> None:
        self._ids: dict[str, dict[str, None]] = {}

    def add(self, cause: str, element: str) -> None:
        self._ids.setdefault(cause, {})[element] = None

    def lines(self, every_id: bool = False) -> list[str]:
        """One line for each cause."""
        lines = []
        for cause, ids in self._ids.items():
            shown = list(ids) if every_id else list(ids)[:IDS_SHOWN]
            rest = f" and {len(ids) - len(shown)} more" if len(shown) < len(ids) else ""
            count = f" ({len(ids)})" if len(ids) > 1 else ""
            lines.append(f"{cause}{count}: {', '.join(shown)}{rest}")
        return lines
