"""The manual's links lead somewhere, and its examples work."""

import hashlib
import hmac
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.hardware.sites import site_with
from wayside import load_layout
from wayside.drivers.serial_frames import Deframer

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DEVICE_PAGES = sorted((ROOT / "docs" / "devices").glob("*.md"))


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / "docs" / page).read_text(), re.M | re.S)
    return [text for kind, text in found if kind == language]


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def hex_bytes(text):
    return bytes.fromhex(" ".join(re.findall(r"^(?:[0-9a-f]{2} )+", text + " ", re.M)))


@pytest.mark.parametrize("page", PAGES + DEVICE_PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_heading(page):
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []


def test_the_example_frames_pass_their_checks():
    topics = ["wayside/junction/field/P1/blades", "wayside/junction/clock/beacon"]
    for topic, text in zip(topics, blocks("wire-protocol.md", ""), strict=True):
        frame = hex_bytes(text)
        signed = topic.encode() + b"\0" + frame[:-16]
        assert hmac.digest(b"example", signed, hashlib.sha256)[:16] == frame[-16:]
    (text,) = blocks("hardware.md", "")
    assert [frame[:2] for frame in Deframer().feed(hex_bytes(text))] == [(b"V", 0), (b"S", 3)]


@pytest.mark.parametrize(
    "text",
    blocks("hardware.md", "yaml") + blocks("first-sensor.md", "yaml") + blocks("eulynx.md", "yaml"),
    ids=lambda text: text.split()[5],
)
def test_each_example_of_a_driver_is_valid(tmp_path, text):
    (entry,) = yaml.safe_load(text)["drivers"]
    assert load_layout(site_with(tmp_path, entry)).site.drivers[0].use == entry["use"]


def test_the_python_examples_run(start_railway):
    names = {}
    exec("\n".join(blocks("own-device.md", "python") + blocks("python.md", "python")), names)
    names["test_a_cut_wire_puts_the_signal_to_stop"](start_railway)
    railway = start_railway(scenario="crossover", devices={"signal-controller": names["PlainLamp"]})
    assert railway.finish().passed


@pytest.mark.slow
def test_the_tutorial_can_be_followed(tmp_path):
    track, equipment, scenario = blocks("tutorial.md", "yaml")
    (tmp_path / "bay.yaml").write_text(track + equipment)
    (tmp_path / "jam.yaml").write_text(scenario)
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    said = ""
    for line in "".join(blocks("tutorial.md", "sh")).splitlines():
        done = subprocess.run(
            line, shell=True, cwd=tmp_path, env=variables, capture_output=True, text=True
        )
        assert done.returncode == ("# exits 1" in line), done.stdout + done.stderr
        said += done.stdout + done.stderr
    for words in ("bay: 5 routes", "P1 on its path are not detected", "jammed"):
        assert words in said
    assert (tmp_path / "jam.html").exists()
