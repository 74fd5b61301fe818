"""List what the installed release offers: python -m tests.promises.list_names > names.txt

Each line is a name, a tab, and what is promised about it in JSON.
"""

import ast
import inspect
import json
import pkgutil
from importlib import import_module
from operator import attrgetter
from pathlib import Path

from typer.main import get_command

from kintown.cli import app
from kintown.model import Settings, TownModel

PARTS_OF_A_MODEL = ["", ".population", ".grid"] + [
    f".population.{part}" for part in ("people", "households", "houses", "events", "roster")
]
_STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def parameters(function):
    """As in a `def`, with ... for a default that is not a plain value."""
    listed = []
    for name, each in inspect.signature(function).parameters.items():
        if each.kind is each.KEYWORD_ONLY and "*" not in listed:
            listed.append("*")
        if each.default is not each.empty:
            is_plain = type(each.default) in (bool, int, float, str)
            name += f"={each.default!r}" if is_plain else "=..."
        listed.append(_STARS.get(each.kind, "") + name)
    return listed


def commands(command=None, words="kintown"):
    """Each command's arguments by position, and its flags by spelling."""
    command = command or get_command(app)
    position = 0
    yield words, {}
    for each in command.params:
        facts = {"required": each.required, "repeats": each.multiple}
        if each.default is not None:
            facts["default"] = each.default
        if each.param_type_name == "argument":
            position += 1
            yield f"{words} <{position}>", facts
        else:
            for flag in (*each.opts, *each.secondary_opts):
                yield f"{words} {flag}", facts | {"takes a value": not each.is_flag}
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{words} {name}")


def part_of(model, path):
    return attrgetter(path[1:])(model) if path else model


def _bound(body):
    """The public names that a module's or a class's statements define."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        else:
            targets = getattr(node, "targets", [getattr(node, "target", ast.Pass())])
            names = [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
        yield from ((name, node) for name in names if not name.startswith("_"))


def _code(module):
    body = ast.parse(Path(module.__file__).read_text("utf-8")).body
    yield module.__name__, {}
    defined = dict(_bound(body))
    if hasattr(module, "__path__"):
        own = [node for node in body if isinstance(node, ast.ImportFrom) and node.level == 1]
        exported = getattr(module, "__all__", [a.asname or a.name for n in own for a in n.names])
        defined = dict.fromkeys(exported) | defined
    for name, node in defined.items():
        value, path = getattr(module, name), f"{module.__name__}:{name}"
        if node is None and (inspect.isclass(value) or inspect.isfunction(value)):
            yield path, {"is": f"{value.__module__}:{value.__name__}"}
        elif isinstance(node, ast.ClassDef):
            yield from _class(path, value, node)
        else:
            yield path, {"takes": parameters(value)} if isinstance(node, ast.FunctionDef) else {}


def _class(path, cls, node):
    bases = [base for base in cls.__mro__[1:] if _is_promised(base)]
    facts = {"bases": [f"{base.__module__}:{base.__name__}" for base in bases]} if bases else {}
    is_ours = any(_is_ours(each) and "__init__" in vars(each) for each in cls.__mro__)
    if is_ours or hasattr(cls, "model_fields"):
        facts["takes"] = parameters(cls)
    members = dict(_bound(node.body))
    members.pop("model_config", None)
    special = [n for n in node.body if isinstance(n, ast.FunctionDef) and n.name in _OPERATORS]
    methods = {
        name: parameters(getattr(cls, name))
        for name, member in members.items()
        if isinstance(member, ast.FunctionDef) and callable(getattr(cls, name))
    }
    if others := [name for name in members if name not in methods] + [n.name for n in special]:
        facts["has"] = others
    yield path, facts
    yield from ((f"{path}.{name}", {"takes": takes}) for name, takes in methods.items())


_OPERATORS = {
    f"__{name}__"
    for names in ("call getitem setitem iter len contains", "and or invert sub lt le gt ge")
    for name in names.split()
}


def _is_ours(cls):
    return cls.__module__.startswith("kintown.")


def _is_promised(base):
    """Ours, and those that a user's `isinstance` or `except` may name."""
    if base.__module__.startswith("mesa."):
        return base.__name__ in ("Model", "Agent")
    return (_is_ours(base) and not base.__name__.startswith("_")) or base is ValueError


def _settings():
    for name, field in Settings.model_json_schema()["properties"].items():
        limits = field.get("anyOf", [field])[0]
        ends = [limits[end] for end in ("minimum", "maximum") if end in limits]
        yield f"setting {name}", {"default": field["default"], "allows": limits.get("enum", ends)}


def listing():
    root = Path(inspect.getfile(TownModel)).parents[1]
    for found in pkgutil.walk_packages([str(root)], "kintown."):
        if not found.name.endswith("__main__"):
            yield from _code(import_module(found.name))
    model = TownModel(initial_population=20, rng=1)
    for path in PARTS_OF_A_MODEL:
        part = part_of(model, path)
        ours = "".join(inspect.getsource(cls) for cls in type(part).__mro__ if _is_ours(cls))
        names = [name for name in vars(part) if name[0] != "_" and f"self.{name}" in ours]
        yield f"model{path}", {"has": names}
    yield from _settings()
    yield from commands()


if __name__ == "__main__":
    for name, facts in listing():
        print(name, json.dumps(facts, separators=(",", ":")), sep="\t")
