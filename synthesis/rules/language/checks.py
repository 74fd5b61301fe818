"""Unknown names, and the contradictions that show without building a group."""

from collections.abc import Collection, Iterable

from ....base.errors import InputError, unknown
from ....base.units import AGES, SEXES
from ....data.reader import PEOPLES_COLUMNS, parse_age, plain
from .kin import check_kin_rules
from .roles import ages_of, permits
from .schema import Rules

_OUTPUT_COLUMNS = (*PEOPLES_COLUMNS, "status", "born", "area", "town", "size", "type")


def check_rules(rules: Rules) -> None:
    _check_characteristics(rules)
    _check_roles(rules)
    _check_links(rules)
    _check_groups(rules)
    _check_steps(rules)
    for (reference, _, target), permit in permits(rules).items():
        one, other = ages_of(rules, reference), ages_of(rules, target)
        if permit.age_gap[0] > one.last - other.first or permit.age_gap[1] < one.first - other.last:
            raise InputError(
                f"{permit.rule}: no {reference} aged {one.first}-{one.last} and {target} aged "
                f"{other.first}-{other.last} have this age_gap. Widen it, or the roles' ages."
            )
    check_kin_rules(rules)


def _known(place: str, what: str, names: Iterable[str | None], known: Collection[str]) -> None:
    for name in names:
        if name is not None and name not in known:
            hint = "" if known else "None is declared."
            raise InputError(f"{place}: {unknown(what, name, known, hint)}")


def _check_characteristics(rules: Rules) -> None:
    for name, labels in [*rules.characteristics.items(), *rules.groups.items()]:
        if name.lower() in _OUTPUT_COLUMNS:
            raise InputError(f"the characteristic {name!r} is built in. Remove or rename it.")
        if len(set(map(plain, labels))) < len(labels):
            raise InputError(f"the characteristic {name!r} has a category twice. Keep one.")


def _check_roles(rules: Rules) -> None:
    categories = {**rules.characteristics, "sex": SEXES}
    for role, selectors in rules.roles.items():
        for selector in selectors:
            _known(f"roles.{role}", "characteristic", selector, [*categories, "age"])
            for name, labels in selector.items():
                if name != "age":
                    _known(f"roles.{role}", name, labels, categories[name])
                elif len(labels) > 1 or not (ages := parse_age(labels[0])) or ages.first >= AGES:
                    raise InputError(f'roles.{role}: write age as one range: "15-24" or "18+".')


def _check_links(rules: Rules) -> None:
    for name, link in rules.links.items():
        _known(f"links.{name}", "link", [link.inverse], rules.links)
        if link.min > link.max:
            raise InputError(f"links.{name}: min is above max. Lower min or raise max.")
    for number, rule in enumerate(rules.link_rules, 1):
        _known(f"link_rules {number}", "link", [rule.link], rules.links)
        _known(f"link_rules {number}", "role", rule.reference + rule.target, rules.roles)
    for number, condition in enumerate(rules.dependent_links, 1):
        names = [condition.new, condition.existing, condition.forms]
        _known(f"dependent_links {number}", "link", names, rules.links)


def _check_groups(rules: Rules) -> None:
    for kind, members in rules.subgroups.items():
        _known(f"subgroups.{kind}", "role", members, rules.roles)
    for name, categories in rules.groups.items():
        for label, rule in categories.items():
            place = f"groups.{name}.{label!r}"
            _known(place, "subgroup", [rule.primary, *rule.others], rules.subgroups)
            if rule.others and (rule.primary is None or rule.subgroups[1] < 2):
                raise InputError(f"{place}: others needs primary, and subgroups of 2 or more.")


def _check_steps(rules: Rules) -> None:
    primaries = [rule.primary for labels in rules.groups.values() for rule in labels.values()]
    for step in rules.reconcile:
        place = f"reconcile {step.name!r}"
        _known(place, "role", step.roles, rules.roles)
        _known(place, "primary", step.primary, dict.fromkeys(filter(None, primaries)))
        if step.do == "balance" and len(step.roles) < 2:
            raise InputError(f"{place}: balance needs two roles or more. Name them.")
        if step.do in ("clear", "balance") and (step.primary or step.each is not None):
            raise InputError(f"{place}: {step.do} takes neither primary nor each. Remove them.")
        if step.do == "clear" and step.roles:
            raise InputError(f"{place}: clear applies to everyone. Remove roles.")
