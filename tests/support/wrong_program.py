"""One of our services with one thing wrong in it, run as a program: FLAW KIND."""

import sys

from wayside.runtime.endpoint import Endpoint
from wayside.runtime.guard import Guard
from wayside.wire.frame import parse
from wayside.wire.terminals import axles, cable, signalling, stopping, yard
from wayside_services.cli.main import main
from wayside_services.harness import registry

# What each flaw does to a value on its way into, or out of, the device.
CHANGES = {
    "counts backwards": (
        axles.AXLE_COUNT,
        lambda v: {"forward": v.backward, "backward": v.forward},
    ),
    "wraps at 256": (axles.AXLE_COUNT, lambda v: {"forward": v.forward % 256}),
    "reads long": (yard.DISTANCE, lambda v: {"distance_m": v.distance_m and v.distance_m * 1.1}),
    "is a crossing out": (cable.CABLE_POSITION, lambda v: {"distance_m": v.distance_m + 0.3}),
    "ignores stop": (stopping.SPEED_COMMAND, lambda v: {"speed_mps": 10.0}),
    "assumes detection": (signalling.DETECTION, lambda v: {"lie": v.lie or "normal"}),
}


def spoil(terminal, change):
    make = registry.builder

    def builder(*arguments):
        def build(name, setup):
            device = make(*arguments)(name, setup)
            step = device.step

            def wrong_step(now_s, inputs):
                for subject, value in list(inputs.changes(terminal)):
                    inputs.put(terminal, subject, value.model_copy(update=change(value)), now_s)
                result = step(now_s, inputs)
                for port, value in result.outputs.items():
                    if port[0] is terminal:
                        result.outputs[port] = value.model_copy(update=change(value))
                return result

            device.step = wrong_step
            return device

        return build

    registry.builder = builder


if __name__ == "__main__":
    flaw, kind = sys.argv[1:]
    if flaw == "checks no key":
        Guard.open = lambda _self, _topic, data, *_: parse(data)
    elif flaw == "never times out":
        Endpoint._time_out = lambda *_: None
    else:
        spoil(*CHANGES[flaw])
    sys.argv[1:] = ["serve", kind]
    main()
