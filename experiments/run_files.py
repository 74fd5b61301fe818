"""The files that a run leaves, and the record from which it can be repeated."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from ..base.errors import unknown
from ..base.folders import write_csv
from ..base.results import results_folder
from ..data.reader.frames import copy_kept
from ..model import TownModel
from ..model.checkpoints import FILE_NAME, Checkpoint
from ..model.settings.stored import stored
from ..model.traits import Trait
from .group_report import group_tables
from .repeating import FORMAT as FORMAT
from .repeating import repeat_run as repeat_run
from .reports import report_beside
from .run_report import write_run_report

EXPORTS = ("graphml", "parquet", "events", "lives", "lives-parquet")
_KINDS = pd.CategoricalDtype(["partner", "parents", "children", "siblings", "grandparents"])
_PERSON_YEARS_AT_ONCE = 5_000_000


def check_exports(exports: Sequence[str]) -> None:
    for export in exports:
        if export not in EXPORTS:
            raise unknown("export", export, EXPORTS)


def write_run(
    model: TownModel,
    folder: str | Path,
    overwrite: bool = False,
    exports: Sequence[str] = (),
    keep: Sequence[Path] | None = None,
) -> None:
    """Write a run's series, people, households, run.json and report.html in a folder.

    Args:
        model: The run, which is written as it is now, finished or not.
        folder: The folder to write. It must be new or empty, unless `overwrite` is true.
        overwrite: Whether to replace the folder's earlier results. The run's inputs are kept.
        exports: Further files to write: any of graphml, parquet, events, lives and lives-parquet.
        keep: Earlier results that overwriting must leave. By default, it leaves a checkpoint of
            this run.
    """
    check_exports(exports)
    model.check_whole()
    if keep is None:
        keep = _own_checkpoint(model, Path(folder)) if overwrite else []
    with results_folder(Path(folder), overwrite, [*keep, *model.sources.files]) as draft:
        persons, households = model.persons(), model.households()
        dates = {"born": 6, "gone": 6}  # Six decimal places tell any two ticks apart.
        tables = {"series": model.series(), "households": households}
        tables |= {"persons": persons.round(dates), "departed": model.departed().round(dates)}
        tables |= {f"{name}_by_group": table for name, table in group_tables(model).items()}
        tables |= {"events": model.events} if "events" in exports else {}
        (draft / "run.json").write_text(json.dumps(_record(model), indent=2) + "\n", "utf-8")
        earlier = [file["path"] for stage in model.earlier for file in stage["inputs"].values()]
        copy_kept([*model.sources.files, *map(Path, earlier)], draft)
        with report_beside(draft, tables) as report:
            write_run_report(report, model, households)
        if "parquet" in exports:
            persons.to_parquet(draft / "persons.parquet")
            model.events.to_parquet(draft / "events.parquet")
        if "lives" in exports or "lives-parquet" in exports:
            _write_lives(model, draft, "lives" in exports, "lives-parquet" in exports)
        if "graphml" in exports:
            write_graphml(model, draft / "kinship.graphml")


def _histories(model: TownModel) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each file's name and table. The long ones come in several parts."""
    lives, first = model.lives, model.settings.start - (model.settings.history or 0)
    yield from {"lives": lives.people(), "unions": lives.unions(), "births": lives.births()}.items()
    for kind in _KINDS.categories:
        yield "losses", lives.losses(kind).assign(kind=kind).astype({"kind": _KINDS})
    years = max(_PERSON_YEARS_AT_ONCE // max(model.series()["population"].max(), 1), 1)
    for year in range(first, int(model.year) + 1, years):
        yield "person_years", lives.years(year, year + years - 1)


def _write_lives(model: TownModel, folder: Path, as_csv: bool, as_parquet: bool) -> None:
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    with ExitStack() as stack:
        writers = {}
        for name, table in _histories(model):
            if as_csv:
                with (folder / f"{name}.csv").open("a", encoding="utf-8", newline="") as file:
                    write_csv(table.round(6), file, header=not file.tell())
            if as_parquet:
                part = pa.Table.from_pandas(table, preserve_index=False)
                if name not in writers:
                    writer = ParquetWriter(folder / f"{name}.parquet", part.schema)
                    writers[name] = stack.enter_context(writer)
                writers[name].write_table(part)


def _own_checkpoint(model: TownModel, folder: Path) -> list[Path]:
    """The folder's checkpoint, if it is of this run: its seed and its series are the same."""
    try:
        saved = Checkpoint.read(path := folder / FILE_NAME).state
    except ValueError:
        return []
    seeds = [model.settings.seed, *(stage["settings"]["seed"] for stage in model.earlier)]
    then, now = saved["mesa"]["model_vars"], model.collector.model_vars
    rows = saved["mesa"]["steps"] + 1
    is_same = all(then[k][:rows] == now[k][:rows] for k in ("year", "population", "births"))
    return [path] if is_same and saved["settings"]["seed"] in seeds else []


def write_graphml(model: TownModel, path: str | Path) -> None:
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(model.kinship.nodes(data=True))
    # GraphML takes an edge's key as its id, which must be unique in the file.
    for number, (source, target, data) in enumerate(model.kinship.edges(data=True)):
        graph.add_edge(source, target, number, **data)
    nx.write_graphml(graph, path)


def _record(model: TownModel) -> dict[str, Any]:
    declared = {name: Trait(*vars(each).values()) for name, each in model.settings.traits.items()}
    scripted = [name for name, each in model._traits.by_name.items() if each != declared.get(name)]
    return {
        "format": FORMAT,
        "version": version("kintown"),
        "seed": model.settings.seed,
        "scale": model.sources.scale,
        "unfound_emigrants": model.unfound_emigrants,
        **stored(model.settings),
        "steps": model.steps,
        "event_totals": model.population.events.totals,
        "phases": [str(phase) for phase in model.order.phases],
        "own_processes": [process.name for process in model.own_processes],
        **({"traits": scripted} if scripted else {}),
        "inputs": model.sources.inputs,
        "earlier": model.earlier,
        "notes": [str(note) for note in model.notes],
        "libraries": {name: version(name) for name in ("mesa", "numpy")},
    }
