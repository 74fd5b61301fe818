"""The one error for input that a user can put right."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, row or setting, and the remedy."""


def unknown(what: str, name: object, known: Iterable[str], hint: str = "") -> InputError:
    """The error for a name that is not among `known`. A `hint` stands in for listing them all."""
    known = list(known)
    by_lower_case = {option.lower(): option for option in known}
    nearest = [by_lower_case[near] for near in get_close_matches(str(name).lower(), by_lower_case)]
    message = f"Unknown {what} {name!r}."
    if nearest:
        message += f" Did you mean {' or '.join(map(repr, nearest))}?"
    return InputError(f"{message} {hint or 'Choose from: ' + ', '.join(known) + '.'}")


def check_covers(source: str, years: range, first: int, last: int) -> None:
    """Refuse a run that needs a year which a table lacks."""
    if first not in years or last not in years:
        raise InputError(
            f"{source} covers {years[0]}-{years[-1]}, but the run needs {first}-{last}. "
            "Change start or end, or supply the missing years."
        )
