"""`wayside prove`: the safety proof of a layout's interlocking."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from wayside.errors import InputError
from wayside.files.output import check_outputs, write_whole
from wayside.routes.table_file import with_table
from wayside_services.cli.common import (
    JsonOption,
    LayoutArgument,
    console,
    print_json,
    progress_bar,
)
from wayside_services.equipment.axle_counter.site import AXLE_EVALUATOR
from wayside_services.examples.layouts import open_layout
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.aiger import aiger_file
from wayside_services.interlocking.prover.proof import TIME_LIMIT_S, Proof, prove
from wayside_services.interlocking.prover.properties import Properties


def command(
    layout: LayoutArgument,
    table: Annotated[
        Path | None, typer.Option(metavar="F", help="Prove this edited `routes --json` instead.")
    ] = None,
    single_faults: Annotated[
        bool, typer.Option("--single-faults", help="Also let any one gate give no output.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(min=0, metavar="S", help="Give up as undecided after this long.")
    ] = TIME_LIMIT_S,
    aiger: Annotated[
        Path | None,
        typer.Option(metavar="F", help="Also write the model, for another checker: .aig or .aag."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Prove that the interlocking's logic is safe on this track, or show how it is not."""
    opened = open_layout(layout)
    if AXLE_EVALUATOR.of(opened.settings).unsafe_clear_single_axle:
        raise InputError(
            f"{layout}: settings.axle_evaluator.unsafe_clear_single_axle lets a section with a"
            " train in it read clear, so nothing can be proved; turn it off"
        )
    if table is not None:
        opened = with_table(opened, table)
    check_outputs([aiger], [layout, table])

    def write_model(properties: Properties) -> None:
        if aiger is not None:
            write_whole(aiger, aiger_file(properties, single_faults, aiger.suffix != ".aag"))

    with progress_bar("Proving", 1) as show:
        proof = prove(Logic(opened), single_faults, time_limit, show, write_model)
    if as_json:
        print_json({"proved": proof.proved, "site": opened.site.name, **asdict(proof)})
    else:
        _print(opened.site.name, proof)
    raise typer.Exit(0 if proof.proved else 1)


def _print(site: str, proof: Proof) -> None:
    faults = ", any one of which may be dead" if proof.single_faults else ""
    console.print(f"{site}: {proof.routes} routes, {proof.gates} gates{faults}\n")
    for claim in proof.properties:
        console.print(f"  {claim.status:<10}{claim.statement} ({claim.checks})")
    console.print("\nAssumed:")
    console.print("\n".join(f"  {line}" for line in proof.assumptions))
    if found := proof.counterexample:
        console.print("\nFrom rest, with every section clear and all points normal:")
        for number, step in enumerate(found.steps, 1):
            console.print(f"  {number}. {'; '.join(step.events) or 'nothing changes'}")
            for effect in step.effects:
                console.print(f"       so {effect}")
        console.print(f"Unsafe: {found.violation}.")
    for heading, lines in (("Cannot be used", proof.unusable), ("Left open", proof.undecided)):
        if lines:
            console.print(f"\n{heading}:")
            console.print("\n".join(f"  {line}" for line in lines))
    verdict = "PROVED" if proof.proved else f"NOT PROVED ({proof.result})"
    console.print(f"\n{verdict} in {proof.wall_s:.1f} s", style="green" if proof.proved else "red")
