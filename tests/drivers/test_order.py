"""A driver's readings reach the bus in the order in which they were made."""

from tests.support.hardware.sites import Host
from tests.support.sci import entries, write_site
from wayside.wire.terminals.axles import SectionState


def test_a_train_is_never_in_neither_of_two_sections(tmp_path):
    host = Host(write_site(tmp_path, [entries()[0] | {"id": "io"}]))
    first, second = (host.wiring.find_wire(f"axle-evaluator/E1/{name}") for name in ("Z1", "Z2"))
    vacant, occupied = (SectionState(state=state) for state in ("vacant", "occupied"))
    batches = [
        [(first, occupied), (second, occupied)],
        [(second, vacant), (second, occupied), (first, vacant)],
    ]
    host.worker.driver.exchange = lambda outputs: batches.pop(0)
    states, seen = {}, []
    while batches:
        host.worker._exchange()
        while readings := host.worker.take()[0]:
            for wire, value in readings.items():
                states[wire] = value
                seen.append((states.get(first), states.get(second)))
    assert (vacant, vacant) not in seen and seen[-1] == (vacant, occupied)
