"""Several routes are set as one: all of them, or none."""

import pytest

from tests.support.panel import panel_bench
from wayside.site.layout import Layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import Answer, Request
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside_services.examples.layouts import open_layout
from wayside_services.panel.chains import PATIENCE_S, Chain

CHAIN = {"routes": ["West-A", "A-Main"]}


def bench_on(name, needs_vehicle=None):
    """A bundled site, where no signal but this one waits for a train."""
    site = open_layout(name).site
    signals = [s.model_copy(update={"needs_vehicle": s.id == needs_vehicle}) for s in site.signals]
    return panel_bench(Layout(site.model_copy(update={"signals": tuple(signals)})))


@pytest.fixture
def bench():
    with bench_on("junction") as bench:
        yield bench


def asked(bench):
    return [f"{one.action} {one.target}" for sent in bench.observer.sent for one in sent.requests]


def last_word(bench):
    return [event for event in bench.get("api/state")["events"] if event["by"] == "panel"][-1]


def test_the_entry_signal_is_the_last_to_be_asked(bench):
    assert bench.post("api/chains", CHAIN)[0] == 202
    assert "still being set" in bench.post("api/chains", CHAIN)[1]["error"]
    bench.bus.run_for(2)
    assert asked(bench) == ["set_route A-Main", "set_route West-A"]
    assert bench.bus.read(INTERLOCKING_STATUS, SITE).routes == {"West-A": "set", "A-Main": "set"}
    assert "Every route between West and Main is accepted" in last_word(bench)["text"]


def test_a_route_that_is_already_set_is_not_asked_for(bench):
    bench.post("api/requests", {"action": "set_route", "target": "A-Main"})
    bench.bus.run_for(1)
    bench.post("api/chains", CHAIN)
    bench.bus.run_for(1)
    assert asked(bench) == ["set_route A-Main", "set_route West-A"]


def test_a_blocked_route_is_asked_for_first_so_that_nothing_needs_undoing(bench):
    bench.post("api/faults", {"kind": "cut_wire", "target": "axle-head/H2/count"})
    bench.bus.run_for(3)
    bench.observer.sent.clear()
    bench.post("api/chains", CHAIN)
    bench.bus.run_for(1)
    assert asked(bench) == ["set_route West-A"]
    word = last_word(bench)
    assert word["level"] == "refused"
    assert "route West-A was refused, as section Z" in word["text"]


def test_an_unforeseen_refusal_leaves_no_route_of_the_chain_set():
    with bench_on("town", needs_vehicle="W5") as bench:
        bench.post("api/chains", {"routes": ["W5-W7", "W7-W11"]})
        bench.bus.run_for(2)
        assert asked(bench) == ["set_route W7-W11", "set_route W5-W7", "cancel_route W7-W11"]
        assert "W7-W11" not in bench.bus.read(INTERLOCKING_STATUS, SITE).routes
        assert "W5-W7 was refused, as signal W5 needs a vehicle" in last_word(bench)["text"]


def test_a_silent_interlocking_does_not_hold_up_the_next_chain(bench):
    bench.post("api/faults", {"kind": "killed_device", "target": "interlocking/IX"})
    bench.bus.run_for(1)
    bench.post("api/chains", CHAIN)
    for _ in range(2):
        bench.bus.run_for(PATIENCE_S + 1)
        bench.observer.now_s = bench.bus.now_s
        bench.get("api/state")
    assert (
        "did not answer for route A-Main; route A-Main may still be set" in last_word(bench)["text"]
    )
    assert bench.post("api/chains", CHAIN)[0] == 202


def test_a_refusal_cancels_what_was_granted_and_names_what_stays():
    chain = Chain("between A and D", ["C-D", "B-C", "A-B"], 0.0)

    def answer(request, reason=""):
        heard = Answer(operator="panel", request=request, accepted=not reason, reason=reason)
        return chain.hear(heard, 1.0)

    (first,) = chain.start()
    assert answer(Request(action="set_route", target="X-Y"), "not ours") == []
    (second,) = answer(first)
    (third,) = answer(second)
    near, far = answer(third, "points P1 are locked")
    assert [(one.action, one.target) for one in (near, far)] == [
        ("cancel_route", "B-C"),
        ("cancel_route", "C-D"),
    ]
    assert answer(near) == [] and chain.outcome is None
    assert answer(far, "a train has entered it") == []
    assert chain.outcome == (
        "refused",
        "The way between A and D is not set: route A-B was refused, as points P1 are locked; "
        "route B-C is cancelled again; route C-D stays: a train has entered it",
    )
