"""A crossing's wires as relays, for Modbus and GPIO. With none up, the road is closed."""

from typing import ClassVar

from wayside.drivers.line_inputs import BIT, Decoder, Levels
from wayside.wire.terminals.level_crossings import (
    CROSSING_COMMAND,
    CROSSING_CONTACTS,
    CROSSING_DRIVE,
    CROSSING_PROOF,
    CrossingContacts,
    CrossingProof,
)


class _Contacts(Decoder):
    LINES: ClassVar = {"up": BIT, "down": BIT, "lit": BIT}

    def read(self, levels: Levels, now_s: float) -> CrossingContacts:
        return CrossingContacts(**{line: bool(levels[line]) for line in self.LINES})


class _Proof(Decoder):
    LINES: ClassVar = {"protected": BIT}

    def read(self, levels: Levels, now_s: float) -> CrossingProof:
        if levels["protected"]:
            return CrossingProof(protected=True, reason="")
        return CrossingProof(reason="its hardware does not say that it is protected")


INPUTS = {CROSSING_CONTACTS.name: _Contacts, CROSSING_PROOF.name: _Proof}
# Each key of these messages is a bit that allows something.
OUTPUTS = {CROSSING_DRIVE.name: dict, CROSSING_COMMAND.name: dict}
