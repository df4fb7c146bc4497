import csv
import json
import tracemalloc
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.support.captures import antenna_frames, coil_csv, coil_degrees, travel_m, wav_bytes
from tests.support.command import wayside, wayside_json
from tests.support.reference import reference
from tests.support.yard import yard_layout
from wayside.drivers.capture.antennas import read_antennas
from wayside.drivers.capture.source import Capture
from wayside.errors import InputError
from wayside_services.cli import measure
from wayside_services.measure.axles import measure_axles
from wayside_services.measure.bench import default_layout
from wayside_services.measure.cable import measure_cable
from wayside_services.measure.distance import measure_distance

LAYOUT = default_layout()
OUT_AND_BACK = ((0, 0), (0.4, 6), (0.8, 0), (0.9, 0), (1.1, -2), (1.3, 0))


def wav(tmp_path, frames, rate_hz, kind="i2"):
    path = tmp_path / "capture.wav"
    path.write_bytes(wav_bytes(frames, rate_hz, kind))
    return Capture(path)


def loss_free(tmp_path, *distances_m):
    rows = (
        f"at {distance_m},{hz},0.05,{2 * np.pi * hz * 1.5e-6 * distance_m}\n"
        for distance_m in distances_m
        for hz in (90, 270, 810)
    )
    path = tmp_path / "impedance.csv"
    path.write_text("case,frequency_hz,resistance_ohm,reactance_ohm\n" + "".join(rows))
    return path


def test_every_reference_signal_gives_its_answer():
    for name, expected in json.loads(reference("captures/expected.json").read_text()).items():
        read = measure_axles if name.startswith("axles") else measure_cable
        report = read(Capture(reference(f"captures/{name}")), LAYOUT).report
        assert {key: report[key] for key in expected} == pytest.approx(expected, abs=0.16), name


def test_the_reference_impedances_give_their_distances():
    with reference("captures/impedance-truth.csv").open() as file:
        truth_m = {row["case"]: float(row["distance_m"]) for row in csv.DictReader(file)}
    report = measure_distance(Capture(reference("captures/impedance.csv")), LAYOUT).report
    errors_m = [abs(each["distance_m"] - truth_m.pop(each["case"])) for each in report["readings"]]
    assert not truth_m
    assert np.percentile(errors_m, 95) <= 0.5
    assert max(errors_m) <= 2


def test_a_table_is_taken_as_true_and_no_case_calibrates_another(tmp_path):
    def last(layout, *distances_m):
        report = measure_distance(Capture(loss_free(tmp_path, *distances_m)), layout).report
        return report["readings"][-1]

    coarse = yard_layout(sensor={"gain_tolerance_share": 0.02})
    assert last(LAYOUT, 400)["uncertainty_m"] < 0.2
    assert last(coarse, 400)["uncertainty_m"] > 4
    assert last(coarse, 610, 400) == last(coarse, 400)


def test_the_bridge_reads_every_step_of_a_loss_free_track(tmp_path):
    steps_m = list(range(0, 600, 3))
    report = measure_distance(Capture(loss_free(tmp_path, *steps_m)), LAYOUT, "bridge").report
    assert [reading["distance_m"] for reading in report["readings"]] == steps_m


@pytest.mark.parametrize(("rate_hz", "kind"), [(8000, "u1"), (44_100, "i3"), (192_000, "f4")])
def test_axles_at_any_rate_and_depth(tmp_path, rate_hz, kind):
    report = measure_axles(wav(tmp_path, coil_degrees(rate_hz) / 90, rate_hz, kind), LAYOUT).report
    assert (report["net"], report["disturbed"]) == (3, False)


@pytest.mark.parametrize(
    ("rate_hz", "carrier_hz", "kind", "gain"),
    [(22_050, 10_000, "i2", 1), (44_100, 7000, "u1", 1), (96_000, 20_000, "i3", 0.001)],
)
def test_the_cable_at_any_rate_carrier_and_level(tmp_path, rate_hz, carrier_hz, kind, gain):
    along_m = travel_m(rate_hz, *OUT_AND_BACK)
    frames = antenna_frames(along_m + 0.1, rate_hz, carrier_hz) * gain
    report = measure_cable(wav(tmp_path, frames, rate_hz, kind), LAYOUT).report
    assert report["distance_m"] == pytest.approx(along_m[-1], abs=0.16)
    assert report["carrier_hz"] == pytest.approx(carrier_hz, abs=20)
    assert not report["lost"]


@pytest.mark.parametrize("speed_mps", [-36, 12, 55])
def test_a_noisy_capture_that_starts_and_ends_at_speed(tmp_path, speed_mps):
    for seed in range(3):
        along_m = travel_m(48_000, (0, speed_mps), (0.31 + seed / 70, speed_mps))
        frames = antenna_frames(along_m + seed / 9, noise=0.12, seed=seed)
        report = measure_cable(wav(tmp_path, frames, 48_000), LAYOUT).report
        assert report["distance_m"] == pytest.approx(along_m[-1], abs=0.16)
        assert not report["lost"]


@pytest.mark.parametrize("silent", [slice(None), slice(30_000, None), slice(20_000, 21_000)])
@pytest.mark.parametrize("noise", [0, 0.03])
def test_no_carrier_is_lost_and_not_a_standstill(tmp_path, silent, noise):
    frames = antenna_frames(travel_m(48_000, *OUT_AND_BACK))
    frames[silent] = np.random.default_rng(0).normal(0, noise, frames[silent].shape)
    assert measure_cable(wav(tmp_path, frames, 48_000), LAYOUT).report["lost"]


def test_missing_rows_disturb_the_head_and_lose_the_cable(tmp_path):
    antennas = antenna_frames(travel_m(25_000, (0, 5), (0.3, 5)), 25_000, 7000) * 50
    for read, frames, key in (
        (measure_axles, coil_degrees(25_000), "disturbed"),
        (measure_cable, antennas, "lost"),
    ):
        lines = coil_csv(frames, 25_000, "time,a,b").splitlines(keepends=True)
        for kept, broken in ((lines, False), (lines[:3000] + lines[3200:], True)):
            capture = Capture(tmp_path / "gap.csv")
            capture.path.write_text("".join(kept))
            assert read(capture, LAYOUT).report[key] is broken
            assert any("missing before line 3001" in text for text in capture.warnings) is broken


def test_the_block_size_changes_nothing(tmp_path):
    coils = wav(tmp_path, coil_degrees() / 90, 20_000)
    reports = [measure_axles(coils, LAYOUT, block_s).report for block_s in (1e-9, 0.0037, 9)]
    assert reports[0] == reports[1] == reports[2]
    cable = wav(tmp_path, antenna_frames(travel_m(48_000, (0, 9), (0.23, 3))), 48_000)
    blocks = [list(read_antennas(cable, block_s=block_s)) for block_s in (0.0002, 0.0371, 9)]
    assert blocks[0] == blocks[1] == blocks[2]


@pytest.mark.parametrize("read", [measure_axles, measure_cable])
def test_memory_does_not_grow_with_the_file(tmp_path, read):
    second = antenna_frames(travel_m(48_000, (0, 6), (1, 6)))
    if read is measure_axles:
        second = coil_degrees(48_000, axles=19) / 90
    peaks = []
    for seconds in (1, 1, 5):
        capture = wav(tmp_path, np.tile(second, (seconds, 1)), 48_000, "f8")
        tracemalloc.start()
        read(capture, LAYOUT)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 200_000


def test_each_command_reports_and_plots(tmp_path):
    scope = tmp_path / "R&D <1>.csv"
    scope.write_text(coil_csv(coil_degrees() / 10, header="Time,CH1,CH2"))
    cable = wav(tmp_path, antenna_frames(travel_m(48_000, (0, 10), (0.5, 10))), 48_000).path
    plots = [tmp_path / f"{name}.svg" for name in ("axles", "cable", "distance")]

    mapping = ("--column", "a=CH2", "--column", "b=CH1", "--scale", "10")
    axles = wayside_json("measure", "axles", scope, *mapping, "--plot", plots[0])
    assert [axles[key] for key in ("net", "forward", "backward", "disturbed")] == [-3, 0, 3, False]
    run = wayside_json("measure", "cable", cable, "--plot", plots[1])
    assert (run["distance_m"], run["lost"]) == (pytest.approx(5, abs=0.1), False)
    table = loss_free(tmp_path, 460)
    done = wayside("measure", "distance", table, "--method", "bridge", "--plot", plots[2])
    assert (done.returncode, done.stdout.split()) == (0, ["at", "460", "459", "m"])

    texts = ["".join(ElementTree.parse(plot).getroot().itertext()) for plot in plots]
    assert scope.name in texts[0]
    assert "3 backward" in texts[0]
    assert "Distance: " in texts[1]
    assert "Distances read: 1" in texts[2]


def test_a_bad_file_exits_2_with_one_line_and_leaves_the_old_plot(tmp_path):
    mono = wav(tmp_path, coil_degrees()[:, :1] / 90, 20_000).path
    plot = tmp_path / "old.svg"
    plot.write_text("old")
    done = wayside("measure", "axles", mono, "--json", "--plot", plot)
    assert (done.returncode, done.stdout, plot.read_text()) == (2, "", "old")
    assert done.stderr.startswith(f"error: {mono}: the file is mono")
    assert done.stderr.count("\n") == 1


def test_volts_taken_for_degrees_earn_a_warning(tmp_path):
    capture = wav(tmp_path, coil_degrees() / 900, 20_000)
    assert measure_axles(capture, LAYOUT).report["net"] == 0
    assert "--scale" in capture.warnings[0]


def test_a_sites_settings_reach_the_device(tmp_path, capsys):
    site = tmp_path / "site.yaml"
    site.write_text(
        "wayside_site: 1\nname: bench\ntracks: [{id: t, length_m: 9}]\n"
        "settings: {cable: {crossing_spacing_m: 0.1, antenna_spacing_m: 0.05}}\n"
    )
    capture = wav(tmp_path, antenna_frames(travel_m(48_000, (0, 12), (0.5, 12))), 48_000)
    measure.cable(capture.path, site=str(site), json=True)
    assert json.loads(capsys.readouterr().out)["distance_m"] == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"column": ["CH1"]}, "ROLE=VALUE"),
        ({"column": ["tme=1"]}, "did you mean 'time'"),
        ({"column": ["a=3"]}, "channels 1 to 2"),
        ({"scale": ["nan"]}, "not a number"),
        ({"scale": ["0"]}, "zero"),
        ({"rate": -1.0}, "above zero"),
    ],
)
def test_a_bad_option_is_named(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        measure.axles(wav(tmp_path, coil_degrees() / 90, 20_000).path, **options)
