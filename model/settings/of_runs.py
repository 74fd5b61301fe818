"""The settings that every run has, whatever its preset."""

from functools import partial
from typing import Literal

from . import kinds
from .kinds import FILE, File, Names, SomeSettings, Stage, Text, Weights, declare

LARGEST_POPULATION = 100_000_000

_of_the_start = partial(declare, stage=Stage.START)
_of_the_run = partial(declare, shapes_past=False)  # Runs that differ in these can share a past.
_table = partial(declare, None, FILE, stage=Stage.RATES)
_scale = partial(_of_the_run, 1.0, "times", ge=0, le=1000)


class RunSettings(SomeSettings):
    """The settings of the start, the clock, the rates, scenarios and results."""

    preset: Literal["uk", "paper"] = _of_the_start("uk")
    """The built-in model that supplies the first people, the rates and the family rules."""
    country: Text | None = _of_the_start(None)
    """A UN country by name or code, or 'example', for the people, births, deaths and migration."""
    variant: Literal["medium", "high", "low"] = declare("medium", stage=Stage.RATES)
    """The variant of the UN's projection."""
    revision: kinds.Revision = _of_the_start(2019)
    """The revision of the UN's World Population Prospects."""
    future: int | None = _of_the_run(None, stage=Stage.RATES, ge=1)
    """The number of a random path of fertility, mortality and migration, drawn from the UN's
    prediction intervals."""
    family_draw: int | None = _of_the_run(None, stage=Stage.RATES, ge=1)
    """The number of a random error that is added to each family schedule. It is as large as the
    error of a predicted schedule."""
    people: File | None = _table(stage=Stage.START)
    """A folder with persons.csv, whose people start the run (--from)."""
    density: File | None = _table(stage=Stage.START)
    """A 12×8 table of densities that replaces the UK's map, or 'country' for its own map."""
    pyramid: File | None = _table(stage=Stage.START)
    """A table of the first people by sex, age and persons, and by region if there are any."""
    regions: File | None = _table(stage=Stage.START)
    """A table of region and town, or 'uk'. By default the pyramid's regions are laid out on the
    grid."""
    initial_population: int = _of_the_start(10_000, "people", ge=0, le=LARGEST_POPULATION)
    """How many people there are at the start. With a pyramid, the default is its total, up to a
    million."""
    start: int = _of_the_start(2020, ge=1000, le=4000)
    """The run starts on 1 January of this year."""
    dated_start: bool = _of_the_start(False)
    """The run takes the UK's people and rates of the year of its start, from 1950 to 2100, and not
    those of 2020."""
    end: int | None = _of_the_run(None, ge=1000, le=5000)
    """The run ends on 1 January of this year. By default it lasts ten years."""
    clock: Text = _of_the_run("year")
    """The length of a step: hour, day, week, month, year, 5-year, or a number of steps a year."""
    order: Text = _of_the_run("ageing-first")
    """The order of events within a step: a name, or a list such as death,ageing,birth."""
    selection: Literal["chance", "quota"] | None = _of_the_run(None)
    """With chance, each person has an independent draw. With quota, each sex and age has its
    expected number of events. The default follows the order's paper."""
    seed: int | None = _of_the_run(None, ge=0)
    """The same seed repeats a run. By default one is drawn and recorded."""
    start_seed: int | None = _of_the_start(None, ge=0)
    """A seed for the first people alone, so that runs can share them."""
    history: int | None = _of_the_start(None, "years", ge=0, le=300)
    """The length of the past through which the first people are grown. The default is 100, or 0
    for the paper preset and your own people. 0 gives the quick start."""
    history_rates: Literal["historical", "constant"] = _of_the_start("historical")
    """With constant, the past has the first year's rates, and arrives at their stable pyramid."""
    history_population: int | None = _of_the_start(None, "people", ge=1000, le=LARGEST_POPULATION)
    """The most people who are grown through the past. The rest are copies of them. The default is
    a tenth of all, and from 20,000 to 250,000."""

    birthday_formula: Literal["linear", "exact"] = _of_the_run("linear")
    """How calendar mode blends the probabilities before and after a birthday."""
    birth_dates: Weights | None = _table(read_by="birth")
    """12 or 365 weights, or their file, that spread births over the year. The order must be
    calendar or continuous."""
    death_dates: Weights | None = _table(read_by="death")
    """Weights like birth_dates, for deaths."""
    marriage_dates: Weights | None = _table(read_by="marriage")
    """Weights like birth_dates, for marriages."""
    divorce_dates: Weights | None = _table(read_by="divorce")
    """Weights like birth_dates, for divorces."""

    mortality: File | None = _table(read_by="death")
    """A life table, with qx or mx."""
    fertility: File | None = _table(read_by="birth")
    """A table of births per woman, or per 1,000."""
    marriage: File | None = _table(read_by="marriage")
    """A table of single men's marriage rates."""
    divorce: File | None = _table(read_by="divorce")
    """A table of husbands' divorce rates."""
    migration: File | None = _table(shapes_past=False, read_by="migration")
    """A table of net migrants a year."""
    flows: File | None = _table(shapes_past=False, read_by="flows")
    """A table of moves between regions: origin, destination, and a yearly rate or count."""
    communal_homes: File | None = _table(read_by="communal-entry communal-exit")
    """Care homes and halls of residence: uk, or a table of rates of entering and leaving."""
    mortality_scale: float = _scale()
    """This multiplies mortality at every age. 0 turns it off."""
    fertility_scale: float = _scale()
    """This multiplies fertility at every age. 0 turns it off."""
    marriage_scale: float = _scale()
    """This multiplies the marriage rate at every age. 0 turns it off."""
    divorce_scale: float = _scale()
    """This multiplies the divorce rate at every age. 0 turns it off."""
    migration_scale: float = _scale()
    """This multiplies net migration at every age. 0 turns it off."""
    changes: kinds.Changes = _of_the_run(())
    """New scales, family settings or relative risks from a year on, such as
    2030:fertility_scale=0.8,over=10,until=2060."""
    relative_risks: kinds.Risks = _of_the_run({})
    """Multiples of an event's hazard, such as relative_risks.death.status.widowed=1.5."""
    traits: kinds.DeclaredTraits = _of_the_run({}, stage=Stage.START)
    """Columns of labels, such as {class={shares={low=0.3,high=0.7},at_birth="mother"}}."""
    aligned: Names = _of_the_run(())
    """Events whose relative risks change who has them, and not how many by sex and age."""
    alike_in: Text | None = _of_the_run(None, read_by="marriage birth")
    """The column for assortative mating: people prefer a partner with the same value in it."""
    alike_weight: float = _of_the_run(3.0, "times", ge=1, le=1000, read_by="marriage birth")
    """The relative chance of choosing a partner who has the same value in alike_in."""
    without: Names = _of_the_run(())
    """The processes to leave out, such as divorce,moving."""
    memory_limit: float | None = _of_the_run(None, "GB", ge=0.001)
    """A run that would need more memory is refused. The default is this machine's memory."""

    indicators: bool = _of_the_run(False)
    """The series gains fertility, life expectancy and other indicators, once a year."""
    outcomes: Names = _of_the_run(())
    """Measures to add to the series each year, such as old_without_children."""
    group_by: Names = _of_the_run(())
    """Columns by whose values the results are also given, such as status,town."""
