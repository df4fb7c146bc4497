"""Devices that are wrong about the equipment which only some sites have."""

from tests.support.wrong_devices.spoiling import says, wrong_devices
from wayside.wire.terminals.signalling import LAMP

SIGNALS = {
    "shows an optional aspect as it is given, or stop": {
        "shows caution for a shunt": says(
            LAMP, lambda v, _: v.aspect == "shunt" and {"aspect": "caution"}
        ),
        "keeps its last aspect for one that it lacks": says(
            LAMP, lambda v, s: v.aspect == "call_on" and s.history[-2][1]
        ),
    },
}

WRONG_AT_A_STATION = {
    f"{wrong.kind}: {wrong.flaw}": wrong for wrong in wrong_devices("signal-controller", SIGNALS)
}
