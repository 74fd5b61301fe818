"""Which kind of table the headings speak of."""

from ...base.errors import InputError
from ..reader import Table, parse_age
from ..reader.labels import names_part_of_place, names_places
from ..reader.measures import mentions
from .mortality import SIGNS_OF_MORTALITY

_SIGNS = {
    "mortality": SIGNS_OF_MORTALITY,
    "fertility": r"asfr|fertilit\w+|fe[ck][ou]ndi[td]\w+|births per|birth rates?|frate"
    r"|geburtenziffern?|vruchtbaarheid\w*|fruktsamhet\w*|fruktbarhet\w*|p ?odnos\w+",
    "marriage": r"marriage (rates?|probability)|marriages per",
    "divorce": r"divorce (rates?|probability)|divorces per",
    "migration": r"net migra\w+|solde migratoire|wanderungssaldo",
}
_PEOPLE = r"population|persons|bevolkerung\w*|pjan\w*|poblacion|populacao|popolazione|befolkning\w*"
_OTHER_THAN_PEOPLE = (
    r"deaths?|births?|\w*migra\w+|marriages|divorces|rates?|expectancy|households|families|mothers?"
    r"|deces|naissances|geboorten|nacimientos|obitos|gestorbene|doda|defunciones"
)


def kind_of_table(table: Table) -> str:
    others = [name for name in table.dimensions if name not in table.roles.values()]
    others = [name for name in others if not names_places(name)]
    labels = [label for name in others for label in table.labels(name)[:30]]
    texts = (" ".join([table.heading, *labels]), table.above, " ".join(table.titles))
    texts += (table.sheet,)
    texts += (table.source.path.name,) if table.publisher else ()
    if "measure" in table.source.options:
        return "mortality"
    if "age" not in table.roles:
        return "table"
    values = table.frame["value"].dropna()
    is_whole, said = (values % 1 == 0).all(), " ".join(texts[:2])
    is_of_people = mentions(said, _PEOPLE)
    for text in texts:
        if len(kinds := [kind for kind, sign in _SIGNS.items() if mentions(text, sign)]) == 1:
            return kinds[0]
        if text == table.above and is_whole and is_of_people:  # Footnotes speak of anything.
            break
    if mentions(" ".join([*table.dropped_totals, table.source.path.stem]), "tfr|asfr"):
        return "fertility"
    ages = sorted(filter(None, map(parse_age, table.labels(table.roles["age"]))))
    is_all_ages = ages and ages[0].first == 0 and ages[-1].last > 60
    is_counts = is_whole and is_all_ages and not mentions(said, _OTHER_THAN_PEOPLE)
    return "ages" if is_of_people or (is_counts and not _are_survivors(table)) else "table"


def _are_survivors(table: Table) -> bool:
    """A life table's are whole numbers at all ages too, but start from a power of ten."""
    age = table.roles["age"]
    newborn = [k for k in table.labels(age) if parse_age(k) == (0, 0)]
    values = table.frame["value"][table.frame[age].isin(newborn)]
    return bool(values.isin([10**4, 10**5, 10**6]).any())


def refuse_advising_other_kind(table: Table, kind: str) -> None:
    """A sheet of births or deaths could pass for people or rates, so advice goes by its words."""
    if any(names_part_of_place(value) for _, value in table.source.tried):
        raise InputError("It is a part of the population.")
    if table.source.is_trying("sheet", "file"):
        is_plain = kind not in ("mortality", "fertility", "ages")
        if kind_of_table(table) not in (kind, *("table", "ages") * is_plain):
            raise InputError("It is another kind of table.")
