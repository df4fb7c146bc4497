"""SCI's common handshake, as a table for each end.

Once RaSTA is up, the interlocking sends a version check, and on a match asks for initialisation.
The object controller answers with a start, the status of each element, and a completion. Only then
are statuses believed and commands obeyed. A telegram with no row is a protocol error: the
interlocking closes, or the controller resets, and the interlocking begins again.
"""

from enum import Enum, auto
from typing import NamedTuple


class Phase(Enum):
    CLOSED = "closed"
    VERSION_ASKED = "waiting for the version"
    VERSION_AGREED = "waiting for initialisation"
    INITIALISING = "initialising"
    ESTABLISHED = "established"


class Act(Enum):
    IGNORE = auto()
    ANSWER_VERSION = auto()
    JUDGE_VERSION = auto()
    REPORT_ALL = auto()
    # Hand the telegram to its element.
    PASS_ON = auto()
    HEAR_END = auto()
    BEGIN_AGAIN = auto()


class Rule(NamedTuple):
    act: Act
    then: Phase


# Stands for any telegram that is not one of the common ones.
OF_AN_ELEMENT = "of an element"
Rules = dict[tuple[Phase, str], Rule]


def _ignored(phase: Phase, *names: str) -> Rules:
    return {(phase, name): Rule(Act.IGNORE, phase) for name in names}


def _ending(*names: str) -> Rules:
    return {(phase, name): Rule(Act.HEAR_END, Phase.CLOSED) for phase in Phase for name in names}


# What was under way when the interlocking closed may still arrive.
_STRAGGLERS = (
    *(OF_AN_ELEMENT, "start initialisation"),
    *("status report completed", "initialisation completed"),
)

INTERLOCKING_RULES: Rules = {
    **_ending("reset", "not available"),
    **_ignored(Phase.CLOSED, *_STRAGGLERS, "version answer"),
    (Phase.CLOSED, "available"): Rule(Act.BEGIN_AGAIN, Phase.CLOSED),
    **_ignored(Phase.VERSION_ASKED, *_STRAGGLERS, "available"),
    (Phase.VERSION_ASKED, "version answer"): Rule(Act.JUDGE_VERSION, Phase.VERSION_AGREED),
    (Phase.VERSION_AGREED, "start initialisation"): Rule(Act.IGNORE, Phase.INITIALISING),
    (Phase.INITIALISING, OF_AN_ELEMENT): Rule(Act.PASS_ON, Phase.INITIALISING),
    **_ignored(Phase.INITIALISING, "status report completed"),
    (Phase.INITIALISING, "initialisation completed"): Rule(Act.IGNORE, Phase.ESTABLISHED),
    (Phase.ESTABLISHED, OF_AN_ELEMENT): Rule(Act.PASS_ON, Phase.ESTABLISHED),
    **_ignored(Phase.ESTABLISHED, "available"),
}

CONTROLLER_RULES: Rules = {
    **_ending("close", "release for maintenance"),
    **{(phase, "version check"): Rule(Act.ANSWER_VERSION, Phase.VERSION_AGREED) for phase in Phase},
    (Phase.VERSION_AGREED, "initialisation request"): Rule(Act.REPORT_ALL, Phase.ESTABLISHED),
    (Phase.ESTABLISHED, OF_AN_ELEMENT): Rule(Act.PASS_ON, Phase.ESTABLISHED),
}
