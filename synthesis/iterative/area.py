"""One area: reconcile its tables, build its households, and measure the fit."""

import numpy as np
import pandas as pd

from ...base.arrays import round_unbiased
from ...base.units import ADULT_AGE, AGES, FEMALE, MALE, NONE, Floats, Ints, Mask
from ...data.reader import Count
from ..areas import Adjustment, Area, Fit, children_alone
from . import weights
from .algorithm import CHILD, HEAD, OTHER, PARTNER, Builder
from .tables import Cell, Tables, by_sex_and_age

_FURTHER_MEMBER = 0.3
"""In the open last size, the probability of each further member."""
_COMMUNAL_SIZE = 50


def build_area(tables: Tables) -> Area:
    """Make the people and households of one of the areas from `plan_areas`."""
    rng = np.random.default_rng([tables.seed, *tables.name.encode()])
    everyone = np.zeros(2 * AGES, int)
    for cell in tables.ages:
        everyone += round_unbiased(by_sex_and_age([cell]).ravel(), rng)
    kinds, sizes, adjustments = _households(tables, int(everyone.sum()), rng)

    communal = _communal(everyone, int(everyone.sum() - sizes.sum()), len(sizes), rng)
    people = everyone - np.bincount(communal, minlength=2 * AGES)
    home, cell, role = _builder(tables, people, sizes, kinds, rng).build(sizes, kinds)
    home = np.append(home, len(sizes) + _communal_homes(communal % AGES >= ADULT_AGE))
    order = np.argsort(home, stable=True)
    home, cell = home[order], np.append(cell, communal)[order]
    role = np.pad(role, (0, len(communal)), constant_values=OTHER)[order]

    persons = _persons(home, cell, role)
    composition = np.full(home.max(initial=-1) + 1, "single", object)
    for member, label in ((CHILD, "single-parent"), (PARTNER, "couple"), (OTHER, "complex")):
        composition[home[role == member]] = label
    composition[len(sizes) :] = "communal"
    if strays := int(((cell % AGES < ADULT_AGE) & (role != CHILD)).sum()):
        adjustments.append(Adjustment("children whom no family fits", "ages", strays, "no parents"))
    adjustments += children_alone(persons, "ages", "too few adults for the households")

    fits = _fits(tables, everyone, sizes, cell[role == HEAD])
    if tables.families:
        fits.append(_families(tables.families, persons, composition))
    return Area(tables.name, persons, pd.DataFrame({"composition": composition}), fits, adjustments)


def _households(
    tables: Tables, people: int, rng: np.random.Generator
) -> tuple[Ints, Ints, list[Adjustment]]:
    """Return each household's cell in the table of sizes, its size, and what had to be adjusted.

    There are never more places than people.
    """
    counts = round_unbiased(np.array([cell.value for cell in tables.sizes]), rng)
    kinds = rng.permutation(np.arange(len(counts)).repeat(counts))
    sizes = np.array([cell.kind.number for cell in tables.sizes], int)[kinds]
    is_open = np.array([cell.kind.or_more for cell in tables.sizes], bool)[kinds]
    spare = people - int(sizes.sum())
    detail = f"{people:,} persons, and {sizes.sum():,} places in households"
    adjustments = [Adjustment("totals disagree", "ages", spare, detail)] if spare else []
    if spare < 0:
        kept = np.cumsum(sizes) <= people
        adjustments.append(Adjustment("households left unbuilt", "sizes", -int((~kept).sum())))
        kinds, sizes = kinds[kept], sizes[kept]
    elif spare:
        extra = (rng.geometric(1 - _FURTHER_MEMBER, len(sizes)) - 1) * is_open
        extra = np.diff(np.minimum(np.cumsum(extra), spare), prepend=0)
        adjustments.append(Adjustment("placed in the open last size", "ages", int(extra.sum())))
        sizes = sizes + extra
    if left := people - int(sizes.sum()):
        adjustments.append(Adjustment("placed in communal households", "ages", left))
    return kinds, sizes, adjustments


def _communal(everyone: Ints, count: int, households: int, rng: np.random.Generator) -> Ints:
    """Choose the residents of communal establishments, and return their cells in order of age.

    Children are chosen in place of adults whom the `households` need as their heads.
    """
    cells = np.arange(2 * AGES).repeat(everyone)
    turn = rng.exponential(size=len(cells)) / weights.communal()[cells % AGES]
    queue = cells[np.argsort(turn)]
    heads = np.flatnonzero(queue % AGES >= ADULT_AGE)[::-1][:households]
    chosen = np.delete(queue, heads)[:count]
    return chosen[np.argsort(chosen % AGES, stable=True)]


def _communal_homes(is_adult: Mask) -> Ints:
    """Assign people, in order of age, to establishments. Children go to those with an adult."""
    adults, children = int(is_adult.sum()), int((~is_adult).sum())
    if not adults or not children:
        return np.arange(len(is_adult)) // _COMMUNAL_SIZE
    homes = min(-(-len(is_adult) // _COMMUNAL_SIZE), adults)
    return np.concatenate([np.arange(count) * homes // count for count in (children, adults)])


def _builder(
    tables: Tables, people: Ints, sizes: Ints, kinds: Ints, rng: np.random.Generator
) -> Builder:
    by_sex = people.reshape(2, AGES)
    head_weights = np.array([_head_weights(tables, cell, by_sex) for cell in tables.sizes])
    head_weights = head_weights.reshape(len(tables.sizes), 2 * AGES)
    likely = head_weights * people
    likely /= np.maximum(likely.sum(axis=1, keepdims=True), 1e-300)
    heads = (np.bincount(kinds[sizes > 1], minlength=len(likely)) @ likely).reshape(2, AGES)
    couple_chance = weights.couple(tables, heads, by_sex)
    places = (sizes - 1).sum() - (heads * couple_chance).sum()
    children = round_unbiased(by_sex * weights.at_home(tables, by_sex, places), rng).ravel()
    children = np.minimum(children, people)
    relatives = weights.partner(tables), weights.child(tables)
    return Builder(people - children, children, head_weights, couple_chance, *relatives, rng)


def _head_weights(tables: Tables, size: Cell, people: Ints) -> Floats:
    """Return P(head's sex and age | size), divided among the people of each sex and age."""
    if not size.who.all():
        return size.who * (np.arange(AGES) >= ADULT_AGE) * 1.0
    listed = [cell for cell in tables.heads if _holds(cell.kind, np.array(size.kind.number))]
    if not listed:
        return weights.head(size.kind.number)
    per_person = [cell.value * cell.who / max((people * cell.who).sum(), 1) for cell in listed]
    return np.sum(per_person, axis=0) * (np.arange(AGES) >= ADULT_AGE)


def _holds(count: Count, numbers: Ints) -> np.ndarray:
    """Return which `numbers` belong to a category such as `3` or `6 or more`."""
    return numbers >= count.number if count.or_more else numbers == count.number


def _persons(home: Ints, cell: Ints, role: Ints) -> pd.DataFrame:
    sex, age = np.divmod(cell, AGES)
    adult_of_sex = np.full((2, home.max(initial=0) + 1), NONE)
    adults = np.flatnonzero((role == HEAD) | (role == PARTNER))
    adult_of_sex[sex[adults], home[adults]] = adults
    partner = np.full(len(home), NONE)
    partner[adults] = adult_of_sex[1 - sex[adults], home[adults]]
    mother, father = np.where(role == CHILD, adult_of_sex[[FEMALE, MALE]][:, home], NONE)
    columns = {"sex": sex, "age": age, "household": home}
    return pd.DataFrame(columns | {"partner": partner, "mother": mother, "father": father})


def _fits(tables: Tables, everyone: Ints, sizes: Ints, heads: Ints) -> list[Fit]:
    made = [int(everyone[cell.who.ravel()].sum()) for cell in tables.ages]
    by_size = {cell.kind: cell for cell in sorted(tables.sizes, key=lambda cell: cell.kind)}
    totals = []
    for kind, cell in by_size.items():
        total = sum(each.value for each in tables.sizes if each.kind == kind)
        totals.append(Cell(f"{kind.number}{'+' * kind.or_more}", total, cell.who, kind))
    counts = [int(_holds(cell.kind, sizes).sum()) for cell in totals]
    share_built = min(len(sizes) / max(sum(cell.value for cell in totals), 1), 1)
    fits = [_fit("ages", tables.ages, made), _fit("sizes", totals, counts, share_built)]
    if by_head := tables.heads or [cell for cell in tables.sizes if not cell.who.all()]:
        made = [int((_holds(cell.kind, sizes) & cell.who.ravel()[heads]).sum()) for cell in by_head]
        fits.append(_fit("heads", by_head, made, share_built))
    return fits


def _families(cells: list[Cell], persons: pd.DataFrame, composition: np.ndarray) -> Fit:
    """Compare the families with a table that is no input, as in the paper's figures 10 and 11."""
    children = persons[(persons["mother"] != NONE) | (persons["father"] != NONE)]
    home, homes = children["household"].to_numpy(), len(composition)
    has_child = np.bincount(home, minlength=homes) > 0
    has_mother = np.bincount(home, children["mother"] != NONE, homes) > 0
    is_lone = composition == "single-parent"
    family = np.select([composition == "couple", is_lone], [has_child * 1, 2 + has_mother], NONE)
    made = []
    for cell in cells:
        kind, (count, age_limit) = cell.kind
        young = np.bincount(home[children["age"] < age_limit], minlength=homes)
        made.append(((family == kind) & _holds(count, young)).sum())
    return _fit("families (not an input)", cells, made)


def _fit(table: str, cells: list[Cell], made: list[int], share_kept: float = 1) -> Fit:
    raw, labels = np.array([cell.value for cell in cells]), [cell.label for cell in cells]
    return Fit(table, labels, raw, raw * share_kept, np.array(made, float), np.ones(len(raw), bool))
