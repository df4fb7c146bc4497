"""A retained state is believed only if it was reported after its reporter's last crash."""

from hypothesis import given, settings
from hypothesis import strategies as st

from wayside.drivers.jmri_wills import Will

TOPICS = ("a", "b")


def restarted(retained, topics=TOPICS):
    will = Will(topics)
    assert will.hear(retained, retained=True) is None
    return [topic for topic in topics if will.is_current(topic)]


def test_trust_returns_topic_by_topic_as_each_is_reported_again():
    will = Will(TOPICS)
    assert will.renew("a") is None
    will.hear(b"lost", retained=True)
    assert restarted(b"lost") == []
    assert restarted(will.renew("a")) == ["a"]
    assert will.renew("a") is None
    assert restarted(note := will.renew("b")) == ["a", "b"]
    assert restarted(note, ["c"]) == []


def test_two_drivers_keep_each_others_topics_in_the_note():
    first, second = Will(["a"]), Will(["b"])
    for will in (first, second):
        will.hear(b"lost", retained=False)
    assert second.hear(first.renew("a"), retained=False) is None
    assert restarted(second.renew("b")) == ["a", "b"]


def test_a_node_that_says_when_it_is_back_is_left_to_do_so():
    will = Will(TOPICS)
    will.hear(b"offline", retained=True)
    assert will.renew("a") is None and not will.is_current("a")
    assert restarted(b"online") == ["a", "b"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(["crash", "hear", "send", *TOPICS]), max_size=30))
def test_however_crashes_and_notes_cross_the_broker_ends_with_no_old_state_trusted(steps):
    will, retained, current = Will(TOPICS), b"", set(TOPICS)
    to_driver, to_broker = [], []

    def step(what):
        nonlocal retained
        if what in TOPICS:
            current.add(what)
            to_driver.append(what)
        elif what == "hear" and to_driver:
            heard = to_driver.pop(0)
            answer = will.renew(heard) if heard in TOPICS else will.hear(heard, retained=False)
            to_broker.extend([answer] if answer else [])
        elif what == "crash" or (what == "send" and to_broker):
            if what == "crash":
                current.clear()
            retained = b"lost" if what == "crash" else to_broker.pop(0)
            to_driver.append(retained)

    for what in steps + ["hear", "send"] * 200:
        step(what)
    assert not to_driver and not to_broker
    assert set(restarted(retained)) <= current
