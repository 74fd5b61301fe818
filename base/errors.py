"""The one error for input that a user can put right."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The error for bad input, such as a setting out of range or a table that cannot be read.

    It is a ValueError. Its one argument is the message, which names the file, row or setting, and
    the remedy.
    """


def unknown(what: str, name: object, known: Iterable[str], hint: str = "") -> InputError:
    """Make the error for a name that is not among `known`. A `hint` replaces the list of those."""
    known = list(known)
    by_lower_case = {option.lower(): option for option in known}
    nearest = [by_lower_case[near] for near in get_close_matches(str(name).lower(), by_lower_case)]
    message = f"Unknown {what} {name!r}."
    if nearest:
        message += f" Did you mean {' or '.join(map(repr, nearest))}?"
    return InputError(f"{message} {hint or 'Choose from: ' + ', '.join(known) + '.'}")


@contextmanager
def errors_in(place: object) -> Iterator[None]:
    """Begin the message of any InputError from the block with its `place`, such as a file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_covers(source: str, years: range, first: int, last: int) -> None:
    """Refuse a run that needs a year which a table lacks."""
    if first not in years or last not in years:
        raise InputError(
            f"{source} covers {years[0]}-{years[-1]}, but the run needs {first}-{last}. "
            "Change start or end, or supply the missing years."
        )
