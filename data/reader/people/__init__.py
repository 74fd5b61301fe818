"""A list of persons under any column names, as records under the model's own.

`SERIAL`, `SERIALNO`, `hhid`, `AGEP`, `gender`, `pid` and the like are known. Without links, `id`
may be left out. Ids that repeat count within the household, and a link of 0 is then nobody. In
IPUMS, PUMS and SOCSIM files, links that break the model's rules are left out with a caution, as are
IPUMS households with an unknown age or sex. PUMS links people to the householder only.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ....base.errors import unknown
from ....base.units import SEXES
from .. import files
from ..records import Records, in_usual_characters, read_records
from ..source import PEOPLES_COLUMNS, Caution, Source
from ..vocabulary import WORDS
from . import ipums, opop, pums

_SURVEYS = (ipums, pums)
_SUFFIXES = [".csv", ".tsv", ".txt", ".xlsx", ".xls", ".parquet"]
_SUFFIXES += [f"{suffix}.gz" for suffix in _SUFFIXES]
_REQUIRED, _LINKS = ("sex", "age", "household"), ("partner", "mother", "father")
_USUAL = {name: tuple(usual.split("|")) for name, usual in WORDS.persons_columns.items()}
_WEIGHTS = ("perwt", "pwgtp", "wtfinl", "asecwt")


@dataclass(frozen=True)
class People:
    living: Records
    departed: Records | None = None
    households: Records | None = None
    publisher: str = ""
    notes: list[str] = field(default_factory=list)


def read_people(source: Source) -> People:
    """Read a list of persons, or a folder or zip that may add `households` and `departed`."""
    found = _find(source)
    persons = found.get("persons", source)
    if opop.knows(persons):
        people = People(*opop.read(persons), publisher=opop.NAME, notes=[opop.CAUTION])
    else:
        people = _in_own_columns(persons)
    if not len(people.living):
        raise persons.error("it lists nobody. Add a row for each person.")
    for name, required in (("departed", ["id", "sex", "born", "gone"]), ("households", ["id"])):
        if name in found:
            people = replace(people, **{name: read_records(found[name], required)})
    return people


def _find(source: Source) -> dict[str, Source]:
    """Find the sources of persons, households and departed. The result is empty for a lone file."""
    path, names = source.path, ("persons", "households", "departed")
    if "with" in source.options:
        raise source.error("people come in one file. Leave out the option with.")
    shared = {k: v for k, v in source.options.items() if k in ("encoding", "separator", "decimal")}
    places: dict[str, Source] = {}
    is_persons = path.is_file() and path.name.lower() in ["persons" + end for end in _SUFFIXES]
    if path.is_dir() or is_persons:
        beside = (path if path.is_dir() else path.parent).glob("*")
        places = {file.name.lower(): Source(file, shared) for file in beside}
    elif not path.exists() and source.content is None:
        raise source.error("there is no such file, or folder with persons.csv. Check the path.")
    elif "file" not in source.options and (path.suffix.lower() == ".zip" or source.content):
        for name in files.members(files.stored_bytes(source, files.RECORD_LIMITS)):
            member = replace(source, options=shared | {"file": name})
            places[name.rpartition("/")[2].lower()] = member
    found = {n: places[n + end] for n in names for end in _SUFFIXES[::-1] if n + end in places}
    if "persons" not in found:
        if not path.is_dir():
            return {}
        cause = "there is no persons.csv here. Name the folder that holds it, or a file."
        raise source.error(cause)
    first = replace(found["persons"], options=found["persons"].options | source.options)
    return found | {"persons": source if path.name.lower() in places and path.is_file() else first}


def _in_own_columns(source: Source) -> People:
    stated = {k: v.strip().lower() for k, v in source.options.items() if k in PEOPLES_COLUMNS}
    spellings = _USUAL | {name: (column,) for name, column in stated.items()}
    records = _chosen(read_records(source, _REQUIRED, spellings))
    names, notes = records.names, list(records.notes)
    for column in set(stated.values()) - set(names):
        raise source.unknown("column", column, names)
    is_own = {"id", *_REQUIRED} <= set(names)
    survey = None if is_own else next((each for each in _SURVEYS if each.knows(names)), None)
    columns = {name: next((c for c in usual if c in names), "") for name, usual in _USUAL.items()}
    columns |= (survey.COLUMNS if survey else {}) | stated
    columns = {name: own for name, own in columns.items() if own in names and own != name}
    if len(set(columns.values())) < len(columns):
        raise source.error("two options name the same column. Give each its own.")
    notes += [f"{column} is read as {name}." for name, column in columns.items()]
    records = _with_sexes(records.renamed(columns), survey.SEX_CODES if survey else {})
    if survey:
        records = survey.completed(records, notes)
    if weight := next((name for name in _WEIGHTS if survey and name in names), None):
        fact = f"Each row is one person: the weights in {weight} are not applied."
        notes.append(Caution(fact, "For a representative start, draw households by their weights."))
    records = records if is_own and not stated else _with_ids(records, bool(survey))
    return People(records, publisher=survey.NAME if survey else "", notes=notes)


def _chosen(records: Records) -> Records:
    """Keep the records that the option `where` names, as `column:label`."""
    for wanted in filter(None, records.origin.options.get("where", "").split("|")):
        name, _, label = wanted.partition(":")
        if name.lower() not in records.names:
            hint = "For people, write where=COLUMN:LABEL."
            raise records.origin.unknown("column", name, records.names, hint)
        labels = np.array(list(map(in_usual_characters, records.text(name.lower()))), object)
        records = records.part(labels == in_usual_characters(label))
    return records


def _with_sexes(records: Records, usual_codes: dict[str, int]) -> Records:
    labels, source = records.labels("sex"), records.origin
    codes = source.sex_codes(labels) or usual_codes
    if codes:
        words = {code: SEXES[sex] for code, sex in codes.items()}
        return records.with_columns(sex=[words.get(code, code) for code in records.text("sex")])
    if len(labels) == 2 and all(map(str.isdigit, labels)):
        cause = f"under sex, {labels[0]!r} is not a sex. Write female or male."
        codes = sorted(labels)[::-1]
        raise source.doubt(cause, "female", codes, records.lines[0], "Or give the women's code: ")
    return records


def _with_ids(records: Records, is_survey: bool) -> Records:
    """Give everyone a unique id.

    Surveys number people within their household, and point to kin by that number, or by 0 for
    nobody.
    """
    links = [name for name in _LINKS if name in records.names]
    if "id" not in records.names:
        if links:
            cause = f"{links[0]} needs ids. Head their column id, or name it in the option id."
            raise records.origin.error(cause)
        return records.with_columns(id=np.arange(len(records)).astype(str))
    ids, homes = pd.Series(records.ids("id")), pd.Series(records.ids("household"), dtype=str)
    if not (is_survey or ids.duplicated().any()):
        return records
    none = [""] if (ids == "0").any() else ["", "0"]
    own = {name: pd.Series(records.ids(name), dtype=str) for name in ("id", *links)}
    unique = {name: homes.str.cat(n, sep="-").mask(n.isin(none), "") for name, n in own.items()}
    return records.with_columns(**unique)
