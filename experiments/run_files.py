"""The files that a run leaves, and repeating a run from them."""

import json
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import networkx as nx

from ..base.documents import read_small_text
from ..base.errors import InputError, unknown
from ..base.folders import output_folder, write_csv
from ..data.reader.frames import beside, copy_kept
from ..model import Settings, TownModel
from ..model.notes import Note
from ..model.relative_risks import functions_in
from ..model.setting_kinds import RISKS, Change, is_one_risk
from .group_report import group_tables
from .reports import report_may_fail
from .run_report import write_run_report

FORMAT = 1
EXPORTS = ("graphml", "parquet", "events")


def check_exports(exports: Sequence[str]) -> None:
    for export in exports:
        if export not in EXPORTS:
            raise unknown("export", export, EXPORTS)


def write_run(
    model: TownModel, folder: str | Path, overwrite: bool = False, exports: Sequence[str] = ()
) -> None:
    """Write the series, people, households, run.json and report.html.

    `exports` may add graphml, parquet and events.
    """
    check_exports(exports)
    model.check_whole()
    with output_folder(Path(folder), overwrite) as draft:
        persons, households = model.persons(), model.households()
        write_csv(model.series(), draft / "series.csv")
        write_csv(households, draft / "households.csv")
        for name, table in (("persons", persons), ("departed", model.departed())):
            # Six places tell any two ticks apart.
            write_csv(table.round({"born": 6, "gone": 6}), draft / f"{name}.csv")
        for name, table in group_tables(model).items():
            write_csv(table, draft / f"{name}_by_group.csv")
        (draft / "run.json").write_text(json.dumps(_record(model), indent=2) + "\n", "utf-8")
        earlier = [file["path"] for stage in model.earlier for file in stage["inputs"].values()]
        copy_kept([*model.sources.files, *map(Path, earlier)], draft)
        with report_may_fail(draft / "report.html"):
            write_run_report(draft / "report.html", model, households)
        if "events" in exports:
            write_csv(model.events, draft / "events.csv")
        if "parquet" in exports:
            persons.to_parquet(draft / "persons.parquet")
            model.events.to_parquet(draft / "events.parquet")
        if "graphml" in exports:
            write_graphml(model, draft / "kinship.graphml")


def write_graphml(model: TownModel, path: str | Path) -> None:
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(model.kinship.nodes(data=True))
    # GraphML takes an edge's key as its id, which must be unique in the file.
    for number, (source, target, data) in enumerate(model.kinship.edges(data=True)):
        graph.add_edge(source, target, number, **data)
    nx.write_graphml(graph, path)


def repeat_run(path: str | Path, **overrides: Any) -> TownModel:
    """The model that a run.json describes, ready to run.

    A run that branched from a checkpoint is first run up to its last branch.
    """
    try:
        record = json.loads(read_small_text(Path(path)))
        if record["format"] != FORMAT:
            raise InputError(f"{path} has format {record['format']!r}. Upgrade Kintown to read it.")
        stages = [*record["earlier"], record]
        all_settings = [
            {
                k: beside(v, Path(path).parent)
                for k, v in Settings.as_meant(stage["settings"]).items()
            }
            for stage in stages
        ]
        own_processes = record["own_processes"]
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path} is not the run.json of a run. Check the path.") from None
    if own_processes and "processes" not in overrides:
        raise InputError(
            f"The run in {path} has processes of its own ({', '.join(own_processes)}). Repeat it "
            "in Python, with kintown.experiments.run_files.repeat_run(path, processes=[...])."
        )
    if record.get("traits") and "processes" not in overrides:
        raise InputError(
            f"The run in {path} has columns that a script added ({', '.join(record['traits'])}). "
            "Run that script again."
        )
    code = {
        name: overrides.pop(name)
        for name in list(overrides)
        if name not in Settings.model_fields and not is_one_risk(name)
    }
    functions = functions_in(overrides)
    if functions and len(functions) == len(overrides[RISKS]):  # They go where the run had them.
        for settings in all_settings:
            risks = settings.setdefault(RISKS, {})
            risks |= {k: f for k, f in functions.items() if isinstance(risks.get(k), str)}
        overrides[RISKS] = all_settings[-1][RISKS] | functions
    all_settings[-1] |= overrides

    model, reseeded = None, False
    for stage, settings in zip(stages, all_settings, strict=True):
        if model and reseeded:
            model.reset_rng(settings["seed"])
        if model:
            model = model.branch(processes=model.own_processes, **settings)
        else:
            model = TownModel(**code, **settings)
        reseeded = stage.get("reseeded")
        for name, now in model.sources.inputs.items():
            then = stage["inputs"].get(name, now)
            if then["path"] == now["path"] and then["sha256"] != now["sha256"]:
                raise InputError(
                    f"{now['path']} has changed since the run in {path}. Restore it, or start a "
                    "new run from a scenario file."
                )
        while model.steps < stage.get("steps", 0):
            model.step()
    assert model
    scales = {name: overrides[name] for name in Change.model_fields if name in overrides}
    if len(stages) > 1 and scales:  # An earlier stage's change would overrule them.
        model.change(**scales)
    now = _record(model)
    if (then := _versions(record)) != _versions(now):
        model.past_notes.append(
            Note(
                f"{Path(path).name} was written with {then}. The settings mean what they did, but "
                "the draws, and so the results, may differ.",
                "For the same results, use those versions.",
            )
        )
    return model


def _versions(record: dict[str, Any]) -> str:
    return f"Kintown {record.get('version')} and NumPy {record.get('libraries', {}).get('numpy')}"


def _record(model: TownModel) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": version("kintown"),
        "seed": model.settings.seed,
        "scale": model.sources.scale,
        "unfound_emigrants": model.unfound_emigrants,
        "settings": model.settings.model_dump(mode="json"),
        "phases": [str(phase) for phase in model.order.phases],
        "own_processes": [process.name for process in model.own_processes],
        **({"traits": list(model._traits.by_name)} if model._traits.by_name else {}),
        "inputs": model.sources.inputs,
        "earlier": model.earlier,
        "notes": [str(note) for note in model.notes],
        "libraries": {name: version(name) for name in ("mesa", "numpy")},
    }
