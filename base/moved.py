"""Lets each name in `legacy/moved_names.py` import by the path that it had when released."""

import re
import sys
from importlib import import_module
from importlib.machinery import PathFinder, SourceFileLoader
from importlib.util import spec_from_loader
from typing import Any

MOVED: dict[str, str] = import_module("kintown.legacy.moved_names").MOVED
# The modules that a name has left, or that hold a class which a member has left.
_FORMER_HOMES = {re.sub(r"(\.[A-Z]\w*)?\.\w+$", "", old) for old in MOVED}


def keep_old_names(module: str) -> None:
    """Let a module, and each class in it, answer for the names that have left it.

    Only a layer's `__init__` calls this. The modules within it are served as they are imported.
    """

    def find(name: str) -> Any:
        if f"{module}.{name}" not in MOVED:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _new(f"{module}.{name}")

    contents = vars(sys.modules[module])
    contents["__getattr__"] = find
    for old in MOVED:
        home, owner, member = old.rsplit(".", 2)
        if home == module and owner[0].isupper():
            setattr(contents[owner], member, _OldMember(old))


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
