"""The pods: the broker's, and one for each login. All meet the `restricted` Pod Security level."""

from collections.abc import Mapping, Sequence

from wayside.wire.control import CLOCK
from wayside.wire.wiring import DRIVER, SIMULATOR
from wayside_services.deploy.compose import Stack
from wayside_services.deploy.container import (
    SERVICE_CHECK,
    SETTINGS,
    STATE,
    broker_check,
    service_variables,
)
from wayside_services.deploy.keys import ACCESS_LIST, BROKER, CONTAINER_USER, KEYS
from wayside_services.deploy.kubernetes.bundle import Bundle
from wayside_services.deploy.kubernetes.cluster import Cluster, Object, labels_of
from wayside_services.deploy.logins import CONSOLE, PANEL, Login
from wayside_services.panel.address import DEFAULT_PORT

_PARTS, _BROKER_SECRET = "/run/wayside/parts", "/run/wayside/secret"
# No limits: a process that is throttled misses heartbeats, and memory grows with the site.
_SMALL = {"cpu": "10m", "memory": "32Mi"}
_USUAL = {"cpu": "50m", "memory": "96Mi"}
_BUSY = {"cpu": "200m", "memory": "192Mi"}


def takes_over(login: Login) -> bool:
    return bool(login.serve) and login.serve[0] != SIMULATOR.kind


def keeps_state(login: Login) -> bool:
    return bool(login.serve) and login.serve[0] not in (CLOCK, PANEL, DRIVER)


def broker_pod(cluster: Cluster, stack: Stack, bundle: Bundle) -> Object:
    """Only its own image is named, so that a new Wayside does not restart it."""
    check = {"exec": {"command": broker_check(stack.tls)}, "timeoutSeconds": 3}
    broker = _container(BROKER, cluster.broker_image, _USUAL | {"cpu": _BUSY["cpu"]}) | {
        "command": ["mosquitto", "-c", f"{SETTINGS}/mosquitto.conf"],
        "env": _env({"XDG_CONFIG_HOME": KEYS}),
        "ports": [{"name": "mqtt", "containerPort": stack.port}],
        "readinessProbe": check | {"periodSeconds": 3},
        "livenessProbe": check | {"periodSeconds": 10, "failureThreshold": 6},
    }
    keys = {"name": "keys", "emptyDir": {"medium": "Memory"}}
    pod = _pod(cluster, broker, [bundle], [keys, _secret_volume("secret", BROKER)])
    # Mosquitto wants plain files of its own, and a Secret's are links to files of root's.
    unpack = pod["initContainers"][0]
    copy = f"cp -fL {_BROKER_SECRET}/* {SETTINGS}/{ACCESS_LIST} {KEYS}"
    unpack["command"][-1] += f"; umask 077; {copy}"
    unpack["volumeMounts"] += [_mount("secret", _BROKER_SECRET), _writable("keys", KEYS)]
    return pod


def login_pod(cluster: Cluster, stack: Stack, login: Login, bundles: Sequence[Bundle]) -> Object:
    make = _service if login.serve else _console
    variables = service_variables(stack.variables, stack.tls) | {"WAYSIDE_USERNAME": login.name}
    if login.serve[:1] != (SIMULATOR.kind,):
        # Only the simulator has the file, so that new trains restart nothing else.
        del variables["WAYSIDE_SCENARIO"]
    claim = {"persistentVolumeClaim": {"claimName": login.name}}
    state = {"name": "state", **(claim if keeps_state(login) else {"emptyDir": {}})}
    container = make(cluster, login, variables)
    pod = _pod(cluster, container, bundles, [_secret_volume("keys", login.name), state])
    container["volumeMounts"].append(_writable("state", STATE))
    if keeps_state(login) or login.serve[:1] == (DRIVER,):
        # The new pod needs the old one's volume or hardware. A first pod may go anywhere.
        beside = {
            "labelSelector": {"matchLabels": labels_of(login.name)},
            "topologyKey": "kubernetes.io/hostname",
        }
        pod["affinity"] = {
            "podAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": [beside]}
        }
    if login.name == CONSOLE:
        # As a container's first process, `sleep` ignores SIGTERM.
        pod["terminationGracePeriodSeconds"] = 1
    return pod


def _service(cluster: Cluster, login: Login, variables: dict[str, str]) -> Object:
    """It has no liveness probe, which would restart every service for a lost broker or clock."""
    kind, arguments = login.serve[0], ["serve", *login.serve]
    needs = _BUSY if kind in (SIMULATOR.kind, PANEL) else _USUAL
    container = _container("service", cluster.image, needs)
    if takes_over(login):
        # An old process that ended would be started again, and take its devices back.
        variables = variables | {"WAYSIDE_TAKE_OVER": "1", "WAYSIDE_STAY": "1"}
    if kind == PANEL:
        arguments.append(f"--listen=0.0.0.0:{DEFAULT_PORT}")
        variables = variables | {"WAYSIDE_PANEL_TOKEN_FILE": f"{KEYS}/token"}
        container["ports"] = [{"name": "http", "containerPort": DEFAULT_PORT}]
    if kind == DRIVER:
        # lgpio makes a pipe in the working folder.
        container["workingDir"] = "/tmp"
    return container | {
        "args": [_literal(argument) for argument in arguments],
        "env": _env(variables),
        "readinessProbe": {
            "exec": {"command": ["sh", "-c", SERVICE_CHECK]},
            # The panel's Service leads to a closed port until the new pod is ready.
            "periodSeconds": 2 if kind == PANEL else 5,
            "timeoutSeconds": 2,
        },
    }


def _console(cluster: Cluster, _login: Login, variables: dict[str, str]) -> Object:
    """It waits for `kubectl exec`."""
    return _container(CONSOLE, cluster.image, _SMALL) | {
        "command": ["sleep", "infinity"],
        "env": _env(variables | {"WAYSIDE_LOG_LEVEL": "warning"}),
    }


def _pod(cluster: Cluster, main: Object, bundles: Sequence[Bundle], own: list[Object]) -> Object:
    """`own` are further volumes, of which one is named `keys`."""
    script = "; ".join(bundle.unpack_command(_PARTS, SETTINGS) for bundle in bundles)
    unpack = _container("unpack", main["image"], _SMALL) | {
        "command": ["sh", "-ec", script],
        "volumeMounts": [_mount("parts", _PARTS), _writable("settings", SETTINGS)],
    }
    main["volumeMounts"] = [
        _mount("settings", SETTINGS),
        _mount("keys", KEYS),
        _writable("tmp", "/tmp"),
    ]
    names = [one["metadata"]["name"] for bundle in bundles for one in bundle.config_maps(cluster)]
    parts = {"sources": [{"configMap": {"name": name}} for name in names]}
    return {
        "automountServiceAccountToken": False,
        # A Service's variables could be taken for ours.
        "enableServiceLinks": False,
        "securityContext": {
            "runAsNonRoot": True,
            "runAsUser": CONTAINER_USER,
            "runAsGroup": CONTAINER_USER,
            "fsGroup": CONTAINER_USER,
            "fsGroupChangePolicy": "OnRootMismatch",
            "seccompProfile": {"type": "RuntimeDefault"},
        },
        "initContainers": [unpack],
        "containers": [main],
        "volumes": [
            {"name": "parts", "projected": parts},
            {"name": "settings", "emptyDir": {}},
            {"name": "tmp", "emptyDir": {"medium": "Memory"}},
            *own,
        ],
    }


def _container(name: str, image: str, requests: Mapping[str, str]) -> Object:
    return {
        "name": name,
        "image": image,
        "resources": {"requests": requests},
        "securityContext": {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        },
    }


def _secret_volume(name: str, secret: str) -> Object:
    return {"name": name, "secret": {"secretName": secret, "defaultMode": 0o440}}


def _mount(volume: str, path: str) -> Object:
    return _writable(volume, path) | {"readOnly": True}


def _writable(volume: str, path: str) -> Object:
    return {"name": volume, "mountPath": path}


def _env(variables: Mapping[str, str]) -> list[Object]:
    return [{"name": name, "value": _literal(value)} for name, value in variables.items()]


def _literal(text: str) -> str:
    """Kubernetes would take `$(NAME)` for a variable, and `$$` for one dollar sign."""
    return text.replace("$", "$$")
