"""What a program that knows nothing of station equipment is given, and is not asked for."""

import json
from types import SimpleNamespace

import pytest

from wayside import load_layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.hand_working import HAND_ORDERS
from wayside.wire.wiring import INTERLOCKING, Wiring
from wayside_services.examples.layouts import open_layout
from wayside_services.launch.program_outputs import check_heard
from wayside_services.launch.site_copy import write_site_copy


def keys_in(data, path=""):
    if isinstance(data, dict):
        return {f"{path}.{key}" for key in data}.union(
            *(keys_in(value, f"{path}.{key}") for key, value in data.items())
        )
    return set().union(*(keys_in(one, path) for one in data)) if isinstance(data, list) else set()


def test_a_site_without_station_equipment_is_given_with_none_of_its_keys(tmp_path):
    write_site_copy(open_layout("junction").site, tmp_path / "site.json")
    keys = keys_in(json.loads((tmp_path / "site.json").read_text()))
    later = ".traps .level_crossings .signals.kind .tracks.name .ends.use .settings.place_heads"
    assert keys.isdisjoint([*later.split(), ".settings.interlocking.shunt_speed_mps"])
    assert keys >= {".settings.wires.timeout_s", ".ends.open", ".signals.direction", ".platforms"}


@pytest.mark.parametrize("name", ["station", "town", "tour"])
def test_the_copy_is_the_same_site(tmp_path, name):
    site = open_layout(name).site
    write_site_copy(site, tmp_path / "site.json")
    assert load_layout(tmp_path / "site.json").site == site


def test_an_interlocking_may_say_nothing_of_hand_orders():
    wiring = Wiring(open_layout("junction"))
    wires = wiring.outputs[INTERLOCKING]
    heard = set(wires) - {wiring.wire((HAND_ORDERS, SITE))}
    program = SimpleNamespace(error=ValueError)
    check_heard(program, wires, heard, True, "so far")
    with pytest.raises(ValueError, match="said nothing on interlocking/IX/"):
        check_heard(program, wires, set(), True, "so far")
