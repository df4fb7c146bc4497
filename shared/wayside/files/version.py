"""The version field that opens every stored format."""

from pydantic import AfterValidator


def readable_up_to(newest: int) -> AfterValidator:
    """Refuse a file from a later release, rather than misread it."""

    def check(version: int) -> int:
        if not 1 <= version <= newest:
            raise ValueError(f"this release reads format {newest}, and the file says {version}")
        return version

    return AfterValidator(check)
