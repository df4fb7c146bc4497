"""The trigger skips ahead; a plain vote at every sample must give the same edges."""

from hypothesis import given, settings
from hypothesis import strategies as st

from wayside_services.equipment.axle_counter.device.head.trigger import HIGH, LOW, Trigger

RUNS = st.lists(st.tuples(st.sampled_from(b"H-L!"), st.integers(1, 14)), max_size=40)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(RUNS, st.sampled_from([1, 5, 11]), st.integers(0, 200))
def test_it_agrees_with_a_vote_at_every_sample(runs, window, cut):
    grades = b"".join(bytes([grade]) * length for grade, length in runs)
    expected = []
    for index in range(len(grades)):
        wanted = LOW if len(expected) % 2 else HIGH
        if grades[max(0, index - window + 1) : index + 1].count(wanted) > window / 2:
            expected.append(index)
    trigger = Trigger(HIGH)
    assert trigger.flips(grades[:cut], 0, window) + trigger.flips(grades, cut, window) == expected
