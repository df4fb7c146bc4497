"""Ids as levels of an MQTT topic."""

from urllib.parse import quote, unquote

ROOT = "wayside"


def escape(name: str) -> str:
    """Percent-encode the UTF-8 of everything but ASCII letters, digits and `_.-~`."""
    return quote(name, safe="")


def unescape(level: str) -> str:
    return unquote(level)


def site_prefix(site_name: str) -> str:
    """What every topic of a site starts with."""
    return f"{ROOT}/{escape(site_name)}/"
