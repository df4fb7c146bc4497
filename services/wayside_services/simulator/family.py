"""Declares the trains, the simulator that moves them, and the dispatcher that routes them."""

from wayside import DeviceKind, Element, Family
from wayside.wire.terminals.operator import REQUESTS, TESTERS
from wayside.wire.terminals.traffic import BERTHS, RADIO, TRAIN_ANSWERS, WAITS
from wayside.wire.terminals.truth import RUN_TRUTH, TIMEKEEPING, TRAIN_TRUTH
from wayside.wire.wiring import DISPATCHER, SIMULATOR

FAMILY = Family(
    "traffic",
    "Simulated trains, and their dispatcher",
    # Trains come and go, so a site has no list of them.
    elements=(
        Element("train", states=("waiting", "moving", "standing", "arrived"), actions=("why",)),
    ),
    terminals=(RADIO, BERTHS, WAITS, TRAIN_ANSWERS, TRAIN_TRUTH, TIMEKEEPING, RUN_TRUTH),
    devices=(
        DeviceKind(
            DISPATCHER.kind,
            "wayside_services.dispatcher.device:Dispatcher",
            per="site",
            id=DISPATCHER.id,
            # Only people ask it anything.
            serves={"operator": lambda layout, name: [DISPATCHER.id] if name in TESTERS else []},
            reads=(REQUESTS,),
        ),
        DeviceKind(
            SIMULATOR.kind,
            f"{__package__}.device:Simulator",
            per="site",
            id=SIMULATOR.id,
            replaceable=True,
            reads_scenario=True,
        ),
    ),
    physics=(
        f"{__package__}.admission:Admission",
        f"{__package__}.train_driver:TrainDrivers",
        f"{__package__}.movement:Movement",
        f"{__package__}.reporting:RadioLink",
        f"{__package__}.reporting:TimekeepingLink",
        f"{__package__}.maintainer:Maintainer",
    ),
    views=f"{__package__}.view:VIEWS",
)
