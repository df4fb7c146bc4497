"""Our devices, each with one thing wrong in it, and the conformance clause that must catch that."""

from tests.support.wrong_devices import (
    axle_evaluator,
    axle_head,
    field,
    hosts,
    interlocking,
    level_crossings,
    stopping,
    yard,
)

WRONG_DEVICES = {
    f"{wrong.kind}: {wrong.flaw}": wrong
    for module in (
        hosts,
        axle_head,
        axle_evaluator,
        field,
        interlocking,
        level_crossings,
        stopping,
        yard,
    )
    for wrong in module.WRONG
}
