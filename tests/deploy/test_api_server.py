"""The manifests, judged by a real API server. No pod runs."""

from copy import deepcopy

import pytest

from tests.support.api_server import running_api_server
from tests.support.manifests import Manifests, driver_site, large_site, odd_site

pytestmark = pytest.mark.slow
# With the server's schema, kubectl takes far longer to work out each patch.
APPLY = ("apply", "--validate=strict", "--openapi-patch=false")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running_api_server(tmp_path_factory.mktemp("api")) as running:
        yield running


def apply(server, written):
    """As the command tells its user to."""
    server.kubectl(*APPLY, "-f", written.folder / "manifests/namespace.yaml")
    server.kubectl(*APPLY, "--server-side", "-f", written.folder / "keys/secrets.yaml")
    return server.kubectl(*APPLY, "-f", written.folder / "manifests")


def pod_of(name, template):
    metadata = template["metadata"] | {"name": name}
    return {"apiVersion": "v1", "kind": "Pod", "metadata": metadata, "spec": template["spec"]}


def check_admitted(server, written):
    inside = ("-n", written.namespace)
    apply(server, written)
    # The controllers would make these. Pod Security refuses only pods, and not their templates.
    server.kubectl(*inside, "create", "serviceaccount", "default")
    pods = [pod_of(*named) for named in written.templates.items()]
    created = server.kubectl(*inside, "create", "--validate=strict", objects=pods)
    assert created.count(" created\n") == len(written.report["services"]) + 2
    again = server.kubectl(*APPLY, "-f", written.folder / "manifests").splitlines()
    assert {line.split()[-1] for line in again} == {"unchanged"}


# One test, so that parallel workers do not each start a server.
def test_the_api_server_admits_the_manifests_and_refuses_wrong_ones(server, tmp_path):
    usual = Manifests("tour", tmp_path / "usual", "--timetable")
    odd = ["--per-device", "--tls", "--broker-host=10.1.2.3", "--namespace=1e3"]
    odd += ["--storage-class=y", "--image=registry.example:5000/rail/wayside:2"]
    for written in (
        usual,
        Manifests(odd_site(tmp_path), tmp_path / "odd", *odd),
        Manifests(driver_site(tmp_path), tmp_path / "driver", "--no-simulator"),
        Manifests(large_site(tmp_path), tmp_path / "large"),
    ):
        check_admitted(server, written)
    check_wrong_ones_are_refused(server, usual)
    check_only_a_new_site_needs_a_restart(server, usual)


def check_wrong_ones_are_refused(server, written):
    misspelt = deepcopy(written.of("Deployment")["clock"])
    misspelt["spec"]["template"]["spec"]["enableServiceLink"] = False
    assert "unknown field" in server.refusal(*APPLY, objects=[misspelt])
    loose = deepcopy(pod_of("loose", written.templates["clock"]))
    del loose["spec"]["initContainers"][0]["securityContext"]["capabilities"]
    refusal = server.refusal("-n", written.namespace, "create", objects=[loose])
    assert 'violates PodSecurity "restricted' in refusal


def check_only_a_new_site_needs_a_restart(server, first):
    def again(layout, *options):
        return Manifests(layout, first.folder, "--force", "--namespace", first.namespace, *options)

    upgraded = again("tour", "--timetable", "--image=wayside:next")
    changed = [
        line.split()[0] for line in apply(server, upgraded).splitlines() if "configured" in line
    ]
    assert set(changed) == {
        f"deployment.apps/{name}" for name in first.templates.keys() - {"broker"}
    }

    other, inside = again("station"), ("-n", first.namespace)
    refusal = server.refusal(*APPLY, "-f", other.folder / "manifests")
    assert refusal.count("field is immutable") == len(
        other.templates.keys() & first.templates.keys()
    )
    server.kubectl(*inside, "delete", "deployments", "-l", "app.kubernetes.io/part-of=wayside")
    apply(server, other)
    running = server.kubectl(*inside, "get", "deployments", "-o", "name").split()
    assert set(running) == {f"deployment.apps/{name}" for name in other.templates}
