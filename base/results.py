"""The files of results in a folder. A new run or study replaces all the earlier ones."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path

from .documents import read_toml
from .folders import cannot_replace, output_folder

_WORDS = read_toml(Path(__file__).with_suffix(".toml"))
_BYTES_READ = 100_000


def results_in(folder: Path, keep: Iterable[Path] = ()) -> list[Path]:
    """List the files in `folder` that any release of Kintown wrote, except those to `keep`."""
    kept = {path.resolve() for path in keep}

    def found(words: dict[str, str]) -> list[Path]:
        # A kept file is not even opened: closing a database would release its lock.
        return [
            file
            for name, choices in words.items()
            for file in folder.glob(name)
            if file.is_file() and file.resolve() not in kept and _has_words(file, choices)
        ]

    files = found(_WORDS["anywhere"])
    files += [each for file in files for each in found(_WORDS["beside"].get(file.name, {}))]
    return list(dict.fromkeys(files))


def results_folder(
    folder: Path, overwrite: bool = False, keep: Iterable[Path] = ()
) -> AbstractContextManager[Path]:
    """Open an `output_folder` whose files replace all earlier results, except those to `keep`."""
    return output_folder(folder, overwrite, results_in(folder, keep) if overwrite else ())


def discard_results(folder: Path, keep: Iterable[Path] = ()) -> None:
    """Remove all the results in `folder`, or none of them if one cannot be removed."""
    with results_folder(folder, True, keep):
        pass


def _has_words(path: Path, choices: str) -> bool:
    """Return whether a table's header, or either end of another file, has all the words of a
    choice.

    The `choices` are separated by `|`.
    """
    try:
        with path.open("rb") as file:
            if path.suffix == ".csv":
                text = file.readline(_BYTES_READ)
            else:
                text = file.read(_BYTES_READ)
                file.seek(max(path.stat().st_size - _BYTES_READ, 0))
                text += file.read()
    except OSError as error:  # The file may be a result, so it cannot be skipped.
        raise cannot_replace(path, error) from None
    return any(all(word.encode() in text for word in each.split()) for each in choices.split("|"))
