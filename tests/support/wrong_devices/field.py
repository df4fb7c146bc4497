"""Wrong signal controllers and point controllers."""

from tests.support.wrong_devices.spoiling import hears, says, settings, wrong_devices
from wayside.wire.terminals.signalling import (
    BLADES,
    DETECTION,
    LAMP,
    MOTOR,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    Motor,
    SignalAspect,
)


def is_off(lamp):
    return lamp.aspect != "stop"


def command(seen):
    return seen.inputs.read(SIGNAL_COMMAND, seen.id)


def called(seen):
    return seen.inputs.read(POINTS_COMMAND, seen.id).move_to


def blades(seen):
    return seen.inputs.read(BLADES, seen.id)


def made(seen):
    return {"lie": "normal" if blades(seen).normal else "reverse" if blades(seen).reverse else None}


def has_lie(detection):
    return detection.lie is not None


def one_made(contacts):
    return contacts.normal != contacts.reverse


SIGNALS = {
    "is restrictive once an input falls silent": {
        "holds `on_sight` when its wire dies": hears(
            SIGNAL_COMMAND,
            lambda v, s: (
                v is SIGNAL_COMMAND.restrictive
                and (last := s.last(is_off))
                and last.aspect == "on_sight"
                and last
            ),
        ),
    },
    "shows each aspect and speed that it is given": {
        "shows proceed for caution": says(
            LAMP, lambda v, _: v.aspect == "caution" and {"aspect": "proceed"}
        ),
        "shows caution for on sight": says(
            LAMP, lambda v, _: v.aspect == "on_sight" and {"aspect": "caution"}
        ),
        "rounds speeds up": says(LAMP, lambda v, _: {"speed_mps": -(-v.speed_mps // 1)}),
        "misses a change of speed alone": says(
            LAMP,
            lambda v, s: (
                len(s.history) > 1 and s.history[-2][1].aspect == v.aspect and s.history[-2][1]
            ),
        ),
        "flashes proceed at each change": says(
            LAMP, lambda v, s: is_off(v) and s.age_s < 0.01 and {"aspect": "proceed"}
        ),
        "takes half a second to go to stop": says(LAMP, lambda v, s: s.last(is_off, 0.5)),
    },
    "shows the ceiling that it is given, or none": {
        "rounds a ceiling up": says(LAMP, lambda v, _: {"ceiling_mps": -(-v.ceiling_mps // 1)}),
        "does not lower a ceiling": says(LAMP, lambda v, _: v.ceiling_mps and {"ceiling_mps": 40}),
    },
    "commands no speed at stop, or when it is given none": {
        "passes on a speed at stop": says(LAMP, lambda v, s: command(s)),
        "takes no speed for no limit": says(
            LAMP,
            lambda v, s: (
                is_off(command(s))
                and not is_off(v)
                and SignalAspect(aspect="caution", speed_mps=20)
            ),
        ),
    },
    "keeps an aspect for as long as it is given": {
        "steps caution up after 2 s": says(
            LAMP, lambda v, s: v.aspect == "caution" and s.age_s > 2 and {"aspect": "proceed"}
        ),
    },
}

POINTS = {
    "is restrictive until it hears its inputs": {
        "takes the blades to lie normal at first": says(
            DETECTION, lambda v, s: not s.last(has_lie) and {"lie": "normal"}
        ),
    },
    "drives the motor until the blades are home": {
        "drives the wrong way to normal": says(
            MOTOR, lambda v, _: v.to_normal and Motor(to_reverse=True)
        ),
        "powers both ways": says(MOTOR, lambda v, _: v.to_reverse and {"to_normal": True}),
        "runs on when the blades are home": says(
            MOTOR, lambda v, s: called(s) == "normal" and Motor(to_normal=True)
        ),
        "reports the lie that is called": says(
            DETECTION, lambda v, s: called(s) and {"lie": called(s)}
        ),
        "reports the lie once a throw's time is up": says(
            DETECTION, lambda v, s: called(s) and s.age_s > 3 and {"lie": called(s)}
        ),
    },
    "detects nothing while the motor runs": {
        "passes the contacts straight on": says(
            DETECTION, lambda v, s: one_made(blades(s)) and made(s)
        ),
    },
    "stops the motor when its command ends or changes": {
        "finishes a throw that has begun": hears(
            POINTS_COMMAND,
            lambda v, s: not one_made(blades(s)) and s.last(lambda call: call.move_to),
        ),
        "finishes a throw before it turns back": hears(
            POINTS_COMMAND,
            lambda v, s: (
                v.move_to
                and not one_made(blades(s))
                and s.history[-2][1].move_to
                and s.history[-2][1]
            ),
        ),
    },
    "detects nothing with no contact made": {
        "keeps the last lie": hears(
            BLADES, lambda v, s: not (v.normal or v.reverse) and s.last(one_made)
        ),
        "rides out a loss of 0.6 s": hears(BLADES, lambda v, s: s.last(one_made, 0.6)),
        "takes no normal contact for reverse": hears(
            BLADES, lambda v, _: {"reverse": not v.normal}
        ),
    },
    "detects nothing with both contacts made": {
        "prefers the normal contact": hears(BLADES, lambda v, _: v.normal and {"reverse": False}),
        "believes whichever is called": says(
            DETECTION, lambda v, s: blades(s).normal and blades(s).reverse and {"lie": called(s)}
        ),
    },
    "follows blades that are forced over, and leaves them there": {
        "drives back to its last command": hears(
            POINTS_COMMAND, lambda v, s: s.age_s > 0.3 and s.last(lambda call: call.move_to)
        ),
    },
    "stops and rests the motor when the blades jam": {
        "runs for ever": settings("interlocking", point_throw_s=1000),
        "never rests": says(
            MOTOR, lambda v, s: called(s) and s.age_s > 4 and s.last(Motor().__ne__)
        ),
        "detects blades that never left": says(
            DETECTION, lambda v, s: "jammed" in v.reason and made(s)
        ),
    },
}

WRONG = [*wrong_devices("signal-controller", SIGNALS), *wrong_devices("point-controller", POINTS)]
