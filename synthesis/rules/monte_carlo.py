"""The first estimate of the population (Wickramasinghe 2019, Algorithm 1).

The paper draws each group of the population. Here a pool of legal groups is drawn, of bounded
size, and the estimate is how many copies there are of each.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from ...base.arrays import round_unbiased, starts_run
from ...base.units import AGES, NONE, Floats, Ints
from .ages import Members
from .framework import Framework

_DRAWS_PER_GROUP, _FEWEST_DRAWS, _MOST_DRAWS = 4, 200, 4_000
_LEAST_PROBABILITY = 1e-6
"""Possible agent types that the table lacks get this, so that every group can be filled."""
_RIDGE = 0.003
"""The ridge penalty, which keeps the weights finite where the tables cannot both be met."""


@dataclass(frozen=True)
class Pool:
    """Legal groups, in order of type and with similar ones side by side."""

    group_types: Ints
    shapes: Ints
    agent_types: Ints
    """The agent types by group and member, padded with NONE."""
    log_weights: Floats
    """The log importance weights, from each group's sampling probability to P(A | G)."""
    members: Any
    """A sparse matrix: how many members each group has of each agent type."""

    def runs(self) -> tuple[Ints, Ints]:
        """Return where each group type starts, and how many groups it has."""
        starts = np.flatnonzero(starts_run(self.group_types))
        return starts, np.diff(starts, append=len(self.group_types))


def draw_pool(
    framework: Framework, joint: Floats, wanted: Ints, age_shares: Floats, rng: np.random.Generator
) -> Pool:
    """Draw shapes, and agents into them, for the group types that are `wanted`."""
    types = np.flatnonzero(wanted)
    draws = np.minimum(_FEWEST_DRAWS + _DRAWS_PER_GROUP * wanted[types], _MOST_DRAWS)
    options = [framework.shapes_of[group_type] for group_type in types]
    shapes = np.concatenate([rng.choice(own, n) for own, n in zip(options, draws, strict=True)])
    place = np.repeat(np.arange(len(types)), draws)

    totals = joint[:, types].sum(axis=0)  # Equation 3 divides by these.
    given_type = (joint[:, types] / np.where(totals > 0, totals, 1)).clip(_LEAST_PROBABILITY).T
    # The square root brings rare agent types into the pool; `log_weights` undoes it.
    flattened = np.sqrt(given_type)
    roles = framework.roles[shapes]
    is_member = roles != NONE
    rows = np.where(is_member, place[:, None] * len(framework.rules.roles) + roles, NONE)
    bounds = framework.youngest_member[shapes], framework.oldest_member[shapes]
    members = Members(shapes, framework.age_gaps, *bounds, rows)
    weights = _weights(framework, flattened, age_shares)
    age, profile, available = members.draw(weights, rng.random(roles.shape))
    agent_types = np.where(is_member, framework.agent_type(profile, age), NONE)

    is_drawn = (weights[members.rows, age, profile] > 0) & (available > 0)
    is_legal = (is_drawn | ~is_member).all(axis=1)
    age_group = framework.age_group_of[age]
    for member in range(roles.shape[1]):
        is_within = age_group[:, [member]] - age_group <= framework.age_group_gaps[shapes, member]
        is_legal &= is_within.all(axis=1)

    order = np.lexsort((*np.sort(agent_types).T[::-1], place))
    kept = order[is_legal[order]]
    agent_types, is_member = agent_types[kept], is_member[kept]
    ratios = np.where(is_member, available[kept] * flattened[place[kept, None], agent_types], 1)
    cells = np.nonzero(is_member)[0], agent_types[is_member]
    matrix = csr_array((np.ones(len(cells[0])), cells), shape=(len(kept), len(joint)))
    return Pool(types[place[kept]], shapes[kept], agent_types, np.log(ratios).sum(axis=1), matrix)


def _weights(framework: Framework, given_type: Floats, age_shares: Floats) -> Floats:
    """Return a row of weights for each group type and role, by exact age and profile."""
    age = np.arange(AGES)[:, None]
    agent_type = framework.agent_type(np.arange(len(framework.profiles)), age)
    can_play = (framework.youngest[:, agent_type] <= age) & (age <= framework.oldest[:, agent_type])
    weights = given_type[:, agent_type] * age_shares[framework.sex_of_profile].T
    return (weights[:, None] * can_play).reshape(-1, *agent_type.shape)


def variances(persons: Floats) -> Floats:
    """Return divisors that make squared errors like Freeman-Tukey terms, even in empty cells."""
    return persons + 0.25


def first_estimate(pool: Pool, wanted: Ints, persons: Floats, rng: np.random.Generator) -> Ints:
    """Choose how many copies to make of each group, to give `wanted` of each type.

    Links and gaps pull a plain draw away from the person table. So each agent type gets a factor
    on the weights of the groups that have it, fitted to that table as in raking.
    """
    starts, lengths = pool.runs()
    totals, scale = wanted[pool.group_types[starts]], np.sqrt(variances(persons))
    by_agent_type = pool.members.T.tocsr()

    def expected_copies(scaled: Floats) -> tuple[Floats, Floats]:
        scores = pool.log_weights + pool.members @ (scaled / scale)
        highest = np.maximum.reduceat(scores, starts)
        weights = np.exp(scores - highest.repeat(lengths))
        sums = np.add.reduceat(weights, starts)
        return weights * (totals / sums).repeat(lengths), highest + np.log(sums)

    def dual(scaled: Floats) -> tuple[float, Floats]:
        """Evaluate a convex function whose gradient is the error in each agent type."""
        copies, log_sums = expected_copies(scaled)
        value = totals @ log_sums - persons @ (scaled / scale) + _RIDGE / 2 * scaled @ scaled
        return float(value), (by_agent_type @ copies - persons) / scale + _RIDGE * scaled

    options = {"maxiter": 200, "gtol": 0.01}
    fitted = minimize(dual, np.zeros(len(persons)), jac=True, method="L-BFGS-B", options=options)
    by_group_type = np.split(expected_copies(fitted.x)[0], starts[1:])
    # Systematic sampling keeps the total of each type.
    return np.concatenate([round_unbiased(expected, rng) for expected in by_group_type])
