"""Compares two sets of records, key by key and field by field."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

ONLY_YOURS, ONLY_OURS, DIFFERENT = "only_yours", "only_ours", "different"
Key = tuple[str, str]
Records = Mapping[Key, Mapping[str, Any]]


class Break(NamedTuple):
    """`item` and `part` are a trade and its side, or an account and an instrument."""

    item: str
    part: str
    cause: str
    field: str
    yours: Any
    ours: Any


def compare(yours: Records, ours: Records) -> Iterator[Break]:
    """A field that the member left empty is not compared."""
    for key in sorted(yours.keys() | ours.keys()):
        if key not in ours:
            yield Break(*key, ONLY_YOURS, "quantity", yours[key]["quantity"], None)
        elif key not in yours:
            yield Break(*key, ONLY_OURS, "quantity", None, ours[key]["quantity"])
        else:
            for field, value in yours[key].items():
                if value not in (None, "") and value != ours[key][field]:
                    yield Break(*key, DIFFERENT, field, value, ours[key][field])
