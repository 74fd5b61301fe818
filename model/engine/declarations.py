"""What a built-in process tells the engine, as plain functions of one person on one date."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...agents.state.positions import ANYONE
from ...base.kernels.code import with_globals
from ...base.units import Id
from .context import Now

Rule = Callable[[Now, Id, int], Any]

DECLARED: dict[str, "Declaration"] = {}
_NUMBER: Any = None  # Each copy of the functions below has its own values for these three.
_this: Any = None
_others: Any = None


def everyone(now: Now, person: Id, date: int) -> bool:
    return True


@dataclass(frozen=True)
class Declaration:
    """Each rule takes `now`, a person and a date, and may use what a `Kernel` may.

    Without a `weight`, a person's hazard is the rate times `at_risk`. With one, that fixes the
    total of each stratum, which is a sex and an age group. The weights share it out:

        hazard(i) = total(stratum) * at_risk(i) * weight(i) / sum over j of at_risk(j) * weight(j)
    """

    name: str
    happen: Rule
    at_risk: Rule = everyone
    """True or false, or the share of the rate that they have."""
    weight: Rule = everyone
    """It is ignored unless the process's `most_weight` returns an upper bound on it."""
    among: int = ANYONE
    """Only people in these household positions are at risk, whatever `at_risk` says."""

    def __post_init__(self) -> None:
        DECLARED[self.name] = self

    @property
    def number(self) -> int:
        return sorted(DECLARED).index(self.name)


def by_number(rule: str) -> Callable[[int, Now, Id, int], Any]:
    """One function that calls this rule of whichever declaration has a given number.

    Compiled code cannot keep functions in a list, so it is a chain of `if` statements.
    """
    chain: Any = _nothing
    for number, name in enumerate(sorted(DECLARED)):
        link, this = _act if rule == "happen" else _answer, getattr(DECLARED[name], rule)
        chain = with_globals(link, f"{rule}_{number}", _NUMBER=number, _this=this, _others=chain)
    return chain


def _answer(number: int, now: Now, person: Id, date: int) -> float:
    if number == _NUMBER:
        return _this(now, person, date) * 1.0
    return _others(number, now, person, date)


def _act(number: int, now: Now, person: Id, date: int) -> None:
    if number == _NUMBER:
        _this(now, person, date)
    else:
        _others(number, now, person, date)


def _nothing(number: int, now: Now, person: Id, date: int) -> float:
    return 0.0
