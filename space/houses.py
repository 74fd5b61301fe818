"""Houses: built when needed, never demolished, reused when empty (Elsheikh 2023, S.4-S.12)."""

from typing import Any

import numpy as np

from ..base.columns import Columns
from ..base.kernels import Kernel
from ..base.units import NONE, Column, Floats, Id, Ints
from .towns import CELLS


class Houses(Columns):
    """Each house's town, and its place within that town from 0 to 1."""

    town: Ints
    x: Floats
    y: Floats

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(town=(np.int16, NONE), x=(np.float32, 0), y=(np.float32, 0))
        self.rng = rng
        self.are_kept = True
        """The past keeps no houses, since only the towns of its homes are needed."""
        self.occupied = np.zeros(CELLS, np.int32)
        self._vacancies = np.zeros(CELLS, np.int32)
        self._vacant = np.empty((CELLS, 0), np.int32)
        """A row for each town. Its first `_vacancies` entries are the empty houses."""

    @property
    def empty(self) -> list[Ints]:
        """Each town's empty houses."""
        return [row[:count] for row, count in zip(self._vacant, self._vacancies, strict=True)]

    def take(self, towns: Ints) -> Ints:
        """Occupy a random empty house in each of these towns, or build one if none is (S.12)."""
        if not self.are_kept:
            return np.full(len(towns), NONE)
        vacancies = self._vacant, self._vacancies, self.occupied
        houses, new_towns, x, y = _take(self, towns, *vacancies, self.rng)
        if len(new_towns):
            self.append(len(new_towns), town=new_towns, x=x, y=y)
        return houses

    def vacate(self, houses: Ints) -> None:
        towns = self.town[houses]
        _vacate(houses, towns, *self.stacks(np.bincount(towns, minlength=CELLS)), self.occupied)

    def stacks(self, room: int | Ints) -> tuple[Column, Column]:
        """Return each town's empty houses and their number, with space for `room` more."""
        most = (self._vacancies + room).max()
        if most > self._vacant.shape[1]:
            empty, self._vacant = self.empty, np.empty((CELLS, 2 * most), np.int32)
            for row, each in zip(self._vacant, empty, strict=True):
                row[: len(each)] = each  # Spare room costs no memory until it is written.
        return self._vacant, self._vacancies

    def state(self) -> dict[str, Any]:
        return {**super().state(), "empty": np.concatenate(self.empty, dtype=np.int32)}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.occupied += np.bincount(self.town, minlength=CELLS)
        self.vacate(state["empty"])


@Kernel
def _take(
    houses: Houses,
    towns: Ints,
    vacant: Column,
    vacancies: Column,
    occupied: Column,
    rng: np.random.Generator,
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the houses taken, and the town, x and y of those that have to be built."""
    taken, new_towns, built = np.empty(len(towns), np.intp), np.empty(len(towns), np.int16), 0
    for at, town in enumerate(towns):
        taken[at] = take_vacant(vacant, vacancies, occupied, town, rng)
        if taken[at] == NONE:
            taken[at], new_towns[built] = len(houses.town) + built, town
            built += 1
    return taken, new_towns[:built], rng.random(built, np.float32), rng.random(built, np.float32)


@Kernel
def _vacate(houses: Ints, towns: Ints, vacant: Column, vacancies: Column, occupied: Column) -> None:
    for at, town in enumerate(towns):
        vacate(vacant, vacancies, occupied, town, houses[at])


def take_vacant(
    vacant: Column, vacancies: Column, occupied: Column, town: Id, rng: np.random.Generator
) -> Id:
    """Occupy a random empty house in this town. Return NONE if one has to be built."""
    occupied[town] += 1
    if not vacancies[town]:
        return NONE
    chosen = int(rng.random() * vacancies[town])
    vacancies[town] -= 1
    house, vacant[town, chosen] = vacant[town, chosen], vacant[town, vacancies[town]]
    return house


def vacate(vacant: Column, vacancies: Column, occupied: Column, town: Id, house: Id) -> None:
    vacant[town, vacancies[town]] = house
    vacancies[town] += 1
    occupied[town] -= 1
