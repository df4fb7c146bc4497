"""A crossing's wires as relays, and the access that a deployment gives its controller."""

from tests.support.roads import double_site, layout_of
from wayside.wire.terminals.level_crossings import (
    CROSSING_COMMAND,
    CROSSING_CONTACTS,
    CROSSING_DRIVE,
    CROSSING_PROOF,
    CrossingContacts,
    CrossingDrive,
)
from wayside.wire.wiring import Wiring
from wayside_services.deploy.logins import plan_logins
from wayside_services.equipment.level_crossing.lines import INPUTS, OUTPUTS
from wayside_services.launch.plan import Options


def test_with_every_relay_down_the_road_is_closed_and_nothing_is_proved():
    for terminal in (CROSSING_DRIVE, CROSSING_COMMAND):
        assert set(OUTPUTS[terminal.name](terminal.restrictive).values()) == {False}
    assert not INPUTS[CROSSING_PROOF.name]().read({"protected": 0}, 0).protected


def test_each_key_has_its_own_line():
    raised = OUTPUTS[CROSSING_DRIVE.name](CrossingDrive(barriers_up=True))
    assert raised == {"lights_off": False, "barriers_up": True}
    read = INPUTS[CROSSING_CONTACTS.name]().read({"up": 0, "down": 1, "lit": 1}, 0)
    assert read == CrossingContacts(down=True, lit=True)


def test_only_the_controller_may_write_its_proof_and_it_reads_only_its_own_sections():
    logins = plan_logins(Wiring(layout_of(double_site())), Options())
    (own,) = (login for login in logins if "crossing-controller/X/proof" in login.writes)
    assert own.serve == ("crossing-controller",)
    sections = {topic.rpartition("/")[2] for topic in own.reads if "evaluator" in topic}
    assert sections == {"U2", "U1", "UX", "DX", "D1", "D2"}
    assert not any(topic.startswith("truth/") for topic in own.reads)
