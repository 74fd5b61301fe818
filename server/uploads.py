"""Visitors' census tables: received, kept in their own folder, and synthesised."""

import base64
import binascii
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..experiments.census import Census
from ..synthesis import iterative, rules
from .choices import WORDS
from .room import MEMORY_GB, ROOM, PeopleFolder
from .session import Session

LARGEST_UPLOAD, MOST_SYNTHESISED = 5 * 2**20, 700_000
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".parquet", ".toml")


@dataclass(frozen=True)
class Method:
    module: Any
    tables: dict[str, str]
    """The argument for each file, and its label, which ends in "(optional)" if the file is."""
    fixed: dict[str, Any]


METHODS = {
    "Ages and sizes": Method(iterative, WORDS["uploads"]["iterative"], {}),
    "Relationship rules": Method(rules, WORDS["uploads"]["rules"], {"rules": "melbourne"}),
}


def receive(session: Session, table: str, upload: dict[str, Any]) -> None:
    """Keep an uploaded table. The visitor's name for it is shown, and never used as a path."""
    with session.showing_errors():
        name, suffix = str(upload["name"])[:100], Path(str(upload["name"])).suffix.lower()
        if suffix not in SUFFIXES:
            raise InputError(f"{name} is not a table. Upload one of: {', '.join(SUFFIXES)}.")
        try:
            content = base64.b64decode(upload["data"], validate=True)
        except (binascii.Error, TypeError):
            content = None
        if content is None or len(content) > LARGEST_UPLOAD:
            megabytes = LARGEST_UPLOAD >> 20
            raise InputError(f"{name} is over the limit of {megabytes} MB, or unreadable.")
        remove(session, table)
        path = session.folder / f"{table}{suffix}"
        path.write_bytes(content)
        session.uploads.set({**session.uploads.peek(), table: (name, path)})


def remove(session: Session, table: str) -> None:
    """Remove an uploaded table, and the fit that was made from it."""
    uploads = dict(session.uploads.peek())
    if table in uploads:
        uploads.pop(table)[1].unlink(missing_ok=True)
    session.uploads.set(uploads)
    session.census.set(None)


def most_synthesised() -> int:
    return round(MOST_SYNTHESISED * min(ROOM.memory_gb / MEMORY_GB, 1))


def synthesise(session: Session, method: Method, area: str, use_example: bool) -> None:
    def work(report: Callable[[float], None]) -> tuple[Census, PeopleFolder]:
        uploads, files = session.uploads.peek(), dict(method.module.EXAMPLE)
        if not use_example:
            for table, label in method.tables.items():
                if table not in uploads and not label.endswith("(optional)"):
                    raise InputError(f"Upload '{label}' first, or try the invented example.")
            files = method.fixed | {t: uploads[t][1] for t in method.tables if t in uploads}
        tasks = method.module.plan_areas(**files, areas=[area.strip()] if area.strip() else [])
        if sum(task.people for task in tasks) > most_synthesised():
            raise InputError(
                f"The dashboard makes up to {most_synthesised():,} people. Name one area, or use "
                "`kintown synth`."
            )
        areas = []
        for task in tasks:
            areas.append(method.module.build_area(task))
            report(len(areas) / (len(tasks) + 1))
        # It needs a new folder, since the present run may have started from an earlier one.
        census, folder = Census(areas), PeopleFolder()
        census.write(str(folder))
        return census, folder

    session.census.set(None)
    session.in_background("Building households", work, session.census)
