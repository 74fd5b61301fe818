"""The statistics of the order study: Dumont et al. (2018), sections 3 to 5."""

import warnings
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.cluster.vq import kmeans, vq

from ...base.units import Floats
from ..reports import means_with_margins
from .study import INDICATORS, REFERENCE

OUTCOMES = ["population", *INDICATORS, "mean_age", "births", "deaths"]


@dataclass(frozen=True)
class Classes:
    """Two k-means classes of runs, by the logarithms of their indicators. Class 1 is larger."""

    labels: "pd.Series[int]"
    components: Floats
    """The runs on the first two principal components."""
    explained: Floats
    spread_left: list[float]
    """The share of variance within the classes, for 1, 2, ... classes: the elbow plot."""
    precedence: pd.DataFrame
    """For each pair of processes, how well "first before second" tells the classes apart."""

    @classmethod
    def of(cls, runs: pd.DataFrame) -> "Classes":
        points = np.log1p(runs[INDICATORS].to_numpy(float))
        points -= points.mean(axis=0)
        _, lengths, axes = np.linalg.svd(points, full_matrices=False)
        total = max((lengths**2).sum(), 1e-300)
        fits = [vq(points, kmeans(points, k, thresh=1e-12, rng=1)[0]) for k in range(1, 7)]
        in_second = fits[1][0] != fits[1][0][0]
        sizes = runs["population"].to_numpy()
        if in_second.any() and sizes[in_second].mean() > sizes[~in_second].mean():
            in_second = ~in_second
        return cls(
            pd.Series(in_second + 1, runs.index),
            points @ axes[:2].T,
            lengths[:2] ** 2 / total,
            [(distances**2).sum() / total for _, distances in fits],
            _precedence(runs["order"], in_second),
        )


def is_before(orders: "pd.Series[str]", first: str, second: str) -> "pd.Series[bool]":
    return orders.str.find(first) < orders.str.find(second)


def _precedence(orders: "pd.Series[str]", in_second: np.ndarray) -> pd.DataFrame:
    """Order each pair so that "first before second" predicts class 2. No link at all gives 0.5."""
    rows = []
    for pair in combinations(sorted(orders.iloc[0].rpartition(":")[2].split(",")), 2):
        before = is_before(orders, *pair).to_numpy()
        if before.any() and not before.all():
            agreement = (in_second[before].mean() + (~in_second[~before]).mean()) / 2
            first, second = pair if agreement >= 0.5 else pair[::-1]
            agreement = max(agreement, 1 - agreement)
            rows.append({"first": first, "second": second, "agreement": agreement})
    return pd.DataFrame(rows).sort_values("agreement", ascending=False, ignore_index=True)


def variance_analysis(runs: pd.DataFrame) -> pd.DataFrame:
    """Two-way analysis of variance for order and seed, with one run for each pair of them.

    It needs every pair, so an outcome for which a run gave no value has NaN throughout.
    """
    rows = []
    for outcome in OUTCOMES:
        table = runs.pivot(index="order", columns="seed", values=outcome).to_numpy(float)
        table = table - table[0, 0]  # Equal values then leave no rounding error to be analysed.
        table -= table.mean()
        by_order, by_seed = table.mean(axis=1, keepdims=True), table.mean(axis=0, keepdims=True)
        noise = ((table - by_order - by_seed) ** 2).sum()
        noise_freedom = (table.shape[0] - 1) * (table.shape[1] - 1)
        for factor, effect in (("order", by_order), ("seed", by_seed)):
            squares, freedom = (effect**2).mean() * table.size, effect.size - 1
            with np.errstate(divide="ignore", invalid="ignore"):
                f = (squares / freedom) / (noise / noise_freedom)
                share = squares / (table**2).sum()
            p = stats.f.sf(f, freedom, noise_freedom)
            rows.append({"outcome": outcome, "factor": factor, "share": share, "F": f, "p": p})
    return pd.DataFrame(rows)


def bias(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    """Each group's difference from the daily runs in percent, with a 95% margin over seeds.

    A seed is left out, and counted as missing, if one of its runs gave no value.
    """
    groups = runs.groupby([by, "seed"], sort=False)[OUTCOMES]
    by_seed = groups.mean().where(groups.count().eq(groups.size(), axis=0))
    daily = runs[runs["kind"] == REFERENCE].set_index("seed")[OUTCOMES]
    gaps = 100 * by_seed.sub(daily, level="seed") / daily.mean()
    return means_with_margins(gaps, by).drop(index=REFERENCE).reset_index()


def comparisons(runs: pd.DataFrame) -> pd.DataFrame:
    """P-values that calendar runs' final population has the variance and location of others'.

    Runs with one seed share their random streams, so they are not independent. The paper's tests
    therefore get one run for each seed, and a paired test of the seeds' means uses all the runs.
    """
    tests: dict[str, Any] = {
        "variance: Brown-Forsythe": stats.levene,
        "location: Welch": lambda one, other: stats.ttest_ind(one, other, equal_var=False),
        "location: Alexander-Govern": stats.alexandergovern,
        "location: Kruskal-Wallis": stats.kruskal,
    }
    groups = {str(group): rows for group, rows in runs.groupby("group")}
    groups["all fixed"] = runs[runs["kind"] == "fixed"]
    by_seed = {group: rows.groupby("seed")["population"] for group, rows in groups.items()}
    calendar, rows = by_seed.pop("calendar"), []
    for group, other in by_seed.items():
        samples = [each.sample(random_state=1).to_numpy(float) for each in (calendar, other)]
        row: dict[str, Any] = {"against": group, "sd": groups[group]["population"].std()}
        row["calendar sd"] = groups["calendar"]["population"].std()
        # Any two runs are equally far from their median, which would give a false p-value of 0.
        is_testable = min(map(len, samples)) > 2 and min(map(np.std, samples)) > 0
        with warnings.catch_warnings(action="ignore"):  # Tiny populations may hardly vary.
            for name, test in tests.items():
                row[name] = test(*samples).pvalue if is_testable else np.nan
            row["location: paired t"] = stats.ttest_rel(calendar.mean(), other.mean()).pvalue
        rows.append(row)
    return pd.DataFrame(rows)


def bands(years: pd.DataFrame) -> pd.DataFrame:
    """For each group and year: the mean, and the interval that holds 95% of runs."""
    groups = years.groupby(["group", "year"])[["population", "births", "deaths"]]
    low = groups.quantile(0.025).add_suffix("_low")
    high = groups.quantile(0.975).add_suffix("_high")
    return pd.concat([groups.mean(), low, high], axis=1).reset_index()


class Analysis:
    """All the statistics of a study. A run's `group` is calendar, daily, or its k-means class."""

    def __init__(self, runs: pd.DataFrame, years: pd.DataFrame) -> None:
        fixed, calendar = (runs[runs["kind"] == kind] for kind in ("fixed", "calendar"))
        self.classes = {"fixed": Classes.of(fixed), "calendar": Classes.of(calendar)}
        labels = pd.concat([classes.labels for classes in self.classes.values()]).astype("Int8")
        # An order takes the class of most of its runs, since single runs have sampling error.
        usual = self.classes["fixed"].labels.groupby(fixed["order"]).transform("mean").round()
        group = ("class " + usual.astype(int).astype(str)).reindex(runs.index).fillna(runs["kind"])
        self.runs = runs.assign(**{"class": labels, "group": group})
        self.bands = bands(years.merge(self.runs[["order", "seed", "group"]]))
        self.variance = pd.concat(
            variance_analysis(rows).assign(kind=rows["kind"].iloc[0]) for rows in (fixed, calendar)
        )
        self.bias_by_order, self.bias_by_group = bias(self.runs, "order"), bias(self.runs, "group")
        self.comparisons = comparisons(self.runs)
