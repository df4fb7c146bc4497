import gzip
import tracemalloc

import pytest

from wayside.errors import InputError
from wayside.files import limits
from wayside.files.document import read_document
from wayside.files.output import write_whole
from wayside.site.load import load_layout

ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)
ALIAS_TOWER = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99))
ENTITIES = '<!DOCTYPE osm [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><osm>&b;</osm>'

REFUSED = {
    "alias bomb": (ALIAS_BOMB, r":\d+: .*values copied by aliases"),
    "alias tower": (ALIAS_TOWER, "nesting"),
    "alias loop": ("a: &a [*a]", r"no finished &a"),
    "deep YAML": ("a: " + "[" * 50_000, "nesting"),
    "deep JSON": ("[" * 50_000, "nesting"),
    "deep valid JSON": ("[" * 99 + "]" * 99, "nesting"),
    "deep XML": ("<osm>" + "<a>" * 50_000, "nesting"),
    "entities": (ENTITIES, "entities"),
    "outside DTD": ('<!DOCTYPE osm SYSTEM "beside.dtd"><osm/>', "entities"),
    "long tag": ('<osm a="' + "x" * 5_000_000, "longer than the limit"),
    "many elements": ("<railml>" + "<a/>" * 2_000_001, "2,000,000 elements"),
    "many faults": ('{"wayside_site": 1, "name": "x", "tracks": [' + "1," * 300_000 + "1]}", ":1:"),
    "repeated key": ("a: 1\nb: 2\na: 3", ":3: the key 'a' is given twice; the first is on line 1"),
    "repeated JSON key": ('{"a": 1,\n"b": {"c": 1,\n"c": 2}}', ":3: the key 'c' is given twice"),
    "tab": ("a:\n\t- b", ":2: .*indented with a tab"),
    "open bracket": ("a: [b\nc: d\n", "starts on line 1"),
    "bad JSON": ('{"a": 1,\n}', ":2: not valid JSON"),
    "two documents": ("a: 1\n---\nb: 2", ":3: a second document"),
    "control character": ("a: 1\nb: \x07", ":2: the control character"),
    "code page": ("a: 1\nb: Tønsberg".encode("cp1252"), ":2: byte 0xF8 is not UTF-8"),
    "empty": ("# nothing\n", "empty"),
    "cut gzip": (gzip.compress(b"a: 1" * 99)[:-9], "compressed data is damaged"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_little_memory(tmp_path, name):
    content, message = REFUSED[name]
    path = tmp_path / "file"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            load_layout(path)
        assert tracemalloc.get_traced_memory()[1] < 32 * limits.MEBIBYTE
    finally:
        tracemalloc.stop()


def test_the_size_limit_counts_unpacked_bytes(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(gzip.compress(b"a: 1\n") + gzip.compress(b" " * limits.MEBIBYTE) * 33)
    with pytest.raises(InputError, match="limit of 32 MiB for YAML"):
        read_document(path)


@pytest.mark.parametrize(
    "text", ["a: [1, 2, 3, 4, 5]", "[1, 2, 3, 4, 5]", "a: 1\nb: 2\nc: 3\nd: 4"]
)
def test_the_count_limit(tmp_path, monkeypatch, text):
    monkeypatch.setattr(limits, "MOST_VALUES", 3)
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match="limit of 3 values"):
        read_document(tmp_path / "file")


def test_aliases_merges_and_no_break_spaces(tmp_path):
    text = "a: &a {x: 1, y: 2}\nb:\n\u00a0\u00a0<<: *a\n\u00a0\u00a0y:\u00a0'null'\nc:\n"
    (tmp_path / "file").write_text(text, encoding="utf-8")
    document = read_document(tmp_path / "file")
    assert document.data == {"a": {"x": "1", "y": "2"}, "b": {"x": "1", "y": "null"}, "c": None}
    assert [document.line_of(place) for place in (("b", "y"), ("b", "x"), ("z",))] == [4, 2, 1]


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_document(tmp_path / "absent")
    with pytest.raises(InputError, match="a folder"):
        read_document(tmp_path)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "file"
    write_whole(path, "old")
    with pytest.raises(UnicodeEncodeError):
        write_whole(path, "new \ud800")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
