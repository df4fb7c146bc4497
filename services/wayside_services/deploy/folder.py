"""A deployment's folder: its Compose file or manifests, settings, keys, and its image's source."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from wayside.errors import InputError
from wayside.files.output import write_whole
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.wire.wiring import Wiring
from wayside_services.deploy.certificates import make_certificates
from wayside_services.deploy.compose import Stack, broker_settings, compose_text
from wayside_services.deploy.container import SETTINGS
from wayside_services.deploy.keys import ACCESS_LIST, make_keys
from wayside_services.deploy.kubernetes.cluster import Cluster
from wayside_services.deploy.kubernetes.files import manifest_files, write_secrets
from wayside_services.deploy.logins import access_list, plan_logins
from wayside_services.deploy.replace_script import REPLACE_FILE, REPLACE_SCRIPT
from wayside_services.deploy.sheets import write_sheets
from wayside_services.deploy.source import copy_source
from wayside_services.launch.plan import Options

COMPOSE_FILE = "compose.yaml"


def write_deployment(
    folder: Path,
    scenario: Scenario,
    layout: Layout,
    options: Options,
    tls: bool,
    broker_hosts: Sequence[str],
    cluster: Cluster | None = None,
) -> Stack:
    """For Compose, unless a cluster is given. Keys that are there already are kept."""
    wiring = Wiring(layout, options.simulator)
    variables = {
        "WAYSIDE_SITE": f"{SETTINGS}/site.json",
        "WAYSIDE_SCENARIO": f"{SETTINGS}/scenario.json",
        "WAYSIDE_REPEAT": "1",
    }
    stack = Stack(plan_logins(wiring, options), variables, "./settings", "./keys", "./image", tls)
    # In a container, a driver's files lie beside the site.
    drivers = tuple(entry.model_copy(update={"folder": None}) for entry in layout.site.drivers)
    site = layout.site.model_copy(update={"drivers": drivers})
    scenario = scenario.model_copy(update={"site": "site.json"})
    files = files_of(wiring, stack) | {
        "settings/site.json": site.model_dump_json(by_alias=True, exclude_defaults=True, indent=1),
        # A stated top speed holds back a faster stock, even where it equals the default.
        "settings/scenario.json": scenario.model_dump_json(
            by_alias=True, exclude_unset=True, indent=1
        ),
    }
    if cluster is not None:
        del files[COMPOSE_FILE], files[f"settings/{REPLACE_FILE}"]
    settings = folder / "settings"
    try:
        _write_public(folder, files)
        settings.chmod(0o755)
        sheets = write_sheets(settings, wiring, stack.logins)
        copy_source(folder / "image")
        names = make_keys(settings, folder / "keys")
        if tls:
            make_certificates(folder / "keys", names, broker_hosts)
        if cluster is not None:
            _write_public(folder, manifest_files(folder, cluster, stack, sheets))
            write_secrets(folder, cluster, names, tls)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    return stack


def files_of(wiring: Wiring, stack: Stack) -> dict[str, str]:
    settings = stack.settings.removeprefix("./")
    return {
        COMPOSE_FILE: compose_text(stack),
        f"{settings}/{REPLACE_FILE}": REPLACE_SCRIPT,
        f"{settings}/mosquitto.conf": broker_settings(stack),
        f"{settings}/{ACCESS_LIST}": access_list(wiring.prefix, stack.logins),
    }


def _write_public(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_whole(folder / name, text)
        # Containers run as another user.
        (folder / name).chmod(0o644)
