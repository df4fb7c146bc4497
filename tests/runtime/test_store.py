import pytest

from tests.support.fork import fork_layout
from wayside import InputError
from wayside.runtime.store import FileStore
from wayside.site.wiring import INTERLOCKING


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
