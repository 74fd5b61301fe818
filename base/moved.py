"""Lets each name in `legacy/moved_names.py` import by the path that it had when released."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder, SourceFileLoader
from importlib.util import spec_from_loader
from typing import Any, TypeVar

T = TypeVar("T")

MOVED: dict[str, str] = import_module("kintown.legacy.moved_names").MOVED
_FORMER_HOMES = {old.rpartition(".")[0] for old in MOVED}


def keep_old_names(module: str) -> None:
    """Let a module answer for the names and modules that have left it.

    Only a layer's `__init__` calls this. The modules within it are served as they are imported.
    """

    def find(name: str) -> Any:
        if f"{module}.{name}" not in MOVED:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _new(f"{module}.{name}")

    vars(sys.modules[module])["__getattr__"] = find


def keep_old_members(cls: type[T]) -> type[T]:
    """Let a class answer for the methods and properties that have left it."""
    for old in MOVED:
        owner, _, name = old.rpartition(".")
        if owner == f"{cls.__module__}.{cls.__name__}":
            setattr(cls, name, _OldMember(old))
    return cls


def _new(old: str) -> Any:
    home, _, name = MOVED[old].rpartition(".")
    return getattr(__import__(home, fromlist=[name]), name)


class _OldMember:
    def __init__(self, old: str) -> None:
        self.old = old

    def __get__(self, instance: Any, owner: type) -> Any:
        return _new(self.old).__get__(instance, owner)


class _FormerHome(SourceFileLoader):
    def exec_module(self, module: Any) -> None:
        super().exec_module(module)
        keep_old_names(module.__name__)


class _OldPaths:
    """Python asks this first for every import. An old path gives the new module itself."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        if name in MOVED or name.rpartition(".")[0] in MOVED:
            return spec_from_loader(name, self)  # pyright: ignore
        spec = PathFinder.find_spec(name, path) if name in _FORMER_HOMES else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _FormerHome(name, spec.loader.path)
        return spec

    def create_module(self, spec: Any) -> None: ...

    def exec_module(self, module: Any) -> None:
        package, _, name = (old := module.__name__).rpartition(".")
        sys.modules[old] = import_module(MOVED.get(old) or f"{MOVED[package]}.{name}")


sys.meta_path.insert(0, _OldPaths())
