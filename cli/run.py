"""`kintown run` and `kintown resume`."""

import gc
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..base.errors import InputError
from . import options
from .common import choose_folder, print_results, progress, settings_from, with_scenario
from .sweep import sweep_scenario

if TYPE_CHECKING:
    from ..model import TownModel

_INTERRUPTED = 130

SaveEvery = Annotated[
    int | None, Option(metavar="YEARS", min=1, help="Save a checkpoint this often, and at the end.")
]
Exports = Annotated[
    list[str] | None,
    Option(
        "--export",
        metavar="KIND",
        help="Also write graphml, parquet, events, lives or lives-parquet. Repeatable.",
    ),
]


@options.with_options(options.LATER_FLAGS | options.STUDY_FLAGS)
@options.with_options(options.RUN_FLAGS, before="assignments")
def run(
    scenario: Annotated[
        Path | None,
        Argument(help="A scenario in TOML, or a run.json to repeat. Flags override it."),
    ] = None,
    assignments: options.Assignments = None,
    save_every: SaveEvery = None,
    exports: Exports = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    **flags: Any,
) -> None:
    """Run the model, and write its series, people, households and report.

    With --futures or --replicates it is a sweep, whose control is the same run without its changes.
    """
    study = {name: value for name in options.STUDY_FLAGS if (value := flags.pop(name, None))}
    if study:
        if save_every or exports or (scenario and scenario.suffix.lower() == ".json"):
            raise InputError("A study of many runs takes no run.json, --save-every or --export.")
        settings = with_scenario(scenario, settings_from(assignments, **flags))
        return sweep_scenario(settings, out, overwrite, **study)
    gc.set_threshold(2_000_000)  # Garbage collection would take a tenth of a single run.
    folder = choose_folder(out, overwrite, "run")
    settings = settings_from(assignments, **flags)

    from ..experiments.run_files import repeat_run
    from ..model import TownModel

    if scenario and scenario.suffix.lower() == ".json":
        model, inputs = repeat_run(scenario, **settings), []
    else:
        model = TownModel(**with_scenario(scenario, settings))
        inputs = [scenario] if scenario else []
    _run_to_the_end(model, folder, overwrite, save_every, exports or [], inputs)


def resume(
    checkpoint: Annotated[Path, Argument(help="A checkpoint, or a run's folder that has one.")],
    end: options.End = None,
    order: options.Order = None,
    seed: options.Seed = None,
    assignments: options.Assignments = None,
    save_every: SaveEvery = None,
    exports: Exports = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Go on from a checkpoint, or branch from it with a new seed or other settings.

    An unfinished run is finished in its own folder. A branch gets a new one. Both keep the run's
    --save-every and --export.
    """
    from ..model import TownModel
    from ..model.checkpoints import FILE_NAME, Checkpoint

    settings = settings_from(assignments, end=end, order=order, seed=seed)
    saved = Checkpoint.read(checkpoint)
    model, asked = TownModel(checkpoint=saved, **settings), saved.state.get("outputs", {})
    save_every, exports = save_every or asked.get("save_every"), exports or asked.get("exports")
    home = checkpoint.parent if checkpoint.name == FILE_NAME else checkpoint
    is_unfinished = home.is_dir() and [file.name for file in home.glob("[!.]*")] == [FILE_NAME]
    if is_unfinished and (out.resolve() == home.resolve() if out else not settings):
        out, overwrite = home, True
    folder = choose_folder(out, overwrite, "run")
    inputs = [Checkpoint.file(checkpoint)]
    _run_to_the_end(model, folder, overwrite, save_every, exports or [], inputs)


def _run_to_the_end(
    model: "TownModel",
    folder: Path,
    overwrite: bool,
    save_every: int | None,
    exports: list[str],
    inputs: list[Path],
) -> None:
    """Step the model to its end, saving checkpoints, and then write its results.

    `inputs` are the scenario or the checkpoint, which may be among the folder's old results.
    """
    from ..base.results import results_folder, results_in
    from ..experiments.run_files import check_exports, write_run
    from ..experiments.run_report import summary
    from ..model.checkpoints import FILE_NAME, Checkpoint

    keep, has_saved = [*inputs, *model.sources.files], False

    def save() -> None:
        """The first checkpoint makes the folder this run's, in place of any earlier results."""
        nonlocal has_saved
        outputs = {"save_every": save_every, "exports": exports}
        checkpoint = Checkpoint(Checkpoint.of(model).state | {"outputs": outputs})
        if has_saved or not results_in(folder, keep):
            checkpoint.write(folder / FILE_NAME)
        else:
            with results_folder(folder, overwrite, keep) as draft:
                checkpoint.write(draft / FILE_NAME)
        has_saved = True

    check_exports(exports)
    steps, saved_in = model.clock.steps - model.steps, model.year
    try:
        for _ in progress(range(steps), steps, f"{model.year:g}-{model.clock.end}"):
            model.step()
            if save_every and (model.year >= saved_in + save_every or not model.running):
                saved_in = model.year
                save()
    except KeyboardInterrupt:  # The step has finished, unless there was a second Ctrl-C.
        if not has_saved and results_in(folder, keep):  # The user may want to keep the old ones.
            folder = choose_folder(None, False, "run")
        save()
        print(f"Stopped in {int(model.year)}. To go on: kintown resume {folder}", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None
    is_in_place = (folder / FILE_NAME).resolve() in map(Path.resolve, inputs)
    keep += [folder / FILE_NAME] * has_saved
    write_run(model, folder, overwrite or has_saved, exports, keep)
    if is_in_place and model.earlier and not has_saved:  # It holds the parent run's state.
        has_saved = True
        save()
    print_results(summary(model), folder)
