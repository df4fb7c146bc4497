"""Bundled sites with drivers added, and a driver's worker with a stand-in for its host."""

import json
import time
from contextlib import contextmanager

import yaml

from wayside.drivers.registry import make_drivers
from wayside.drivers.worker import Worker
from wayside.site.load import load_layout
from wayside.wire.wiring import Wiring
from wayside_services.examples import SITES

PATIENCE_S = 20


def site_with(folder, *entries, site="junction"):
    """Writes the site, and gives its path. `site` is a bundled one's name, or plain data."""
    data = yaml.safe_load(SITES[site].read_text()) if isinstance(site, str) else site
    drivers = [{"id": f"io{number or ''}", **entry} for number, entry in enumerate(entries)]
    path = folder / "bound.json"
    path.write_text(json.dumps(data | {"drivers": drivers}, indent=1))
    return path


class Host:
    def __init__(self, path):
        self.wiring = Wiring(load_layout(path))
        self.worker = Worker(make_drivers(self.wiring)["io"])
        setup = self.worker.driver.setup
        self.outputs = {one.wire: one.wire.terminal.restrictive for one in setup.outputs}
        self.seen = {one.wire.name: [] for one in setup.inputs}
        self.frozen = False

    def set(self, wire, value):
        self.outputs = self.outputs | {self.wiring.find_wire(wire): value}

    def read(self, wire):
        return self.seen[wire][-1]

    def until(self, condition, patience_s=PATIENCE_S, each_turn=lambda: None):
        deadline_s = time.monotonic() + patience_s
        while time.monotonic() < deadline_s:
            each_turn()
            if not self.frozen:
                self.worker.renew_outputs(self.outputs)
            while news := self.worker.take()[0]:
                for wire, value in news.items():
                    self.seen[wire.name].append(value)
            if condition():
                return True
            time.sleep(0.02)
        return False


@contextmanager
def hosted(path):
    host = Host(path)
    host.until(lambda: True)
    host.worker.start()
    try:
        yield host
    finally:
        host.worker.stop()
