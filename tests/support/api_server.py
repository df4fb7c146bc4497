"""A real Kubernetes API server with its etcd, on loopback. It has no controller and no node."""

import json
import os
import secrets
import shutil
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.processes import wait_for
from wayside_services.launch.broker import free_port

PROGRAMS = ("kube-apiserver", "etcd", "kubectl", "openssl")


class ApiServer:
    def __init__(self, folder):
        self.kubeconfig = folder / "kubeconfig"
        self._own = [f"--kubeconfig={self.kubeconfig}", f"--cache-dir={folder / 'cache'}"]

    def attempt(self, *arguments, objects=None):
        listed = objects and json.dumps({"apiVersion": "v1", "kind": "List", "items": objects})
        command = ["kubectl", *self._own, *map(str, arguments), *(["-f", "-"] if objects else [])]
        # Some wrappers of kubectl read only the variable, and must not find the user's cluster.
        variables = os.environ | {"KUBECONFIG": str(self.kubeconfig)}
        return subprocess.run(
            command, input=listed or "", env=variables, capture_output=True, text=True
        )

    def kubectl(self, *arguments, objects=None):
        """A warning fails it too."""
        done = self.attempt(*arguments, objects=objects)
        assert (done.returncode, done.stderr) == (0, ""), done.stderr[-3000:]
        return done.stdout

    def refusal(self, *arguments, objects=None):
        done = self.attempt(*arguments, objects=objects)
        assert done.returncode, done.stdout
        return done.stderr


@contextmanager
def running_api_server(folder):
    if missing := [name for name in PROGRAMS if not shutil.which(name)]:
        pytest.skip(
            f"not on the PATH: {', '.join(missing)};"
            " conda-forge has kubernetes-server, kubernetes-client and etcd"
        )
    ports = set()
    while len(ports) < 3:
        ports.add(free_port())
    port, *others = ports
    store, peer = (f"http://127.0.0.1:{other}" for other in others)
    server, token, key = ApiServer(folder), secrets.token_hex(16), folder / "accounts.key"
    subprocess.run(["openssl", "genrsa", "-out", key, "2048"], check=True, capture_output=True)
    (folder / "tokens").write_text(f"{token},tester,tester,system:masters\n")
    address = {"server": f"https://127.0.0.1:{port}", "certificate-authority": "apiserver.crt"}
    kubeconfig = {
        "apiVersion": "v1",
        "kind": "Config",
        "clusters": [{"name": "test", "cluster": address}],
        "users": [{"name": "test", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
        "current-context": "test",
    }
    server.kubeconfig.write_text(json.dumps(kubeconfig))
    etcd = [
        "etcd",
        f"--data-dir={folder / 'etcd'}",
        f"--listen-client-urls={store}",
        f"--advertise-client-urls={store}",
        f"--listen-peer-urls={peer}",
        f"--initial-advertise-peer-urls={peer}",
        f"--initial-cluster=default={peer}",
    ]
    api = [
        "kube-apiserver",
        f"--etcd-servers={store}",
        "--bind-address=127.0.0.1",
        "--advertise-address=127.0.0.1",
        "--endpoint-reconciler-type=none",
        f"--secure-port={port}",
        f"--cert-dir={folder}",
        f"--token-auth-file={folder / 'tokens'}",
        "--authorization-mode=RBAC",
        "--service-cluster-ip-range=10.96.0.0/24",
        "--service-account-issuer=https://127.0.0.1",
        f"--service-account-key-file={key}",
        f"--service-account-signing-key-file={key}",
    ]
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("w"))
        processes = []
        for command in (etcd, api):
            processes.append(stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log)))
            stack.callback(processes[-1].kill)

        def is_ready():
            ended = [one.args[0] for one in processes if one.poll() is not None]
            assert not ended, (folder / "log").read_text()[-3000:]
            return server.attempt("get", "--raw=/readyz").returncode == 0

        wait_for(is_ready, 120)
        yield server
