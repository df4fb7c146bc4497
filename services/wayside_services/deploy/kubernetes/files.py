"""Turns a deployment's settings and keys into the files that `kubectl` applies."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import yaml

from wayside.errors import InputError
from wayside.wire.wiring import DRIVER, SIMULATOR
from wayside_services.deploy.compose import Stack
from wayside_services.deploy.keys import ACCESS_LIST, BROKER, write_secret
from wayside_services.deploy.kubernetes import manifests
from wayside_services.deploy.kubernetes.bundle import Bundle
from wayside_services.deploy.kubernetes.cluster import Cluster, Object
from wayside_services.deploy.logins import PANEL
from wayside_services.deploy.sheets import SHEETS

MANIFESTS = "manifests"
NAMESPACE_FILE = f"{MANIFESTS}/namespace.yaml"
WORKLOADS_FILE = f"{MANIFESTS}/workloads.yaml"
SECRETS_FILE = "keys/secrets.yaml"
# A cluster's own store is no place for more.
MOST_DRIVER_BYTES = 4 * 2**20
_SITE, _SCENARIO, _BROKER_FILES = "site.json", "scenario.json", ("mosquitto.conf", ACCESS_LIST)


def manifest_files(
    folder: Path, cluster: Cluster, stack: Stack, sheets: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """Their names are in the order to apply them in. `sheets` are each login's, in `settings/`."""
    settings, keys = folder / "settings", folder / "keys"

    def bundle(name: str, paths: Iterable[str]) -> Bundle:
        return Bundle.of(name, {path: (settings / path).read_bytes() for path in paths})

    site = bundle("site", [_SITE])
    bundles = {BROKER: [bundle(BROKER, _BROKER_FILES)]}
    for login in stack.logins:
        bundles[login.name] = [site]
        own = [*sheets.get(login.name, ())]
        if login.serve[:1] == (SIMULATOR.kind,):
            own.append(_SCENARIO)
        if own:
            bundles[login.name].append(bundle(f"for-{login.name}", own))
        if login.serve[:1] == (DRIVER,) and (added := _added_files(settings)):
            bundles[login.name].append(bundle("added", added))
    shared = [settings / name for name in (_SITE, *_BROKER_FILES)]
    # The key is random and long, so the digest gives none of these away.
    shared += [keys / login.name / name for login in stack.logins for name in ("key", "password")]
    railway = manifests.railway_digest([path.read_bytes() for path in shared])
    return {
        NAMESPACE_FILE: _text([manifests.namespace(cluster)]),
        f"{MANIFESTS}/settings.yaml": _text(manifests.settings(cluster, bundles)),
        WORKLOADS_FILE: _text(manifests.workloads(cluster, stack, bundles, railway)),
    }


def railway_in(folder: Path) -> str | None:
    """The label of the manifests that are there, if any are."""
    try:
        text = (folder / WORKLOADS_FILE).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    found = re.search(rf"{manifests.RAILWAY_LABEL}: \W?(\w+)", text)
    return found[1] if found else None


def write_secrets(folder: Path, cluster: Cluster, names: Sequence[str], tls: bool) -> None:
    """One Secret for each folder of keys, with only what its pod reads."""
    secrets = []
    for name in names:
        files = ["passwords", "mosquitto_pub"] if name == BROKER else ["key", "password"]
        files += ["token"] if name == PANEL else []
        files += ["ca.pem", "cert.pem", "cert.key"] if tls else []
        home = folder / "keys" / name
        data = {file: b64encode((home / file).read_bytes()).decode() for file in files}
        secrets.append(cluster.object("Secret", name, data=data))
    write_secret(folder / SECRETS_FILE, _text(secrets))


def _added_files(settings: Path) -> list[str]:
    """What the user has put there for the drivers, such as captures."""
    ours = (_SITE, _SCENARIO, *_BROKER_FILES, SHEETS)
    found = (path.relative_to(settings) for path in settings.rglob("*") if path.is_file())
    added = [
        path
        for path in found
        if path.parts[0] not in ours and not any(part.startswith(".") for part in path.parts)
    ]
    size = sum((settings / path).stat().st_size for path in added)
    if size > MOST_DRIVER_BYTES:
        raise InputError(
            f"{settings}: the files added for drivers hold {size:,} bytes, and the manifests take"
            f" {MOST_DRIVER_BYTES:,}; move them to a volume, and mount that in the driver's pod"
        )
    return [path.as_posix() for path in added]


class _Dumper(yaml.SafeDumper):  # type: ignore[misc]
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_text(self, text: str) -> object:
        # kubectl would take `y` for a truth value and `1e3` for a number, where PyYAML does not.
        plain = re.fullmatch(r"[A-Za-z/][ -~]+", text)
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=None if plain else '"')


_Dumper.add_representer(str, _Dumper.represent_text)


def _text(objects: Iterable[Object]) -> str:
    text = yaml.dump_all(objects, Dumper=_Dumper, sort_keys=False, width=2**30)
    return f"# Made by `wayside deploy --kubernetes`. `--force` writes over it.\n{text}"
