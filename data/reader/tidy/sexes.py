"""Which dimension holds the sexes: in words, within longer labels, or as codes with a legend.

A sex may be a word such as `female`, `F`, `women` or `Femmes`, or part of a label such as `Total
Male Residents`. The title or the sheet's name may give one, also as an adjective such as
`femenina`. A title that names one sex beside a code, or joins it to another word as in `H. et
femmes`, is refused.

Offices use the codes 1 and 2 both ways round. So codes need the option `female`, or a legend in a
heading, title or note, such as `1 = male, 2 = female` or `1-masc. 2-fem.`. In counts of people, a
code with fewer infants and a fifth more of those over 80 is read as female, with a caution.
"""

import re

from ....base.units import SEXES
from ..labels import is_ratio, parse_sex, plain, sexes_named
from ..phrases import has_sex_code, parse_legend, split_off_sex
from ..roles import role_of_labels, role_of_name
from .table import Table

_ALL = re.compile(r"(overall|all|both|total)[ _](sex|gender)e?s?")


def with_sexes_found(table: Table) -> Table:
    """Give the sexes a dimension of their own. Within a label, they would pass for areas."""
    named = table.roles.get("sex")
    for name in [named] if named else table.without_role:
        labels = table.labels(name)
        plainly = [label for label in labels if not is_ratio(label)]
        if len(plainly) > 1 and role_of_labels(plainly) == "sex":
            if ratios := [label for label in labels if label not in plainly]:
                table.notes.append(f"Left out as ratios: {', '.join(map(repr, ratios))}.")
                table = table.without(name, ratios)
            return table.with_labels(name, table.frame[name], "sex")
        if split := split_off_sex(labels):
            sexes, rests = (table.frame[name].map(dict(zip(labels, p, strict=True))) for p in split)
            unsexed = [k for k in labels if parse_sex(k) is None]
            if named and len(unsexed) == 1 and _ALL.fullmatch(plain(unsexed[0])):
                return table.with_labels(name, sexes, "sex")
            for_sex, for_rest = (name, "group") if named else ("sex", name)
            if ({for_sex, for_rest} - {name}) & set(table.dimensions):
                continue
            return table.with_labels(for_rest, rests).with_labels(for_sex, sexes, "sex")
    return table


def find_legend(table: Table) -> tuple[str, dict[str, str]] | None:
    """Find the dimension that a legend is for, and each code's sex if all are explained."""
    named = [name for name in table.dimensions if role_of_name(name) == "sex" or sexes_named(name)]
    candidates = named or {"label", "column"} & set(table.dimensions)
    few = (name for name in candidates if len(table.labels(name)) < 4)
    coded = [name for name in few if all(len(k) == 1 and k.isdigit() for k in table.labels(name))]
    if len(coded) != 1 or "sex" in table.source.options:
        return None
    lines = [coded[0], *table.titles]
    found = [codes for codes in map(parse_legend, lines) if codes]
    if found and found.count(found[0]) == len(found) and {*table.labels(coded[0])} <= {*found[0]}:
        return coded[0], found[0]
    return (coded[0], {}) if any(map(has_sex_code, lines)) else None


def with_sexes_decoded(table: Table) -> Table:
    """Replace the codes for the sexes by words, as the options `female` and `male` say."""
    name = table.roles.get("sex")
    if not name or not (codes := table.source.sex_codes(table.labels(name))):
        return table
    sexes = {k: SEXES[codes[k]] if k in codes else "Total" for k in table.labels(name)}
    return table.with_labels(name, table.frame[name].map(sexes))
