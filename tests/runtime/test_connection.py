import pytest

from tests.support.fork import fork_layout
from wayside import InputError
from wayside.runtime.connection import connection_to, site_key, user_key_file
from wayside.runtime.store import FileStore
from wayside.wire.wiring import INTERLOCKING


@pytest.mark.parametrize(
    ("url", "plain"),
    [
        ("localhost", "mqtt://localhost:1883"),
        ("mqtts://broker.test", "mqtts://broker.test:8883"),
        ("mqtt://me:s%40fe@[::1]:99", "mqtt://[::1]:99"),
    ],
)
def test_an_address_is_read_and_shown_without_its_login(url, plain):
    connection = connection_to(url, b"the key", {})
    assert connection.url == plain
    assert "s@fe" not in repr(connection) and "the key" not in repr(connection)
    assert connection_to(plain, b"the key", connection.as_variables()) == connection


@pytest.mark.parametrize("url", ["http://me:hidden@host", "mqtt://me:hidden@host:port", "mqtt://"])
def test_a_bad_address_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match="mqtt://HOST:PORT") as caught:
        connection_to(url, b"key", {})
    assert "hidden" not in str(caught.value)


def test_the_key_comes_from_a_variable_a_file_or_the_users_own(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert site_key() == site_key() == user_key_file().read_bytes()
    assert user_key_file().stat().st_mode & 0o077 == 0
    (tmp_path / "key").write_text("from a file\n")
    monkeypatch.setenv("WAYSIDE_KEY_FILE", str(tmp_path / "key"))
    assert site_key() == b"from a file"
    monkeypatch.setenv("WAYSIDE_KEY", "given")
    assert site_key() == b"given"


def test_saved_state_comes_back_only_whole_and_on_the_same_track(tmp_path):
    FileStore(tmp_path, fork_layout()).save(INTERLOCKING, {"locks": ["A-Main"]})
    assert FileStore(tmp_path, fork_layout()).load(INTERLOCKING) == {"locks": ["A-Main"]}
    assert FileStore(tmp_path, fork_layout(signals=[])).load(INTERLOCKING) is None
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:-3])
    assert FileStore(tmp_path, fork_layout()).load(INTERLOCKING) is None
