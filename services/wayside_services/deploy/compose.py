"""The text of a Compose file, and of its broker's settings."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wayside.wire.frame import LARGEST_FRAME_BYTES
from wayside.wire.wiring import DRIVER
from wayside_services.deploy.container import (
    SERVICE_CHECK,
    SETTINGS,
    broker_check,
    broker_port,
    service_variables,
)
from wayside_services.deploy.keys import BROKER, CONTAINER_USER, HOME, KEYS
from wayside_services.deploy.logins import CONSOLE, PANEL, Login
from wayside_services.panel.address import DEFAULT_PORT

# Not MQTT's usual port, which a broker on the host may have taken.
PUBLISHED_PORT = 18830


@dataclass(frozen=True)
class Stack:
    """The paths are as the Compose file is to give them. `store` may be a volume's name."""

    logins: Sequence[Login]
    variables: Mapping[str, str]
    settings: str
    store: str
    context: str
    tls: bool = False

    @property
    def port(self) -> int:
        return broker_port(self.tls)


def broker_settings(stack: Stack) -> str:
    tls = [
        f"cafile {KEYS}/ca.pem",
        f"certfile {KEYS}/cert.pem",
        f"keyfile {KEYS}/cert.key",
        "require_certificate true",
    ]
    lines = [
        "# Made by `wayside deploy`.",
        f"listener {stack.port}",
        *(tls if stack.tls else ()),
        "allow_anonymous false",
        f"password_file {KEYS}/passwords",
        f"acl_file {KEYS}/acl",
        "# Without this, each hop waits some 40 ms.",
        "set_tcp_nodelay true",
        "# Nothing permissive may outlive its sender.",
        "persistence false",
        "retain_available false",
        f"max_packet_size {LARGEST_FRAME_BYTES + 4096}",
        "max_queued_messages 10000",
        "connection_messages false",
    ]
    return "\n".join(lines) + "\n"


def compose_text(stack: Stack) -> str:
    volumes = [BROKER, *(login.name for login in stack.logins)]
    own_store = [] if stack.store.startswith(".") else [stack.store]
    parts = [_opening(stack), _keys(stack, volumes), _broker(stack)]
    parts += [_service(stack, login) for login in stack.logins]
    parts.append("volumes:\n" + "".join(f"  {name}:\n" for name in [*own_store, *volumes]))
    return "\n".join(parts)


def _quoted(value: object) -> str:
    """JSON is YAML too. Compose would take a lone dollar sign for a variable."""
    return json.dumps(value, ensure_ascii=False).replace("$", "$$")


def _opening(stack: Stack) -> str:
    variables = service_variables(stack.variables, stack.tls)
    listed = "".join(f"  {name}: {_quoted(value)}\n" for name, value in variables.items())
    return f"""\
# Made by `wayside deploy`. Start it with `docker compose up`, and open the link that this prints:
#
#     echo "http://127.0.0.1:{DEFAULT_PORT}/#token=$(docker compose exec {PANEL} cat {KEYS}/token)"

x-variables: &variables
{listed}
x-confined: &confined
  user: "{CONTAINER_USER}:{CONTAINER_USER}"
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {{driver: json-file, options: {{max-size: 10m, max-file: "3"}}}}

x-service: &service
  <<: *confined
  image: ${{WAYSIDE_IMAGE:-wayside:local}}
  restart: unless-stopped
  depends_on: {{{BROKER}: {{condition: service_healthy}}}}
  # A process touches the file each second, while it is in touch with the bus.
  healthcheck:
    test: ["CMD-SHELL", "{SERVICE_CHECK}"]
    interval: 10s
    retries: 2
    start_period: 60s

services:"""


def _keys(stack: Stack, volumes: Sequence[str]) -> str:
    handed = "".join(f"      - {name}:/volumes/{name}\n" for name in volumes)
    return f"""\
  # Makes any secret that is missing, gives each container only its own, and ends.
  keys:
    image: ${{WAYSIDE_IMAGE:-wayside:local}}
    build:
      context: {stack.context}
      dockerfile: deploy/Dockerfile
      args:
        PYTHON_IMAGE: ${{WAYSIDE_PYTHON_IMAGE:-python:3.11-slim}}
        BUILDER_IMAGE: ${{WAYSIDE_BUILDER_IMAGE:-python:3.11-slim}}
    command: [keys, {SETTINGS}, --store, /store, --hand-out, /volumes]
    # New volumes belong to root.
    user: "0:0"
    network_mode: none
    cap_drop: [ALL]
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    volumes:
      - {stack.settings}:{SETTINGS}:ro
      - {stack.store}:/store
{handed}"""


def _broker(stack: Stack) -> str:
    published = f"${{WAYSIDE_BROKER_ADDRESS:-127.0.0.1:{PUBLISHED_PORT}}}"
    return f"""\
  {BROKER}:
    <<: *confined
    image: ${{WAYSIDE_BROKER_IMAGE:-eclipse-mosquitto:2}}
    command: [mosquitto, -c, {SETTINGS}/mosquitto.conf]
    restart: unless-stopped
    depends_on: {{keys: {{condition: service_completed_successfully}}}}
    environment: {{XDG_CONFIG_HOME: {KEYS}}}
    healthcheck:
      test: {_quoted(["CMD", *broker_check(stack.tls)])}
      interval: 3s
    ports: ["{published}:{stack.port}"]
    volumes: ["{BROKER}:{HOME}", "{stack.settings}:{SETTINGS}:ro"]
"""


def _service(stack: Stack, login: Login) -> str:
    lines = [f"{login.name}:", "  <<: *service"]
    variables = f"<<: *variables, WAYSIDE_USERNAME: {login.name}"
    if login.name == CONSOLE:
        lines.insert(0, f"# For commands, such as `docker compose run --rm {CONSOLE} tap`.")
        lines += ["  profiles: [tools]", '  restart: "no"', "  healthcheck: {disable: true}"]
        variables += ", WAYSIDE_LOG_LEVEL: warning"
    elif login.name == PANEL:
        lines.append(f'  command: [serve, panel, "--listen=0.0.0.0:{DEFAULT_PORT}"]')
        lines.append(
            f'  ports: ["127.0.0.1:${{WAYSIDE_PANEL_PORT:-{DEFAULT_PORT}}}:{DEFAULT_PORT}"]'
        )
        variables += f", WAYSIDE_PANEL_TOKEN_FILE: {KEYS}/token"
    else:
        lines.append(f"  command: {_quoted(['serve', *login.serve])}")
    if login.serve[:1] == (DRIVER,):
        lines += ["  # lgpio makes a pipe in the working folder.", "  working_dir: /tmp"]
    lines.append(f"  environment: {{{variables}}}")
    lines.append(f'  volumes: ["{login.name}:{HOME}", "{stack.settings}:{SETTINGS}:ro"]')
    return "".join(f"  {line}\n" for line in lines)
