"""A failure here means that behaviour has changed. If that was meant, run `make pins`."""

import json

import pytest

from tests.pinned.pins import DIGESTS, IMPORTED, REPLAYS, digest_of, replay
from wayside import Device, Step
from wayside.equipment.installed import installed
from wayside_services.examples import SCENARIOS


class Mute(Device):
    def step(self, now_s, inputs):
        return Step()


@pytest.mark.parametrize("name", [*SCENARIOS, *IMPORTED])
def test_the_digest_is_as_pinned(name):
    assert digest_of(name) == json.loads(DIGESTS.read_text())[name]


def test_every_kind_of_device_has_a_replay():
    assert set(REPLAYS) == set(installed().kinds) - {"operator"}


@pytest.mark.parametrize("kind", REPLAYS)
def test_the_device_says_what_it_said_and_a_mute_one_is_caught(kind, tmp_path):
    done = replay(kind, tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    mute = replay(kind, tmp_path, "--use", f"{kind}={__name__}:Mute")
    assert json.loads(mute.stdout)["differences"] >= 3
