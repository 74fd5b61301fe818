"""Joining a table of women and a table of men into one."""

from dataclasses import replace

import pandas as pd

from ....base.units import SEXES
from ..labels import parse_sex, sexes_named, sexes_of_names, words
from ..source import SECOND_TABLE, Source
from .table import Table, own_words


def sex_of(table: Table) -> int | None:
    """Return the one sex that the table is about, by its labels, titles or sheet's name."""
    if name := table.roles.get("sex"):
        sexes = set(map(parse_sex, table.labels(name)))
    else:
        said = [*own_words(table), table.sheet, table.source.options.get("file", "")]
        sexes = next(filter(None, map(sexes_named, said)), {parse_sex(table.sheet)})
    return sexes.pop() if len(sexes) == 1 else None


def joined(first: Table, second: Table, source: Source, is_one_page: bool = False) -> Table:
    """Join a table of women and one of men. `is_one_page` says that they share row numbers."""
    sexes = (sex_of(first), sex_of(second))
    by_name = sexes_of_names(*(_name(part.source) for part in (first, second)))
    if by_name and all(sex in (None, named) for sex, named in zip(sexes, by_name, strict=True)):
        sexes = by_name
    if set(sexes) != {0, 1}:
        raise source.error(
            "two tables go together only if one is of women and one of men. Say which is which in "
            "their titles, their names, or a column `sex`."
        )
    name = first.roles.get("sex", "sex")
    own, other = (SEXES[sex or 0] for sex in sexes)
    first = first.with_labels(name, own, "sex")
    second = _named_alike(second.with_labels(name, other, "sex"), first)
    headings = [[w for w in words(t.heading) if parse_sex(w) is None] for t in (first, second)]
    if set(first.dimensions) != set(second.dimensions) or headings[0] != headings[1]:
        found = " and ".join(repr([*t.dimensions, t.heading]) for t in (first, second))
        raise source.error(f"the two tables have different headings: {found}. Make them alike.")
    rows = second.frame["row"] + (0 if is_one_page else SECOND_TABLE)
    notes = [*first.notes, *second.notes, f"The first table is {own}, the second {other}."]
    totals = [(n, sums.assign(**{name: own})) for n, sums in first.totals if n != name]
    totals += [(n, sums.assign(**{name: other})) for n, sums in second.totals if n != name]
    frame = pd.concat([first.frame, second.frame.assign(row=rows)], ignore_index=True)
    both = replace(first, source=source, frame=frame, totals=tuple(totals))
    return replace(both, titles=first.titles + second.titles, notes=notes)


def _named_alike(table: Table, model: Table) -> Table:
    """Rename the dimensions that have the same position and labels as one of the `model`."""
    new = {
        own: name
        for own, name in zip(table.dimensions, model.dimensions, strict=False)
        if name not in table.dimensions and table.labels(own) == model.labels(name)
    }
    dimensions = [new.get(name, name) for name in table.dimensions]
    totals = tuple((new.get(name, name), rows.rename(columns=new)) for name, rows in table.totals)
    frame = table.frame.rename(columns=new)
    return replace(table, frame=frame, dimensions=dimensions, totals=totals)


def _name(source: Source) -> str:
    return " ".join([source.path.name, *(source.options.get(key, "") for key in ("file", "sheet"))])
