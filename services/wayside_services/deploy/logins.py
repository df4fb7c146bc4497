"""Each process's broker login, and the topics that the wiring lets it write and read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from wayside.wire.control import ALIVE_FILTER, BEACON_TOPIC, CLOCK, host_topic
from wayside.wire.terminals.operator import FAULTS
from wayside.wire.terminals.truth import TRAIN_WIRES
from wayside.wire.wiring import SIMULATOR, DeviceName, Wiring
from wayside_services.launch.plan import Options, plan_hosts

PANEL, CONSOLE = "panel", "console"
# The broker's own health check, which may write one topic that nothing reads.
HEALTH, HEALTH_TOPIC = "health", "wayside-health"
_RESERVED = (CLOCK, PANEL, CONSOLE, HEALTH, "broker", "keys", "authority")
# A container's name is also a host name.
_LONGEST_NAME = 50


@dataclass(frozen=True)
class Login:
    """`name` is also its container's. `serve` is what follows `wayside serve`, if anything."""

    name: str
    serve: tuple[str, ...]
    writes: tuple[str, ...]
    reads: tuple[str, ...]
    devices: tuple[DeviceName, ...] = ()


def plan_logins(wiring: Wiring, options: Options) -> list[Login]:
    """Topics are given less the site's prefix."""
    passing = host_topic(CLOCK, "take-over")
    writes = BEACON_TOPIC, host_topic(CLOCK, "alive"), passing
    logins = [Login(CLOCK, (CLOCK,), writes, (ALIVE_FILTER, BEACON_TOPIC, passing))]
    taken = set(_RESERVED)
    for host, devices in plan_hosts(wiring, options).items():
        logins.append(_host_login(wiring, _free_name(host, taken), host, devices))
    for operator in (PANEL, CONSOLE):
        own = [wire.name for wire in wiring.outputs[DeviceName("operator", operator)]]
        own += [host_topic(PANEL, "take-over")] if operator == PANEL else []
        serve = (PANEL,) if operator == PANEL else ()
        logins.append(Login(operator, serve, (*own, host_topic(operator, "alive")), ("#",)))
    return logins


def access_list(prefix: str, logins: Iterable[Login]) -> str:
    """In the form of Mosquitto's `acl_file`, which refuses whatever it does not list."""
    lines = ["# Made from the wiring by `wayside deploy`.", ""]
    lines += [f"user {HEALTH}", f"topic write {HEALTH_TOPIC}"]
    for login in logins:
        lines += ["", f"user {login.name}"]
        lines += [f"topic write {prefix}{topic}" for topic in login.writes]
        lines += [f"topic read {prefix}{topic}" for topic in login.reads]
    return "\n".join(lines) + "\n"


def users_in(access: str) -> list[str]:
    return re.findall(r"^user ([a-z0-9-]+)\s*$", access, re.MULTILINE)


def _host_login(wiring: Wiring, name: str, host: str, devices: Sequence[DeviceName]) -> Login:
    kind, own = devices[0].kind, [host_topic(host, "alive")]
    writes = [wire.name for device in devices for wire in wiring.outputs[device]]
    if SIMULATOR in devices:
        writes += [terminal.topic.format(id="+") for terminal in TRAIN_WIRES]
    else:
        own.append(host_topic(host, "take-over"))
    faults = FAULTS.topic.format(id="+")
    inputs = (wire for device in devices for wire in wiring.inputs[device])
    reads = dict.fromkeys(wire.name for wire in inputs if wire.terminal is not FAULTS)
    serve = (kind,) if host == kind else (kind, *(f"--device={device}" for device in devices))
    return Login(name, serve, (*writes, *own), (*reads, faults, BEACON_TOPIC, *own), (*devices,))


def _free_name(host: str, taken: set[str]) -> str:
    stem = re.sub(r"[^a-z0-9]+", "-", host.lower())[:_LONGEST_NAME].strip("-")
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem}-{number}"
    taken.add(name)
    return name
