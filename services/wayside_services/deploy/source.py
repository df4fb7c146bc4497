"""The source that an image is built from: the Wayside that is running, and all added equipment."""

import json
import shutil
from importlib import import_module
from importlib.metadata import Distribution, distribution
from pathlib import Path

from wayside.equipment.installed import family_entry_points
from wayside.errors import InputError

# They come with the package, as `extra-metadata` in pyproject.toml says.
_BUILD_FILES = ("pyproject.toml", "constraints.txt", "README.md", "deploy/Dockerfile")


def copy_source(context: Path) -> None:
    _copy_module("wayside", context / "shared")
    _copy_module("wayside_services", context / "services")
    for name in _BUILD_FILES:
        text = distribution("wayside").read_text(f"extra_metadata/{name}")
        if text is None:
            raise InputError(f"this installation of Wayside lacks its {name}; install it again")
        (context / name).parent.mkdir(exist_ok=True)
        (context / name).write_text(text, encoding="utf-8")
    shutil.rmtree(context / "deploy/equipment", ignore_errors=True)
    for name, package in {p.dist.name: p.dist for p in family_entry_points()[1] if p.dist}.items():
        _copy_package(package, context / "deploy/equipment" / name)


def _copy_module(name: str, parent: Path) -> None:
    module = import_module(name)
    shutil.rmtree(parent / name, ignore_errors=True)
    parent.mkdir(parents=True, exist_ok=True)
    if hasattr(module, "__path__"):
        unwanted = shutil.ignore_patterns("__pycache__")
        shutil.copytree(module.__path__[0], parent / name, ignore=unwanted)
    else:
        shutil.copy(str(module.__file__), parent)


def _copy_package(package: Distribution, folder: Path) -> None:
    """An installed package keeps no build file, so one is written from its metadata."""
    points = [point for point in package.entry_points if point.group.startswith("wayside.")]
    for name in {point.module.partition(".")[0] for point in points}:
        _copy_module(name, folder / "source")
    lines = [
        '[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"',
        '[tool.hatch.build.targets.wheel]\nonly-include = ["source"]\nsources = ["source"]',
        f'[project]\nname = "{package.name}"\nversion = "{package.version}"',
        f"dependencies = {json.dumps([r for r in package.requires or () if 'extra ==' not in r])}",
        *(f'entry-points."{point.group}"."{point.name}" = "{point.value}"' for point in points),
    ]
    (folder / "pyproject.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
