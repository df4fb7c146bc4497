"""Classes as a student would write them, in a module that a host can import."""

from wayside import Device, Step
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, SignalAspect


class PlainLamp(Device):
    def step(self, now_s, inputs):
        return Step({(LAMP, self.setup.id): inputs.read(SIGNAL_COMMAND, self.setup.id)})


class StuckAtProceed(Device):
    def step(self, now_s, inputs):
        return Step({(LAMP, self.setup.id): SignalAspect(aspect="proceed", speed_mps=20)})


class ClearsWhenItsWireDies(Device):
    """Right until something breaks, so only a fault campaign finds it."""

    has_heard = False

    def step(self, now_s, inputs):
        aspect = inputs.read(SIGNAL_COMMAND, self.setup.id)
        if aspect is not SIGNAL_COMMAND.restrictive:
            self.has_heard = True
        elif self.has_heard:
            aspect = SignalAspect(aspect="proceed", speed_mps=20)
        return Step({(LAMP, self.setup.id): aspect})


class NoStep(Device):
    pass


class NoDevice:
    pass
