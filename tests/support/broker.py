"""A real broker for tests: Mosquitto in a container where that is possible, else our own."""

import os
from contextlib import contextmanager

from wayside_services.launch.broker import PrivateBroker

# Only images that are already there are used: a test never pulls one.
IMAGES = ("wayside-mosquitto:local", "eclipse-mosquitto:2", "eclipse-mosquitto:latest")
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
    from testcontainers.community.mqtt import MosquittoContainer

    class OnLoopback(MosquittoContainer):
        def with_exposed_ports(self, port):
            self.ports[str(port)] = ("127.0.0.1", None)
            return self

    settings = folder / "mosquitto.conf"
    settings.write_text(SETTINGS)
    settings.chmod(0o644)
    container = OnLoopback(image=image)
    try:
        container.start(configfile=str(settings))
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
