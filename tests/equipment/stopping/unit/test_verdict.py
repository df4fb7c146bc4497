import pytest

from wayside_services.equipment.stopping.device.unit.journey import stop_result


@pytest.mark.parametrize(
    ("error_m", "doubt_m", "result"),
    [
        (0.1, 0.15, "berthed"),
        (-0.1, 0.15, "berthed"),
        (0.2, 0.15, None),
        (0.0, 0.4, None),
        (0.28, 0.05, "overrun"),
        (-0.28, 0.05, "short"),
        (0.4, 0.15, "overrun"),
        (-0.4, 0.15, "short"),
        (2.0, 3.0, None),
        (-4.0, 3.0, "short"),
    ],
)
def test_a_result_is_given_only_where_the_doubt_allows_it(error_m, doubt_m, result):
    assert stop_result(error_m, doubt_m, berth_m=0.3) == result
