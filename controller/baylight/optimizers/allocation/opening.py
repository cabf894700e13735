"""First prices for the spaces, by Sinkhorn's scaling.

At no price, drivers bound for one lot all shortlist the same few spaces. So each first spreads over
every space, favouring the cheaper ones more sharply at each stage, and crowded spaces grow dearer.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats
from baylight.optimizers.allocation.arcs import WAITING_COST, Block
from baylight.optimizers.allocation.costs import Costs
from baylight.optimizers.answer import Stopwatch

Singles = NDArray[np.float32]

# A choice that costs this much more is e times less likely.
_BLURS = (0.025, 0.005)
_PAIRS_A_STAGE = 1e8
# Another stage and a plan may take this share of the time that has gone.
_STAGE_SHARE = 0.6
_OVERSHOOT = 1.5
# Together these keep single precision clear of overflow, and of its slow, tiny numbers.
_FAINTEST_EXPONENT, _LARGEST_STEP = -40.0, 25.0


def opening_prices(costs: Costs, blocks: Sequence[Block], watch: Stopwatch) -> Floats:
    price = np.zeros(costs.resource_count)
    pairs = sum(block.cost.size for block in blocks)
    passes = int(np.clip(_PAIRS_A_STAGE / max(pairs, 1), 6, 60))
    appeal = [np.empty(block.cost.shape, np.float32) for block in blocks]
    for blur in _BLURS:
        waiting = [_weigh(costs, *each, price, blur) for each in zip(blocks, appeal, strict=True)]
        rise, least = np.zeros_like(price), np.maximum(-price / blur, -_LARGEST_STEP)
        for _ in range(passes):
            discount, demand = np.exp(-rise).astype(np.float32), np.zeros_like(price)
            for block, table, other in zip(blocks, appeal, waiting, strict=True):
                demand[block.resources] += 1 / (table @ discount[block.resources] + other) @ table
            crowding = np.log((demand * discount + 1e-9) / np.maximum(costs.spaces, 1))
            rise = np.clip(rise + _OVERSHOOT * crowding, least, _LARGEST_STEP)
        price = np.maximum(price + blur * rise, 0)
        if watch.left_s <= _STAGE_SHARE * watch.elapsed_s:
            break
    return price


def _weigh(costs: Costs, block: Block, appeal: Singles, price: Floats, blur: float) -> Singles:
    """Fill in each choice's appeal beside the user's best, and return the appeal of waiting."""
    np.add(block.cost, price[block.resources], out=appeal, casting="same_kind")
    waiting = np.where(costs.waiting[block.users], WAITING_COST, np.inf).astype(np.float32)
    best = np.minimum(appeal.min(axis=1), waiting)
    np.subtract(best[:, None], appeal, out=appeal)
    appeal *= 1 / blur
    np.exp(np.maximum(appeal, _FAINTEST_EXPONENT, out=appeal), out=appeal)
    of_waiting: Singles = np.exp(np.maximum((best - waiting) / blur, _FAINTEST_EXPONENT))
    return of_waiting
