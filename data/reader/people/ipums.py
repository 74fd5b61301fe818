"""IPUMS extracts as CSV: USA, CPS and International."""

import numpy as np

from ....base.units import FEMALE, MALE
from ..labels import some_of
from ..records import Records
from ..source import Caution

NAME = "IPUMS"
COLUMNS = {"id": "pernum", "household": "serial"}
COLUMNS |= {"partner": "sploc", "mother": "momloc", "father": "poploc"}
SEX_CODES = {"1": MALE, "2": FEMALE}


def knows(names: list[str]) -> bool:
    return {"serial", "pernum"} <= set(names)


def completed(records: Records, notes: list[str]) -> Records:
    """Refuse an extract of several samples, and drop households with an unknown age or sex.

    SERIAL starts again in each sample, so two samples would be mixed into one set of households.
    """
    homes = records.ids("household")
    # A mistyped or blank SERIAL would split a household.
    is_blank = np.isnan(records.with_columns(household=homes).numbers("household"))
    records.require(~is_blank, "the household is blank. Fill in SERIAL.")
    for name in ("sample", "year", "month", "country"):
        if name in records.names and len(labels := sorted(records.labels(name))) > 1:
            cause = f"it holds more than one {name}: {some_of(labels)}. Keep one."
            raise records.origin.doubt(cause, "where", [f"{name}:{labels[-1]}"])
    is_unknown = (records.numbers("age") == 999) | (records.text("sex") == "9")
    if lost := set(homes[is_unknown]):
        notes.append(Caution(f"Households with an unknown age or sex are left out: {len(lost):,}."))
    return records.part(np.array([home not in lost for home in homes])) if lost else records
