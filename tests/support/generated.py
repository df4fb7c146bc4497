"""The committed files that are made from the code. `make generated` writes them."""

import types
import typing
from pathlib import Path

import yaml

from tests.support.asyncapi import asyncapi_document
from tests.support.equations import with_equations
from wayside import CATALOGUE, Message
from wayside.files.schema import schema_text
from wayside.wire.wiring import Wiring
from wayside_services.cli.schema import MODELS
from wayside_services.deploy.compose import Stack
from wayside_services.deploy.folder import files_of
from wayside_services.deploy.logins import plan_logins
from wayside_services.examples.layouts import open_layout
from wayside_services.launch.plan import Options

ROOT = Path(__file__).parents[2]
_TYPES = {bool: "bool", int: "int", float: "float", str: "str", bytes: "bin", type(None): "nil"}


def demo_files():
    """The repository's own deployment, by path. Its keys are made in a volume, on first start."""
    wiring = Wiring(open_layout("tour"))
    variables = {"WAYSIDE_SITE": "tour", "WAYSIDE_SCENARIO": "tour", "WAYSIDE_REPEAT": "1"}
    stack = Stack(plan_logins(wiring, Options()), variables, "./deploy/demo", "keys", ".")
    return files_of(wiring, stack)


def generated_files():
    schemas = {f"docs/schemas/{name}.schema.json": schema_text(m) for name, m in MODELS.items()}
    asyncapi = yaml.safe_dump(asyncapi_document(), sort_keys=False, width=100, allow_unicode=True)
    pages = {"docs/asyncapi.yaml": asyncapi, "docs/wires.md": wires_page()}
    interlocking = (ROOT / "docs/interlocking.md").read_text(encoding="utf-8")
    return demo_files() | schemas | pages | {"docs/interlocking.md": with_equations(interlocking)}


def wires_page():
    lines = [
        "# Wires",
        "",
        "Every terminal of the catalogue. This page is generated, and so is",
        "[asyncapi.yaml](asyncapi.yaml). Each topic starts with `wayside/<site>/`, and",
        "[the protocol](wire-protocol.md) says how a value travels.",
        "",
        "| Topic | From | To | Timing | Value | Meaning |",
        "| --- | --- | --- | --- | --- | --- |",
    ]
    models = {}
    for one in CATALOGUE.values():
        name = one.model.__name__
        models[one.model] = one.restrictive
        readers = ", ".join(one.readers) or "observers"
        timing = one.timing + ", QoS 1" * one.qos + ", may be silent" * one.optional
        cells = (
            f"`{one.topic}`",
            one.source,
            readers,
            timing,
            f"[{name}](#{name.lower()})",
            one.meaning,
        )
        lines.append(f"| {' | '.join(cells)} |")
    waiting = list(models)
    for model in waiting:
        dead = models.get(model)
        lines += ["", f"## {model.__name__}", "", " ".join(model.__doc__.split()), ""]
        lines += [
            "| Key | Type |" + " If the wire is dead |" * bool(dead),
            "| --- | --- |" + " --- |" * bool(dead),
        ]
        values = dead.model_dump(mode="json") if dead else {}
        for key, field in model.model_fields.items():
            shown = (
                f" `{yaml.safe_dump([values[key]], default_flow_style=True)[1:-2]}` |"
                if dead
                else ""
            )
            lines.append(f"| `{key}` | {_type_text(field.annotation, waiting)} |{shown}")
    return "\n".join(lines) + "\n"


def _type_text(kind, models):
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Literal:
        return ", ".join(f"`{part}`" for part in parts)
    texts = [_type_text(part, models) for part in parts if part is not ...]
    if origin in (types.UnionType, typing.Union):
        return " or ".join(texts)
    if origin is tuple:
        return f"array of {texts[0]}" if ... in parts else f"({', '.join(texts)})"
    if origin is dict:
        return f"map of {texts[0]} to {texts[1]}"
    if issubclass(kind, Message):
        models += [] if kind in models else [kind]
        return f"[{kind.__name__}](#{kind.__name__.lower()})"
    return _TYPES[kind]


if __name__ == "__main__":
    for name, text in generated_files().items():
        (ROOT / name).parent.mkdir(parents=True, exist_ok=True)
        (ROOT / name).write_text(text, encoding="utf-8")
