"""The base of everything that is stored in a site or scenario file."""

from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import PydanticCustomError

from wayside.files.other_keys import explain_key
from wayside.files.speed_units import in_mps, other_spellings, unit_meant

UNKNOWN_KEY = "unknown_key"

Id = Annotated[str, Field(min_length=1, max_length=200)]
Entry = TypeVar("Entry")
# Stopping at the first wrong entry keeps a long list of them from filling memory with errors.
Entries = Annotated[tuple[Entry, ...], Field(fail_fast=True)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]


class Record(BaseModel):
    """Immutable, and strict about keys, so that a misspelt one is an error and not a default."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        populate_by_name=True,
        use_attribute_docstrings=False,
        defer_build=True,
    )

    # The key that a bare id or number stands for, where one may be given in the record's place.
    bare_key: ClassVar[str | None] = None

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        """Name the nearest key to an unknown one, and read a list or group left blank as empty."""
        if cls.bare_key is not None and isinstance(given, str | int | float):
            return {cls.bare_key: given}
        if not isinstance(given, dict) or cls.model_config.get("extra") != "forbid":
            return given
        fields = _fields_by_key(cls)
        if not given.keys() <= fields.keys():
            given = _with_own_keys(cls, given)
        return {
            key: value
            for key, value in given.items()
            if value is not None or not (fields[key].default_factory or fields[key].default == ())
        }


def entries_of(record: Any) -> Any:
    """`Entries` of a record that is not known until run time."""
    return Entries[record]


def _with_own_keys(record: type[Record], given: dict[Any, Any]) -> dict[str, Any]:
    """Put speeds into m/s, and refuse any other key that the record does not have."""
    fields = _fields_by_key(record)
    speeds = {other: key for key in fields for other in other_spellings(key)}
    typed_as: dict[str, str] = {}
    for key in given:
        own = key if key in fields else speeds.get(key)
        if own is None:
            name = str(key)[:200]
            keys = [field.alias or each for each, field in record.model_fields.items()]
            # To offer `speed_mps` for `speed_kph` would be to make the speed 3.6 times as high.
            unit = unit_meant(name)
            keys = [
                one.removesuffix("mps") + unit if one in speeds.values() else one for one in keys
            ]
            raise _wrong_key(name, explain_key(name, keys))
        if typed_as.setdefault(own, key) != key:
            raise _wrong_key(key, f"{typed_as[own]} and {key} are the same speed; give only one")
    return {
        own: given[key] if key == own else in_mps(key, given[key]) for own, key in typed_as.items()
    }


def _wrong_key(key: str, cause: str) -> PydanticCustomError:
    return PydanticCustomError(UNKNOWN_KEY, "{cause}", {"key": key, "cause": cause})


@cache
def _fields_by_key(record: type[Record]) -> dict[str, FieldInfo]:
    fields = record.model_fields
    return fields | {field.alias: field for field in fields.values() if field.alias}
