"""Keeps a released name importable from where it was."""

import sys
from importlib import import_module
from typing import Any


def forward(module: str, homes: dict[str, str]) -> None:
    """`homes` gives each new module with its names, spaced; `old=new` is a name that has changed too.

    They are imported on use, so no arrow points back.
    """
    places = {}
    for home, names in homes.items():
        for entry in names.split():
            old, _, new = entry.partition("=")
            places[old] = (home, new or old)

    def find(name: str) -> Any:
        if name not in places:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, new_name = places[name]
        return getattr(import_module(home), new_name)

    vars(sys.modules[module])["__getattr__"] = find
