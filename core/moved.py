"""Keeps a released name importable from where it was."""

import sys
from importlib import import_module
from typing import Any


def forward(module: str, homes: dict[str, str]) -> None:
    """`homes` gives each new module with its names, spaced. They are imported on use, so no arrow points back."""
    home_of = {name: home for home, names in homes.items() for name in names.split()}

    def find(name: str) -> Any:
        if name not in home_of:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(home_of[name]), name)

    vars(sys.modules[module])["__getattr__"] = find
