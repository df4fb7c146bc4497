"""A small site with every kind of signal, a derailer and level crossings."""

from importlib.resources import files

import yaml


def station_site():
    """As plain data. Its drawing is at the top of the file."""
    path = files("wayside_services.interlocking.contract") / "station.yaml"
    return yaml.safe_load(path.read_text())
