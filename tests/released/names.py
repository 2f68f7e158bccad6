"""The public Python names. griffe reads which ones a release defines; the imported code says whether they are there."""

import inspect
import sys
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Protocol

import griffe

from tests.released.signatures import as_text, call_fault, signature_of

PACKAGES = ("portal", "clearing", "guarantees", "accounts", "market", "core")
NO_INTERFACE = {"Meta", "logger"}
ENTRY_POINTS = {"portal.wsgi", "portal.commands.web_config"}  # importing them sets a server up, so they are only read


def describe(root):
    """By module, each name with its signature, or None where it is not called. `root` must be what Python imports."""
    paths = sorted(path for package in PACKAGES for path in (root / package).rglob("*.py"))
    described = {}
    for path in paths:
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        if ".migrations" not in module and (names := dict(_describe(_source(module, path), _load(module)))):
            described[module] = names
    return described


def broken(released):
    for module, names in released.items():
        try:
            loaded = _load(module)
        except ImportError as error:
            yield f"{module} cannot be imported: {error}"
            continue
        for name, signature in names.items():
            if fault := _fault(loaded, name, signature):
                yield f"{module}.{name}: {fault}"


def _describe(source, owner, prefix=""):
    for name, member in source.members.items():
        is_offered = member.is_exported if member.is_alias else not name.startswith("_")
        if not is_offered or name in NO_INTERFACE or not _has(owner, name):
            continue
        value = getattr(owner, name, None)
        is_defined_here = not member.is_alias and (member.is_function or member.is_class)
        signature = signature_of(value) if is_defined_here and not _is_built_by_a_library(value) else None
        yield prefix + name, None if signature is None else as_text(signature)
        if is_defined_here and member.is_class:
            yield from _describe(member, value, f"{prefix}{name}.")


def _is_built_by_a_library(value):
    """A class that only inherits its constructor, whose arguments change with the library's version."""
    if not inspect.isclass(value):
        return False
    if issubclass(value, Enum) or Protocol in value.__bases__:
        return True
    ours = [each for each in value.__mro__ if each.__module__.partition(".")[0] in PACKAGES]
    return not any(constructor in vars(each) for each in ours for constructor in ("__init__", "__new__"))


def _fault(owner, dotted, released):
    *classes, name = dotted.split(".")
    for each in classes:
        if not hasattr(owner, each):
            return None  # the class itself is reported
        owner = getattr(owner, each)
    if not _has(owner, name):
        return "gone"
    if released is None:
        return None
    value = getattr(owner, name, None)
    if not callable(value):
        return "cannot be called"
    signature = signature_of(value)
    return None if signature is None else call_fault(released, signature)


def _has(owner, name):
    if isinstance(owner, griffe.Module):
        return name in owner.members
    return hasattr(owner, name) or (inspect.isclass(owner) and any(name in _declared(each) for each in owner.__mro__))


def _declared(cls):
    """With the fields and what `__init__` sets, which only instances have."""
    path = getattr(sys.modules.get(cls.__module__), "__file__", None) or ""
    if not path.endswith(".py"):
        return {}
    try:
        return _source(cls.__module__, Path(path))[cls.__qualname__].members
    except (KeyError, griffe.AliasResolutionError, ValueError):  # a class that a function made
        return {}


def _load(module):
    if module not in ENTRY_POINTS:
        return import_module(module)
    package, _, name = module.rpartition(".")
    path = Path(import_module(package).__file__).with_name(f"{name}.py")
    if not path.exists():
        raise ImportError(f"there is no {path.name}")
    return _source(module, path)


@cache
def _source(module, path):
    return griffe.visit(module, filepath=path, code=path.read_text(encoding="utf-8"))
