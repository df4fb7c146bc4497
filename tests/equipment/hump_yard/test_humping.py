from types import SimpleNamespace

import pytest

from tests.support.yard import yard_layout
from wayside.errors import PlacedError
from wayside_services.equipment.hump_yard.scenario import Humping, check_humping

CUT = {"id": "C", "track": "S1"}


@pytest.mark.parametrize(
    ("entries", "place", "cause"),
    [
        ([{"yard": "Y9"}], (0, "yard"), "unknown yard 'Y9'"),
        ([{}, {}], (1, "yard"), "listed twice"),
        ([{"cuts": [{**CUT, "track": "s1"}]}], (0, "cuts", 0, "track"), "did you mean 'S1'"),
        ([{"cuts": [CUT, CUT]}], (0, "cuts", 1, "id"), "listed twice"),
        ([{"cuts": [{**CUT, "cars": 10}]}], (0, "cuts", 0, "cars"), "210 m is more than"),
        ([{"tracks": [{"id": "S9"}]}], (0, "tracks", 0, "id"), "unknown sorting track"),
        ([{"tracks": [{"id": "S1", "free_m": 201}]}], (0, "tracks", 0, "free_m"), "200 m long"),
        (
            [{"tracks": [{"id": "S1", "puddle_at_m": 201}]}],
            (0, "tracks", 0, "puddle_at_m"),
            "200 m",
        ),
        ([{"tracks": [{"id": "S1"}] * 2}], (0, "tracks", 1, "id"), "listed twice"),
    ],
)
def test_names_the_place_and_the_cause(entries, place, cause):
    humping = [Humping.model_validate({"yard": "Y", **entry}) for entry in entries]
    with pytest.raises(PlacedError, match=cause) as raised:
        check_humping(SimpleNamespace(humping=humping), yard_layout(length_m=200))
    assert raised.value.place == ("humping", *place)
