import os

import pytest
import structlog
from hypothesis import settings

from tests.support.broker import any_broker

# Seeded, and with no deadline, because a test must not depend on the machine's speed.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_settings(tmp_path_factory):
    """Keeps the tests away from the user's own broker, key and files."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("WAYSIDE_") and name != "WAYSIDE_REFERENCE":
                patch.delenv(name)
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        yield


@pytest.fixture(autouse=True)
def own_logs():
    """A command that is run in this process sets a level, which would hide a later test's lines."""
    yield
    structlog.reset_defaults()


@pytest.fixture(scope="session")
def broker_url(tmp_path_factory):
    with any_broker(tmp_path_factory.mktemp("broker")) as url:
        yield url
