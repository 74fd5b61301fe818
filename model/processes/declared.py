"""A built-in process: a `Transition` whose rules the engine can run by itself."""

from operator import attrgetter
from typing import Any, ClassVar

import numpy as np

from ...agents.checks import dated, living
from ...base.units import Floats, Ints, Mask
from ...data.demography.rates import Rate
from ..engine.channels import Channel
from ..engine.declarations import Declaration, everyone
from ..engine.risks import multiples_of
from ..engine.slices import answers, carry_out_decided
from .base import Transition
from .world import World

_HOOKS = ("at_risk", "weight", "happen", "risk", "select", "with_relative_risks", "run", "ages_at")


class Declared(Transition):
    """A process whose `declaration` has its rules for one person. The methods apply them to many.

    A subclass that changes only the rate stays in the engine. One that overrides another method is
    called from Python, like any other `Transition`.
    """

    declaration: ClassVar[Declaration]
    follows: ClassVar[str]
    """The field of `Rates` that is its rate, unless it has its own method `rate`."""

    def rate(self, model: World) -> Rate:
        return attrgetter(self.follows)(model.rates)

    def is_compiled(self) -> bool:
        """Whether the engine can run it without calling its methods."""
        own = next(each for each in type(self).__mro__ if "declaration" in vars(each))
        return all(
            getattr(type(self), hook) is getattr(own, hook) and hook not in vars(self)
            for hook in _HOOKS
        )

    def most_weight(self, model: World) -> float:
        """An upper bound on the weights, by default 1. It is 0 for a process without weights."""
        return float(self.declaration.weight is not everyone)

    def strata(self, model: World) -> dict[str, Any]:
        """Its `age_groups` and rates `by_parity`, where the strata are not single ages."""
        return {}

    def channel(self, model: World) -> Channel:
        """A built-in process's channel is made once a year, and depends on `inputs` alone."""

        def make() -> Channel:
            weights = {"most_weight": self.most_weight(model), **self.strata(model)}
            return Transition.channel(self, model)._replace(declaration=self.declaration, **weights)

        if not type(self).__module__.startswith("kintown."):
            return make()
        inputs = (model.rates, self.rate(model), self.scale(model), model.rate_year)
        inputs += (model.clock.years, model.family_rules, model.relative_risks)
        inputs += (model.population.has_same_sex_couples,)
        channel = model.timeline.memo.of(type(self), inputs, make)
        is_by_person = len(channel.risks.by_person) > 0
        return channel._replace(risks=multiples_of(model, self.name)) if is_by_person else channel

    def at_risk(self, model: World, ids: Ints) -> Mask | Floats:
        shares = answers(model, self.declaration, ids, for_weights=False)
        shares *= model.population.people.position_bit[ids] & self.declaration.among != 0
        is_a_test = self.declaration.at_risk.__annotations__["return"] is bool
        return shares.astype(np.bool_) if is_a_test else shares

    def weight(self, model: World, ids: Ints) -> Floats | None:
        return answers(model, self.declaration, ids, True) if self.most_weight(model) else None

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        ids = living(model.population, ids, repeats=True)
        carry_out_decided(model, self.declaration, ids, dated(model.population, ids, dates))

    def run(self, model: World) -> None:
        if model.timeline.holds(self) or self.is_compiled():
            model.timeline.phase(model, self)
        else:
            super().run(model)
