"""Classes as a student would write them, in a module that a host can import."""

from wayside import Device, Step
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, SignalAspect


class PlainLamp(Device):
    def step(self, now_s, inputs):
        return Step({(LAMP, self.setup.id): inputs.read(SIGNAL_COMMAND, self.setup.id)})


class StuckAtProceed(Device):
    def step(self, now_s, inputs):
        return Step({(LAMP, self.setup.id): SignalAspect(aspect="proceed", speed_mps=20)})


class KeepsItsAspectOnADeadWire(Device):
    """Right until something breaks, so only a fault campaign finds it."""

    def step(self, now_s, inputs):
        command = inputs.read(SIGNAL_COMMAND, self.setup.id)
        is_dead = command is SIGNAL_COMMAND.restrictive
        return Step({} if is_dead else {(LAMP, self.setup.id): command})


class NoStep(Device):
    pass


class NoDevice:
    pass
