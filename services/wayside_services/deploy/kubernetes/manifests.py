"""A railway's objects. None of them holds a secret."""

from collections.abc import Mapping, Sequence
from hashlib import sha256

from wayside_services.deploy.compose import Stack
from wayside_services.deploy.keys import BROKER
from wayside_services.deploy.kubernetes.bundle import Bundle
from wayside_services.deploy.kubernetes.cluster import Cluster, Object, labels_of
from wayside_services.deploy.kubernetes.pods import broker_pod, keeps_state, login_pod, takes_over
from wayside_services.deploy.logins import PANEL
from wayside_services.panel.address import DEFAULT_PORT

# A take-over cannot cross a change of site, and half a railway must not run on another site than
# the rest. So each Deployment's selector, which the API server lets nobody change, has this label.
RAILWAY_LABEL = "wayside/railway"
_ROLLING = {"type": "RollingUpdate", "rollingUpdate": {"maxSurge": 1, "maxUnavailable": 0}}
_RECREATE = {"type": "Recreate"}
_SCRAPED = {"prometheus.io/scrape": "true", "prometheus.io/port": str(DEFAULT_PORT)}


def railway_digest(files: Sequence[bytes]) -> str:
    """Of the files that no process may change alone."""
    return sha256(b"\0".join(files)).hexdigest()[:16]


def namespace(cluster: Cluster) -> Object:
    levels = {f"pod-security.kubernetes.io/{mode}": "restricted" for mode in ("enforce", "warn")}
    metadata = {"name": cluster.namespace, "labels": levels}
    return {"apiVersion": "v1", "kind": "Namespace", "metadata": metadata}


def settings(cluster: Cluster, bundles: Mapping[str, Sequence[Bundle]]) -> list[Object]:
    distinct = dict.fromkeys(bundle for of_pod in bundles.values() for bundle in of_pod)
    return [one for bundle in distinct for one in bundle.config_maps(cluster)]


def workloads(
    cluster: Cluster, stack: Stack, bundles: Mapping[str, Sequence[Bundle]], railway: str
) -> list[Object]:
    """`bundles` are by the name of the pod."""

    def deployment(name: str, pod: Object, strategy: Mapping[str, object]) -> Object:
        labels = labels_of(name) | {RAILWAY_LABEL: railway}
        metadata = {"labels": labels} | ({"annotations": _SCRAPED} if name == PANEL else {})
        spec = {
            "replicas": 1,
            "strategy": strategy,
            "selector": {"matchLabels": labels},
            "template": {"metadata": metadata, "spec": pod},
        }
        return cluster.object("Deployment", name, spec=spec)

    objects = [
        _service(cluster, BROKER, "mqtt", stack.port),
        _service(cluster, PANEL, "http", DEFAULT_PORT),
        deployment(BROKER, broker_pod(cluster, stack, *bundles[BROKER]), _RECREATE),
    ]
    for login in stack.logins:
        if keeps_state(login):
            objects.append(_claim(cluster, login.name))
        pod = login_pod(cluster, stack, login, bundles[login.name])
        objects.append(deployment(login.name, pod, _ROLLING if takes_over(login) else _RECREATE))
    return objects


def _service(cluster: Cluster, name: str, port_name: str, port: int) -> Object:
    ports = [{"name": port_name, "port": port, "targetPort": port_name}]
    return cluster.object("Service", name, spec={"selector": labels_of(name), "ports": ports})


def _claim(cluster: Cluster, name: str) -> Object:
    # State takes far less, but some providers make no smaller volume.
    spec: Object = {"accessModes": ["ReadWriteOnce"], "resources": {"requests": {"storage": "1Gi"}}}
    if cluster.storage_class is not None:
        spec["storageClassName"] = cluster.storage_class
    return cluster.object("PersistentVolumeClaim", name, spec=spec)
