"""Every released name is there, and every released call still binds."""

import inspect
import json
from functools import reduce
from importlib import import_module

import pytest

from kintown.model import Settings, TownModel
from tests.promises.list_names import commands, parameters, part_of
from tests.promises.views import plain

FITTED = {
    "lone_mother_weight",
    *("partnering_rate", "partnering_peak_age", "partnering_fading"),
    *("separation_rate", "separation_fading", "leaving_home_rate", "sharing_rate", "moving_rate"),
}
"""These defaults mean "as fits the UK", so a better fit may move them."""


@pytest.fixture
def listed(release):
    def starting(prefix):
        lines = (release / "names.txt").read_text("utf-8").splitlines()
        rows = [line.split("\t") for line in lines if line.startswith(prefix)]
        assert rows
        return {name: json.loads(facts) for name, facts in rows}

    return starting


def find(path):
    module, _, names = path.partition(":")
    return reduce(getattr, names.split(".") if names else [], import_module(module))


def has(cls, name):
    return any(name in vars(each) or name in inspect.get_annotations(each) for each in cls.__mro__)


def broken_calls(then, function):
    def parsed(listing):
        """The names that go by position, and each name's default as text, if it has one."""
        defaults = dict(each.partition("=")[::2] for each in listing if each != "*")
        before_star = next((n for n, each in enumerate(listing) if each[0] == "*"), len(listing))
        return list(defaults)[:before_star], defaults

    (old_order, old), (order, new) = parsed(then), parsed(parameters(function))
    if order[: len(old_order)] != old_order:
        yield f"takes {order} by position, not {old_order}"
    for name, default in old.items():
        if name[0] == "*":
            if not any(each.count("*") == name.count("*") for each in new):
                yield f"takes no {name}"
        elif name not in new:
            yield f"takes no {name}"
        elif default and not new[name]:
            yield f"now needs {name}"
        elif default not in ("", "...", new[name]) and new[name] != "..." and name not in FITTED:
            yield f"has {name}={new[name]}, not {default}"
    yield from (f"now needs {n}" for n in new if n not in old and not new[n] and n[0] != "*")


def breaks(path, facts, everything):
    try:
        value = find(path)
    except (ImportError, AttributeError) as error:
        yield f"is gone: {error}"
        return
    if "is" in facts and value is not find(facts["is"]):
        yield f"is not {facts['is']}"
    if "takes" in facts:
        yield from broken_calls(facts["takes"], value)
    yield from (f"has no {name}" for name in facts.get("has", []) if not has(value, name))
    for base in facts.get("bases", []):
        if not issubclass(value, find(base)):
            yield f"is no {base}"
        # A subclass may come to override what it inherited.
        for name in vars(value):
            if f"{path}.{name}" not in everything and f"{base}.{name}" in everything:
                takes = everything[f"{base}.{name}"]["takes"]
                yield from (f".{name} {why}" for why in broken_calls(takes, getattr(value, name)))


def test_modules_functions_classes_and_constants(listed):
    names = listed("kintown.")
    assert not [f"{path} {why}" for path in names for why in breaks(path, names[path], names)]


def test_a_models_attributes(listed):
    model = TownModel(initial_population=20, rng=1)
    for path, facts in listed("model").items():
        part = part_of(model, path.removeprefix("model"))
        assert not [name for name in facts["has"] if not hasattr(part, name)], path


def test_settings_keep_their_defaults_and_ranges(listed):
    defaults = Settings()
    for line, facts in listed("setting ").items():
        name = line.removeprefix("setting ")
        assert plain(getattr(defaults, name)) == facts["default"] or name in FITTED, name
        for value in (facts["default"], *facts["allows"]):
            assert plain(getattr(Settings.of({name: value}), name)) == value, name


def test_commands_and_flags(listed):
    then, now = listed("kintown "), dict(commands())
    assert not then.keys() - now.keys()
    for words, facts in then.items():
        assert facts.get("required") or not now[words].get("required"), words
        assert not facts.get("repeats") or now[words]["repeats"], words
        assert now[words].get("takes a value") == facts.get("takes a value"), words
        assert now[words].get("default") in (facts.get("default"), None), words
    needed = [words for words in now.keys() - then.keys() if now[words].get("required")]
    assert not [words for words in needed if words.rpartition(" ")[0] in then]
