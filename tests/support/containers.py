"""A Compose stack on this machine's Docker engine, under a project name of its own."""

import os
import secrets
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import docker
import pytest

from tests.support.processes import wait_for
from wayside.runtime.connection import Connection
from wayside_services.deploy.keys import KEYS
from wayside_services.launch.broker import free_port

ROOT = Path(__file__).parents[2]
IMAGE = "wayside:test"


@cache
def engine():
    try:
        client = docker.from_env(timeout=120)
        client.ping()
    except (docker.errors.DockerException, OSError) as error:
        pytest.skip(f"no Docker engine answers: {error}")
    return client


@cache
def base_images():
    """The variables that choose them. They are made here, since a test pulls nothing."""
    engine()
    script, variables = ROOT / "deploy/local-images.sh", os.environ | {"PYTHON": sys.executable}
    done = subprocess.run([script], env=variables, capture_output=True, text=True)
    if done.returncode == 3:
        pytest.skip(f"this machine cannot make the base images: {done.stderr.strip()[-300:]}")
    assert done.returncode == 0, done.stderr
    return dict(line.split("=", 1) for line in done.stdout.splitlines())


@cache
def compose_command():
    for command in (["docker", "compose"], ["docker-compose"]):
        found = shutil.which(command[0])
        if found and subprocess.run([*command, "version"], capture_output=True).returncode == 0:
            return command
    return pytest.skip("neither `docker compose` nor `docker-compose` is installed")


class Stack:
    def __init__(self, folder):
        self.project = f"waysidetest{secrets.token_hex(4)}"
        self.broker_port, self.panel_port = free_port(), free_port()
        self._folder = folder
        self._variables = base_images() | {
            "WAYSIDE_IMAGE": IMAGE,
            "WAYSIDE_BROKER_ADDRESS": f"127.0.0.1:{self.broker_port}",
            "WAYSIDE_PANEL_PORT": str(self.panel_port),
            "COMPOSE_HTTP_TIMEOUT": "300",
        }

    def compose(self, *arguments):
        done = subprocess.run(
            [*compose_command(), "-p", self.project, *arguments],
            cwd=self._folder,
            env=os.environ | self._variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    def replace(self, service):
        """By the script that a deployment comes with."""
        script = self._folder / "deploy/demo/replace.sh"
        variables = os.environ | self._variables | {"COMPOSE_PROJECT_NAME": self.project}
        return subprocess.run(
            ["sh", script, service], cwd=self._folder, env=variables, capture_output=True, text=True
        )

    def containers(self):
        """Each service's, but for the one that makes the keys and ends."""
        ours = {"label": f"com.docker.compose.project={self.project}"}
        found = engine().containers.list(all=True, filters=ours, ignore_removed=True)
        by_service = {one.labels["com.docker.compose.service"]: one for one in found}
        return {name: one for name, one in by_service.items() if name != "keys"}

    def unhealthy(self):
        states = {name: one.attrs["State"] for name, one in self.containers().items()}
        return [
            name
            for name, state in states.items()
            if state.get("Health", {}).get("Status") != "healthy"
        ]

    def secret(self, service, name):
        return self.compose(
            "run", "--rm", "-T", "--no-deps", "--entrypoint", "cat", service, f"{KEYS}/{name}"
        )

    def console(self):
        key, password = self.secret("console", "key"), self.secret("console", "password")
        return Connection("127.0.0.1", self.broker_port, key.encode(), "console", password)


@contextmanager
def running_stack(folder):
    stack = Stack(folder)
    try:
        stack.compose("up", "--detach", "--build")
        wait_for(lambda: not stack.unhealthy(), 240)
        yield stack
    finally:
        stack.compose("down", "--volumes", "--remove-orphans")
