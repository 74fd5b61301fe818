"""The `kintown` command: it parses, calls and prints.

Commands import the model inside their bodies, so that `--help` answers at once.
"""

import atexit
import gc
import sys
from typing import Annotated

import typer

from ..base.errors import InputError
from . import data, synth
from .calibrate import calibrate
from .encoding import print_in_any_encoding
from .measures import atlas, measures
from .orders import orders
from .run import resume, run
from .serve import serve
from .sweep import sensitivity, sweep
from .validate import validate

app = typer.Typer(
    help="A demographic agent-based model of people, households and kin.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (run, resume, serve, measures):
    app.command()(command)
for command in (sweep, sensitivity, calibrate, atlas, validate, orders):
    app.command(rich_help_panel="Studies of many runs")(command)
app.add_typer(synth.app, name="synth")
app.add_typer(data.app, name="data")


@app.callback(invoke_without_command=True)
def _before_any_command(
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    if version:
        from importlib import metadata

        print("kintown", metadata.version("kintown"))
        raise typer.Exit


def _run_with_data() -> None:
    try:
        app(prog_name="kintown")
    except InputError as error:
        if not data.offer_to_fetch(error):
            raise
        app(prog_name="kintown")  # Runs are planned first, so nothing has been written.


def main() -> None:
    """Run the command, and print bad input as one line of error.

    Garbage collection is made rare. Libraries make many lasting objects as they load, and to search
    those, then and at exit, would take a fifth of a short run.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    print_in_any_encoding()
    try:
        _run_with_data()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        remedy = "Use fewer people, years or --jobs, or raise the memory limit."
        print(f"Error: Out of memory. {remedy}", file=sys.stderr)
        sys.exit(2)
