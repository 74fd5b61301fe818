"""SOCSIM's rate files: blocks of monthly rates, each up to an age in years and months."""

import re
from collections import defaultdict

import numpy as np

from .....base.units import AGES, Floats
from ...cells import Grid
from ...source import Caution
from ..block import Block

NAME = "SOCSIM rates"
_START = re.compile(r"(birth|death|marriage|divorce|transit) (\d+) ([MF]) ([a-z]+)( \d+)?", re.I)
_RATE = re.compile(r"(\d{1,4}) (\d{1,4}) (\d*\.?\d+(?:e-?\d\d?)?|\d+\.)", re.I)
_MEASURES = {
    "birth": "fertility, births per woman",
    "death": "death rate (mx)",
    "marriage": "marriages per person",
    "divorce": "divorces per person, by duration of marriage",
}
_Blocks = dict[tuple[str, str], dict[str, tuple[int, list[float]]]]
"""By event and sex, and then by group: a block's row, and its rate in each month of age."""


def read(grid: Grid) -> Block | None:
    lines = ((row, " ".join(grid.line(row).split())) for row in range(len(grid.rows)))
    lines = (line for line in lines if not line[1].startswith("*"))
    if not (first := next(lines, None)) or not _START.fullmatch(first[1]):
        return None
    labels, cells, rows = [], [], []
    for (event, sex), blocks in _blocks(grid, [first, *lines]).items():
        found = [(who, row, _by_year(event, months)) for who, (row, months) in blocks.items()]
        are_alike = all(np.array_equal(rates, found[0][2]) for *_, rates in found)
        statuses = {who.split()[0] for who in blocks}
        if event == "birth" and not (are_alike and {"single", "married"} <= statuses):
            fact = "SOCSIM has these births for some women only, and here they apply to all."
            grid.notes.append(Caution(fact, "Give rates for all women."))
        for group, row, rates in [("everyone", *found[0][1:])] if are_alike else found:
            labels += [(_MEASURES[event], sex, group, str(age)) for age in range(len(rates))]
            cells += map(repr, rates.tolist())
            rows += [row] * len(rates)
    if not cells:
        raise grid.source.error("it has no rates for a whole year of age. Check that it is whole.")
    grid.notes.append("Monthly rates are turned into yearly ones.")
    values = np.array(cells, object)[:, None]
    body = Grid(grid.source, values, np.array(rows), np.ones(values.shape, bool), "", grid.notes)
    names = "event", "sex", "block", "age"
    return Block(body, list(zip(names, np.array(labels, object).T, strict=True)))


def _blocks(grid: Grid, lines: list[tuple[int, str]]) -> _Blocks:
    blocks: _Blocks = defaultdict(dict)
    months: list[float] = []
    for at, line in lines:
        row = int(grid.rows[at])
        if start := _START.fullmatch(line):
            event, group, sex, status, parity = (part or "" for part in start.groups())
            who, key = f"{status.lower()} {group}{parity}", (event.lower(), sex.upper())
            if who in blocks[key] and key[0] in _MEASURES:
                raise grid.source.error(f"{line!r} is given twice. Keep one.", row)
            blocks[key][who] = row, (months := [])
            continue
        rate = _RATE.fullmatch(line)
        end = 12 * int(rate[1]) + int(rate[2]) if rate else -1
        if not rate or not len(months) <= end or float(rate[3]) > 1:
            cause = f"{line[:60]!r} is not a higher age in years and months, and a monthly rate."
            raise grid.source.error(f"{cause} Correct it.", row)
        months += [float(rate[3])] * (min(end, 12 * AGES) - len(months))
    return {key: own for key, own in blocks.items() if key[0] in _MEASURES}


def _by_year(event: str, months: list[float]) -> Floats:
    """Sum months to yearly rates. SOCSIM gives births as rates, and the rest as probabilities."""
    monthly = np.reshape(months[: len(months) // 12 * 12], (-1, 12))
    return (monthly if event == "birth" else -np.log1p(-np.minimum(monthly, 0.999))).sum(axis=1)
