"""Fit each country's family settings, and write data/sources/country_families.csv.

    KINTOWN_DATA=FOLDER python examples/fit_countries.py [REGION ...]

It takes about 80 minutes of CPU for the world, and needs both of the UN's revisions. un_families.py
says which other files FOLDER holds. With regions, it fits those and only prints them.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd
from un_families import EARLIEST, UNIONS, age_gaps, countries, households, in_union

from kintown.base.units import FEMALE, YEAR
from kintown.data.sources.country_families import FILE
from kintown.experiments.calibration import Calibration, Target, fit
from kintown.experiments.runner import Runner
from kintown.model import Settings, TownModel

RANGES = {
    "partnering_rate": (0.04, 0.8),
    "partnering_peak_age": (20, 38),
    "separation_rate": (0.003, 0.2),
    "leaving_home_rate": (0.003, 0.4),
    "sharing_rate": (0.1, 4),
    "staying_with_parents": (0, 1),
    "joining_kin_rate": (0.005, 20),
    "lone_mother_weight": (0.01, 1),
    "past_partnering": (0.4, 8),
    "past_partnering_age": (-4, 12),
    "past_separation": (0.05, 1.5),
}
TOLERANCES = {"share_one_person": 0.012, "share_three_generations": 0.02, "share_lone_parent": 0.04}
PAST_UNIONS = {name: f"{name}_in_{EARLIEST}" for name in UNIONS}
THE_UK = 826
LIKE_THE_UK = ("Northern Europe", "Western Europe", "Northern America", "Australia/New Zealand")
ASSUMED_ELSEWHERE = {"lone_mothers_chance": 0.3, "past_lone_mothers": 0.6}
ASSUMED_EVERYWHERE = {"partnering_fading": 75.0, "separation_fading": 83.0, "past_second_births": 1}
FIRST_GUESS = dict(
    zip(RANGES, (0.2, 28, 0.025, 0.04, 1.2, 0.4, 0.5, 0.1, 1.3, 3, 0.5), strict=True)
)


def measure(model: TownModel) -> dict[str, float]:
    return model.families() | past_unions(model)


def past_unions(model: TownModel) -> dict[str, float]:
    """Of the women who were born here. The past's events say who then had a partner."""
    people, events = model.population.people, model.past_events.query("date <= @EARLIEST")
    events = events[events["event"].isin(["marriage", "divorce", "death", "emigration"])].dropna()
    change = np.where(events["event"] == "marriage", 1, -1)
    partners = sum(np.bincount(events[who], change, people.rows) for who in ("person", "other"))
    is_there = (people.sex == FEMALE) & (people.arrived == 0) & (people.gone > EARLIEST * YEAR)
    ages = (EARLIEST * YEAR - people.born[is_there]) // (5 * YEAR) * 5
    shares = pd.Series(partners[is_there]).groupby(ages).mean()
    return {then: shares.get(int(name[-2:]), np.nan) for name, then in PAST_UNIONS.items()}


def targets_of(code: int) -> tuple[int, dict[str, float]]:
    """Surveys of one country differ, so those since 2000 are averaged, the latest counting most."""
    rows = households().query("code == @code and year >= 2000")
    weights = np.exp((rows["year"] - rows["year"].max()) / 3)
    year = round(np.average(rows["year"], weights=weights))
    values = rows[["mean_household_size", *TOLERANCES]].sort_index(axis=1)
    means = values.mul(weights, axis=0).sum() / values.notna().mul(weights, axis=0).sum()
    then = {PAST_UNIONS[name]: share for name, share in in_union(code, EARLIEST).items()}
    return year, means.dropna().to_dict() | in_union(code, year) | then


def fit_region(places: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each search starts from the fitted country whose figures are most alike."""
    rows, done = [], []
    for place in places:
        year, values = targets_of(place["code"])
        allowed = TOLERANCES | {"mean_household_size": 0.02 * values.get("mean_household_size", 1)}
        allowed |= dict.fromkeys([*UNIONS, *PAST_UNIONS.values()], 0.04)
        figures = pd.Series(values)
        gaps = [(((figures - other) / pd.Series(allowed)) ** 2).mean() for other, _ in done]
        usual = {} if place["region"] in LIKE_THE_UK else FIRST_GUESS
        fixed = {name: value for name, value in place.items() if name in Settings.model_fields}
        # Lone parents are also widows and migrants' wives. Where nearly all marry, few are unwed.
        most = np.clip(2.5 * (1 - values.get("women_in_union_35", 0)), 0.06, 1)
        ranges = RANGES | {"lone_mother_weight": (0.01, float(most))}
        guess = done[np.argmin(gaps)][1] if done else uk_values(RANGES) | usual
        calibration = Calibration(
            settings={"country": str(place["code"]), "start": year, "initial_population": 5000}
            | fixed,
            ranges=ranges,
            targets=[
                Target(outcome=name, year=year, value=value, tolerance=allowed[name])
                for name, value in values.items()
            ],
            guess={name: float(np.clip(guess[name], *ranges[name])) for name in ranges},
            runs=52 if done else 80,
            checks=2,
            pull=0.4,
            seed=place["code"],
        )
        found = fit(calibration, measure)
        errors = pd.Series(found.values, list(values)) - figures
        rows.append(
            place
            | found.settings
            | {"year": year, "size_error": (errors / figures).get("mean_household_size")}
            | {"one_person_error": errors.get("share_one_person")}
            | {"union_error": errors.reindex(UNIONS).abs().mean()}
            | {"past_union_error": errors.reindex(PAST_UNIONS.values()).abs().mean()}
        )
        done.append((figures, found.settings))
        print(pd.Series(rows[-1]).to_json(double_precision=3), flush=True)
    return rows


def uk_values(names: Any) -> dict[str, float]:
    return {name: Settings.model_fields[name].default for name in names}


def unfitted() -> pd.DataFrame:
    """Every country, with its age gap and the settings that are assumed."""
    table = borrowed(countries().join(age_gaps(), on="code"))
    for name, uks in uk_values(ASSUMED_ELSEWHERE).items():
        table[name] = np.where(table["region"].isin(LIKE_THE_UK), uks, ASSUMED_ELSEWHERE[name])
    return table.assign(**ASSUMED_EVERYWHERE).query("code != @THE_UK")


def borrowed(table: pd.DataFrame) -> pd.DataFrame:
    """A missing setting is the median of the region, or else of the continent."""
    names = [name for name in table if name in Settings.model_fields]
    for place in ("region", "area"):
        table[names] = table[names].fillna(table.groupby(place)[names].transform("median"))
    return table


if __name__ == "__main__":
    table, regions = unfitted(), sys.argv[1:]
    observed = table[table["code"].isin(households().query("year >= 2000")["code"])]
    tasks = [
        rows.to_dict("records")
        for region, rows in observed.groupby("region")
        if region in regions or not regions
    ]
    fitted = Runner().map(fit_region, sorted(tasks, key=len, reverse=True))
    fitted = pd.DataFrame([row for rows in fitted for row in rows])
    if not regions:
        table = borrowed(pd.concat([fitted, table[~table["code"].isin(fitted["code"])]]))
        table = (
            table.drop(columns=["area", "revision"]).sort_values("code").astype({"year": "Int64"})
        )
        table.to_csv(FILE, index=False, float_format="%.3g", lineterminator="\n")
