"""Each kind of signal's aspects as SCI-LS fields, and back."""

import pytest

from tests.support.hardware.sites import site_with
from tests.support.sci import entries
from tests.support.station import station_site
from wayside import InputError, load_layout
from wayside.sci.aspects import Aspects
from wayside.sci.plan import plan_drivers, unworked
from wayside.wire.terminals.signalling import SignalAspect

SETTINGS = {"interlocking": {"shunt_speed_mps": 4}}


def layout_with(folder, signals="all", **codes):
    entry = entries({"signals": signals}, aspects=codes)[1]
    return load_layout(site_with(folder, entry, site=station_site() | {"settings": SETTINGS}))


def aspects_at(folder, signal, **codes):
    layout = layout_with(folder, **({"call_on": 3} | codes))
    settings = plan_drivers(layout)["field"].settings
    return Aspects(settings, layout.all_signals[signal], 40, layout.settings.interlocking)


@pytest.mark.parametrize(
    ("signal", "codes", "given", "fields", "read_as"),
    [
        ("A", {}, "preliminary_caution", {"basic": 7}, ("caution", 40)),
        ("A", {"preliminary_caution": 11}, "preliminary_caution", {"basic": 11}, None),
        ("H", {}, "call_on", {"basic": 1, "extension": 3}, ("call_on", 4)),
        ("H", {}, "shunt", {"basic": 2}, ("shunt", 4)),
        ("S", {}, "shunt", {"basic": 2}, ("shunt", 4)),
        ("CD", {}, "proceed", {"basic": 4}, None),
        ("CD", {}, "stop", {"basic": 7}, ("caution", 40)),
    ],
)
def test_an_aspect_goes_across_as_itself_or_as_less(
    tmp_path, signal, codes, given, fields, read_as
):
    aspects = aspects_at(tmp_path, signal, **codes)
    sent = aspects.command_for(SignalAspect(aspect=given, speed_mps=40))
    assert sent == fields | {"speed": 0xFF}
    meaning = aspects.meaning(sent)
    assert (meaning.aspect, meaning.speed_mps) == (read_as or (given, 40))


def test_a_signal_shows_no_aspect_that_it_lacks(tmp_path):
    plain = aspects_at(tmp_path, "C", preliminary_caution=11)
    assert plain.meaning({"basic": 2}) is None and plain.meaning({"basic": 11}) is None
    assert plain.meaning({"basic": 1, "extension": 3}) == SignalAspect()
    assert aspects_at(tmp_path, "S").meaning({"basic": 4}) is None


def test_calling_on_needs_a_code_of_its_own(tmp_path):
    with pytest.raises(InputError, match="'H' calls trains on"):
        layout_with(tmp_path)
    with pytest.raises(InputError, match="0x02 stands for two aspects"):
        layout_with(tmp_path, call_on=2)


def test_the_shunt_codes_are_free_for_other_aspects_where_no_signal_shunts(tmp_path):
    layout_with(tmp_path, ["A", "CD"], caution=2)
    with pytest.raises(InputError, match="0x02 stands for two aspects"):
        layout_with(tmp_path, ["A", "S"], caution=2)


def test_another_interlocking_is_said_to_leave_the_roads_closed(tmp_path):
    assert "Lane, Road" in unworked(layout_with(tmp_path, call_on=3))[-1]
