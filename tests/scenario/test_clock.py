import json

import jsonschema
import pytest

from tests.support.fork import write_fork
from wayside import InputError
from wayside.files.schema import schema_text
from wayside.scenario.clock import read_clock, time_in_words
from wayside.scenario.model import Scenario
from wayside_services.examples.scenario_files import open_scenario

HEAD = {"wayside_scenario": 1, "name": "n", "site": "s"}


def train(name="T", **keys):
    return {"id": name, "from": "West", "to": "Main", **keys}


def read(*trains, **keys):
    return Scenario.model_validate(HEAD | {"trains": list(trains)} | keys)


TYPED = HEAD | {
    "trains": [
        train(
            at="7:15", arrive="07:20", via=[{"at": "A", "arrive_s": "7:16", "depart": "7:17:30"}]
        ),
        train(
            "U", at_s=45, via=[{"at": "A", "pass": "7:18 AM"}, {"at": "B", "dwell_s": "0:01:05"}]
        ),
    ],
    "requests": [{"at_s": "07:15:10", "do": "set_route", "target": "A-Main"}],
    "faults": [{"at_s": "7:16", "until_s": "7:19", "fault": "jammed_points", "target": "P"}],
    "expect": [{"signal": "A", "is": "stop", "from_s": "7:16", "by_s": "7:17"}],
    "humping": [{"yard": "Y", "cuts": [{"id": "C", "track": "1", "at_s": "7:25"}]}],
}


@pytest.mark.parametrize(
    ("typed", "time_s"),
    [
        ("7:15", 26100),
        ("07:15:30", 26130),
        ("07:15½", 26130),
        ("7:15:30,5", 26130.5),
        ("7:15:30\u202fPM", 69330),
        ("12:05 a.m.", 300),
        ("12:05 pm", 43500),
        ("24:10", 87000),
    ],
)
def test_a_clock_time_is_read(typed, time_s):
    assert read_clock(typed) == time_s


def test_every_moment_becomes_seconds_from_the_earliest():
    scenario = Scenario.model_validate(TYPED)
    first, second = scenario.trains
    assert scenario.starts_at == "07:15:00"
    assert (first.at_s, first.arrive_s, second.at_s) == (0, 300, 45)
    assert (first.via[0].arrive_s, first.via[0].depart_s) == (60, 150)
    assert (second.via[0].pass_s, second.via[1].dwell_s) == (180, 65)
    assert scenario.requests[0].at_s == 10
    assert (scenario.faults[0].at_s, scenario.faults[0].until_s) == (60, 240)
    assert (scenario.expect[0].from_s, scenario.expect[0].by_s) == (60, 120)
    assert scenario.humping[0].cuts[0].at_s == 600
    assert time_in_words(150, scenario.starts_at) == "07:17:30"
    assert Scenario.model_validate_json(scenario.model_dump_json(by_alias=True)) == scenario
    assert TYPED["trains"][0]["at"] == "7:15"


def test_the_schema_takes_what_the_reader_takes():
    schema = jsonschema.Draft202012Validator(json.loads(schema_text(Scenario)))
    schema.validate(TYPED)
    schema.validate(HEAD | {"timetable": "t.csv", "trains": [{"id": "T", "cars": 3}]})
    assert not schema.is_valid(HEAD | {"trains": [{"id": "T", "cars": 3}]})
    assert not schema.is_valid(HEAD | {"trains": [train(at_s="7:75")]})


@pytest.mark.parametrize(
    ("starts_at", "times", "start", "times_s"),
    [
        (None, [("23:50", "00:10")], "23:50:00", [(0, 1200)]),
        (None, [("23:50", "24:10")], "23:50:00", [(0, 1200)]),
        (None, [("00:20", "00:30"), ("23:50", "23:55")], "23:50:00", [(1800, 2400), (0, 300)]),
        (None, [("6:00", "6:10"), ("17:00", "17:10")], "06:00:00", [(0, 600), (39600, 40200)]),
        ("0:00", [("23:50", "0:10")], "00:00:00", [(85800, 87000)]),
        ("23:00", [("0:10", "0:20")], "23:00:00", [(4200, 4800)]),
        (
            "5:00",
            [("23:00", "23:50"), ("0:30", "1:00")],
            "05:00:00",
            [(64800, 67800), (70200, 72000)],
        ),
    ],
)
def test_a_timetable_may_run_through_midnight(starts_at, times, start, times_s):
    scenario = read(*(train(at=at, arrive=arrive) for at, arrive in times), starts_at=starts_at)
    assert scenario.starts_at == start
    assert [(run.at_s, run.arrive_s) for run in scenario.trains] == times_s


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"trains": [train(at="7:75")]}, "expected a clock time"),
        ({"trains": [train(at="13:00 PM")]}, "expected a clock time"),
        ({"trains": [train(at=715)]}, "seconds from the start go under at_s"),
        ({"trains": [train(at="7:15", at_s=3)]}, "not both"),
        ({"trains": [train(via=[{"at": "A", "dwell_s": "0:45"}])]}, "could be misread"),
        ({"trains": [train(arrive="1:05", via=[{"at": "A", "depart": "12:55"}])]}, "earlier than"),
        ({"starts_at": "7:00", "trains": [train(at="6:55")]}, "before the run starts"),
        ({"starts_at": "seven"}, "starts_at: expected a clock time"),
        ({"trains": [train(at="22:00"), train("U", at="5:00")]}, "give the scenario a starts_at"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_line(tmp_path, keys, cause):
    with pytest.raises(InputError, match=r"run\.json:\d+: ") as caught:
        open_scenario(str(write_fork(tmp_path, **keys)))
    assert cause in str(caught.value)


def test_only_a_stated_limit_cuts_a_long_timetable_off():
    day = train(at="6:00"), train("U", at="15:00", via=[{"at": "A", "dwell_s": 20_000}])
    assert read(*day).limit_s > 9 * 3600 + 20_000
    assert read(*day, limit_s=100).limit_s == 100
    assert read(day[0]).limit_s == 14_400
