"""A record that the installed families of equipment add keys to."""

from functools import cache
from typing import TYPE_CHECKING, Any, Self

from pydantic import create_model, model_serializer

from wayside.errors import InputError
from wayside.files.record import Record

if TYPE_CHECKING:
    from wayside.equipment.family import Family


class OpenRecord(Record):
    """Each instance is of a subclass that has those keys too, made when it is first needed."""

    @classmethod
    def keys_from(cls, family: "Family") -> dict[str, tuple[Any, Any]]:
        """The type and default of each key that a family adds."""
        raise NotImplementedError

    def __new__(cls, **_: Any) -> Self:
        whole: type[Self] = _with_all_keys(cls)
        return super().__new__(whole)

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process cannot find the subclass by name.
        return OpenRecord.__new__, (type(self).__bases__[-1],), self.__getstate__()

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any, /) -> Any:
        whole = _with_all_keys(cls)
        return handler(source) if whole is cls else handler.generate_schema(whole)


@cache
def _with_all_keys(record: type[OpenRecord]) -> Any:
    from wayside.equipment.installed import installed

    if OpenRecord not in record.__bases__:
        return record
    keys: dict[str, Any] = {}
    for family in installed().families.values():
        keys |= record.keys_from(family)
        if taken := sorted(keys.keys() & {*record.model_fields, *dir(record)}):
            raise InputError(f"the equipment family {family.name}: the key {taken[0]!r} is ours")
    added = [key for family in installed().added for key in record.keys_from(family)]

    def leave_out_unused(self: OpenRecord, dump: Any) -> Any:
        """A file that makes no use of another package must open where that is not installed."""
        unused = set(added) - self.model_fields_set
        return {key: value for key, value in dump(self).items() if key not in unused}

    dumping = {"_leave_out_unused": model_serializer(mode="wrap")(leave_out_unused)}
    return create_model(
        record.__name__,
        __base__=record,
        __doc__=record.__doc__,
        __module__=record.__module__,
        __validators__=dumping if added else None,
        **keys,
    )
