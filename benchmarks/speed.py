"""Kintown beside its peers, and against itself, with every ratio measured in this one run.

    python benchmarks/speed.py [peers] [socsim] [agents] [clocks] [quota] [size] [past]
                               [duration] [start-up] [whole-uk]

With no names it runs all but whole-uk. The peers need Python 3.12 and `pip install ".[bench]"`.
"""

import gc
import importlib
import multiprocessing
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from peak_memory import peak_megabytes
from peers.job import Job

from kintown.base.kernels import Kernel

MILLION = 1_000_000
FULL_UK = ("with_kintown", "set_up_uk")
YEARS_BY_CLOCK = {"hour": 1, "day": 3, "week": 10, "month": 10, "year": 30, "5-year": 30}
SOCSIM_OVER_MESA = 0.29
"""rsocsim 1.9.14 on a century of Sweden, over plain Mesa on the common job, for a person-year."""
misses: list[str] = []


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    stepping: float
    person_years: int
    last_size: int
    megabytes: float

    @property
    def all_in(self) -> float:
        """Nanoseconds per person-year, set-up included."""
        return 1e9 * self.seconds / self.person_years

    @property
    def per_step(self) -> float:
        return 1e9 * self.stepping / self.person_years


def _measure(job: Job, module: str, function: str) -> Cost:
    set_up = getattr(importlib.import_module(f"peers.{module}"), function)
    Kernel.patience = 0
    set_up(Job(10_000, job.years))()  # Late imports and compilation are not the job.
    gc.collect()  # Nor is their garbage.
    began = time.process_time()
    run = set_up(job)
    ready = time.process_time()
    sizes = run()
    ended = time.process_time()
    return Cost(ended - began, ended - ready, sum(sizes), sizes[-1], peak_megabytes())


def measure(*cases: tuple[str, Job, str, str], repeats: int = 3) -> list[Cost]:
    """For each label, job, module and function: the best of a few runs in fresh processes.

    The cases take turns, so that a change in the machine's speed affects them all.
    """
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rounds = [[pool.apply(_measure, case[1:]) for case in cases] for _ in range(repeats)]
    costs = [min(runs) for runs in zip(*rounds, strict=True)]
    for (label, job, _, _), cost in zip(cases, costs, strict=True):
        print(
            f"{label:<28} set-up {cost.seconds - cost.stepping:6.2f} s, "
            f"stepping {cost.stepping:6.2f} s = {cost.per_step:6.0f} ns a person-year, "
            f"{cost.megabytes:6,.0f} MB, ends at {cost.last_size / job.people:.3f} of the start",
            flush=True,
        )
    return costs


def target(label: str, figure: float, most: float) -> None:
    is_missed = bool(figure > most)
    print(f"  {label}: {figure:.3g} (at most {most:.3g}){' MISSED' * is_missed}", flush=True)
    misses.extend([label] * is_missed)


def peers() -> None:
    job = Job(MILLION, 50)
    ours, neworder, starsim, full = measure(
        ("Kintown", job, "with_kintown", "set_up"),
        ("neworder", job, "with_neworder", "set_up"),
        ("Starsim", job, "with_starsim", "set_up"),
        ("Kintown, full uk", job, *FULL_UK),
        repeats=5,
    )
    _, mesa = measure(
        ("Bare NumPy", job, "bare_numpy", "set_up"),
        ("Plain Mesa, 100,000", Job(100_000, 50), "plain_mesa", "set_up"),
        repeats=1,
    )
    target("Kintown over neworder, set-up included", ours.seconds / neworder.seconds, 1)
    target("Kintown over plain Mesa", ours.per_step / mesa.per_step, 1 / 40)
    target("Full uk over Starsim, for each person-year", full.per_step / starsim.per_step, 0.85)
    print(f"  The same in all, though it has more people: {full.stepping / starsim.stepping:.3g}")


def socsim() -> None:
    """A century of Sweden, set-up included. SOCSIM's time is known by way of plain Mesa's."""
    from peers.with_kintown import RISKS, sweden

    def cost(people: int, **settings: Any) -> float:
        sweden(Job(10_000, 5), **settings).run_model()
        began = time.process_time()
        (model := sweden(Job(people, 100), **settings)).run_model()
        seconds = time.process_time() - began
        return 1e9 * seconds / model.series()["population"][1:].sum()

    Kernel.patience = 0
    for number in range(1, 4):
        baseline = SOCSIM_OVER_MESA * _measure(Job(100_000, 50), "plain_mesa", "set_up").per_step
        print(f"Run {number}: SOCSIM would take {baseline:.0f} ns a person-year")
        for label, people, settings, most in (
            ("100,000 in monthly steps", 100_000, {"clock": "month"}, 0.8),
            ("100,000 in continuous time", 100_000, {"order": "continuous"}, 0.6),
            ("20,000 in continuous time", 20_000, {"order": "continuous"}, 1.5),
        ):
            plain = cost(people, **settings)
            target(f"{label}, {plain:.0f} ns, over SOCSIM", plain / baseline, most)
            target("  With a table of risks", cost(people, **settings, **RISKS) / plain, 1.3)


def agents() -> None:
    from peers.one_at_a_time import ways

    work = ways(100_000)
    best = dict.fromkeys(work, float("inf"))
    for _ in range(10):
        for name, way in work.items():
            began = time.perf_counter()
            way()
            best[name] = min(best[name], 1e9 * (time.perf_counter() - began) / 100_000)
    print(", ".join(f"{name} {cost:.0f} ns" for name, cost in best.items()))
    for ours, theirs in (("do", "do"), ("shuffle_do", "shuffle_do"), ("EachPerson", "shuffle_do")):
        target(f"{ours} over plain Mesa's {theirs}", best[ours] / best[f"Mesa's {theirs}"], 5)


def _side_by_side(
    function: str, variants: list[dict[str, Any]], years: int = 10
) -> list[tuple[float, float]]:
    """Each variant's seconds of set-up and of stepping.

    They take turns year by year, so that a change in the machine's speed affects them all.
    """
    make = getattr(importlib.import_module("peers.with_kintown"), function)
    Kernel.patience = 0
    models, set_up = [], []
    for settings in variants:
        make(Job(30_000, min(years, 5)), **settings).run_model()
        began = time.perf_counter()
        models.append(make(Job(MILLION, years), **settings))
        set_up.append(time.perf_counter() - began)
    stepping = [0.0] * len(models)
    for year in range(1, years + 1):
        for at, model in enumerate(models):
            began = time.perf_counter()
            while model.year < model.settings.start + year:
                model.step()
            stepping[at] += time.perf_counter() - began
    return list(zip(set_up, stepping, strict=True))


def clocks() -> None:
    variants = {"yearly": {}, "daily": {"clock": "day"}, "calendar": {"order": "calendar"}}
    for name, function in (("Common job", "common_job"), ("Full uk", "full_uk")):
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            runs = [pool.apply(_side_by_side, (function, [*variants.values()])) for _ in range(3)]
        yearly, daily, calendar = means = np.mean(runs, axis=0)
        for variant, (set_up, stepping) in zip(variants, means, strict=True):
            print(f"{name + ', ' + variant:<28} set-up {set_up:6.2f} s, stepping {stepping:6.2f} s")
        target(f"{name}, daily over yearly, set-up included", daily.sum() / yearly.sum(), 5)
        print(f"  The same for stepping alone: {daily[1] / yearly[1]:.3g}")
        target(f"{name}, calendar over a fixed order", calendar[1] / yearly[1], 2)


def quota() -> None:
    for clock, years in YEARS_BY_CLOCK.items():
        variants = [{"clock": clock, "selection": each} for each in ("chance", "quota")]
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            (_, by_chance), (_, by_quota) = pool.apply(
                _side_by_side, ("common_job", variants, years)
            )
        print(f"clock={clock}: {by_chance / years:.3f} s a year by chance")
        target("Quota over chance", by_quota / by_chance, 2)


def size() -> None:
    least, small, large = measure(
        *((f"Full uk, {n:,}", Job(n, 10), *FULL_UK) for n in (100_000, MILLION, 10 * MILLION))
    )
    target("A million over 100,000, for stepping", small.per_step / least.per_step, 1.5)
    target("Ten million over one, set-up included", large.all_in / small.all_in, 1.5)
    target("The same for stepping alone", large.per_step / small.per_step, 1.5)
    target("Ten million's memory in GB", large.megabytes / 1000, 3)


def past() -> None:
    from kintown.model import TownModel

    def seconds(work: Any, **settings: Any) -> tuple[float, Any]:
        began = time.process_time()
        result = work(**settings)
        return time.process_time() - began, result

    TownModel(rng=1).run_model()
    for people in (200_000, MILLION):
        rounds = []
        for seed in range(9):
            settings = {"initial_population": people, "start_seed": seed}
            growing, model = seconds(TownModel, **settings)
            rounds.append((growing, seconds(TownModel, **settings)[0], seconds(model.run_model)[0]))
        growing, sharing, ten_steps = np.mean(rounds, axis=0)
        print(f"{people:,} people: set-up {growing:.2f} s, or {sharing:.2f} s from a shared past")
        target("Growing the past, in yearly steps", 10 * (growing - sharing) / ten_steps, 25)
        print(f"  The whole set-up: {10 * growing / ten_steps:.3g}")


def duration() -> None:
    from kintown.model import TownModel

    model, costs = TownModel(initial_population=MILLION, end=2175, rng=1), []
    while model.running:
        began = time.perf_counter()
        model.step()
        costs.append(1e9 * (time.perf_counter() - began) / model.population.size)
    early, late = (sorted(costs[year - 3 : year + 2])[2] for year in (10, 150))
    print(f"Median of five years: {early:.0f} ns a person at the 10th, {late:.0f} at the 150th")
    target("The 150th year over the 10th", late / early, 1.5)


def start_up() -> None:
    # Mesa's bytecode was kept when it was installed, so Kintown's may be kept too.
    usual = {name: each for name, each in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

    def seconds(*arguments: str) -> float:
        with TemporaryDirectory() as folder:
            began = time.perf_counter()
            command = [sys.executable, *arguments]
            subprocess.run(command, cwd=folder, env=usual, capture_output=True, check=True)
            return time.perf_counter() - began

    commands = [
        ("-c", "import mesa"),
        ("-m", "kintown.cli", "--help"),
        ("-m", "kintown.cli", "run"),
    ]
    mesa, asking, running = np.min([[seconds(*each) for each in commands] for _ in range(6)], 0)
    print(
        f"Importing Mesa {mesa:.2f} s, kintown --help {asking:.2f} s, kintown run {running:.2f} s"
    )
    target("The default run over importing Mesa", running / mesa, 3)


def whole_uk() -> None:
    measure(("One agent per person", Job(68 * MILLION, 10), *FULL_UK), repeats=1)


PARTS = {"peers": peers, "agents": agents, "clocks": clocks, "quota": quota, "size": size}
PARTS |= {"socsim": socsim, "past": past, "duration": duration, "start-up": start_up}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        (PARTS | {"whole-uk": whole_uk})[part]()
    sys.exit(f"Missed: {'; '.join(misses)}" if misses else 0)
