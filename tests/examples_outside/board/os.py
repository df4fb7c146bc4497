"""A board's `os`, which has no environment."""

from uos import listdir, urandom  # noqa: F401
