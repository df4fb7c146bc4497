"""`wayside deploy`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from wayside.errors import InputError
from wayside.site.drivers import SCI
from wayside.site.layout import Layout
from wayside_services.cli import bus_options
from wayside_services.cli.common import JsonOption, LayoutArgument, console, print_json
from wayside_services.deploy.certificates import alternative_name, check_openssl
from wayside_services.deploy.folder import COMPOSE_FILE, write_deployment
from wayside_services.deploy.kubernetes.cluster import BROKER_IMAGE, IMAGE, Cluster, namespace_for
from wayside_services.deploy.kubernetes.files import (
    MANIFESTS,
    NAMESPACE_FILE,
    SECRETS_FILE,
    WORKLOADS_FILE,
    railway_in,
)
from wayside_services.examples.scenario_files import open_live
from wayside_services.launch.plan import Options


def _cluster_option(meaning: str, usual: str) -> Any:
    return typer.Option(
        metavar="NAME", help=meaning, show_default=usual, rich_help_panel="With --kubernetes"
    )


def command(
    layout_name: LayoutArgument,
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")],
    per_device: bus_options.PerDeviceOption = False,
    traffic: bus_options.TrafficOption = None,
    timetable: bus_options.TimetableOption = False,
    simulator: bus_options.SimulatorOption = True,
    tls: Annotated[
        bool, typer.Option("--tls", help="Use mqtts, with a private CA and client certificates.")
    ] = False,
    broker_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name or address for the broker's certificate."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Write over an earlier deployment. Its keys are kept.")
    ] = False,
    kubernetes: Annotated[
        bool, typer.Option("--kubernetes", help="Write manifests in place of a Compose file.")
    ] = False,
    namespace: Annotated[
        str | None, _cluster_option("The railway's own namespace.", "wayside-SITE")
    ] = None,
    image: Annotated[str | None, _cluster_option("Wayside's image.", IMAGE)] = None,
    broker_image: Annotated[str | None, _cluster_option("Mosquitto's image.", BROKER_IMAGE)] = None,
    storage_class: Annotated[
        str | None, _cluster_option("For the volumes of state.", "the cluster's")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a Compose file or Kubernetes manifests, with settings and keys, to run a railway.

    Given a scenario file in place of a layout, it repeats that scenario's trains.
    """
    scenario, layout = open_live(layout_name, timetable, traffic)
    for host in broker_host or ():
        alternative_name(host)
    if tls:
        check_openssl()
    elif broker_host:
        raise InputError("--broker-host is for the broker's certificate; add --tls")
    cluster = _cluster(
        kubernetes,
        layout,
        namespace=namespace,
        image=image,
        broker_image=broker_image,
        storage_class=storage_class,
    )
    # Either kind would write over the other's settings.
    for earlier in (folder / COMPOSE_FILE, folder / WORKLOADS_FILE):
        if earlier.exists() and not force:
            raise InputError(f"{earlier} is there already; --force writes over it")
    options, railway = Options(per_device=per_device, simulator=simulator), railway_in(folder)
    stack = write_deployment(folder, scenario, layout, options, tls, broker_host or (), cluster)
    services = [login.name for login in stack.logins if login.serve]
    report = {"folder": str(folder), "services": services, "tls": tls}
    needs_restart = railway not in (None, railway_in(folder))
    if cluster is not None:
        report |= {"namespace": cluster.namespace, "needs_restart": needs_restart}
    if as_json:
        print_json(report)
        return
    console.print(f"Wrote {folder}, with a broker and {len(services)} services.")
    if cluster is None:
        _advise_on_compose(folder, layout)
    else:
        _advise_on_cluster(folder, layout, cluster, needs_restart)


def _cluster(kubernetes: bool, layout: Layout, **options: str | None) -> Cluster | None:
    given = {name: value for name, value in options.items() if value is not None}
    if not kubernetes:
        if given:
            option = next(iter(given)).replace("_", "-")
            raise InputError(f"--{option} is for Kubernetes manifests; add --kubernetes")
        return None
    cluster = Cluster(**{"namespace": namespace_for(layout.site.name)} | given)
    cluster.check()
    return cluster


def _advise_on_compose(folder: Path, layout: Layout) -> None:
    if any(entry.use == SCI for entry in layout.site.drivers):
        console.print(
            "In a container, loopback reaches nothing else: have each `sci` driver bind 0.0.0.0,"
            " and publish its UDP ports under `ports`."
        )
    if any(entry.use != SCI for entry in layout.site.drivers):
        console.print(
            f"Give each driver's container its serial port or GPIO chip under `devices`,"
            f" and put any capture files in {folder / 'settings'}."
        )
    console.print(f"Keep {folder / 'keys'} secret. Next: cd {folder} && docker compose up")


def _advise_on_cluster(folder: Path, layout: Layout, cluster: Cluster, needs_restart: bool) -> None:
    if any(entry.use == SCI for entry in layout.site.drivers):
        console.print(
            "In a pod, loopback reaches nothing else: have each `sci` driver bind 0.0.0.0,"
            " and give its UDP ports a Service."
        )
    if any(entry.use != SCI for entry in layout.site.drivers):
        console.print(
            "A driver's serial port or GPIO chip must come from a device plugin. Put any capture"
            f" files in {folder / 'settings'}, and run this again with --force."
        )
    if needs_restart:
        console.print(
            "The site, the logins or the keys changed, and no take-over can carry that."
            " The cluster refuses these manifests until the old railway is stopped."
        )
    stop = (
        f"kubectl -n {cluster.namespace} delete deployments"
        " -l app.kubernetes.io/part-of=wayside --cascade=foreground"
    )
    steps = [
        f"cd {shlex.quote(str(folder))}",
        f"docker build -t {shlex.quote(cluster.image.partition('@')[0])}"
        " -f image/deploy/Dockerfile image  # and push or load it for the cluster",
        *([stop] if needs_restart else []),
        f"kubectl apply -f {NAMESPACE_FILE}",
        # Before the broker starts and reads them; server-side, so that no annotation copies them.
        f"kubectl apply --server-side -f {SECRETS_FILE}",
        f"kubectl apply -f {MANIFESTS}",
    ]
    console.print(f"Keep {folder / 'keys'} secret. Next:")
    for step in steps:
        console.print(f"  {step}")
