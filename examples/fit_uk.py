"""Fit the `uk` preset to public data, and print the figures for its curves and settings.

    KINTOWN_DATA=FOLDER python examples/fit_uk.py [--families]

FOLDER holds wpp2019/ and the ONS workbooks in uk/. `--families` fits the rates of partnering,
separation and sharing by simulation, which takes a few minutes.
"""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from kintown.base.units import FEMALE, MALE, NONE, YEAR, Floats
from kintown.data.demography.life_tables import ABRIDGED_AGES, LifeTable
from kintown.data.reader import parse_age
from kintown.data.sources import uk
from kintown.data.sources.wpp import un_country
from kintown.model import Settings, TownModel

PERIODS = range(14, 30)  # 2020-2100.
MEAN_HOUSEHOLD_SIZE = 2.3  # A round figure to aim at; the census file has no sizes.
FAMILY_SETTINGS = [
    "partnering_rate",
    "partnering_peak_age",
    "partnering_fading",
    "separation_rate",
    "separation_fading",
    "sharing_rate",
    "lone_mother_weight",
]


def sheet(workbook: str, name: str) -> pd.DataFrame:
    path = Path(os.environ["KINTOWN_DATA"], "uk", workbook)
    return pd.read_excel(path, name, header=None, engine="calamine")


def fit(errors: Callable[[Floats], Floats], guess: Sequence[float], **options: object) -> Floats:
    """Least squares over logarithms, so that every parameter stays positive."""
    found = least_squares(
        lambda logs: errors(np.exp(logs) * guess), np.zeros(len(guess)), **options
    )
    return np.exp(found.x) * guess


def rounded(parameters: Floats) -> tuple[float, ...]:
    return tuple(float(f"{each:.4g}") for each in parameters)


def in_a_couple(block: int) -> "pd.Series[float]":
    """The share by age group in 2015. Block 0 is everyone, 1 men and 2 women."""
    table = sheet("marital_status_2002_2015.xls", "Table 2 Living Arrangements")
    rows = table[4 + 63 * block :][:60]
    people = pd.to_numeric(rows[rows.columns[-3]], errors="coerce")
    shares = (
        people[rows[0].str.startswith("Living")].groupby(rows[1]).sum()
        / people.groupby(rows[1]).sum()
    )
    return shares.drop(["All Ages", "0-15"])


def by_group(people: Floats, counted: Floats, labels: Sequence[str]) -> Floats:
    groups = [slice(age.first, age.last + 1) for age in map(parse_age, labels)]
    return np.array([counted[group].sum() / people[group].sum() for group in groups])


def fit_curves() -> None:
    country = un_country("UK")
    people = country.pyramid(2020)
    found = fit(
        lambda p: np.ravel(np.sqrt(uk.pyramid([1, *p[:13]], p[13:])) - np.sqrt(people)),
        [1] * 10 + [0.2, 0.03, 0.005, 0.51, 100, 10],
    )
    print("PYRAMID =", rounded([1, *found[:13]]), "\nSHARE_OF_MEN =", rounded(found[13:]))

    def mortality_errors(parameters: Floats, sex: int) -> Floats:
        rates = uk.death_rates(1952.5 + 5 * np.array(PERIODS), parameters)
        table, target = LifeTable.from_hazards(rates), country.life_table
        survivors = table.survivors[:, ABRIDGED_AGES] - target.survivors[PERIODS, sex]
        infants = np.log(rates[:, 0] / country.death_rates[PERIODS, sex, 0]) / 100
        lifespan = (table.life_expectancy - target.life_expectancy[PERIODS, sex]) / 50
        sooner_matters_more = np.linspace(1, 0.2, len(PERIODS))[:, None]
        return (np.column_stack([survivors, infants, lifespan]) * sooner_matters_more).ravel()

    guess = [0.003, 0.0002, 0.015, 0.1, 0.1, 0.015]
    print(
        "MORTALITY =",
        tuple(rounded(fit(lambda p, s=s: mortality_errors(p, s), guess)) for s in (FEMALE, MALE)),
    )

    fertility = country.fertility[14:20].mean(axis=0)
    shape = fit(
        lambda p: (
            uk.births_per_woman([5 * fertility.sum(), *p])[:105].reshape(-1, 5).mean(axis=1)
            - fertility
        ),
        [31, 8, 7],
    )
    print("FERTILITY =", rounded([5 * fertility.sum(), *shape]))

    migrants = country.net_migrants[14:20].mean(axis=(0, 1))
    shape = fit(lambda p: uk.net_migrants([0.4 * migrants.sum(), *p]) - migrants, [0.3, 19, 2, 14])
    print("MIGRATION =", rounded([0.4 * migrants.sum(), *shape]))

    def couple_errors(parameters: Floats, sex: int, target: "pd.Series[float]") -> Floats:
        by_age = np.pad(country.pyramid(2015)[sex].repeat(5), (0, 26))
        return (
            by_group(by_age, by_age * uk.share_in_a_couple(parameters), target.index) - target.array
        )

    curves = [
        fit(lambda p, s=sex, t=in_a_couple(block): couple_errors(p, s, t), [0.75, 26, 85])  # noqa: B008
        for sex, block in ((FEMALE, 2), (MALE, 1))
    ]
    print("IN_A_COUPLE =", tuple(map(rounded, curves)))

    percent = sheet("ons_census_age_disparity.xlsx", "Figure 9")[11:62][[3, 4]].to_numpy(float)
    gaps, shares = np.arange(-25, 26), percent @ [0.78, 0.22] / 100  # Married and cohabiting.

    def gap_errors(p: Floats) -> Floats:
        return (
            np.exp(np.minimum((gaps - p[0]) / p[1], (p[0] - gaps) / p[2])) / (p[1] + p[2]) - shares
        )

    print("AGE_GAP =", rounded(fit(gap_errors, [0.5, 2, 4])))


def fit_families() -> None:
    """After 20 years: couples by age, sizes and types of household, and births outside couples."""
    couples = in_a_couple(0)
    path = Path(os.environ["KINTOWN_DATA"], "uk", "census2011_QS116EW_household_type_lad.csv")
    census = pd.read_csv(path).select_dtypes("number").drop(columns="date").sum()
    types = np.array([census.filter(like=name).sum() for name in ("One person", "couple", "Lone")])
    births = sheet("birthsbyparentscharacteristics2014final.xls", "Table 2").dropna(
        how="all", axis=1
    )
    births = births[births[2].astype(str).str.contains(r"^\d") | births[3].notna()]
    labels = births[1].astype(str)
    total, apart, sole = (
        float(pd.to_numeric(births[labels.str.contains(name)].iloc[0][2:], errors="coerce").max())
        for name in ("^All", "different address", "Sole")
    )
    defaults = np.array([getattr(Settings(), name) for name in FAMILY_SETTINGS])

    def errors(parameters: Floats) -> Floats:
        settings = dict(zip(FAMILY_SETTINGS, parameters, strict=True))
        model = TownModel(preset="uk", initial_population=150_000, end=2040, rng=1, **settings)
        model.run_model()
        persons, people = model.persons(), model.population.people
        everyone = np.bincount(persons["age"])
        shares = by_group(
            everyone, np.bincount(persons["age"], persons["partner"].notna()), couples.index
        )
        made = model.households()["type"].value_counts(normalize=True, sort=False).to_numpy()
        made = np.array([made[0], made[1] + made[2], made[3]]) - types / types.sum()
        newborn = (people.born > 2020 * YEAR) & (people.arrived == 0)
        lone = (people.father[newborn] == NONE).mean() - (apart + sole) / total
        size = model.indicators()["mean_household_size"] - MEAN_HOUSEHOLD_SIZE
        # The data hardly tell quick turnover from slow, so a slight pull holds the defaults.
        return np.concatenate(
            [shares - couples.array, 2 * made, [lone, size], 0.025 * np.log(parameters / defaults)]
        )

    def slopes(logs: Floats) -> Floats:
        """Steps wide enough to stand out from the runs' noise."""
        steps = np.diag(np.where(np.char.endswith(FAMILY_SETTINGS, "_age"), 0.04, 0.2))
        return np.transpose(
            [
                (errors(np.exp(logs + h) * defaults) - errors(np.exp(logs - h) * defaults))
                / (2 * h.sum())
                for h in steps
            ]
        )

    found = fit(errors, defaults, jac=slopes, max_nfev=4)
    print(
        dict(zip(FAMILY_SETTINGS, rounded(found), strict=True)), "\nErrors:", errors(found).round(3)
    )


if __name__ == "__main__":
    fit_families() if "--families" in sys.argv else fit_curves()
