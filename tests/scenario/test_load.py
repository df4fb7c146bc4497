import pytest

from tests.support.fork import ONE_TRAIN, write_fork
from wayside import InputError
from wayside_services.examples import SCENARIOS
from wayside_services.examples.scenario_files import open_scenario


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_bundled_scenario_opens(name):
    assert open_scenario(name)[0].name == name


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ({"site": "frok.json"}, "frok.json: no such file"),
        ({"requests": [{"at_s": 1, "do": "set_route", "target": "A-Man"}]}, "mean 'A-Main'"),
        ({"requests": [{"at_s": 1, "do": "throw_normal", "target": "p"}]}, "mean 'P'"),
        ({"faults": [{"at_s": 1, "fault": "stuck_coil", "target": "h1"}]}, "mean 'H1'"),
        ({"faults": [{"at_s": 1, "fault": "cut_wire", "target": "field/H1/coil"}]}, "H1/coils'"),
        ({"faults": [{"at_s": 1, "fault": "killed_device", "target": "SIM"}]}, "runs the scenario"),
        ({"expect": [{"signal": "A", "is": "proced"}]}, "mean 'proceed'"),
        ({"trains": ONE_TRAIN, "expect": [{"train": "t1", "is": "arrived"}]}, "mean 'T1'"),
        ({"expect": [{"signal": "A", "points": "P", "is": "stop"}]}, "exactly one of"),
        ({"wayside_scenario": 2}, "this release reads format 1"),
    ],
)
def test_a_wrong_entry_is_named_with_its_file_and_line(tmp_path, entries, cause):
    with pytest.raises(InputError, match=r"run\.json:\d+: ") as caught:
        open_scenario(str(write_fork(tmp_path, **entries)))
    assert cause in str(caught.value)


def test_a_layout_given_as_a_scenario_says_what_to_add(tmp_path):
    write_fork(tmp_path)
    with pytest.raises(InputError, match="add --traffic N"):
        open_scenario(str(tmp_path / "fork.json"))
