"""Lists `serve` in the help. `__main__` runs it without this package."""

from wayside_services.serve import serve as command

__all__ = ["command"]
