"""What a JMRI mast is sent for the aspects that few masts have."""

from types import SimpleNamespace

import pytest

from tests.support.hardware.sites import site_with
from tests.support.station import station_site
from wayside import load_layout
from wayside.drivers import jmri
from wayside.drivers.registry import make_drivers
from wayside.wire.terminals.signalling import SignalAspect
from wayside.wire.wiring import Wiring


@pytest.mark.parametrize(
    ("signal", "names", "aspect", "will", "sent"),
    [
        ("A", {}, "preliminary_caution", "Stop", {"Approach"}),
        ("A", {"preliminary_caution": "Two"}, "preliminary_caution", "Stop", {"Approach", "Two"}),
        ("H", {}, "call_on", "Stop", {"Stop", "Restricting"}),
        ("H", {"on_sight": "Stop"}, "shunt", "Stop", {"Stop"}),
        ("CD", {}, "stop", "Approach", {"Approach"}),
    ],
)
def test_no_mast_is_left_at_clear(tmp_path, monkeypatch, signal, names, aspect, will, sent):
    wills, heard = [], []

    def dial(_connection, _tls, _keepalive_s, will=None):
        wills.extend(will[1:] if will else ())
        return SimpleNamespace(
            subscribe=lambda topic: None,
            loop=lambda timeout: 0,
            publish=lambda topic, text, retain=False: "mast" in topic and heard.append(text),
        )

    monkeypatch.setattr(jmri, "dial", dial)
    name = f"signal-controller/{signal}/lamp"
    entry = {"use": "jmri", "outputs": {name: {"id": signal, "aspects": names}}}
    # With wires this slow, no crossing could warn in time.
    site = station_site() | {"level_crossings": []}
    site["settings"]["wires"] = {"timeout_s": 60}
    site["settings"]["reaction_s"] = 120
    wiring = Wiring(load_layout(site_with(tmp_path, entry, site=site)))
    driver = make_drivers(wiring)["io"]
    driver.open()
    for shown in ("proceed", aspect):
        driver.exchange({wiring.find_wire(name): SignalAspect(aspect=shown, speed_mps=4)})
    assert wills == [f"{will}; Lit; Unheld"]
    assert {text.partition(";")[0] for text in heard[1:]} == sent
