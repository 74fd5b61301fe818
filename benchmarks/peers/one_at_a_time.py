"""One method, written the Mesa way, on Kintown's people and on plain Mesa agents."""

from collections.abc import Callable
from typing import Any

import mesa

from kintown.agents import Person
from kintown.model import TownModel
from kintown.model.processes import EachPerson


def save(self: Any) -> None:
    self.savings += self.age


class Saver(Person):
    save = save


class PlainSaver(mesa.Agent):
    save = save

    def __init__(self, model: mesa.Model, age: int) -> None:
        super().__init__(model)
        self.age, self.savings = age, 0.0


def ways(people: int) -> dict[str, Callable[[], object]]:
    """Each calls the method once for everyone."""
    process = EachPerson(save, columns={"savings": 0.0})
    ours = TownModel(initial_population=people, person_class=Saver, processes=process, rng=1)
    plain = mesa.Model(rng=1)
    PlainSaver.create_agents(plain, people, ours.persons()["age"].tolist())
    return {
        "Mesa's do": lambda: plain.agents.do("save"),
        "do": lambda: ours.agents_by_type[Saver].do("save"),
        "Mesa's shuffle_do": lambda: plain.agents.shuffle_do("save"),
        "shuffle_do": lambda: ours.agents_by_type[Saver].shuffle_do("save"),
        "EachPerson": lambda: process.run(ours),
    }
