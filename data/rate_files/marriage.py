"""Men's rates of marriage and divorce from a user's table."""

import numpy as np

from ...base.units import AGES, FEMALE, MALE
from ..demography.rates import Rate
from ..reader import Table, captions, mentions
from .meaning import check_meaning, plausibility, sex_in_captions, stated_unit, with_measure
from .schedule import schedule_of


def mens_rate_of(table: Table, event: str) -> Rate:
    """Read men's rates of marriage or divorce. The model draws men, so women's are not used."""
    table = with_measure(table, f"{event}s?") or with_measure(table, "rates?|per") or table
    source, sex = table.source, table.roles.get("sex")
    check_meaning(table, event)
    schedule = schedule_of(table)
    if schedule.sexes == [FEMALE] or (not sex and sex_in_captions(table) == FEMALE):
        cause = f"it covers women only. The model draws men, so give men's {event} rates."
        raise source.error(cause)
    unit = stated_unit(table)
    values = schedule.values / (unit or 1)
    is_probability = any(mentions(text, "probabilit(y|ies)") for text in captions(table))
    schedule.refuse(values < 0, "is negative. A rate cannot be.")
    if is_probability or "unit" not in source.options:
        cause = "is over 1 a year per man, so the unit is in doubt."
        schedule.refuse(values > 1, f"{cause} Correct it, or head it `per 1000`.", ["1000", "100"])
    men, suspect = schedule.by_single_year(values)[:, -1, 0], plausibility.suspicion(table)
    plausibility.YEARLY_EVENTS.check(men.max(axis=1), schedule.first_year, table, suspect)
    by_sex = np.zeros((len(men), 2, AGES))
    by_sex[:, MALE] = men
    table.notes.append(
        f"The model draws men, so {'the rates of men' if schedule.sexes else 'these rates'} apply "
        f"to {'single' if event == 'marriage' else 'married'} men: yearly "
        f"{'probabilities' if is_probability else 'hazards'} per {unit or 1:,}, and none outside "
        f"ages {schedule.age_span}."
    )
    return schedule.as_rate("probability" if is_probability else "hazard", by_sex)
