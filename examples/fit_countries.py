"""Fit each country's family settings, and write data/sources/country_families.csv.

    KINTOWN_DATA=FOLDER python examples/fit_countries.py [REGION ...]

It takes about an hour of CPU for the world, and needs both of the UN's revisions. un_families.py
says which other files FOLDER holds. With regions, it fits those and only prints them.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd
from un_families import UNIONS, ages_at_marriage, countries, households, in_union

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
}
TOLERANCES = {"share_one_person": 0.012, "share_three_generations": 0.02, "share_lone_parent": 0.04}
TOLERANCES |= dict.fromkeys(UNIONS, 0.04)
THE_UK = 826
LIKE_THE_UK = ("Northern Europe", "Western Europe", "Northern America", "Australia/New Zealand")
ASSUMED_ELSEWHERE = {
    "lone_mothers_chance": 0.3,
    "past_partnering": 1.0,
    "past_separation": 0.5,
    "past_lone_mothers": 0.6,
}
ASSUMED_EVERYWHERE = {"partnering_fading": 75.0, "separation_fading": 83.0, "past_second_births": 1}
FIRST_GUESS = dict(zip(RANGES, (0.2, 28, 0.025, 0.04, 1.2, 0.4, 0.5, 0.1), strict=True))


def measure(model: TownModel) -> dict[str, float]:
    return model.families()


def targets_of(code: int) -> tuple[int, dict[str, float]]:
    """Surveys of one country differ, so those since 2000 are averaged, the latest counting most."""
    rows = households().query("code == @code and year >= 2000")
    weights = np.exp((rows["year"] - rows["year"].max()) / 3)
    year = round(np.average(rows["year"], weights=weights))
    values = rows[["mean_household_size", *TOLERANCES.keys() - UNIONS]].sort_index(axis=1)
    means = values.mul(weights, axis=0).sum() / values.notna().mul(weights, axis=0).sum()
    return year, means.dropna().to_dict() | in_union(code, year)


def fit_region(places: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each search starts from the fitted country whose figures are most alike."""
    rows, done = [], []
    for place in places:
        year, values = targets_of(place["code"])
        allowed = TOLERANCES | {"mean_household_size": 0.02 * values.get("mean_household_size", 1)}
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
            runs=32 if done else 50,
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
        )
        done.append((figures, found.settings))
        print(pd.Series(rows[-1]).to_json(double_precision=3), flush=True)
    return rows


def uk_values(names: Any) -> dict[str, float]:
    return {name: Settings.model_fields[name].default for name in names}


def unfitted() -> pd.DataFrame:
    """Every country, with the settings that are taken from ages at marriage or are assumed."""
    table = borrowed(countries().join(ages_at_marriage(), on="code"))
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
