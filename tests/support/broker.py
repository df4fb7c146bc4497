"""A real broker for tests: Mosquitto in a container where that is possible, else our own."""

import os
import re
from contextlib import contextmanager

from wayside_services.launch.broker import PrivateBroker

# Only images that are already there are used: a test never pulls one.
IMAGES = ("wayside-mosquitto:local", "eclipse-mosquitto:2", "eclipse-mosquitto:latest")
RUNNING = re.compile(r"mosquitto version [0-9.]+ running")
SETTINGS = "listener 1883\nallow_anonymous true\nset_tcp_nodelay true\nmax_queued_messages 100000\n"


def mosquitto_image():
    import docker

    try:
        client = docker.from_env(timeout=5)
        present = {tag for image in client.images.list() for tag in image.tags}
        client.close()
    except (docker.errors.DockerException, OSError):
        return None
    return next((image for image in IMAGES if image in present), None)


@contextmanager
def container_broker(image, folder):
    # Its reaper would have to be pulled, and the block below removes the container itself.
    os.environ.setdefault("TESTCONTAINERS_RYUK_DISABLED", "true")
    # Its Mosquitto module still waits in the way that it has deprecated.
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    settings = folder / "mosquitto.conf"
    settings.write_text(SETTINGS)
    settings.chmod(0o644)
    container = DockerContainer(image).waiting_for(LogMessageWaitStrategy(RUNNING))
    container.with_volume_mapping(str(settings), "/mosquitto/config/mosquitto.conf")
    # The public image writes there from 2.1.1 on.
    container.with_tmpfs_mount("/data")
    container.ports["1883"] = ("127.0.0.1", None)
    try:
        container.start()
        yield f"mqtt://127.0.0.1:{container.get_exposed_port(1883)}"
    finally:
        container.stop()


@contextmanager
def any_broker(folder):
    """Yields the broker's URL."""
    image = mosquitto_image()
    if image is not None:
        with container_broker(image, folder) as url:
            yield url
    else:
        with PrivateBroker() as broker:
            yield broker.url
