import pytest

from tests.support import layouts
from tests.support.reference import reference
from wayside.routes.control_table import ControlTable
from wayside.site.idealised import without_clearances
from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside_services.examples import SITES
from wayside_services.examples.layouts import open_layout
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.netlist import Gate, Netlist
from wayside_services.interlocking.prover.proof import prove

SLOW = pytest.mark.slow
COLUMNS = ("points", "sections", "overlap", "overlap_points", "flank")


def tabled(layout, rows):
    return Logic(Layout(layout.site.model_copy(update={"table": tuple(rows)})))


def edited(layout, route, **columns):
    rows = ControlTable(layout).rows
    return tabled(layout, {**rows, route: rows[route].model_copy(update=columns)}.values())


def mutants(row):
    for column in COLUMNS:
        entries = getattr(row, column)
        for name in entries:
            rest = [other for other in entries if other != name]
            kept = {key: entries[key] for key in rest} if type(entries) is dict else tuple(rest)
            yield name, row.model_copy(update={column: kept})


@pytest.mark.parametrize("single_faults", [False, True])
@pytest.mark.parametrize("site", SITES)
def test_every_bundled_site_is_proved(site, single_faults):
    proof = prove(Logic(open_layout(site)), single_faults)
    assert proof.proved
    assert {claim.status for claim in proof.properties} == {"proved"}


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(n, marks=SLOW) for n in range(6, 40))])
def test_any_tangle_of_track_is_proved_but_for_its_clearances(seed):
    """Its heads stand 5 m from junctions, open ends and each other, which no table can mend."""
    layout = layouts.tangle(seed)
    assert prove(Logic(Layout(without_clearances(layout.site))), seed % 2 == 0).proved
    found = prove(Logic(layout), time_limit_s=20).counterexample
    assert found is None or found.property == "clearance"


@pytest.mark.parametrize(
    "file",
    [
        "railjson/small_infra.json",
        *(
            pytest.param(file, marks=SLOW)
            for file in (
                "railjson/tiny_infra.json",
                "railjson/one_line.json",
                "railml/eidsvoll.railml",
                "railml/weert.railml",
                "railml/simple_example_3.1.xml",
                "osm/karlsruhe-kirchfeld.osm",
                "osm/bad-hersfeld.osm.gz",
            )
        ),
    ],
)
def test_public_layouts_are_proved_with_single_faults(file):
    assert prove(Logic(load_layout(reference(f"layouts/{file}"))), single_faults=True).proved


@pytest.mark.parametrize(
    "make",
    [
        layouts.double_track,
        pytest.param(layouts.passing_loop, marks=SLOW),
        pytest.param(lambda: layouts.crossing("double_slip"), marks=SLOW),
        pytest.param(lambda: open_layout("junction"), marks=SLOW),
    ],
)
def test_every_entry_of_the_table_is_needed(make):
    layout = make()
    rows = ControlTable(layout).rows
    for row in rows.values():
        for name, mutant in mutants(row):
            found = prove(tabled(layout, {**rows, row.id: mutant}.values())).counterexample
            assert found, f"{row.id} without {name}"
            assert name in found.violation


@SLOW
def test_every_entry_of_small_infra_is_needed():
    """Each row stands alone in its table, for speed. Other rows could only add ways to fail."""
    layout = load_layout(reference("layouts/railjson/small_infra.json"))
    for row in ControlTable(layout).rows.values():
        for name, mutant in mutants(row):
            assert prove(tabled(layout, [mutant])).counterexample, f"{row.id} without {name}"


def test_a_missing_approach_section_is_told_in_the_fewest_events():
    found = prove(edited(layouts.passing_loop(), "W-B1", approach=())).counterexample
    assert found.property == "release"
    assert [step.effects for step in found.steps] == [
        ["signal W clears for route W-B1"],
        ["signal W goes back to stop", "route W-B1 frees PW.T1, main.T1, main.T2"],
    ]
    assert sum(len(step.events) for step in found.steps) == 3


def test_a_release_timer_that_is_too_short_is_caught():
    found = prove(edited(layouts.passing_loop(), "W-B1", release_s=10)).counterexample
    assert "the W-B1 release timer runs out (10 s)" in found.steps[-1].events


def test_sections_in_the_wrong_order_are_caught():
    backward = ("main.T2", "main.T1", "PW.T1")
    found = prove(edited(layouts.passing_loop(), "W-B1", sections=backward)).counterexample
    assert found.property in ("release", "points")


def test_the_wrong_exit_is_caught():
    layout = layouts.build({"t": 3000}, signals="A:t@1000> B:t@2000>")
    found = prove(edited(layout, "t.begin-A", exit="B")).counterexample
    assert found.violation == "signal t.begin shows proceed toward signal A at stop"


def test_what_induction_cannot_settle_is_undecided():
    """The wrong exit does no harm here, but only because of how the points lie."""
    proof = prove(edited(layouts.passing_loop(), "W-B1", exit="B2"))
    assert (proof.result, proof.proved, proof.counterexample) == ("undecided", False, None)


def test_a_table_that_asks_for_more_than_it_needs_is_still_proved():
    logic = edited(layouts.passing_loop(), "W-B2", overlap=("PE.T1", "e.T1"), release_s=300)
    assert prove(logic).proved


def test_a_route_that_can_never_clear_is_not_called_proved():
    proof = prove(edited(layouts.passing_loop(), "W-B1", flank={"PW": "reverse"}))
    assert (proof.result, proof.counterexample) == ("unusable", None)
    assert proof.unusable[0].startswith("route W-B1 never clears its signal")


def test_running_out_of_time_is_undecided():
    proof = prove(Logic(layouts.terminus()), time_limit_s=0)
    assert (proof.result, proof.proved) == ("undecided", False)


def test_a_gate_that_does_not_fail_safe_is_found_only_with_single_faults(monkeypatch):
    all_of = Netlist.all_of

    def through_two_inverters(netlist, inputs, name="", why_off=""):
        gate = all_of(netlist, inputs, name, why_off)
        if name != "S-stop-two.end clear aspect":
            return gate
        return netlist.invert(all_of(netlist, [netlist.invert(gate)], "at stop"))

    monkeypatch.setattr(Netlist, "all_of", through_two_inverters)
    logic = Logic(layouts.terminus())
    assert prove(logic).proved
    (step,) = prove(logic, single_faults=True).counterexample.steps
    assert any(event.endswith("gives no output") for event in step.events)


def test_logic_that_forgets_other_routes_locks_is_caught():
    logic = Logic(layouts.crossing("diamond"))
    unclaimed = logic.routes["S1-b1.end"].unclaimed["X.T1"]
    logic.netlist.gates[unclaimed] = Gate("and", (), "always")
    found = prove(logic).counterexample
    assert found.property in ("no_shared_track", "overlap")
    assert "X.T1" in found.violation
