"""`wayside campaign`."""

import typer

from wayside_services.cli.main import lazy_group

CAMPAIGNS = {
    "stops": "campaign_stops",
    "couplings": "campaign_couplings",
    "axles": "campaign_axles",
    "faults": "campaign_faults",
    "sites": "campaign_sites",
}

command = typer.Typer(cls=lazy_group(CAMPAIGNS), no_args_is_help=True)


@command.callback()
def campaign() -> None:
    """Measure a device, or try the railway's safety, over many seeded runs."""
