"""The simulator's person at the points, with the orders and the motor worked by the test."""

import pytest

from tests.support.driving import Bench
from tests.support.hardware.sites import site_with
from tests.support.railways import scenario_of
from wayside import load_layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS, Clips, HandOrders
from wayside.wire.terminals.operator import FAULTS, Fault, Faults
from wayside.wire.terminals.signalling import BLADES, MOTOR, Blades, Motor
from wayside.wire.terminals.truth import RUN_TRUTH
from wayside_services.examples.layouts import open_layout


class Field(Bench):
    def __init__(self, layout=None):
        super().__init__(layout or open_layout("junction"), scenario_of())

    def order(self, order, for_s):
        self.drive(HAND_ORDERS, SITE, HandOrders(orders={"P1": order} if order else {}))
        self.run_for(for_s)

    def fail(self, *kinds):
        faults = tuple(Fault(kind=kind, target="P1") for kind in kinds)
        self.drive(FAULTS, "scenario", Faults(faults=faults))
        self.run_for(1)

    @property
    def state(self):
        return self.world.lies["P1"], self.read(CLIPS, SITE).clipped.get("P1")


def test_the_clip_is_reported_only_after_the_walk_the_winding_and_the_clipping():
    field = Field()
    seen = []
    for for_s in (29, 10, 15, 8):
        field.order("reverse", for_s)
        seen.append((*field.state, field.read(RUN_TRUTH, SITE).finished))
    assert seen == [
        ("normal", None, False),
        (None, None, False),
        ("reverse", None, False),
        ("reverse", "reverse", True),
    ]


def test_work_stops_at_once_when_the_order_goes():
    field = Field()
    field.order("reverse", 48)
    field.order(None, 60)
    assert field.state == (None, None) and field.read(RUN_TRUTH, SITE).finished


def test_the_motor_moves_no_clipped_blades_until_they_are_unclipped():
    field = Field()
    field.order("normal", 41)
    field.drive(MOTOR, "P1", Motor(to_reverse=True))
    field.order(None, 20)
    assert field.state == ("normal", "normal")
    field.order("unclip", 45)
    assert field.state == ("reverse", None)


def test_a_clip_is_reported_off_before_the_blades_are_wound_the_other_way():
    field, seen = Field(), []
    field.order("normal", 41)
    field.watchers.append(lambda *_: seen.append(field.state))
    field.order("reverse", 75)
    assert list(dict.fromkeys(seen)) == [
        ("normal", "normal"),
        ("normal", None),
        (None, None),
        ("reverse", None),
        ("reverse", "reverse"),
    ]


def test_jammed_blades_take_longer_to_wind_home():
    field = Field()
    field.fail("jammed_points")
    field.order("reverse", 65)
    assert field.state == (None, None)
    field.run_for(20)
    assert field.state == ("reverse", "reverse")


def test_lost_detection_opens_the_contacts_and_leaves_the_blades_sound():
    field = Field()
    field.fail("lost_detection")
    assert field.read(BLADES, "P1") == Blades()
    field.drive(MOTOR, "P1", Motor(to_reverse=True))
    field.run_for(5)
    assert (field.read(BLADES, "P1"), field.state) == (Blades(), ("reverse", None))
    field.fail()
    assert field.read(BLADES, "P1") == Blades(reverse=True)


@pytest.mark.parametrize("wire", ["field/P1/blades", "point-controller/P1/detection"])
def test_no_simulated_person_reports_a_clip_on_real_points(tmp_path, wire):
    entry = {"use": "serial", "settings": {"port": str(tmp_path / "port")}, "inputs": {wire: 0}}
    field = Field(load_layout(site_with(tmp_path, entry)))
    field.order("normal", 45)
    assert field.state == ("normal", None) and field.read(RUN_TRUTH, SITE).finished


def test_simulated_trains_go_by_a_real_clip_on_real_points(tmp_path):
    inputs = {"field/P1/blades": 0, "field/@hand/clips": 1}
    entry = {"use": "serial", "settings": {"port": str(tmp_path / "port")}, "inputs": inputs}
    field = Field(load_layout(site_with(tmp_path, entry)))
    field.drive(CLIPS, SITE, Clips(clipped={"P1": "reverse"}))
    field.run_for(1)
    assert field.world.lies["P1"] == "reverse"
