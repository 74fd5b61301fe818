"""SOCSIM's population file: 14 numbers for everyone who ever lived, dated in months."""

import io
import re

import numpy as np
import pandas as pd

from ....base.units import ADULT_AGE
from .. import files
from ..cells import text
from ..records import Records
from ..source import Caution, Source

NAME = "SOCSIM population"
CAUTION = Caution(
    "SOCSIM has no households. Couples share one, children live with their mother or else their "
    "father, and others live alone.",
    "For other households, give a persons.csv.",
)
_COLUMNS = ("pid", "fem", "group", "nev", "dob", "mom", "pop", "nesibm", "nesibp")
_COLUMNS += ("lborn", "marid", "mstat", "dod", "fmult")
_STATUSES = {2: "divorced", 3: "widowed"}
_IN_A_COUPLE = (4, 5)


def knows(source: Source) -> bool:
    return "month" in source.options or bool(re.search(r"\.opop\b", str(source), re.I))


def read(source: Source) -> tuple[Records, Records]:
    """Return the records of the living, and those of the dead."""
    rows = _rows(source)
    latest, month = int(rows[["dob", "dod"]].to_numpy().max()), source.options.get("month", "")
    if not (month.isdecimal() and len(month) < 7 and int(month) >= latest):
        cause = f"ages need the last month that SOCSIM simulated, which is {latest} or later."
        raise source.doubt(cause, "month", [str(latest)])
    rows["born"], rows["gone"] = ((rows[name] - int(month)) / 12 for name in ("dob", "dod"))
    rows = rows.assign(
        id=rows["pid"],
        sex=rows["fem"].map({0: "male", 1: "female"}).fillna(rows["fem"].astype(str)),
        mother=rows["mom"].astype(str).replace("0", ""),
        father=rows["pop"].astype(str).replace("0", ""),
    )
    living, kin = rows.loc[rows["dod"] == 0], ["id", "sex", "mother", "father"]
    living = living.assign(age=living["born"].abs(), **_homes(living))
    living = living[[*kin, "age", "household", "partner", "status", "group"]]
    dead = rows.loc[rows["dod"] != 0, [*kin, "born", "gone"]]
    return _records(source, living), _records(source, dead)


def _rows(source: Source) -> pd.DataFrame:
    """Read the file as a DataFrame, indexed by its row numbers."""
    content, _ = text.decode(files.read_bytes(source, files.RECORD_LIMITS), source)
    files.RECORD_LIMITS.check_cells(content.count("\n") * len(_COLUMNS), source)
    good = re.compile(r"\s*(?:-?\d{1,15}\s+){13}[-+\d.eE]+\s*")
    lines = {number: line for number, line in enumerate(content.split("\n"), 1) if line.strip()}
    wrong = next((number for number, line in lines.items() if not good.fullmatch(line)), None)
    if wrong or not lines:
        cause = "a row needs 14 numbers set off by spaces. Use the file as SOCSIM wrote it."
        raise source.error(cause, wrong)
    plain = io.StringIO("\n".join(" ".join(line.split()) for line in lines.values()))
    return pd.read_csv(plain, sep=" ", names=_COLUMNS).set_axis(list(lines))


def _homes(living: pd.DataFrame) -> dict[str, pd.Series]:
    """Make up households. Each has the lowest id of its couple or single adult."""
    marriage = living["marid"].where(living["mstat"].isin(_IN_A_COUPLE) & (living["marid"] > 0))
    spouses = living["pid"].groupby(marriage)
    is_couple = spouses.transform("count") == 2
    partner = (spouses.transform("sum") - living["pid"]).where(is_couple, 0).astype(int)
    own = living["pid"].mask(is_couple, spouses.transform("min"))
    is_child, home = (living["born"] > -ADULT_AGE) & ~is_couple, own
    for _ in range(2):  # A young mother may herself live with hers.
        home_of = home.groupby(living["pid"]).first()
        with_parent = living["mom"].map(home_of).fillna(living["pop"].map(home_of))
        home = with_parent.where(is_child).fillna(own)
    return {
        "household": home.astype(int),
        "partner": partner.astype(str).replace("0", ""),
        "status": living["mstat"].map(_STATUSES).fillna(""),
    }


def _records(source: Source, rows: pd.DataFrame) -> Records:
    empty = Records(source, np.asarray(rows.index), {}, {}, "comma")
    return empty.with_columns(**{str(name): column.astype(str) for name, column in rows.items()})
