import re

import numpy as np
import pytest

from tests.support.captures import coil_csv, coil_degrees
from wayside.drivers.capture.coils import read_coils
from wayside.drivers.capture.impedance import read_cases, read_impedances
from wayside.drivers.capture.source import Capture
from wayside.errors import InputError

DEGREES = coil_degrees(axles=1, speed_mps=60)
COILS = coil_csv(DEGREES)
ROWS = COILS.partition("\n")[2]
IMPEDANCES = """case,frequency_hz,resistance_ohm,reactance_ohm
Süd 1,90,0.12,0.134
Süd 1,1270,0.14,1.403
#2,90,0.15,0.453
#2,1270,0.25,-1.358
"""


def saved(tmp_path, text, **options):
    path = tmp_path / "capture.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return Capture(path, **options)


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def european(text):
    return text.replace(",", ";").replace(".", ",")


HABITS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 and tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "decimal commas": european,
    "decimal commas and tabs": lambda text: european(text).replace(";", "\t"),
    "quoted decimal commas": each_line(lambda line: '"' + european(line).replace(";", '","') + '"'),
    "grouped digits": lambda text: european(text).replace(";1270;", ";1.270;"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n,,,\n"),
    "title": lambda text: "Model,DS1054Z\nRecord length,667,Points\n20000,1,2,3\n\n" + text,
    "title in a code page": lambda text: "5 µs; 20 °C\n".encode("cp1252") + text.encode(),
    "title and commas": lambda text: "Messung, Gleis 3\nsep=;\n" + european(text),
    "letter case": lambda text: text.replace("_ohm", " (Ω)").replace("coil_a_deg", "COIL A [°]"),
    "row of units": lambda text: text.replace("\n", "\n(-),(-),(-)\n", 1),
    "comments": lambda text: "# " + text.replace("\n", "\n# a note\n", 2),
    "footer": lambda text: text + "End of data\n",
    "padding": each_line(lambda line: line.replace(",", " , ") + ","),
    "reversed columns": each_line(lambda line: ",".join(["x1", *line.split(",")[::-1]])),
    "true minus": lambda text: text.replace("-", "−"),
    "no header": lambda text: text.partition("\n")[2],
}


@pytest.mark.parametrize("habit", HABITS)
def test_each_way_of_saving_gives_the_clean_files_messages(tmp_path, habit):
    for text, read in ((COILS, lambda file: list(read_coils(file))), (IMPEDANCES, read_cases)):
        clean = read(saved(tmp_path, text))
        assert read(saved(tmp_path, HABITS[habit](text))) == clean


def test_the_clean_files_hold_what_was_written(tmp_path):
    (time_s, block), (_, closing) = read_coils(saved(tmp_path, COILS))
    degrees = np.frombuffer(block.samples, "<i2").reshape(-1, 2) * (90 / 32768)
    assert np.abs(degrees - DEGREES).max() < 0.002
    assert (block.rate_hz, time_s, closing.samples) == (20_000, len(DEGREES) / 20_000, b"")
    (first_s, _), (second_s, second) = read_impedances(saved(tmp_path, IMPEDANCES))
    assert second_s > first_s
    assert tuple(second.points[1].model_dump().values()) == (1270, 0.25, -1.358)


def scope_rows(delimiter=","):
    return "".join(
        delimiter.join(map(str, (round(index / 20 - 5, 2), b / 10 + 1, a / 10 + 1))) + "\n"
        for index, (a, b) in enumerate(DEGREES)
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Time,CH1,CH2\n(ms),(V),(V)\n" + scope_rows(), {"columns": {"a": "ch2", "b": "CH1"}}),
        (
            "X (ms),CH1 (V),CH2 (V)\n" + scope_rows(),
            {"columns": {"time": "X", "a": "3", "b": "CH1"}},
        ),
        ("x,1,2\nms,Volt,Volt\n" + scope_rows(), {"columns": {"time": "1", "a": "3", "b": "2"}}),
        (scope_rows("  "), {"columns": {"a": "3", "b": "2"}, "rate_hz": 20_000}),
    ],
    ids=["units row", "units in headings", "numbers as headings", "no header"],
)
def test_an_oscilloscopes_columns_and_volts_can_be_mapped(tmp_path, text, options):
    volts = {"scales": {"a": 10, "b": 10}, "offsets": {"a": 1, "b": 1}}
    (_, block), _ = read_coils(saved(tmp_path, text, **options, **volts))
    assert block == next(read_coils(saved(tmp_path, COILS))).message


def test_times_rounded_to_less_than_a_step_still_give_the_rate(tmp_path):
    capture = saved(tmp_path, coil_csv(coil_degrees(192_000, 1, 40), 192_000))
    rates_hz = {block.rate_hz for _, block in read_coils(capture)}
    assert list(rates_hz) == [pytest.approx(192_000, rel=0.001)]
    assert not capture.warnings


def test_cases_are_gathered_from_any_order_and_a_total_is_no_case(tmp_path):
    header, *rows = IMPEDANCES.splitlines()
    capture = saved(tmp_path, "\n".join([header, *rows[::2], *rows[1::2], "Total,2720,1,1"]))
    assert read_cases(capture) == read_cases(saved(tmp_path, IMPEDANCES))
    assert "Total" in capture.warnings[0]


def test_with_no_case_column_a_repeated_frequency_begins_a_case(tmp_path):
    text = "Freq (kHz),R (mΩ),X (Ω)\n0.09,120,1\n0.27,140,2\n0.09,150,3\n"
    cases = read_cases(saved(tmp_path, text))
    assert {name: len(case.points) for name, case in cases.items()} == {"1": 2, "2": 1}
    assert tuple(cases["2"].points[0].model_dump().values()) == pytest.approx((90, 0.15, 3))


HEADER = "time_s,coil_a_deg,coil_b_deg\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n\n", ": the file is empty"),
        (HEADER, ": the file is empty: it has a header"),
        ("Dear reader,\nno data today\n", ": no table found"),
        (
            "Time,CH1,CH2\n" + ROWS,
            ":1: no column 'coil_a_deg', 'coil_b_deg'; the columns are 'Time'",
        ),
        ("time_s,coil_a_deg\n0,1\n1,1\n", ":1: no column 'coil_b_deg'"),
        ("time,a,a,b\n0,1,1,1\n", ":1: columns 2 and 3 could each be a"),
        (HEADER + "0,1,2\n1,1", ":3: the file is truncated"),
        (HEADER + "0,1,2\n1,,2\n", ":3: the row has no value for coil_a_deg"),
        (HEADER + "0,1,2\n1,nan,2\n", ":3: coil_a_deg is 'nan'"),
        (HEADER + "#REF!,1,2\n1,1,2\n", ":2: time_s is '#REF!'"),
        (HEADER + "0,1,2\noverload\n1,1,2\n", ":3: time_s is 'overload'"),
        (HEADER + "0,1,2\n1,1,2\n0.5,1,2\n", ":4: the time goes back"),
        (HEADER + "0,1,2\n0,1,2\n", ":3: the times never change"),
        (HEADER + "0,00,1,5,2,5\n", ":2: the row has 6 cells"),
        (COILS.encode("utf-16")[:-1], ": the UTF-16 text is truncated"),
    ],
    ids=lambda value: value if value[:1] == ":" else "",
)
def test_a_bad_table_is_refused_with_its_line_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=re.escape("capture.csv" + cause)):
        list(read_coils(saved(tmp_path, text)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (IMPEDANCES.replace(",90,", ",0,"), ":2: frequency_hz is 0"),
        (IMPEDANCES.encode("cp1252"), ":2: the case's name is not UTF-8"),
        (IMPEDANCES + "c3", ":6: the file is truncated"),
    ],
    ids=["frequency", "code page", "truncated"],
)
def test_a_bad_impedance_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_cases(saved(tmp_path, text))


def test_damage_anywhere_gives_messages_or_a_clear_error(tmp_path):
    draw, outcomes = np.random.default_rng(0), set()
    for text, read in ((COILS[:160], read_coils), (IMPEDANCES, read_impedances)) * 100:
        data = bytearray(text.encode())
        for place in draw.integers(len(data), size=draw.integers(1, 5)):
            data[place] = draw.choice(list(b'\n\n,,;\t"# .-e9\xff'))
        try:
            outcomes.add(bool(list(read(saved(tmp_path, bytes(data))))))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
