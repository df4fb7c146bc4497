"""An evaluator that is wrong on its own wires, where the referee must see it."""

from wayside import Device, Step
from wayside.wire.terminals.axles import SECTION, SectionState


class LaxEvaluator(Device):
    def step(self, now_s, inputs):
        vacant = SectionState(state="vacant", reason="")
        return Step({(SECTION, name): vacant for name in self.setup.layout.sections.by_id})
