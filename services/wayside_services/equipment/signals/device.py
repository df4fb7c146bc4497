"""The signal controller: shows what the interlocking allows, and stop when it hears nothing."""

from wayside.runtime.device import Device, Inputs, Step
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, SignalAspect


class SignalController(Device):
    """A lamp and a speed command that always agree: stop is zero, and zero is stop."""

    def step(self, now_s: float, inputs: Inputs) -> Step:
        command = inputs.read(SIGNAL_COMMAND, self.setup.id)
        if command.aspect == "stop" or command.speed_mps == 0:
            command = SignalAspect()
        return Step({(LAMP, self.setup.id): command})
