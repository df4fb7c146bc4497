"""Settings of the axle counter."""

from wayside.files.record import Positive, Record


class AxleHeadSettings(Record):
    """The head and its two coils."""

    coil_spacing_m: Positive = 0.12


class AxleEvaluatorSettings(Record):
    """The evaluator."""

    # Unsafe: a train standing one axle into the section reads clear.
    unsafe_clear_single_axle: bool = False
