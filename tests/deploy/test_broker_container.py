import pytest

from tests.support.broker import container_broker
from tests.support.command import wayside_json
from tests.support.containers import base_images

pytestmark = [pytest.mark.containers, pytest.mark.timeout(1200)]


def test_a_run_on_a_testcontainers_mosquitto_has_the_digest_that_it_has_in_memory(tmp_path):
    with container_broker(base_images()["WAYSIDE_BROKER_IMAGE"], tmp_path) as url:
        report = wayside_json("run", "crossover", "--broker", url)
    assert report["verdict"] == "pass"
    assert report["digest"] == wayside_json("run", "crossover", "--bus", "memory")["digest"]
