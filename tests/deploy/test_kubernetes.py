"""What an API server cannot tell: that each pod would find all that it names, and no more."""

import json
import re
import shutil
import subprocess
from base64 import b64decode
from copy import deepcopy
from pathlib import Path

import pytest
import yaml

from tests.support.command import wayside, wayside_json
from tests.support.manifests import ODD_HEADS, Manifests, driver_site, large_site, odd_site
from wayside_services.deploy.kubernetes.cluster import Cluster, namespace_for
from wayside_services.deploy.kubernetes.files import MOST_DRIVER_BYTES

SETTINGS, KEYS = "/etc/wayside", "/var/lib/wayside/keys"


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return Manifests("junction", tmp_path_factory.mktemp("usual"), "--timetable")


def main_of(template):
    (container,) = template["spec"]["containers"]
    return container


def variables_of(template):
    return {one["name"]: one["value"] for one in main_of(template)["env"]}


def volume_files(written, volume):
    if "secret" in volume:
        return written.of("Secret")[volume["secret"]["secretName"]]["data"]
    if "persistentVolumeClaim" in volume:
        assert volume["persistentVolumeClaim"]["claimName"] in written.of("PersistentVolumeClaim")
    sources = volume.get("projected", {}).get("sources", ())
    maps = [written.of("ConfigMap")[source["configMap"]["name"]] for source in sources]
    return {key: data for one in maps for key, data in one["binaryData"].items()}


def files_in_pod(written, name, folder):
    """Fills the pod's volumes and runs its init container's script. Gives the files by path."""
    pod = written.templates[name]["spec"]
    for volume in pod["volumes"]:
        home = folder / name / volume["name"]
        home.mkdir(parents=True)
        for key, data in volume_files(written, volume).items():
            (home / key).write_bytes(b64decode(data))
    (unpack,), (main,) = pod["initContainers"], pod["containers"]
    *shell, script = unpack["command"]
    places = {mount["mountPath"]: folder / name / mount["name"] for mount in unpack["volumeMounts"]}
    script = re.sub("|".join(places), lambda path: str(places[path[0]]), script)
    assert all(path.startswith(str(folder)) for path in re.findall(r" (/\S+)", script))
    subprocess.run([*shell, script], check=True)
    return {
        f"{mount['mountPath']}/{path.relative_to(folder / name / mount['name'])}": path
        for mount in main["volumeMounts"]
        for path in (folder / name / mount["name"]).rglob("*")
        if path.is_file()
    }


def check_pod(written, name, folder):
    template, files = written.templates[name], files_in_pod(written, name, folder)
    main, variables = main_of(template), variables_of(template)
    for path, found in files.items():
        source = f"keys/{name}" if path.startswith(KEYS) else "settings"
        original = written.folder / source / path.removeprefix(KEYS).removeprefix(SETTINGS)[1:]
        assert found.read_bytes() == original.read_bytes()
    named = json.dumps([main.get(part) for part in ("command", "env", "readinessProbe")])
    if name == "broker":
        named += files[f"{SETTINGS}/mosquitto.conf"].read_text()
        assert f"{variables['XDG_CONFIG_HOME']}/mosquitto_pub" in files
        assert all(files[path].stat().st_mode & 0o077 == 0 for path in files if KEYS in path)
    else:
        assert variables["WAYSIDE_USERNAME"] == name
        writable = {one["mountPath"] for one in main["volumeMounts"] if not one.get("readOnly")}
        health = Path(variables["WAYSIDE_HEALTH_FILE"])
        assert {variables["WAYSIDE_STATE"], str(health.parent)} == writable
        assert name == "console" or str(health) in main["readinessProbe"]["exec"]["command"][-1]
    assert set(re.findall(rf"(?:{SETTINGS}|{KEYS})/[\w.]+", named)) <= files.keys()
    secrets = [
        one["secret"]["secretName"] for one in template["spec"]["volumes"] if "secret" in one
    ]
    assert secrets == [name]
    assert template["spec"]["automountServiceAccountToken"] is False
    assert template["spec"]["enableServiceLinks"] is False
    return files


def chosen_by(written, selector):
    labels = {name: one["metadata"]["labels"] for name, one in written.templates.items()}
    return [name for name in labels if selector.items() <= labels[name].items()]


def served_port(written, name):
    """The Service's port, and the one that it leads to."""
    service = written.of("Service")[name]["spec"]
    assert chosen_by(written, service["selector"]) == [name]
    ports = {one["name"]: one["containerPort"] for one in main_of(written.templates[name])["ports"]}
    (port,) = service["ports"]
    return port["port"], ports[port["targetPort"]]


def check_references(written, folder):
    files = {name: check_pod(written, name, folder) for name in written.templates}
    assert files.keys() == {"broker", "console", *written.report["services"]}
    for name, deployment in written.of("Deployment").items():
        assert chosen_by(written, deployment["spec"]["selector"]["matchLabels"]) == [name]
    outer, inner = served_port(written, "broker")
    assert f"\nlistener {inner}\n" in files["broker"][f"{SETTINGS}/mosquitto.conf"].read_text()
    access = files["broker"][f"{KEYS}/acl"].read_text()
    for name in files.keys() - {"broker"}:
        assert variables_of(written.templates[name])["WAYSIDE_BROKER"].endswith(f"//broker:{outer}")
        assert f"\nuser {name}\n" in access
    listen = f"--listen=0.0.0.0:{served_port(written, 'panel')[1]}"
    assert listen in main_of(written.templates["panel"])["args"]
    return files


def test_each_pod_finds_what_it_names_and_its_own_sheets(usual, tmp_path):
    files = check_references(usual, tmp_path)
    sheets = [path for path in files["interlocking"] if "/sheets/" in path]
    assert sheets == [f"{SETTINGS}/sheets/interlocking/IX.json"]
    assert json.loads(files["interlocking"][sheets[0]].read_text())["source"] == "interlocking/IX"


@pytest.mark.parametrize(
    ("kind", "name", "spoil"),
    [
        ("Secret", "panel", lambda one: one["data"].pop("token")),
        ("Secret", "broker", lambda one: one["data"].pop("passwords")),
        ("Secret", "clock", lambda one: one["data"].update(password="eA==")),
        ("Service", "broker", lambda one: one["spec"]["ports"][0].update(port=1884)),
        ("Service", "panel", lambda one: one["spec"]["selector"].pop("app.kubernetes.io/name")),
        ("PersistentVolumeClaim", "axle-evaluator", lambda one: one["metadata"].update(name="x")),
    ],
)
def test_a_broken_reference_is_noticed(usual, tmp_path, kind, name, spoil):
    wrong = deepcopy(usual)
    spoil(wrong.of(kind)[name])
    with pytest.raises(AssertionError):
        check_references(wrong, tmp_path)


def test_the_logins_and_variables_are_those_of_compose(usual, tmp_path):
    report = wayside_json("deploy", "junction", "-o", tmp_path, "--timetable")
    assert report["services"] == usual.report["services"]
    for name in ("acl", "mosquitto.conf", "site.json", "sheets/axle-head/H1.json"):
        ours, theirs = (folder / "settings" / name for folder in (usual.folder, tmp_path))
        assert ours.read_text() == theirs.read_text()
    services = yaml.safe_load((tmp_path / "compose.yaml").read_text())["services"]
    for name in report["services"]:
        assert main_of(usual.templates[name])["args"] == services[name]["command"]
        ours, theirs = variables_of(usual.templates[name]), services[name]["environment"]
        differing = {variable for variable, _ in ours.items() ^ theirs.items()}
        assert differing <= {"WAYSIDE_TAKE_OVER", "WAYSIDE_STAY", "WAYSIDE_SCENARIO"}
    assert "WAYSIDE_SCENARIO" in variables_of(usual.templates["simulator"])
    assert not (usual.folder / "compose.yaml").exists()


def test_all_but_the_simulator_roll_by_take_over_beside_their_volume(usual):
    for name in usual.report["services"]:
        template, strategy = usual.templates[name], usual.of("Deployment")[name]["spec"]["strategy"]
        flags = [variables_of(template).get(f"WAYSIDE_{flag}") for flag in ("TAKE_OVER", "STAY")]
        if name == "simulator":
            assert (strategy, flags) == ({"type": "Recreate"}, [None, None])
        else:
            assert strategy["rollingUpdate"] == {"maxSurge": 1, "maxUnavailable": 0}
            assert flags == ["1", "1"]
        assert "livenessProbe" not in main_of(template)
    claims = usual.of("PersistentVolumeClaim")
    assert claims.keys() == set(usual.report["services"]) - {"clock", "panel"}
    for name in claims:
        affinity = usual.templates[name]["spec"]["affinity"]["podAffinity"]
        (term,) = affinity["requiredDuringSchedulingIgnoredDuringExecution"]
        assert chosen_by(usual, term["labelSelector"]["matchLabels"]) == [name]
        assert term["topologyKey"] == "kubernetes.io/hostname"


def test_odd_names_reach_their_pods_unchanged_and_secrets_stay_apart(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on the PATH")
    written = Manifests(odd_site(tmp_path), tmp_path / "out", "--per-device", "--tls")
    files = check_references(written, tmp_path / "pods")
    heads = {}
    for name in (name for name in files if name.startswith("axle-head")):
        argument = main_of(written.templates[name])["args"][-1]
        assert "$" not in argument.replace("$$", "")
        (sheet,) = (path for inside, path in files[name].items() if "/sheets/" in inside)
        heads[json.loads(sheet.read_text())["id"]] = argument.replace("$$", "$")
    assert heads.items() >= {(head, f"--device=axle-head/{head}") for head in ODD_HEADS}

    assert written.of("Secret").keys() == written.templates.keys()
    assert "key" not in written.of("Secret")["broker"]["data"]
    assert (written.folder / "keys/secrets.yaml").stat().st_mode & 0o077 == 0
    public = "".join(path.read_text() for path in (written.folder / "manifests").iterdir())
    public += "".join(
        p.read_text() for of in files.values() for at, p in of.items() if SETTINGS in at
    )
    for secret in written.of("Secret").values():
        for data in secret["data"].values():
            assert data not in public and b64decode(data).decode() not in public


def test_a_large_site_is_cut_into_parts_that_kubectl_can_annotate(tmp_path):
    written = Manifests(large_site(tmp_path), tmp_path / "out")
    sizes = [len(json.dumps(one)) for one in written.objects]
    assert max(sizes) < 256 * 1024 and sum(sizes) > 2**20
    assert f"{SETTINGS}/site.json" in check_pod(written, "clock", tmp_path / "pods")


def test_a_driver_alone_gets_the_files_that_were_added(tmp_path):
    site, out = driver_site(tmp_path), tmp_path / "out"
    capture = out / "settings/captures/wheel 1.csv"
    capture.parent.mkdir(parents=True)
    capture.write_text("0,1\n")
    written = Manifests(site, out, "--no-simulator")
    files = check_references(written, tmp_path / "pods")
    assert [name for name in files if f"{SETTINGS}/captures/wheel 1.csv" in files[name]] == [
        "driver"
    ]
    assert "simulator" not in files
    assert main_of(written.templates["driver"])["workingDir"] == "/tmp"
    assert "affinity" in written.templates["driver"]["spec"]

    capture.write_bytes(bytes(MOST_DRIVER_BYTES + 1))
    done = wayside("deploy", site, "-o", out, "--kubernetes", "--force")
    assert done.returncode == 2 and "move them to a volume" in done.stderr


def test_forcing_keeps_the_keys_and_changes_only_the_pods_that_it_must(usual, tmp_path):
    shutil.copytree(usual.folder, tmp_path, dirs_exist_ok=True)
    done = wayside("deploy", "junction", "-o", tmp_path)
    assert done.returncode == 2 and "workloads.yaml is there already" in done.stderr

    trains = Manifests("junction", tmp_path, "--force", "--traffic", 3)
    assert trains.of("Secret")["panel"] == usual.of("Secret")["panel"]
    changed = [name for name, one in trains.templates.items() if one != usual.templates[name]]
    assert changed == ["simulator"] and not trains.report["needs_restart"]

    (tmp_path / "keys/clock/password").unlink()
    assert Manifests("junction", tmp_path, "--force").report["needs_restart"]
    done = wayside("deploy", odd_site(tmp_path), "-o", tmp_path, "--kubernetes", "--force")
    assert "delete deployments" in done.stdout
    assert not (tmp_path / "settings/sheets/axle-head/H1.json").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--image=x"], "--image is for Kubernetes manifests; add --kubernetes"),
        (["--kubernetes", "--namespace=My_Line"], "--namespace: 'My_Line' must be"),
        (["--kubernetes", "--broker-image="], "--broker-image: '' is not an image's name"),
        (["--kubernetes", "--storage-class=a b"], "--storage-class: 'a b' must be"),
    ],
)
def test_a_wrong_option_is_named_and_nothing_is_written(tmp_path, options, cause):
    done = wayside("deploy", "junction", "-o", tmp_path / "out", *options)
    assert done.returncode == 2 and cause in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("site", "namespace"),
    [
        ("Main Line", "wayside-main-line"),
        ("東京", "wayside"),
        ("a" * 54 + " b", "wayside-" + "a" * 54),
    ],
)
def test_any_site_gives_a_valid_namespace(site, namespace):
    assert namespace_for(site) == namespace
    Cluster(namespace).check()
