"""Getting the files of the UN's World Population Prospects 2019 (CC BY 3.0 IGO)."""

import hashlib
import io
import os
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import pooch

from ...base.errors import InputError
from ...base.folders import output_folder

ARCHIVE = "wpp2019_1.1-1.tar.gz"
# CRAN moves a version to its archive when a newer one appears.
URLS = tuple(
    f"https://cran.r-project.org/src/contrib/{folder}{ARCHIVE}"
    for folder in ("", "Archive/wpp2019/")
)
CHECKSUMS = {
    "mxF.txt": "73da1c60e4bc3b893d44712cf3a8314a427809ae694d20bf1960b41600e48ebd",
    "mxM.txt": "1be5a0188c2158bc2318936cf0600748f3fb9933e4f15842eb45931203d5d22b",
    "percentASFR.txt": "e0b53accd1f4ea397a8fc66d8b72955bbca6ddabd86df6a4239997976bbb623e",
    "popF.txt": "5ddbfbd2bb9fd0d314ccf54ad1d9ecbd2a676c2f3bd5258ff902da4938a1cf89",
    "popFprojHigh.txt": "5e8d85b90eeda4fb6d012b2432e262a37ec7acd482d8cbf9b6f8a99bed9c09d5",
    "popFprojLow.txt": "a1ad479fdbdc4de490aa90233f7dd33a77bee2478f9ee8e9f017b9617f6805cc",
    "popFprojMed.txt": "cea3623f0732002c896bf5c2213a983f09298d7bec7d4cabf4159434559bdb48",
    "popM.txt": "b2e643e8929424309176c5a21b0d18eeba2ade375d2b2270fefb3e233176e8e0",
    "popMprojHigh.txt": "f88f614333cedc2a252a17515a1551d8d09b1c2ba2ddfd6f4cf049d44ce57734",
    "popMprojLow.txt": "414399412e58b2870097e2c93439ee0492446749c09f0e6bf68d771d70f651b8",
    "popMprojMed.txt": "5b5f2e10be738ceba198903b5140b9a2761171869cc87a95556c401b3acff98f",
    "sexRatio.txt": "0a78b9d7ce34767f4cdcc4e9c7a4d63c6cef4caf2c9bb2ffc99a43adaf737ecc",
    "tfr.txt": "b2e762ec4706d7676a10b52c51a26a99574a4147b7a95b3c7280a54906523de2",
    "tfrprojHigh.txt": "fede0542bd6316695de0c49fb018ee45bb7fccb54a665831ce9e953b0bc0d322",
    "tfrprojLow.txt": "248280520831c4c46b7a4fdf95b5bbede8deea2acb3910b26835946d99e1fbdf",
    "tfrprojMed.txt": "32b6e9df7fcb7b726708a2f08b892edbb129582894c6fcbd53bca7f76fb7a04a",
}
_LARGEST_FILE = 8 * 2**20
_REMEDY = f"Try again, or get {ARCHIVE} from CRAN and run: kintown data fetch PATH"


def cache_folder() -> Path:
    return Path(pooch.os_cache("kintown")) / "wpp2019"


def wpp_folder() -> Path:
    """Where the files are: under KINTOWN_DATA if that is set, and otherwise in the cache."""
    override = os.environ.get("KINTOWN_DATA")
    return Path(override).expanduser().resolve() / "wpp2019" if override else cache_folder()


def checked_file(name: str, folder: Path) -> bytes:
    try:
        with (folder / name).open("rb") as file:
            return _checked(name, file, folder)
    except OSError:
        hint = ", or correct KINTOWN_DATA" if os.environ.get("KINTOWN_DATA") else ""
        raise InputError(
            f"The UN's data is missing: cannot read {folder / name}. Run `kintown data fetch`"
            f"{hint}. The invented country 'example' needs no data."
        ) from None


def fetch(source: str | Path | None = None, retries: int = 2) -> Path:
    """Install the files from CRAN, or from the package's URL, archive or folder.

    They are all checked before any is kept. Returns their folder.
    """
    folder = wpp_folder()
    if source is None and _is_complete(folder):
        return folder
    with output_folder(folder, overwrite=True) as draft, tempfile.TemporaryDirectory() as scratch:
        if source is None or str(source).startswith(("http://", "https://")):
            path = _download(URLS if source is None else (str(source),), Path(scratch), retries)
        else:
            path = Path(source)
        for name, file in _from_folder(path) if path.is_dir() else _from_archive(path):
            (draft / name).write_bytes(_checked(name, file, source or URLS[0]))
        for name in CHECKSUMS:
            if not (draft / name).exists():
                raise InputError(f"{source or URLS[0]} lacks {name}. {_REMEDY}")
    return folder


def _is_complete(folder: Path) -> bool:
    try:
        return all(checked_file(name, folder) for name in CHECKSUMS)
    except InputError:
        return False


def _checked(name: str, file: IO[bytes], origin: object) -> bytes:
    content = file.read(_LARGEST_FILE)
    if hashlib.sha256(content).hexdigest() != CHECKSUMS[name]:
        raise InputError(
            f"{name} in {origin} is damaged or from another version: its checksum is not that of "
            "wpp2019 1.1-1. Run `kintown data fetch` to get a good copy."
        )
    return content


def _download(urls: tuple[str, ...], scratch: Path, retries: int) -> Path:
    pooch.get_logger().setLevel("WARNING")
    problem = None
    for url in urls:
        store = pooch.create(
            scratch, "", registry={ARCHIVE: None}, urls={ARCHIVE: url}, retry_if_failed=retries
        )
        try:
            return Path(store.fetch(ARCHIVE, progressbar=True))
        except OSError as error:
            problem = problem or error
    raise InputError(f"Could not download {urls[0]} ({type(problem).__name__}). {_REMEDY}")


def _from_folder(folder: Path) -> Iterator[tuple[str, IO[bytes]]]:
    for inner in ("", "data", "wpp2019", "wpp2019/data"):
        for name in CHECKSUMS:
            if (folder / inner / name).is_file():
                with (folder / inner / name).open("rb") as file:
                    yield name, file


def _from_archive(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """Members are read by name. Nothing is unpacked to a path that the archive chooses."""
    try:
        with tarfile.open(path) as archive:
            for member in archive:
                name = Path(member.name).name
                if name in CHECKSUMS and member.isfile() and (file := archive.extractfile(member)):
                    yield name, io.BytesIO(file.read(_LARGEST_FILE))
    except (tarfile.TarError, zlib.error, EOFError, OSError) as error:
        reason = getattr(error, "strerror", None) or "it is not a whole tar.gz archive"
        raise InputError(f"Cannot read {path.name}: {reason}. {_REMEDY}") from None
