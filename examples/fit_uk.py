"""Fit the curves of the `uk` preset to public data, and write them to data/sources/uk.json.

    KINTOWN_DATA=FOLDER python examples/fit_uk.py

FOLDER holds wpp2019/ and the ONS workbooks in uk/. The curves of couples are printed, for
data/demography/family_rules.py. fit_uk_families.py fits the other family rules.
"""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from kintown.base.units import FEMALE, MALE, Floats
from kintown.data.demography.family_rules import share_in_a_couple
from kintown.data.demography.life_tables import ABRIDGED_AGES, LifeTable
from kintown.data.reader import parse_age
from kintown.data.sources import uk
from kintown.data.sources.wpp import un_country

PERIODS = range(14, 30)  # 2020-2100.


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
    """Four significant figures. A parameter that the fit drove towards 0 becomes 0."""
    return tuple(float(f"{each:.4g}") if each > 1e-8 else 0.0 for each in parameters)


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
    uk.FITTED.update(pyramid=rounded([1, *found[:13]]), share_of_men=rounded(found[13:]))

    def mortality_errors(parameters: Floats, sex: int) -> Floats:
        rates = uk.death_rates(1952.5 + 5 * np.array(PERIODS), parameters)
        table, target = LifeTable.from_hazards(rates), country.life_table
        survivors = table.survivors[:, ABRIDGED_AGES] - target.survivors[PERIODS, sex]
        infants = np.log(rates[:, 0] / country.death_rates[PERIODS, sex, 0]) / 100
        lifespan = (table.life_expectancy - target.life_expectancy[PERIODS, sex]) / 50
        sooner_matters_more = np.linspace(1, 0.2, len(PERIODS))[:, None]
        return (np.column_stack([survivors, infants, lifespan]) * sooner_matters_more).ravel()

    guess = [0.003, 0.0002, 0.015, 0.1, 0.1, 0.015]
    tables = [fit(lambda p, s=sex: mortality_errors(p, s), guess) for sex in (FEMALE, MALE)]
    uk.MORTALITY = uk.FITTED["mortality"] = tuple(map(rounded, tables))

    fertility = country.fertility[14:20].mean(axis=0)
    shape = fit(
        lambda p: (
            uk.births_per_woman([5 * fertility.sum(), *p])[:105].reshape(-1, 5).mean(axis=1)
            - fertility
        ),
        [31, 8, 7],
    )
    uk.FITTED["fertility"] = rounded([5 * fertility.sum(), *shape])

    migrants = country.net_migrants[14:20].mean(axis=(0, 1))
    shape = fit(lambda p: uk.net_migrants([0.4 * migrants.sum(), *p]) - migrants, [0.3, 19, 2, 14])
    uk.FITTED["migration"] = rounded([0.4 * migrants.sum(), *shape])

    def couple_errors(parameters: Floats, sex: int, target: "pd.Series[float]") -> Floats:
        by_age = np.pad(country.pyramid(2015)[sex].repeat(5), (0, 26))
        return by_group(by_age, by_age * share_in_a_couple(parameters), target.index) - target.array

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


def fit_past() -> None:
    country, periods = un_country("UK"), range(14)
    years, people = 1952.5 + 5 * np.array(periods), country.pyramid(1950)
    found = fit(
        lambda p: np.ravel(np.sqrt(uk.past_pyramid([1, *p])) - np.sqrt(people)),
        [1] * 8 + [0.4, 0.2, 0.03, 0.003, 0.0001, 0.51, 100, 15],
    )
    uk.FITTED["past_pyramid"] = rounded([1, *found])

    # The UN's ages of mothers before 1965 are rough, so the ONS's cohorts give the shape.
    table = sheet("cohortfertility2014v2_tcm77-422295.xls", "Table 1")[9:85].to_numpy()
    cohorts, by_age = table[:, 0].astype(int), table[:, 1:31].astype(float)  # At 16 to 45.
    dates = cohorts[:, None] + np.arange(16, 46)
    ons = np.diff(by_age) * (dates[:, :-1] >= 1950)

    def fertility_errors(parameters: Floats) -> Floats:
        rates = uk.past_births(np.arange(1950, 2021), parameters.reshape(-1, 4))
        made = rates[(dates[:, 1:] - 1950).clip(0, 70), np.arange(16, 45)] * (dates[:, :-1] >= 1950)
        latest = rates[65:, :105].reshape(6, -1, 5).mean(axis=(0, 2)) - country.fertility[13]
        return np.append(np.nan_to_num((made - ons).cumsum(axis=1)), 50 * latest)

    found = fit(fertility_errors, [2, 27, 7, 8] * len(uk.PAST_YEARS))
    uk.FITTED["past_fertility"] = tuple(map(rounded, found.reshape(-1, 4)))

    def mortality_errors(parameters: Floats, sex: int) -> Floats:
        table = LifeTable.from_hazards(uk.past_death_rates(years, sex, parameters))
        return np.ravel(table.survivors[:, ABRIDGED_AGES] - country.life_table.survivors[:14, sex])

    guess = [0.03, 0.001, 0.04, 0.1, 0.1, 1.3, 0.8]
    tables = [fit(lambda p, s=sex: mortality_errors(p, s), guess) for sex in (FEMALE, MALE)]
    uk.FITTED["past_mortality"] = tuple(map(rounded, tables))


if __name__ == "__main__":
    fit_curves()
    fit_past()  # It leads up to the mortality that was just fitted.
    lines = (f'"{name}": {json.dumps(values)}' for name, values in uk.FITTED.items())
    uk.FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
