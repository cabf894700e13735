from dataclasses import replace

import numpy as np
import pytest

from baylight.optimizers.allocation.claims import ANYONE, Claims
from baylight.optimizers.allocation.costs import Costs
from baylight.optimizers.allocation.tolls import Tolls
from baylight.simulation.experiments.allocation.problems import random_problem


@pytest.mark.parametrize("seed", range(5))
def test_a_toll_is_the_sum_of_the_claims_priced_weights(seed):
    problem = random_problem(20, 8, seed, spaces=(1, 4), holders=0)
    # Twins are exactly as far as each other, and so neither pays for the other's claim.
    twins = tuple(replace(user, id=f"twin of {user.id}") for user in problem.users)
    costs = Costs(problem.users + twins, problem.resources, problem.holding_growth_per_s)
    draw, count = np.random.default_rng(seed), 60
    against = np.where(draw.random(count) < 0.6, ANYONE, draw.integers(40, size=count))
    claims = Claims(draw.integers(40, size=count), draw.integers(1, 7, size=count), against)
    price = draw.random(count) * (draw.random(count) < 0.8)
    users, resources = np.divmod(np.arange(40 * 8), 8)

    weights = claims.weights(costs, users[:, None]) * (claims.resource == resources[:, None])
    assert Tolls(costs, claims, price).of(users, resources) == pytest.approx(weights @ price)
