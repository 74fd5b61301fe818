"""`kintown serve`."""

import os
import socket
from typing import Annotated

from typer import Option

from ..base.errors import InputError

_HOST = "127.0.0.1"


def serve(
    port: Annotated[int, Option(metavar="N", min=1, max=65535, help="The port.")] = 8765,
    browser: Annotated[bool, Option(help="Open the page in a browser.")] = True,
) -> None:
    """Open the dashboard, for this computer only."""
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise InputError(f"Cannot use port {port}: {error.strerror}. Try another --port.") from None
    os.environ["SOLARA_TELEMETRY_MIXPANEL_ENABLE"] = "false"
    os.environ["SOLARA_THEME_SHOW_BANNER"] = "false"

    from solara.__main__ import cli

    from ..base.kernels import Kernel
    from ..model import TownModel

    Kernel.patience = 0  # Compile now, rather than in the middle of a lesson.
    TownModel(initial_population=2_000, end=2022, rng=1).run_model()

    options = ["--production", "--no-check-version", "--open" if browser else "--no-open"]
    cli(["run", "kintown.server.app", "--host", _HOST, "--port", str(port), *options])
