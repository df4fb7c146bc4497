"""`wayside equipment`."""

from wayside.equipment.installed import installed
from wayside_services.cli.common import JsonOption, console, print_json


def command(as_json: JsonOption = False) -> None:
    """List the installed families of equipment, and what each brings."""
    listed = {
        family: {
            "devices": [kind.name for kind in one.devices],
            "terminals": [terminal.name for terminal in one.terminals],
            "site_keys": [key.name for key in one.site_keys],
            "settings": [key.name for key in one.settings],
            "faults": [fault for element in one.elements for fault in element.faults],
            "actions": [*dict.fromkeys(name for each in one.elements for name in each.actions)],
        }
        for family, one in installed().families.items()
    }
    if as_json:
        print_json({"families": [{"name": name, **lists} for name, lists in listed.items()]})
        return
    for name, lists in listed.items():
        console.print(f"{name}: {installed().families[name].summary}", style="bold")
        for what in filter(lists.get, lists):
            console.print(f"  {what.replace('_', ' '):<11}{', '.join(lists[what])}")
