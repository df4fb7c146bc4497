"""What the user says of the cluster, and what every object in it starts with."""

import re
from dataclasses import dataclass
from typing import Any

from wayside.errors import InputError

Object = dict[str, Any]

IMAGE, BROKER_IMAGE = "wayside:local", "eclipse-mosquitto:2"
OURS = {"app.kubernetes.io/part-of": "wayside"}
_LONGEST_NAMESPACE = 63
_LABEL = r"[a-z0-9]([-a-z0-9]*[a-z0-9])?"
_IMAGE = r"[A-Za-z0-9\[][A-Za-z0-9._:/@\[\]-]*"


@dataclass(frozen=True)
class Cluster:
    namespace: str
    image: str = IMAGE
    broker_image: str = BROKER_IMAGE
    # With none, the cluster's default.
    storage_class: str | None = None

    def check(self) -> None:
        if not re.fullmatch(_LABEL, self.namespace) or len(self.namespace) > _LONGEST_NAMESPACE:
            raise InputError(
                f"--namespace: {self.namespace!r} must be up to {_LONGEST_NAMESPACE} small letters,"
                " digits and hyphens, with no hyphen at either end"
            )
        for option, image in (("--image", self.image), ("--broker-image", self.broker_image)):
            if not re.fullmatch(_IMAGE, image) or "://" in image:
                raise InputError(f"{option}: {image!r} is not an image's name, such as {IMAGE}")
        storage = self.storage_class
        if storage is not None and not re.fullmatch(rf"{_LABEL}(\.{_LABEL})*", storage):
            raise InputError(
                f"--storage-class: {storage!r} must be small letters, digits, hyphens and dots"
            )

    def object(self, kind: str, name: str, **body: object) -> Object:
        return {
            "apiVersion": "apps/v1" if kind == "Deployment" else "v1",
            "kind": kind,
            "metadata": {"name": name, "namespace": self.namespace, "labels": OURS},
            **body,
        }


def namespace_for(site_name: str) -> str:
    """One for each site, since two railways in one would write over each other's keys."""
    stem = re.sub(r"[^a-z0-9]+", "-", f"wayside-{site_name.lower()}")
    return stem[:_LONGEST_NAMESPACE].strip("-")


def labels_of(name: str) -> dict[str, str]:
    return {**OURS, "app.kubernetes.io/name": name}
