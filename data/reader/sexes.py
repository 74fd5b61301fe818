"""Labels that name a sex within longer text, such as `qx male` or `Total Female Residents`."""

import re

from ...base.units import SEXES
from .labels import is_both_sexes, is_ratio, parse_sex, plain, role_of_labels, sexes_named
from .long_table import Table

_BETWEEN_WORDS = re.compile(r"[\s_:(),;]+|\.(?!\d)")
_ALL = re.compile(r"(overall|all|both|total)[ _](sex|gender)e?s?")
_BOTH = re.compile(r"\b(both sexes|ambos( os)? sexos|les deux sexes)\b", re.I)


def split_off_sex(labels: list[str]) -> tuple[list[str], list[str]] | None:
    """Each label's sex and the rest of it. A label that names neither sex is for both."""
    if role_of_labels([label for label in labels if not is_ratio(label)]) == "sex":
        return None
    rests = [_without_sex(label) for label in labels]
    found = [sexes_named(label, initials=True) for label in labels]
    of_women, of_men = (
        {plain(rest) for rest, sexes in zip(rests, found, strict=True) if sexes == {sex}}
        for sex in range(2)
    )
    # Unless two labels differ by sex alone, `Malé` may be a town and `M` anything.
    if not of_women & of_men:
        found = [sexes_named(label) for label in labels]
        named = [len(sexes) == 1 for sexes in found]
        if sum(named) < 2 or not all(
            is_named or is_both_sexes(k) for is_named, k in zip(named, labels, strict=True)
        ):
            return None
    sexes = [SEXES[min(own)] if len(own) == 1 else "Total" for own in found]
    # `Total Malays` may be a subtotal, as `Total Male Malays` shows, or only say both sexes.
    in_full = {
        plain(rest): _without_sex(label, but_total=True)
        for rest, label, sex in zip(rests, labels, sexes, strict=True)
        if sex != "Total"
    }
    rests = [in_full.get(plain(rest), rest) for rest in rests]
    if not of_women & of_men and any(rests):  # `Males` beside `Mujeres Females` is no total.
        return sexes, [rest or label for rest, label in zip(rests, labels, strict=True)]
    return sexes, [rest or "Total" * any(rests) for rest in rests]


def _without_sex(label: str, but_total: bool = False) -> str:
    label = re.sub(r"(?<=\d)( - |_)(?=\d)", "-", _BOTH.sub("", label))
    parts = [part.strip("-") for part in _BETWEEN_WORDS.split(label)]
    spare = ("", "persons") if but_total else ("", "persons", "total", plain("전체"))
    return " ".join(part for part in parts if parse_sex(part) is None and plain(part) not in spare)


def with_sexes_found(table: Table) -> Table:
    """Left within a label, a sex would pass for an area or a variant."""
    named = table.roles.get("sex")
    others = [name for name in table.dimensions if name not in table.roles.values()]
    for name in [named] if named else others:
        labels = table.labels(name)
        plainly = [label for label in labels if not is_ratio(label)]
        if len(plainly) > 1 and role_of_labels(plainly) == "sex":
            if ratios := [label for label in labels if label not in plainly]:
                table.notes.append(f"Left out as ratios: {', '.join(map(repr, ratios))}.")
            table = table.without(name, ratios) if ratios else table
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
