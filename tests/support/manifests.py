"""What `wayside deploy --kubernetes` wrote, and the sites that try it hardest."""

import json
import random

import yaml

from tests.support.command import wayside_json
from tests.support.fork import SITE
from tests.support.hardware.sites import site_with

ODD_HEADS = ["H 1/$(WAYSIDE_STATE)", "h-1-$$x", "Ω#+: " + "ő" * 150]


class Manifests:
    def __init__(self, layout, folder, *options):
        self.folder = folder
        self.report = wayside_json("deploy", layout, "-o", folder, "--kubernetes", *options)
        self.namespace = self.report["namespace"]
        self.objects = [
            one
            for path in [*sorted((folder / "manifests").iterdir()), folder / "keys/secrets.yaml"]
            for one in yaml.load_all(
                path.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
            )
        ]

    def of(self, kind):
        return {one["metadata"]["name"]: one for one in self.objects if one["kind"] == kind}

    @property
    def templates(self):
        return {name: one["spec"]["template"] for name, one in self.of("Deployment").items()}


def odd_site(folder):
    heads = [head | {"id": name} for head, name in zip(SITE["heads"], ODD_HEADS, strict=True)]
    (folder / "odd.json").write_text(json.dumps(SITE | {"name": "Győr $HOME", "heads": heads}))
    return folder / "odd.json"


def large_site(folder):
    """Its file holds more than a ConfigMap does, even when compressed."""
    noise = random.Random(1).randbytes(1_200_000).hex()
    (folder / "large.json").write_text(json.dumps(SITE | {"description": noise}))
    return folder / "large.json"


def driver_site(folder):
    entry = {"use": "gpio", "inputs": {"field/P1/blades": {"normal": 5, "reverse": 6}}}
    return site_with(folder, entry)
