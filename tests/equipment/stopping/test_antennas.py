import numpy as np
import pytest

from tests.support.cable import Rig, cable_layout
from wayside.site.layout import Layout


def baseband(blocks):
    counts = np.frombuffer(b"".join(block.samples for block in blocks), "<i2")
    return counts.astype(float).view(complex).reshape(-1, 2)


def test_off_the_cable_the_wire_is_set_once():
    rig = Rig(start_m=-100)
    rig.run(5)
    assert [(block.connected, block.samples) for block in rig.blocks] == [(True, b"")]


def test_a_platform_with_no_cable_is_silent():
    site = cable_layout().site
    bare = site.platforms[0].model_copy(update={"cable": False})
    rig = Rig(layout=Layout(site.model_copy(update={"platforms": (bare,)})))
    rig.run_to(30)
    assert len(rig.blocks) == 1


def test_the_wire_falls_silent_when_the_train_is_gone():
    rig = Rig()
    rig.run_to(10)
    del rig.world.trains["T"]
    rig.run(1)
    assert [bool(block.samples) for block in rig.blocks[-2:]] == [True, False]
    assert [block.block for block in rig.blocks] == list(range(1, len(rig.blocks) + 1))


@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_nulls_lie_at_the_surveyed_crossings(direction):
    rig = Rig(speed_mps=1, start_m=9.925, direction=direction, layout=cable_layout(60.2))
    start_m = rig.true_m
    rig.run(0.3)
    nulls_m = start_m + (np.abs(baseband(rig.blocks)).argmin(axis=0) + 1) / 2000
    assert nulls_m == pytest.approx([9.0, 9.15], abs=0.012)


def test_the_signal_is_20_db_above_the_noise_that_a_cut_leaves():
    rig = Rig(start_m=3)
    rig.run(5)
    whole = np.mean(np.abs(baseband(rig.blocks)[:, 0]) ** 2)
    rig.blocks.clear()
    rig.world.faults = frozenset({("cut_cable", "P")})
    rig.run(0.5)
    noise = np.mean(np.abs(baseband(rig.blocks)) ** 2)
    assert 10 * np.log10(whole / noise - 1) == pytest.approx(20, abs=0.5)


def test_the_seed_decides_the_samples():
    rigs = [Rig(seed, start_m=3) for seed in (1, 1, 2)]
    for rig in rigs:
        rig.run(0.2)
    assert rigs[0].blocks == rigs[1].blocks != rigs[2].blocks
