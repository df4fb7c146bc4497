import hashlib
import hmac
import json

import msgpack
import pytest
from jsonschema import Draft7Validator

from tests.support.asyncapi import asyncapi_document
from tests.support.generated import ROOT, generated_files
from wayside import CATALOGUE


@pytest.mark.parametrize(("name", "text"), generated_files().items(), ids=lambda text: text[:40])
def test_a_generated_file_is_up_to_date(name, text):
    assert (ROOT / name).read_text(encoding="utf-8") == text, "run `make generated`"


def test_each_example_frame_passes_a_plain_hmac_and_holds_its_schemas_example():
    document = asyncapi_document()
    assert set(document["channels"]) == {*CATALOGUE, "beacon", "alive"}
    for channel in document["channels"].values():
        message = channel["messages"]["frame"]
        example = message["x-example-frame"]
        frame = bytes.fromhex(example["hex"])
        signed = example["topic"].encode() + b"\0" + frame[:-16]
        assert hmac.digest(example["key"].encode(), signed, hashlib.sha256)[:16] == frame[-16:]
        value = json.loads(json.dumps(msgpack.unpackb(frame[:-16])[5], default=bytes.decode))
        assert value == message["examples"][0]["payload"]
        Draft7Validator(message["payload"] | {"components": document["components"]}).validate(value)
