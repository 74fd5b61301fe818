"""A sweep's statistics: means, effects against the control, and the spread over futures."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ...model.measures.frames import EVENT_COLUMNS
from ..reports import means_with_margins

BANDS = {"low_95": 0.025, "low_80": 0.1, "median": 0.5, "high_80": 0.9, "high_95": 0.975}


@dataclass(frozen=True)
class Analysis:
    outcomes: pd.DataFrame
    """A row for each run that finished, with its `scenario` and `iteration`."""
    draws: pd.DataFrame
    """A row for each iteration, and a column for each setting that was drawn."""
    scenarios: int

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The outcomes by scenario and iteration. A run that failed has NaN throughout."""
        keys = ["scenario", "iteration"]
        planned = pd.MultiIndex.from_product([range(self.scenarios), self.draws.index], names=keys)
        return self.outcomes.set_index(keys).drop(columns="year").astype(float).reindex(planned)

    @property
    def control(self) -> int:
        """The first scenario that has any runs."""
        return int(self.outcomes["scenario"].min())

    @cached_property
    def means(self) -> pd.DataFrame:
        return self._means(self.runs)

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The mean of each other scenario minus the control, run by run, with its margin."""
        paired = self.runs.sub(self.runs.loc[self.control], level="iteration")
        return self._means(paired.drop(index=self.control, level="scenario"))

    @cached_property
    def spread(self) -> pd.DataFrame:
        """By scenario and measure: the bands, and each source's share of the variance."""
        shares = {
            scenario: variance_shares(runs.droplevel("scenario"), self.draws).add_suffix("_share")
            for scenario, runs in self.runs.groupby("scenario")
        }
        by_source = pd.concat(shares, names=["scenario", "measure"])
        return bands(self.runs.droplevel("iteration")).join(by_source)

    def bands_by_year(self, results: Path) -> pd.DataFrame:
        """The bands by scenario, year and measure, from the sweep's results.csv."""
        measures = [name for name in self.runs if "[" not in str(name)]  # Groups have no years.
        steps = pd.read_csv(results, usecols=["RunId", "year", *measures])
        years = steps.groupby(["RunId", np.ceil(steps["year"])])
        events = [name for name in EVENT_COLUMNS if name in steps]
        steps[events] = years[events].transform("sum")
        rows = steps.loc[years.tail(1).index]
        scenario = rows.pop("RunId").mod(self.scenarios).rename("scenario")
        return bands(rows.set_index([scenario, "year"]))

    def _means(self, values: pd.DataFrame) -> pd.DataFrame:
        """The runs of one future are not independent, so they count as one."""
        independent = self.draws.iloc[:, 0][values.index.get_level_values("iteration")].to_numpy()
        return means_with_margins(values.groupby(["scenario", independent]).mean(), "scenario")


def bands(values: pd.DataFrame) -> pd.DataFrame:
    """The median and the 80% and 95% bands of each column, among the rows that share an index.

    Weibull's plotting positions give the bands their stated chance of holding one more run.
    """
    rows, keys = [], list(values.index.names)
    for key, runs in values.groupby(keys):
        with warnings.catch_warnings(action="ignore"):  # A measure may have no value in a year.
            found = np.nanquantile(runs.to_numpy(float), [*BANDS.values()], 0, method="weibull")
        rows += [(*key, name, *each) for name, each in zip(runs, found.T, strict=True)]
    table = pd.DataFrame(rows, columns=[*keys, "measure", *BANDS])
    return table.dropna().set_index([*keys, "measure"])


def variance_shares(values: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    """For each column of `values`, the share of its variance that each source gives.

    `draws` has the same rows, and a column for each source. Each is nested in those before it, so
    its variance is that between runs which are alike in those, minus that of the next source.
    """
    names, within = list(draws.columns), {}
    for n, source in enumerate(names):
        distinct = values.groupby([draws[name] for name in names[: n + 1]]).first()
        alike = distinct.groupby(names[:n] or np.zeros(len(distinct)))
        freedom = (alike.count() - 1).clip(lower=0)
        within[source] = (alike.var() * freedom).sum() / freedom.sum().replace(0, math.nan)
    nested = pd.DataFrame(within)
    shares = (nested - nested.shift(-1, axis=1, fill_value=0)).clip(lower=0)
    return shares.div(shares.sum(axis=1, skipna=False), axis=0)
