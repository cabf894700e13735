"""The tridiagonal systems that link each slot of a battery to the next, all vehicles at once."""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from baylight.arrays import Floats

# Slots are taken in spans whose product of links, each at least _WEAKEST, still fits a float.
_SPAN_DIGITS = 200
_WEAKEST = 1e-14


class Chains:
    """By vehicle, the matrix diag(`own`) + B diag(`link`) Bᵀ, where B takes differences in time."""

    def __init__(self, own: Floats, link: Floats) -> None:
        diagonal = own + link
        diagonal[:, 1:] += link[:, :-1]
        # Links grow huge near the optimum. This margin keeps rounding from making a pivot negative.
        diagonal *= 1 + 1e-14
        beside = -link
        beside[:, -1] = 0
        self._shape = own.shape
        # The wrapper wants one entry beside the diagonal even of a 1 by 1 matrix.
        self._count = max(own.size - 1, 1)
        self._pivots, self._factors, failed = lapack.dpttrf(
            diagonal.ravel(), beside.ravel()[: self._count], overwrite_d=True, overwrite_e=True
        )
        if failed:
            raise np.linalg.LinAlgError("A battery's chain is not positive definite.")

    def solve(self, right: Floats) -> Floats:
        solution: Floats = lapack.dpttrs(self._pivots, self._factors, right.ravel())[0]
        return solution.reshape(self._shape)

    def summed_inverse(self, scale: Floats) -> Floats:
        """The sum over vehicles of diag(scale) M⁻¹ diag(scale). Only its upper triangle is true.

        M⁻¹[i, j] is M⁻¹[j, j] times the links from i to j. So within a span of slots it is an outer
        product, and the sum over vehicles is one matrix product.
        """
        links = np.zeros(self._pivots.size)
        links[: self._count] = -self._factors
        band = np.ones((2, links.size), order="F")
        band[0, 1:] = -(links[:-1] ** 2)
        inverse_diagonal = lapack.dtbtrs(band, 1 / self._pivots, diag="U")[0]
        ends = scale * inverse_diagonal.reshape(self._shape)
        strengths = np.maximum(links, _WEAKEST).reshape(self._shape)

        slots = self._shape[1]
        total, starts = np.zeros((slots, slots)), np.empty(self._shape)
        span = -np.log10(strengths.min(axis=0)).cumsum() // _SPAN_DIGITS
        for first, end in pairwise([0, *np.flatnonzero(np.diff(span)) + 1, slots]):
            through = strengths[:, first:end].cumprod(axis=1)
            before = through / strengths[:, first:end]
            starts[:, first:end] = scale[:, first:end] / before
            total[:end, first:end] = starts[:, :end].T @ (ends[:, first:end] * before)
            starts[:, :end] *= through[:, -1:]
        return total
