"""A user's own people, in the layout that `run` and `synth` write, or a survey's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from ..agents.residents import CHILDLESS_UNTIL, Residents
from ..agents.state.people import MARRIED, STATUSES
from ..base.folders import columns_file, unguarded
from ..base.units import NEVER, NONE, YEAR, Ints, Mask
from ..data.reader import PEOPLES_COLUMNS, Caution, Records, SourceLike, advised
from ..data.reader.people import People, read_people
from ..data.reader.records import MISSING
from ..space.towns import TownMap

COLUMNS = (*PEOPLES_COLUMNS, "status", "born", "children_known")
IN_COMMUNAL_HOME = "in_communal_home"
_NUMBER_OR_BLANK = r"([-+]?(?!0\d)[\d.,\s]+([eE][-+]?\d+)?)?"
_OF_THE_DEPARTED = ("id", "sex", "born", "gone", "fate", "mother", "father", "children_known")
_OLDEST, _MOST_BIRTHS = 150, 70


@dataclass(frozen=True)
class OwnPeople:
    """A user's starting population.

    `people` is dated from the year 0 until a run sets its start.
    """

    people: Residents
    lacks_birthday: Mask
    year: int | None
    """The year that the ages belong to, where dates of birth tell."""
    files: tuple[Path, ...]
    notes: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return int((self.people.household != NONE).sum())

    @property
    def census(self) -> list[Path]:
        """The record of the synthesis that made these people, if there is one."""
        return list(self.files[0].parent.glob("synth.json"))

    def residents(self, date: int, town_map: TownMap, rng: np.random.Generator) -> Residents:
        people = self.people
        assert people.gone is not None
        born = date + people.born - self.lacks_birthday * rng.integers(YEAR, size=len(people.born))
        towns = np.where(people.towns == NONE, town_map.draw(len(people.towns), rng), people.towns)
        gone = np.where(people.household == NONE, date + people.gone, NEVER)
        return replace(people, born=born, towns=towns, gone=gone)

    @classmethod
    def read(cls, folder: SourceLike, town_map: TownMap) -> Self:
        """Read a folder of people, or one file or DataFrame, with options that name its columns."""
        return advised(lambda source: cls._of(read_people(source), town_map), folder)

    @classmethod
    def _of(cls, given: People, town_map: TownMap) -> Self:
        living, notes = given.living, list(given.notes)
        tables = [living] if given.departed is None else [living, given.departed]
        files = [t.origin.path for t in (living, given.households, given.departed) if t is not None]
        files += [columns_file(files[0])] if living.known_text else []
        rows = _Rows(tables)
        household, towns = _households(living, given.households, town_map)
        born, lacks_birthday, year = _births(living)

        gone, emigrated = np.zeros(len(born), int), np.zeros(len(born), bool)
        for departed in tables[1:]:
            shift = year or np.ceil(departed.numbers("gone").max(initial=0))
            then = [np.round((departed.numbers(n) - shift) * YEAR) for n in ("born", "gone")]
            in_order = (then[0] > -900 * YEAR) & (then[0] <= then[1]) & (then[1] <= 0)
            departed.require(in_order, "born and gone must be years, in order, before the start")
            born, gone = np.append(born, then[0]).astype(int), np.append(gone, then[1]).astype(int)
            emigrated = np.append(emigrated, _text(departed, "fate") == "emigrated")

        sex = np.concatenate([table.sexes("sex") for table in tables])
        links = rows.links("partner"), rows.links("mother"), rows.links("father")
        household = np.pad(household, (0, len(sex) - len(household)), constant_values=NONE)
        status = np.pad(_statuses(living, links[0]), (0, len(sex) - len(living.lines)))
        people = Residents(sex, born, household, *links, towns, status, gone, emigrated)
        if given.publisher:
            notes += _drop_broken_links(people)
        notes += _lacking_links(people)
        people.children_known = _children_known(rows, born)
        for holds, cause in people.rules_of_kinship(today=0):
            rows.require(holds, cause)
        own = [name for name in living.names if name not in (*COLUMNS, "parity")]
        people.columns = {
            name: _with_departed(_own_column(living, name), given.departed, heading.strip().lower())
            for name, heading in headings_of_the_departed(own).items()
        }
        if "parity" in living.names:
            people.columns["parity"] = _parities(living, people.mother)

        order = rows.numbering()
        if order is None:
            people.columns["source_id"], order = pd.Categorical(rows.ids), np.arange(len(sex))
        lacks_birthday = np.pad(lacks_birthday, (0, len(sex) - len(lacks_birthday)))[order]
        files = tuple(dict.fromkeys(files))
        return cls(people.reordered(order), lacks_birthday, year, files, tuple(notes))


def headings_of_the_departed(own_columns: Sequence[str]) -> dict[str, str]:
    """Return the headings of users' columns in departed.csv. A name that is taken gets `own_`."""
    headings, taken = {}, set[str](_OF_THE_DEPARTED)
    for name in sorted(own_columns, key=len, reverse=True):  # A real own_fate keeps its name.
        heading = name
        while heading.strip().lower() in taken:
            heading = f"own_{heading}"
        headings[name] = heading
        taken.add(heading.strip().lower())
    return {name: headings[name] for name in own_columns}


def _lacking_links(people: Residents) -> list[Caution]:
    """Warn if nobody has a partner or a parent, since measures of families would be misleading."""
    share_homes = len(people.towns) < (people.household != NONE).sum()  # A town for each home.
    links = {"partner": people.partner, "parent": np.maximum(people.mother, people.father)}
    lacking = [name for name, ids in links.items() if (ids == NONE).all()]
    fact = f"Nobody has a {' or '.join(lacking)} on record, so families are undercounted at first."
    remedy = "If the file leaves them out, add the columns partner, mother and father."
    return [Caution(fact, remedy)] if lacking and share_homes else []


def _drop_broken_links(people: Residents) -> list[Caution]:
    """Remove a survey's links that break the model's rules, such as those to step-parents."""
    assert people.status is not None
    notes = []
    for holds, cause in people.rules_of_kinship(today=0):
        if not holds.all():
            name = next((n for n in ("mother", "father") if cause.startswith(n)), "partner")
            links, broken = getattr(people, name), ~holds
            if name == "partner":
                broken |= np.isin(links, np.flatnonzero(broken))
                people.status[broken] = 0
            links[broken] = NONE
            rule = cause.split(";")[0]
            fact = f"Links to a {name} are left out for {broken.sum():,} people: {rule}."
            notes.append(Caution(fact, "These people stay in their households."))
    return notes


class _Rows:
    """The living and then the departed, as one list."""

    def __init__(self, tables: list[Records]) -> None:
        self.tables = tables
        self.ids = pd.Index(self.text("id"))
        self.require(np.asarray(self.ids != ""), "id is empty; give everyone one")
        self.require(~self.ids.duplicated(), "this id is used twice; give everyone their own")

    def text(self, name: str) -> np.ndarray:
        return np.concatenate([table.ids(name) for table in self.tables])

    def links(self, name: str) -> Ints:
        named = self.text(name)
        links = self.ids.get_indexer(pd.Index(named))
        cause = f"{name} is nobody's id; correct it, empty it, or list that person in departed.csv"
        self.require((links != NONE) | (named == ""), cause)
        return links

    def numbering(self) -> Ints | None:
        """Return the row of each id, if the ids are 0, 1, 2, ... in some order."""
        order = self.ids.get_indexer(pd.Index(np.arange(len(self.ids)).astype(str)))
        return None if (order == NONE).any() else order

    def require(self, holds: Mask, cause: str) -> None:
        for table in self.tables:
            table.require(holds[: len(table.lines)], cause)
            holds = holds[len(table.lines) :]


def _text(table: Records, name: str) -> np.ndarray:
    return table.text(name) if name in table.names else np.full(len(table.lines), "", object)


def _births(living: Records) -> tuple[Ints, Mask, int | None]:
    """Return dates of birth in ticks before the start, who lacks a birthday, and the ages' year."""
    age = living.numbers("age")
    living.require((age >= 0) & (age <= _OLDEST), f"age must be from 0 to {_OLDEST} years")
    ticks, year = np.round(age * YEAR).astype(int), None
    lacks_birthday = np.full(len(age), (ticks % YEAR == 0).all())
    if "born" in living.names and lacks_birthday.all():
        born = np.round(living.numbers("born") * YEAR)
        # Whole years, such as 1984, tell nothing of the birthday.
        if (dated := (born > 0) & (born < NEVER)).any() and (born[dated] % YEAR).any():
            ticks[dated] += (-born[dated] % YEAR).astype(int)
            years = (born + ticks)[dated] // YEAR
            lacks_birthday, year = ~dated, int(np.median(years))
    return -ticks, lacks_birthday, year


def _households(living: Records, table: Records | None, town_map: TownMap) -> tuple[Ints, Ints]:
    named = living.ids("household")
    living.require(named != "", "household is empty; everyone needs one")
    is_resident = IN_COMMUNAL_HOME in living.names and _own_column(living, IN_COMMUNAL_HOME)
    if np.asarray(is_resident).dtype != bool:
        raise living.origin.error(f"{IN_COMMUNAL_HOME} must be True or False in every row.")
    is_allowed = (living.ids("partner") == "") | np.logical_not(is_resident)
    living.require(is_allowed, "only single people live in communal homes")
    if table is None:
        household, ids = pd.factorize(named)
        return household, np.full(len(ids), NONE)
    ids = pd.Index(table.ids("id"))
    table.require(~ids.duplicated(), "this id is used twice; give each household its own")
    household = ids.get_indexer(pd.Index(named))
    places = np.flatnonzero((household == NONE) & is_resident)  # These are not among households.
    household[places] = len(ids) + np.arange(len(places))
    file = table.origin.path.name
    living.require(household != NONE, f"this household is not in {file}; add it there")
    sizes = np.bincount(household, minlength=len(ids))[: len(ids)]
    table.require(sizes > 0, "nobody lives in this household; remove it")
    if "size" in table.names:
        agrees = table.numbers("size") == sizes
        table.require(agrees, "size is not its number of persons; correct it")
    towns = table.numbers("town") if "town" in table.names else np.full(len(ids), np.nan)
    is_town = np.isnan(towns) | np.isin(towns, town_map.towns)
    table.require(is_town, "town is not a town of the map; use 8 × row + column, or leave it empty")
    return household, np.append(np.nan_to_num(towns, nan=NONE).astype(int), 0 * places + NONE)


def _children_known(rows: _Rows, born: Ints) -> Mask:
    """Return whose children are all on record.

    A census shows only those at home, while a run's files, with their departed, show all.
    """
    said = pd.Series(rows.text("children_known"), dtype=str).str.lower()
    is_yes, is_no = (said.isin(words).to_numpy() for words in (("true", "1"), ("false", "0")))
    is_blank = (said == "").to_numpy()
    rows.require(is_yes | is_no | is_blank, "children_known must be True, False or empty")
    return is_yes | (is_blank & ((len(rows.tables) > 1) | (born > -CHILDLESS_UNTIL * YEAR)))


def _statuses(living: Records, partner: Ints) -> Ints:
    named = pd.Series(_text(living, "status"), dtype=str).str.lower().replace("single", "")
    status = pd.Index(STATUSES).get_indexer(pd.Index(named))
    has_partner = partner[: len(named)] != NONE
    is_blank = (named == "").to_numpy()
    living.require(is_blank | (status != NONE), f"status must be one of: {', '.join(STATUSES)}")
    agrees = is_blank | ((status == MARRIED) == has_partner)
    living.require(agrees, "status must be married for those with a partner, and only for them")
    return np.where(is_blank, has_partner * MARRIED, status)


def _own_column(living: Records, name: str) -> Any:
    """Read a column as truth values or numbers if all its cells allow, and otherwise as labels."""
    text = pd.Series(living.text(name), dtype=str)
    is_text = name in living.known_text
    if not is_text and text.str.lower().isin(["true", "false"]).all():
        return (text.str.lower() == "true").to_numpy()
    missing = text.isin(MISSING)
    if is_text or not text[~missing].str.fullmatch(_NUMBER_OR_BLANK).all():
        return pd.Categorical(text.mask(text == "")).rename_categories(unguarded)
    numbers = living.numbers(name, missing)
    return numbers.astype(int) if text.str.fullmatch(r"[-+]?\d{1,15}").all() else numbers


def _with_departed(values: Any, departed: Records | None, name: str) -> Any:
    """Append the values of the departed to those of the living, if their table has the column."""
    if departed is None or name not in departed.names:
        return values
    if isinstance(values, pd.Categorical):
        theirs = [unguarded(text) or None for text in departed.text(name)]
        return pd.Categorical([*values, *theirs])
    theirs = _own_column(departed, name)
    is_usable = len(departed) and not isinstance(theirs, pd.Categorical)
    return np.append(values, theirs) if is_usable else values


def _parities(living: Records, mothers: Ints) -> Ints:
    """Read each woman's parity. Where none is given, count her children who are listed."""
    listed = np.bincount(mothers[mothers != NONE], minlength=len(mothers))
    given = living.numbers("parity", pd.Series(living.text("parity"), dtype=str).isin(MISSING))
    is_count = np.isnan(given) | np.isin(given, range(_MOST_BIRTHS + 1))
    living.require(is_count, f"parity must be a whole number from 0 to {_MOST_BIRTHS}, or empty")
    listed[: len(given)] = np.where(np.isnan(given), listed[: len(given)], given)
    return listed
