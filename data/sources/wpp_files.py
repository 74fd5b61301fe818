"""Getting the files of the UN's World Population Prospects (CC BY 3.0 IGO).

wpp_files.csv lists the files of each revision, with their checksums.
"""

import csv
import hashlib
import io
import os
import tarfile
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO

import pooch

from ...base.errors import InputError, unknown
from ...base.folders import output_folder

REVISIONS = (2019, 2024)
LOCATIONS = "UNlocations.txt"
FIRST_REGION_CODE = 900
"""The UN numbers its countries below this, and groups of countries from it on."""

ARCHIVE = "wpp2019_1.1-1.tar.gz"
# CRAN moves a version to its archive when a newer one appears.
_CRAN = "https://cran.r-project.org/src/contrib"
URLS = (f"{_CRAN}/{ARCHIVE}", f"{_CRAN}/Archive/wpp2019/{ARCHIVE}")
# This commit is on the branch wppExplorer. The main branch lacks five-year populations by age.
COMMIT_2024 = "490f4091c7f63126cf1a17bdbab2437a4099c336"
URL_2024 = f"https://raw.githubusercontent.com/PPgp/wpp2024/{COMMIT_2024}/data"

_FILES = list(csv.DictReader(Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines()))
CHECKSUMS = {file["name"]: file["sha256"] for file in _FILES if file["revision"] == "2019"}
CHECKSUMS_2024 = {file["name"]: file["sha256"] for file in _FILES if file["revision"] == "2024"}
BOUNDS = ("tfrproj1dt.rda", "e0proj1dt.rda", "migproj1dt.rda")
# Earlier releases did not keep these, and their folders still serve. They are for the countries'
# regions, for random futures, and for fitting and checking those.
_OPTIONAL = {2019: (LOCATIONS,), 2024: (*BOUNDS, "tfr1dt.rda", "e01dt.rda", "popproj1dt.rda")}
_PACKAGES = {2019: "wpp2019 1.1-1", 2024: f"PPgp/wpp2024 at commit {COMMIT_2024[:7]}"}
_LARGEST_FILE = 8 * 2**20


class MissingDataError(InputError):
    """The error for UN files that are absent. Fetching its `revision` is the remedy."""

    revision = 2019


def checksums(revision: int = 2019) -> dict[str, str]:
    if revision not in REVISIONS:
        raise unknown("revision", revision, map(str, REVISIONS))
    return CHECKSUMS if revision == 2019 else CHECKSUMS_2024


def needed_files(revision: int) -> list[str]:
    """List the files without which no country can be read."""
    return [name for name in checksums(revision) if name not in _OPTIONAL[revision]]


def cache_folder(revision: int = 2019) -> Path:
    return Path(pooch.os_cache("kintown")) / f"wpp{revision}"


def wpp_folder(revision: int = 2019) -> Path:
    """Return the files' folder: under KINTOWN_DATA if that is set, and otherwise in the cache."""
    if override := os.environ.get("KINTOWN_DATA"):
        return Path(override).expanduser().resolve() / f"wpp{revision}"
    return cache_folder(revision)


def command(name: str, revision: int) -> str:
    """Spell out a `kintown data` command for a message."""
    return f"kintown data {name}" + (f" --revision {revision}" if revision != 2019 else "")


def checked_file(name: str, folder: Path, revision: int = 2019) -> bytes:
    """Read one of a revision's files, and check its checksum."""
    try:
        with (folder / name).open("rb") as file:
            return _checked(name, file, folder, revision)
    except OSError:
        hint = ", or correct KINTOWN_DATA" if os.environ.get("KINTOWN_DATA") else ""
        error = MissingDataError(
            f"The UN's data is missing: cannot read {folder / name}. Run "
            f"`{command('fetch', revision)}`{hint}. The invented country 'example' needs no data."
        )
        error.revision = revision
        raise error from None


def fetch(source: str | Path | None = None, retries: int = 2, revision: int = 2019) -> Path:
    """Install a revision's files from their publisher, or from a URL, archive or folder.

    Every file is checked before any is kept. The result is their folder.
    """
    names, folder = checksums(revision), wpp_folder(revision)
    if source is None and _holds(folder, names, revision):
        return folder
    try:
        _install(source, folder, retries, revision)
    except InputError:
        if source is not None or not _holds(folder, needed_files(revision), revision):
            raise
    return folder


def _install(source: str | Path | None, folder: Path, retries: int, revision: int) -> None:
    needed = needed_files(revision)
    origin = source or (URLS[0] if revision == 2019 else URL_2024)
    with output_folder(folder, overwrite=True) as draft, tempfile.TemporaryDirectory() as scratch:
        if not str(origin).startswith(("http://", "https://")):
            path = Path(origin)
        elif revision == 2019:
            urls = URLS if source is None else (str(source),)
            path = _download(ARCHIVE, urls, Path(scratch), retries, revision)
        else:
            path = Path(scratch)
            for name in checksums(revision):
                url = f"{str(origin).rstrip('/')}/{name}"
                # A user's own mirror may hold only an earlier release's files.
                with suppress(InputError) if source and name not in needed else nullcontext():
                    _download(name, (url,), path, retries, revision)
        for name, file in (_from_folder if path.is_dir() else _from_archive)(path, revision):
            (draft / name).write_bytes(_checked(name, file, origin, revision))
        for name in needed:
            if not (draft / name).exists():
                raise InputError(f"{origin} lacks {name}. {_remedy(revision)}")


def _remedy(revision: int) -> str:
    what = f"{ARCHIVE} from CRAN" if revision == 2019 else f"{_PACKAGES[revision]} from GitHub"
    return f"Try again, or get {what} and run: {command('fetch', revision)} PATH"


def _holds(folder: Path, names: Iterable[str], revision: int) -> bool:
    """Whether the folder has a sound copy of each of these files."""
    try:
        return all(checked_file(name, folder, revision) for name in names)
    except InputError:
        return False


def _checked(name: str, file: IO[bytes], origin: object, revision: int) -> bytes:
    content = file.read(_LARGEST_FILE)
    if hashlib.sha256(content).hexdigest() != checksums(revision)[name]:
        raise InputError(
            f"{name} in {origin} is damaged or from another version: its checksum is not that of "
            f"{_PACKAGES[revision]}. Run `{command('fetch', revision)}` to get a good copy."
        )
    return content


def _download(name: str, urls: tuple[str, ...], scratch: Path, retries: int, revision: int) -> Path:
    pooch.get_logger().setLevel("WARNING")
    problem = None
    for url in urls:
        store = pooch.create(
            scratch, "", registry={name: None}, urls={name: url}, retry_if_failed=retries
        )
        try:
            return Path(store.fetch(name, progressbar=True))
        except OSError as error:
            problem = problem or error
    raise InputError(
        f"Could not download {urls[0]} ({type(problem).__name__}). {_remedy(revision)}"
    )


def _from_folder(folder: Path, revision: int) -> Iterator[tuple[str, IO[bytes]]]:
    for inner in ("", "data", f"wpp{revision}", f"wpp{revision}/data"):
        for name in checksums(revision):
            if (folder / inner / name).is_file():
                with (folder / inner / name).open("rb") as file:
                    yield name, file


def _from_archive(path: Path, revision: int) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the revision's files by name.

    Nothing is unpacked to a path that the archive chooses.
    """
    names = checksums(revision)
    try:
        with tarfile.open(path) as archive:
            for member in archive:
                name = Path(member.name).name
                if name in names and member.isfile() and (file := archive.extractfile(member)):
                    yield name, io.BytesIO(file.read(_LARGEST_FILE))
    except (tarfile.TarError, zlib.error, EOFError, OSError) as error:
        reason = getattr(error, "strerror", None) or "it is not a whole tar.gz archive"
        raise InputError(f"Cannot read {path.name}: {reason}. {_remedy(revision)}") from None
