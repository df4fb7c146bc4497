import os
import stat

import pytest

from tests.support.fork import fork_layout
from wayside import InputError
from wayside.runtime.store import FileStore
from wayside.wire.wiring import INTERLOCKING


@pytest.fixture
def path(tmp_path):
    store = FileStore(tmp_path, fork_layout())
    store.save(INTERLOCKING, {"latches": list(range(500))})
    store.save(INTERLOCKING, {"latches": [7, 8]})
    (path,) = tmp_path.iterdir()
    return path


def loaded(path, **changes):
    return FileStore(path.parent, fork_layout(**changes)).load(INTERLOCKING)


def test_the_last_state_comes_back_though_a_longer_one_lay_there(path):
    assert loaded(path) == {"latches": [7, 8]}


def test_state_that_is_torn_cut_short_or_from_another_site_is_not_used(path):
    assert loaded(path, name="another") is None
    whole = path.read_bytes()
    for damaged in (whole.replace(b"\x92\x07\x08", b"\x92\x07\x09"), whole[:30], b""):
        path.write_bytes(damaged)
        assert loaded(path) is None


def test_state_from_a_later_release_is_refused_and_kept(path):
    later = path.read_bytes().replace(b"wayside_state\x01", b"wayside_state\x02")
    path.write_bytes(later)
    with pytest.raises(InputError, match="a later release"):
        loaded(path)
    assert path.read_bytes() == later


@pytest.fixture
def boot_file(tmp_path_factory, monkeypatch):
    file = tmp_path_factory.mktemp("kernel") / "boot_id"
    file.write_text("first\n")
    monkeypatch.setattr("wayside.runtime.store.MACHINE_BOOT_FILE", file)
    return file


@pytest.fixture
def disk(tmp_path, monkeypatch):
    """What each flush put on the disk. Nothing else is sure to outlive a power cut."""
    flushed = []

    def flush(descriptor):
        if stat.S_ISREG(os.fstat(descriptor).st_mode):
            flushed.append(next(tmp_path.iterdir()).read_bytes())

    monkeypatch.setattr(os, "fsync", flush)
    return flushed


def after_a_power_cut(folder, disk, boot_file):
    (path,) = folder.iterdir()
    path.write_bytes(disk[-1])
    if boot_file.exists():
        boot_file.write_text("second\n")
    return loaded(path)


@pytest.mark.parametrize("stopped_cleanly", [True, False])
def test_after_a_power_cut_state_is_the_last_or_none(tmp_path, boot_file, disk, stopped_cleanly):
    earlier = FileStore(tmp_path, fork_layout())
    earlier.save(INTERLOCKING, {"latches": []})
    earlier.close()
    store = FileStore(tmp_path, fork_layout())
    for latches in ([1], [1, 2], [1, 2, 3]):
        store.save(INTERLOCKING, {"latches": latches})
    assert len(disk) == 2, "only a close, and the first save after it, wait for the disk"
    if stopped_cleanly:
        store.close()
    wanted = {"latches": [1, 2, 3]} if stopped_cleanly else None
    assert after_a_power_cut(tmp_path, disk, boot_file) == wanted


def test_a_machine_with_no_boot_id_flushes_every_save(tmp_path, boot_file, disk):
    boot_file.unlink()
    store = FileStore(tmp_path, fork_layout())
    for latches in ([1], [1, 2]):
        store.save(INTERLOCKING, {"latches": latches})
    assert after_a_power_cut(tmp_path, disk, boot_file) == {"latches": [1, 2]}
